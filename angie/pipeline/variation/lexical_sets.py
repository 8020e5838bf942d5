"""Which words have the BATH, LOT and THOUGHT vowels, or a y after a coronal, in British English.

An American and a British pronunciation are compared vowel by vowel. A word that the British
dictionaries lack takes after its stem.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from angie.formats.dictionary import Sounds
from angie.formats.stored import write_table
from angie.formats.text import read_lines
from angie.model.parts import Parts
from angie.sublexical.lexicon import Lexicon

_VOWEL = re.compile("[aeiouæɐɑɒɔəɛɜɪʉʊʌ]|\u0329")  # the last marks a syllabic consonant # noqa: RUF001
_LONG = "\u02d0"
_BRITISH = {
    "BATH": (f"\u0251{_LONG}", "\u0251"),
    "LOT": ("ɒ",),
    "THOUGHT": (f"ɔ{_LONG}", f"ɒ{_LONG}"),
}
_AMERICAN = {"BATH": ("AE",), "LOT": ("AA", "AO"), "THOUGHT": ("AA", "AO")}
_CORONALS = ("T", "D", "N", "S", "Z", "TH", "L")
_WITH_Y = ("j", "ɲ", "ʎ", "tʲ", "dʲ", "tʃ", "dʒ")  # MFA's dictionary writes n and y as one
_ENDINGS = ("'s", "s'", "s", "es", "d", "ed", "ing", "r", "er", "rs", "ers", "st", "est", "ly", "y")


British = Mapping[str, list[list[str]]]


class _Syllable(NamedTuple):
    before: str
    vowel: str
    after: str


def read_british(path: Path) -> British:
    """As Britfone and the Montreal Forced Aligner write them, without stress."""
    entries = defaultdict(list)
    for _, line in read_lines(path):
        word, *symbols = re.sub("[\u02c8\u02cc]", "", line).split()
        spelling = re.sub(r"(\(\d+\))?,?$", "", word).lower()
        entries[spelling].append([symbol for symbol in symbols if not symbol[0].isdigit()])
    return entries


def _syllables(symbols: Sequence[str], vowels: Sequence[int]) -> list[_Syllable]:
    padded = ["", *symbols, ""]
    return [_Syllable(*padded[at : at + 3]) for at in vowels]


def _american(sounds: Sounds) -> list[_Syllable]:
    """Without any y, so that a coronal stands just before its vowel."""
    kept = [sound for sound in sounds if sound != "Y"]
    vowels = [at for at, sound in enumerate(kept) if sound[-1].isdigit()]
    return _syllables([sound.rstrip("012") for sound in kept], vowels)


def _sets_of(american: _Syllable, british: _Syllable) -> Iterator[str]:
    for name, vowels in _BRITISH.items():
        if british.vowel in vowels and american.vowel in _AMERICAN[name] and american.after != "R":
            yield name
    if american.vowel == "UW" and american.before in _CORONALS and british.before in _WITH_Y:
        yield "YOD"


def _members(sounds: Sounds, symbols: Sequence[str]) -> Iterator[tuple[str, int]]:
    """Each set, with the number of its syllable. A different count of syllables tells nothing."""
    american = _american(sounds)
    british = _syllables(symbols, [at for at, s in enumerate(symbols) if _VOWEL.search(s)])
    if len(american) == len(british):
        for number, pair in enumerate(zip(american, british, strict=True), 1):
            yield from ((name, number) for name in _sets_of(*pair))


def _stems(word: str) -> Iterator[str]:
    for ending in _ENDINGS:
        if word.endswith(ending):
            stem = word.removesuffix(ending)
            yield from (stem, f"{stem}e", re.sub(r"(.)\1$", r"\1", stem))


def _memberships(word: str, lexicon: Lexicon, british: British) -> set[tuple[str, int]] | None:
    """None if the dictionary has neither the word nor its stem."""
    said = [entry.sounds for entry in lexicon[word]]
    for source in filter(british.__contains__, (word, *_stems(word))):
        stems = [entry.sounds for entry in lexicon.get(source)]
        if any(sounds[: len(stem)] == stem for sounds in said for stem in stems):
            return {m for stem in stems for row in british[source] for m in _members(stem, row)}
    return None


def derive(dictionaries: list[Path], out: Path) -> None:
    """The first dictionary that knows a word decides."""
    lexicon, british = Parts().lexicon, list(map(read_british, dictionaries))
    lines = []
    for word in lexicon:
        answers = (_memberships(word, lexicon, dictionary) for dictionary in british)
        found = next((answer for answer in answers if answer is not None), ())
        lines += [f"{name}\t{word}.{number}" for name, number in found]
    write_table(out, "lexical-sets", sorted(lines))
