"""Pronunciations of normalised words: looked up, or else guessed."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence

from angie.errors import AngieError
from angie.formats.dictionary import CONSONANTS, Dictionary, Sounds
from angie.limits import WORD_LETTERS
from angie.model.letter_models.ranking import Ranked
from angie.model.parts import Parts
from angie.sublexical.letters import spelling_of
from angie.sublexical.lexicon import Entry
from angie.text.spellings import other_spellings
from angie.text.tokens import INVISIBLE, fold

_SIBILANTS, _VOICELESS = "S Z SH ZH CH JH".split(), "P T K F TH".split()


def check_spelling(word: str) -> str:
    spelling = spelling_of(word)
    if not spelling.strip("'"):
        raise AngieError(f'"{word}" has no letters to pronounce')
    if len(spelling) > WORD_LETTERS:
        raise AngieError(f'"{word[:30]}..." is longer than {WORD_LETTERS} letters')
    return spelling


def with_s(sounds: Sounds) -> Sounds:
    """A plural or possessive."""
    ending = (
        ("IH0", "Z") if sounds[-1] in _SIBILANTS else ("S" if sounds[-1] in _VOICELESS else "Z",)
    )
    return (*sounds, *ending)


def letter_names(parts: Parts, letters: str) -> Sounds:
    """An initialism, with the main stress on its last letter."""
    names = [f"{letter}." for letter in letters if letter != "'"]
    if missing := [name for name in names if name not in parts.lexicon]:
        raise AngieError(f'cannot spell out "{letters}": the lexicon lacks "{missing[0]}"')
    *before, last = (parts.lexicon[name][0].sounds for name in names)
    return (*(sound.replace("1", "2") for name in before for sound in name), *last)


def listed(parts: Parts, word: str, own: Dictionary | None = None) -> list[Sounds]:
    """The pronunciations in the user's `own` dictionary or the lexicon, also of a possessive."""

    def as_spelled(name: str) -> list[Sounds]:
        return (own or {}).get(name) or [entry.sounds for entry in parts.lexicon.get(name)]

    def look_up(name: str) -> list[Sounds]:
        return as_spelled(name) or next(filter(None, map(as_spelled, other_spellings(name))), [])

    stem = word.removesuffix("'s")
    if stem != word and word not in (own or {}) and (stem in (own or {}) or not look_up(word)):
        return [with_s(sounds) for sounds in look_up(stem)]
    return look_up(word)


def guess_sounds(
    parts: Parts, words: Sequence[str], nbest: int = 1, paper: bool = False
) -> list[Ranked]:
    """At least one guess for each word. What gets no vowel that way is spelled out."""
    spellings = [check_spelling(word) for word in words]
    if not words:
        return []  # without loading a model
    if paper:
        found = [parts.paper_letter_model.g2p(spelling, nbest) for spelling in spellings]
    else:
        found = parts.g2p.guess(spellings, nbest)
    return [
        [guess for guess in own if any(sound[-1].isdigit() for sound in guess[0])]
        or [(letter_names(parts, spelling), 1.0)]
        for own, spelling in zip(found, spellings, strict=True)
    ]


def by_accents(
    parts: Parts, written: str, word: str, options: Sequence[Sounds]
) -> tuple[list[Sounds], bool] | None:
    """The pronunciations that its accents leave a word, and whether they had to be guessed.

    A last "é" is sounded, which tells "résumé" from "resume". None, if the accents tell nothing.
    """
    pieces = (
        [] if written.isascii() else re.findall(r"[^\W\d_]+", written.lower().translate(INVISIBLE))
    )
    accented = next((piece for piece in pieces if fold(piece) == word), "")
    if ending := re.search("ée?(s?)$", accented):
        last = -2 if ending[1] else -1
        if kept := [own for own in options if own[last:][0].startswith(("EY", "IY"))]:
            return kept, False
        stem = re.sub("(?<=[aeiou])s$", "z", accented[: ending.start()])
        respelled = f"{stem}ay{ending[1]}"
    elif "ñ" in accented and not options:
        respelled = accented
    else:
        return None
    return [guess_sounds(parts, [fold(respelled.replace("ñ", "ny"))])[0][0][0]], True


def likely_sounds(
    parts: Parts, words: Sequence[str], most: int, least: float
) -> dict[str, list[Sounds]]:
    """Each word's best guess, and those of its `most` best that are likelier than `least`."""
    return {
        word: [sounds for n, (sounds, share) in enumerate(guesses) if not n or share > least]
        for word, guesses in zip(words, guess_sounds(parts, words, most), strict=True)
    }


def entry_for(parts: Parts, word: str, sounds: Sounds) -> Entry:
    """The word's morphs under this pronunciation: the lexicon's, or else from a parse."""
    known = (entry for entry in parts.lexicon.get(word) if entry.sounds == sounds)
    return next(known, None) or parts.deriver.derive(parts.letters, word, sounds).entry


def ready_entries(parts: Parts, word: str) -> list[Entry]:
    """The lexicon's, or else those that ship with the model. Either spares a guess and a parse."""
    return parts.lexicon.get(word) or (parts.guesses.get(word) if parts.guesses else [])


def entries(parts: Parts, words: Iterable[str], guess: bool = False) -> dict[str, list[Entry]]:
    """Every word's entries. `guess` ignores the lexicon's pronunciations."""
    found = {word: [] if guess else ready_entries(parts, word) for word in words}
    sounds = {word: [] if guess else listed(parts, word) for word in found}
    for word in found:
        if not sounds[word]:
            del found[word][1:]  # only the best guess counts here
    unknown = [word for word in found if not (found[word] or sounds[word])]
    sounds |= likely_sounds(parts, unknown, 1, 1.0)
    return {
        word: own or [entry_for(parts, word, said) for said in sounds[word]]
        for word, own in found.items()
    }


def false_starts(letters: str, sounds: Sounds) -> list[Sounds]:
    """How a word with these `sounds` may be cut off after its first `letters`, the shortest first.

    Consonants alone may be released into a vowel: "b-" is often said as "buh".
    """
    starts = [sounds[:size] for size in range(max(1, len(letters) - 2), len(letters) + 1)]
    onset = tuple(itertools.takewhile(CONSONANTS.__contains__, sounds))[: len(letters)]
    if onset and set(letters).isdisjoint("aeiou"):
        starts.append((*onset, "AH0"))
    return starts
