"""Lexicon entries for any word: looked up, or else guessed by the letter grammar."""

from __future__ import annotations

from collections.abc import Sequence

from angie.errors import AngieError
from angie.sublexical.columns import PHONEME, Upper
from angie.sublexical.letters import spelling_of
from angie.sublexical.lexicon import Entry
from angie.sublexical.sounds import sounds_of
from angie.sublexical.trees import Column, named, spelled_morphs
from angie.tasks.parts import Parts

LONGEST_WORD = 200


def check_spelling(word: str) -> str:
    spelling = spelling_of(word)
    if not spelling.strip("'"):
        raise AngieError(f'"{word}" has no letters to pronounce')
    if len(spelling) > LONGEST_WORD:
        raise AngieError(f'"{word[:30]}..." is longer than {LONGEST_WORD} letters')
    return spelling


def entry_of(parts: Parts, word: str, row: Sequence[Column]) -> Entry:
    """The entry that a parse of a word's letters stands for."""
    uppers = [Upper(*column[:3]) for column in row if column.level >= PHONEME]
    sounds = tuple(s for own in sounds_of(parts.language.sounds, uppers) for s in own)
    return Entry(word, spelled_morphs(row), sounds)


def guess(parts: Parts, word: str) -> Entry:
    parses = parts.language.speller.parse(parts.letters, check_spelling(word))
    if not parses:
        raise AngieError(f'the spelling rules cannot read "{word}"; give its pronunciation')
    return entry_of(parts, word, named(parts.language.letters, parses[0].steps))


def entries(parts: Parts, word: str) -> list[Entry]:
    """The pronunciations of a normalised word."""
    return parts.lexicon[word] if word in parts.lexicon else [guess(parts, word)]
