"""A class: a list of phrases for one category, each of which may have a meaning and a weight."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from angie import limits
from angie.errors import AngieError, InputError, raise_faults
from angie.formats.lists import QUOTED, cells, unquoted, without_bullet
from angie.formats.text import read_lines
from angie.text.symbols import how_it_is_read, stray_symbol
from angie.text.tokens import INVISIBLE, tokens
from angie.tina.words import keys

# A colon between digits, or before a space, is part of the phrase.
_MEANS = re.compile(r"(?<=\S):(?=\S)(?!(?<=\d:)\d)")
_QUOTED_MEANS = re.compile(rf"({QUOTED}) ?: ?(.+)")
_WEIGHT = re.compile(r"#\s*weight=(\S*)")
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*+"|[^#])*+')
_ALL_QUOTED = re.compile(rf"{QUOTED}(?:\s*+[,;]\s*+{QUOTED})++")
_DIGIT = re.compile(r"\d")
_READINGS = 6  # of one phrase with digits
_DOUBTS_NAMED = 10  # of one file


class Phrase(NamedTuple):
    written: str
    value: Any
    weight: float | None = None


Phrases = Mapping[tuple[str, ...], Phrase]  # by their rows of keys


def _halves(text: str) -> tuple[str, str]:
    """What is said and what it means. Quotes may stand around either, or around both."""
    text = unquoted(" ".join(text.translate(INVISIBLE).split()).rstrip(",; "))
    quoted = _QUOTED_MEANS.fullmatch(text)
    halves = quoted.groups() if quoted else _MEANS.split(text, maxsplit=1)
    return unquoted(halves[0]), unquoted(halves[-1])


def _parsed(line: str) -> tuple[tuple[str, ...], Phrase]:
    line, weight = unquoted(line.strip()) if _WEIGHT.search(line) else line, None
    if given := _WEIGHT.search(line):
        try:
            weight = float(given[1])
        except ValueError:
            weight = 0.0
        if not 0 < weight < math.inf:
            raise AngieError(f'the weight "{given[1][:30]}" is no number above 0')
        line = line[: given.start()]
    written, meant = _halves(line)
    if not (row := tuple(keys(written))):
        raise AngieError(f'"{written[:60]}" has no words')
    if len(row) > limits.KEYWORD_WORDS:
        raise AngieError(f"this line has over {limits.KEYWORD_WORDS} words, which is the limit")
    return row, Phrase(written, meant, weight)


def _doubt(row: tuple[str, ...], phrase: Phrase) -> str | None:
    """A warning, if the phrase may not be read as it was meant."""
    said, written = " ".join(row), phrase.written
    if symbol := stray_symbol(written, signs_are_spoken=False):
        cure = "to change that, put how it is said and a colon before it"
        return f"{how_it_is_read(written, symbol, said)}; {cure}"
    if written.count(", ") > 1 and not phrase.weight:
        return f'"{written[:60]}" is read as one phrase; give each a line of its own'
    return None


def phrase_of(line: str) -> tuple[tuple[str, ...], Phrase]:
    """From a line such as `lounge:living room  # weight=3`."""
    row, phrase = _parsed(line)
    if doubt := _doubt(row, phrase):
        warnings.warn(doubt, stacklevel=2)
    return row, phrase


def _items(line: str) -> list[str]:
    """A file's line without its bullet and its comment. It may hold several phrases in quotes."""
    line = without_bullet(line)
    text = next(_BEFORE_COMMENT.finditer(line))[0]
    comment = line[len(text) :]
    if _WEIGHT.match(comment):
        return [line]
    if comment and text[-1:].isalpha() and not comment[1:2].isalpha():  # as in "C#"
        return [text + "#" + comment[1:].partition("#")[0]]
    text = text.strip(",; \t")
    return cells(text, "[,;]") if _ALL_QUOTED.fullmatch(text) else [text] * bool(text)


def read_phrases(path: Path) -> Phrases:
    """One a line; # starts a comment."""
    phrases, faults, doubts = {}, [], []
    for count, (line_number, line) in enumerate(read_lines(path, limits.TRANSCRIPT_MEGABYTES)):
        if count == limits.CLASS_PHRASES:
            raise InputError(
                path, f"a class may have {limits.CLASS_PHRASES:,} phrases", line_number
            )
        for item in () if line.startswith("#") else _items(line):
            try:
                row, phrase = _parsed(item)
            except AngieError as error:
                faults.append(InputError(path, str(error), line_number))
                continue
            phrases[row] = phrase
            if doubt := _doubt(row, phrase):
                doubts.append(f"{path}:{line_number}: {doubt}")
    raise_faults(faults)
    if len(doubts) > _DOUBTS_NAMED:
        doubts[_DOUBTS_NAMED:] = [f"{path}: and {len(doubts) - _DOUBTS_NAMED} more such lines"]
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return phrases


def _ways_to_say(key: str) -> list[list[str]]:
    """Each as keys."""
    if not any(map(str.isdigit, key)):
        return [[key]]
    with contextlib.suppress(AngieError):
        readings = [token.readings for token in tokens(key) if token.readings]
        chosen = itertools.islice(itertools.product(*readings), _READINGS)
        return [keys(" ".join(itertools.chain(*reading))) for reading in chosen]
    return [[key]]


def with_numbers_said(phrases: Phrases) -> Phrases:
    """A phrase with digits is also listed as it is said: "Lamp 2" as "lamp two"."""
    found = dict(phrases)
    for row, phrase in phrases.items():
        if _DIGIT.search(phrase.written):
            for chosen in itertools.islice(itertools.product(*map(_ways_to_say, row)), _READINGS):
                found.setdefault(tuple(itertools.chain(*chosen)) or row, phrase)
    return found


def weights_of(phrases: Phrases) -> dict[tuple[str, ...], float] | None:
    """None, if no phrase has one. Otherwise a phrase without one has the least that is given."""
    given = [phrase.weight for phrase in phrases.values() if phrase.weight]
    least = min(given, default=None)
    return {row: own.weight or least for row, own in phrases.items()} if least else None
