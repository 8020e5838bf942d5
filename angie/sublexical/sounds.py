"""From a parse's phonemes to ARPAbet with stress."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache, lru_cache

from angie.errors import AngieError
from angie.formats.dictionary import CONSONANTS, VOWELS, Sounds
from angie.sublexical.columns import PHONEME, Upper
from angie.sublexical.rewrite import Rewrites
from angie.sublexical.trees import Column, base

SYLLABIC = ("el", "em", "en")
_REDUCED = ("q", "ax", "ix", "ih")  # what the vowel of a syllabic consonant or an inflection can be


def stress_of(upper: Upper) -> str:
    """0, 1 or 2."""
    if not upper.phoneme.endswith("+"):
        return "0"
    return "2" if upper.part.endswith("2") else "1"


def sounds_of(rules: Rewrites, uppers: Sequence[Upper]) -> list[tuple[str, ...]]:
    """The sounds of each phoneme of a word."""
    phonemes = [upper.phoneme for upper in uppers]
    sounds = []
    for position, upper in enumerate(uppers):
        name = base(upper.phoneme).upper()
        if rule := rules.at(phonemes, position):
            sounds.append(rule.results[0][0])
        else:
            sounds.append((name + stress_of(upper) if name in VOWELS else name,))
    return sounds


def said_as(rules: Rewrites, row: Sequence[Column]) -> tuple[str, ...]:
    """The sounds of a word's parse."""
    uppers = [Upper(*column[:3]) for column in row if column.level >= PHONEME]
    return sum(sounds_of(rules, uppers), ())


@lru_cache(20_000)
def share_out(phonemes: tuple[str, ...], sounds: Sounds) -> tuple[Sounds, ...]:
    """The listed sounds that each of an entry's phonemes stands for.

    An ambisyllabic consonant's sound goes to the onset, and the coda before it gets none.
    """

    @cache
    def rest(phoneme: int, sound: int) -> tuple[tuple[str, ...], ...] | None:
        if phoneme == len(phonemes):
            return () if sound == len(sounds) else None
        name = phonemes[phoneme]
        following = phonemes[phoneme + 1] if phoneme + 1 < len(phonemes) else ""
        for size in (1, 2, 0) if following.endswith("!") else (1, 2):
            own = tuple(sounds[sound : sound + size])
            if (
                len(own) == size
                and _fits(name, own)
                and (more := rest(phoneme + 1, sound + size)) is not None
            ):
                return (own, *more)
        return None

    shared = rest(0, 0)
    if shared is None:
        raise AngieError(f"the phonemes /{' '.join(phonemes)}/ do not say {' '.join(sounds)}")
    return shared


def _fits(phoneme: str, sounds: Sequence[str]) -> bool:
    name, names = base(phoneme).upper(), [sound.rstrip("012") for sound in sounds]
    if name in VOWELS or (name in CONSONANTS and "*" not in phoneme):
        return names == [name] or (not names and name in CONSONANTS)
    # An inflection, or a syllabic consonant: a consonant, a vowel, or one after the other.
    return len(names) == 1 or (len(names) == 2 and names[0] in VOWELS and names[1] in CONSONANTS)


def phones_of_each(phoneme: str, sounds: Sounds, phones: Sequence[str]) -> list[int]:
    """How many of a phoneme's phones go to each of its sounds, in turn."""
    if sounds and sounds[0][-1].isdigit() and (len(sounds) > 1 or phoneme in SYLLABIC):
        vowel = len(list(itertools.takewhile(_REDUCED.__contains__, phones)))
        return [vowel, len(phones) - vowel][: len(sounds)]
    return [len(phones)] * len(sounds)


def syllables_of(morphs: Sequence[Sequence[str]]) -> list[list[int]]:
    """Which morphs, given by their sounds, make each syllable: one with no vowel joins the last."""
    syllables: list[list[int]] = []
    for number, sounds in enumerate(morphs):
        if not syllables or any(sound[-1].isdigit() for sound in sounds):
            syllables.append([])
        syllables[-1].append(number)
    return syllables
