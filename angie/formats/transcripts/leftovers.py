"""Warns of what looks like a layout, but was not understood and so is read as speech."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from angie.formats.transcripts import names
from angie.formats.transcripts.clocks import CLOCK, is_unspeakable
from angie.formats.transcripts.turns import Turn

_EDGE = 100  # characters at each end of a line, where a layout would show
_MARK = re.compile(r"\[[^\[\]]*\]|\((?i:inaudible|unintelligible|crosstalk)[^()]*\)")
_CLOCK = re.compile(rf"(?<![\w:.]){CLOCK}")
_SAID_CLOCK = re.compile(rf"(?i)\b(?:at|in|by|of|to|is|was|from|until|about|around) {CLOCK}")
_UNITS = re.compile(r"\D{0,40}[\d.]*\d ?(?:h|m|s|hours?|min(?:ute)?s?)\W{0,3}(?:\w+=)?\d")  # 1m04s
_NUMBER = r"\d+(?:[.,]\d+)?"
_ROW = re.compile(
    rf"[^\t]*\t[^\t]*\t|\W?{_NUMBER}\s*[\t|]|.*[\t|]\s*{_NUMBER}$|.*\d[;|]{_NUMBER}[;|]"
    rf"|\W?\d+\.\d+\W{{1,5}}\d+\.\d+\W+[^\W\d]|(?:0|\d{{4,}}) \d{{5,}} [^\W\d]|.*\d\s*-->\s*\d"
    r"|.*\d\.\d+,\d+\.\d|.*,\d+\.\d+,\S"
)
_STARTS_WITH_NUMBER = re.compile(rf"\W?(?:\d+\.\d\d|{CLOCK})")
_BEFORE_COLON = re.compile(rf"(.{{1,{names.LONGEST}}}?):\s")
_RECURRING = 3  # lines
_MANY_SPEAKERS, _MANY_SINGLE_TURNS = 40, 12


def _is_machine_clock(clock: str) -> bool:
    """A race is won in 2:03:45, but not in 00:03:45."""
    return clock.startswith("0") and not re.fullmatch(r"\d+:\d+( ?[AaPp][Mm])?", clock)


def _kind_of(line: str) -> tuple[str, bool] | None:
    """What the line looks like, and whether one such line is enough."""
    if len(line) > 2 * _EDGE:
        line = f"{line[:_EDGE]} {line[-_EDGE:]}"
    line = _SAID_CLOCK.sub("", _MARK.sub("", line)).strip()
    if _ROW.match(line):
        return "columns", True
    clocks = _CLOCK.findall(line)
    if any(map(_is_machine_clock, clocks)):
        return "a time", True
    if _STARTS_WITH_NUMBER.match(line) or any(map(is_unspeakable, clocks)):
        return "a time", False
    if clocks and names.may_be_name(line.partition(clocks[0])[0].strip()):
        return "a name and a time", False
    if _UNITS.match(line):
        return "a time", False
    return None


def warn_of_leftovers(lines: Iterable[tuple[int, str]], path: str | Path) -> None:
    """`lines` are all that is read as speech. There is one warning for each kind."""
    suspects: dict[str, list[tuple[int, str]]] = {}
    starts: dict[str, list[tuple[int, str]]] = {}
    sure, count = set(), 0
    for number, line in lines:
        count += 1
        if re.search(r"[\d\t]", line) and (found := _kind_of(line)):
            suspects.setdefault(found[0], []).append((number, line))
            sure |= {found[0]} if found[1] else set()
        elif start := _BEFORE_COLON.match(line):
            starts.setdefault(start[1], []).append((number, line))
    recurring = [same for same in starts.values() if len(same) >= _RECURRING]
    if len(recurring) > 1:
        suspects["a name"] = sorted(line for same in recurring for line in same)
    for kind, same in suspects.items():
        if kind in sure or len(same) >= max(_RECURRING, count / 10) or len(same) == count > 1:
            (number, line), more = same[0], len(same) - 1
            others = f", as {more} more {'line does' if more == 1 else 'lines do'}" if more else ""
            cause = f'"{line[:40]}" seems to hold {kind}{others}, but is read as speech'
            cure = 'if that is wrong, write each turn as "[0:01:02] Name: words"'
            warnings.warn(f"{path}:{number}: {cause}; {cure}", stacklevel=2)


def warn_of_many_speakers(turns: Sequence[Turn], path: str | Path) -> None:
    counts = Counter(turn.speaker for turn in turns if turn.speaker and not turn.is_unsure)
    is_always_new = len(counts) >= max(_MANY_SINGLE_TURNS, 0.9 * len(turns))
    if is_always_new or len(counts) > _MANY_SPEAKERS:
        examples = ", ".join(f'"{name[:30]}"' for name in list(counts)[:3])
        cause = f"it has {len(counts)} speakers, such as {examples}, and each gets its own tiers"
        warnings.warn(f"{path}: {cause}; check that these are people's names", stacklevel=2)
