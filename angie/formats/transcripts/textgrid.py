"""Praat's TextGrids: long, short and chronological.

praatio's reader returns what it has of a file that is cut off, and knows no line numbers.
"""

from __future__ import annotations

import math
import re
import unicodedata
from pathlib import Path

from angie.errors import InputError
from angie.formats.transcripts.hyphens import on_one_line
from angie.formats.transcripts.tier_names import UTTERANCES, named_for
from angie.formats.transcripts.tiers import Span, Tier, is_speech, turns_in
from angie.formats.transcripts.turns import Turns

# A value is a quoted string, or a number that stands alone; all else is for people to read.
_VALUE = re.compile(
    r'"((?:[^"]|"")*+)"|(?<![^\s=])([-+]?(?:\d++\.?\d*+|\.\d+)(?:[eE][-+]?\d+)?)(?!\S)|!.*'
)
# Praat writes é as \e' and the like.
_TRIGRAPH = re.compile(r"\\(..)")
_ACCENTS = {"'": "\u0301", "`": "\u0300", "^": "\u0302", "~": "\u0303", '"': "\u0308"}
_ACCENTS |= {",": "\u0327", "<": "\u030c"}
_OTHER_TRIGRAPHS = {
    **{"ae": "æ", "Ae": "Æ", "oe": "œ", "o/": "ø", "O/": "Ø", "ao": "å", "Ao": "Å", "ss": "ß"},
    **{"l/": "ł", "L/": "Ł", "th": "þ", "dh": "ð", "eu": "€", "Lp": "£", "dg": "°", "bs": "\\"},
    **{"--": "\u2013", '"l': "\u201c", '"r': "\u201d", "ap": "'", "!d": "¡", "?d": "¿"},
    **{f"{sign} ": sign for sign in "%#&_^$@"},
}


def is_textgrid(text: str) -> bool:
    start = r'\s*(File type\s*=\s*)?"(ooTextFile|Praat chronological TextGrid)'
    return bool(re.match(start, text, re.IGNORECASE))


def _letter(trigraph: re.Match[str]) -> str:
    base, accent = trigraph[1][0], trigraph[1][1]
    if base.isalpha() and accent in _ACCENTS:
        return unicodedata.normalize("NFC", base + _ACCENTS[accent])
    return _OTHER_TRIGRAPHS.get(trigraph[1], trigraph[0])


class _Values:
    """The file's values, one after the other."""

    def __init__(self, text: str, path: str | Path) -> None:
        self._text, self.path = text, path
        self._matches = (match for match in _VALUE.finditer(text) if match.lastindex)
        self._next = next(self._matches, None)
        self._last, self.line = 0, 1

    def are_left(self) -> bool:
        return self._next is not None

    def _take(self, group: int, what: str) -> str:
        match, self._next = self._next, next(self._matches, None)
        if match is None:
            raise InputError(self.path, f"the TextGrid is cut off: {what} is missing", self.line)
        self.line += self._text.count("\n", self._last, match.start())
        self._last = match.start()
        if match[group] is None:
            raise InputError(self.path, f"expected {what}, and found {match[0][:30]}", self.line)
        return match[group]

    def string(self, what: str) -> str:
        return on_one_line(_TRIGRAPH.sub(_letter, self._take(1, what).replace('""', '"')))

    def number(self, what: str) -> float:
        if not abs(value := float(self._take(2, what))) < math.inf:
            raise InputError(self.path, f"{what} is out of range", self.line)
        return value

    def span(self) -> tuple[float, float]:
        return self.number("a start time"), self.number("an end time")


def _tier(values: _Values) -> tuple[Tier, bool]:
    """A tier without its content yet, and whether it holds intervals rather than points."""
    has_intervals = values.string("a tier's class").lower() == "intervaltier"
    name = values.string("its name")
    values.span()
    holds, speaker = named_for(name) or (UTTERANCES, name)
    return Tier(holds, name, speaker, []), has_intervals


def _add_entry(values: _Values, tier: Tier, has_intervals: bool) -> None:
    """What starts before the recording does is taken to start with it."""
    start, end = values.span() if has_intervals else (values.number("a time"), 0.0)
    label = values.string("a text in quotes")
    if not (has_intervals and is_speech(label)):
        return
    last_end = tier.spans[-1].end if tier.spans else 0.0
    if start >= end or 0 < last_end > start + 1e-6:
        cause = "this interval is empty, or overlaps the one before"
        raise InputError(values.path, cause, values.line)
    tier.spans.append(Span(max(last_end, start), max(last_end, end), label, values.line))


def read_textgrid(text: str, path: str | Path) -> Turns:
    values = _Values(text, path)
    is_chronological = "chronological" in values.string("the file's type").lower()
    if not is_chronological and values.string("the object's class").lower() != "textgrid":
        raise InputError(path, "this Praat file holds no TextGrid", values.line)
    values.span()
    tiers = []
    for _ in range(int(values.number("the number of tiers"))):
        tiers.append(_tier(values))
        for _ in range(0 if is_chronological else int(values.number("the number of intervals"))):
            _add_entry(values, *tiers[-1])
    while is_chronological and values.are_left():
        if not 1 <= (number := int(values.number("a tier's number"))) <= len(tiers):
            raise InputError(path, f"there is no tier {number}", values.line)
        _add_entry(values, *tiers[number - 1])
    nothing = "the TextGrid has no interval tier of words or utterances"
    return turns_in((tier for tier, _ in tiers), path, nothing)
