"""NIST's STM."""

from __future__ import annotations

import itertools
import re
from pathlib import Path

from angie.errors import InputError
from angie.formats.text import lines_of
from angie.formats.transcripts.turns import Turn, Turns, check_span, seconds_of

_ROW = re.compile(r"(\S+)\s+(\w{1,2})\s+(\S+)\s+([\d.]+)\s+([\d.]+)(?:\s+<\S*>)?(?:\s+(.*))?")
_NOT_SCORED = ("ignore_time_segment_in_scoring", "inter_segment_gap", "excluded_region")
_SNIFFED = 3  # lines


def is_stm(text: str) -> bool:
    """A table's rows may fit, but mix tabs and spaces, count up, or have a time for a speaker."""
    lines = (line for _, line in lines_of(text[:20_000]) if not line.startswith(";;"))
    matches = [_ROW.fullmatch(line) for line in itertools.islice(lines, _SNIFFED)]
    rows = [row for row in matches if row and not re.fullmatch(r"[\d:]*[.:]\d+", row[3])]
    rows = [row for row in rows if row.string.count("\t", 0, row.end(5)) in (0, 4)]
    is_numbered = len(rows) > 1 and [row[1] for row in rows] == ["1", "2", "3"][: len(rows)]
    has_fractions = any(re.search(r"\d\.\d", time) for row in rows for time in row.group(4, 5))
    return len(rows) == len(matches) and has_fractions and not is_numbered


def _without_stm_marks(text: str) -> str:
    """Of { one / another } the first is taken, and a (word) may not have been said."""
    text = re.sub(r"\{([^{}/]*)/[^{}]*\}", lambda choice: choice[1].replace("@", ""), text)
    text = re.sub(r"\(?%hesitation\)?", "[uh]", text, flags=re.IGNORECASE)
    return re.sub(r"\(([^\s()]+)\)", r"[\1]", re.sub(r"(?<=\w)\(\d\)|%(?=[^\W\d])", "", text))


def read_stm(text: str, path: str | Path, recording: str | None) -> Turns:
    """A file may serve many recordings. `recording` is the name of ours, without its extension."""
    by_name: dict[str, list[Turn]] = {}
    for number, line in lines_of(text):
        if line.startswith(";;"):
            continue
        if not (row := _ROW.fullmatch(line)):
            cause = "expected a recording, a channel, a speaker, two times and the text"
            raise InputError(path, cause, number)
        start, end = (seconds_of(time, path, number) for time in row.group(4, 5))
        check_span(start, end, path, number)
        written, turns = " ".join((row[6] or "").split()), by_name.setdefault(row[1], [])
        if written and written.lower() not in _NOT_SCORED and row[3].lower() not in _NOT_SCORED:
            spoken = _without_stm_marks(written)
            turns.append(Turn(row[3], start, end, written, spoken, number, stm_channel=row[2]))
    if len(by_name) == 1:
        return Turns(next(iter(by_name.values())), True)
    if recording not in by_name:
        names = ", ".join(list(by_name)[:3]) or "none"
        raise InputError(path, f'no line is for the recording "{recording}"; it has {names}')
    return Turns(by_name[recording], True)
