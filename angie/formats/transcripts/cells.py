"""Cuts a table's lines into cells."""

from __future__ import annotations

import csv
import functools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from angie import limits
from angie.formats.transcripts.clocks import CLOCK, UNTIL, number_in

SEPARATORS = "\t;,| "
_TIME = rf"(?:{CLOCK}|\d{{1,15}}(?:\.\d{{1,20}})?(?:[eE][-+]?\d{{1,3}})?)"
_SPAN = re.compile(rf"({_TIME})(?:{UNTIL}| +)({_TIME})")
# Up to three fields, two or three times, and the rest.
_SPACED = re.compile(rf"((?:\S+\s+){{0,3}}?)((?:{_TIME}(?:\s+|$)){{2,4}})(.*)")
_NO_ROW = re.compile(r"#|;;|```|sep=.$|\\\t|[\s,;|\":=+-]*$")  # "\" starts Audacity's frequencies
_FRAMES = re.compile(r"(?<!\d)\d\d(?:;\d\d){3}(?!\d)")  # a video's clock, and no four cells
_COMMA = re.compile(r"(?<!\d:\d\d:\d\d),|,(?!\d{3}\b)")  # but for that in 00:01:02,500
_LONGEST_TIME = 80  # characters
_LINES_IN_CELL = 50


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@functools.lru_cache(maxsize=4096)
def _times_in(cell: str) -> tuple[float, ...]:
    cell = cell.strip("[]()")
    span = _SPAN.fullmatch(cell)
    times = [number_in(time) for time in (span.groups() if span else [cell])]
    return tuple(time for time in times if time is not None)


def times_in(cell: str) -> tuple[float, ...]:
    """None, one, or a start and an end, in the cell's own unit."""
    return _times_in(cell) if len(cell) <= _LONGEST_TIME else ()


def _quoted(lines: Sequence[str], separator: str) -> tuple[list[str], int] | None:
    """The first line's cells, if it has any in quotes, and how many lines they take."""
    if not (lines[0].startswith('"') or re.search(f'[{separator}] ?"', lines[0])):
        return None
    count = 1
    if lines[0].count('"') % 2:
        count = next((n for n, line in enumerate(lines[1:], 2) if line.count('"') % 2), 1)
    if any(times_in(cell) for line in lines[1:count] for cell in line.split(separator)[:-1]):
        return None  # that is the next row, and the quote is a stray
    row = "\n".join(lines[:count])
    try:
        return next(
            csv.reader([row], delimiter=separator, strict=True, skipinitialspace=True)
        ), count
    except csv.Error:
        return None


def _unquoted(line: str, separator: str) -> list[str]:
    """Where the columns' commas have no space after them, one that has is the text's."""
    if separator == ";" and _FRAMES.search(line):
        return [line]
    if separator != ",":
        return line.split(separator, limits.TRANSCRIPT_COLUMNS - 1)
    first, *others = _COMMA.split(line, limits.TRANSCRIPT_COLUMNS - 1)
    is_tight, cells = not all(cell.startswith(" ") for cell in others), [first]
    for cell in others:
        if is_tight and cell.startswith(" ") and not times_in(cells[-1].strip()):
            cells[-1] += f",{cell}"
        else:
            cells.append(cell)
    return cells


def _between_spaces(line: str, header: int | None, after_text: int) -> list[str]:
    """Only the text may hold spaces. Under a header, its place is known."""
    if header is not None:
        *before, rest = line.split(None, header)
        return [*before, *rest.rsplit(None, after_text)] if after_text else [*before, rest]
    if not (row := _SPACED.fullmatch(line)):
        return [line]
    times = row[2].split()
    # In "1.5 2.5 3 cats", the 3 is said.
    is_fraction = [not time.isdecimal() for time in times]
    count = max(2, *(at + 1 for at, fraction in enumerate(is_fraction) if fraction or not at))
    return [row[1].strip(), *times[:count], " ".join([*times[count:], row[3]]).strip()]


def rows_of(
    text: str, separator: str, text_column: int | None = None, after_text: int = 0
) -> Iterator[Row]:
    """Without comments, rules and empty rows. A cell in quotes may go on over several lines.

    Between spaces, `text_column` is that of the text, and `after_text` columns follow it.
    """
    lines, taken = text.split("\n"), 0
    for at, line in enumerate(lines):
        line = line.rstrip() if separator == "\t" else line.strip()
        if at < taken or _NO_ROW.match(line):
            continue
        if separator == " ":
            yield Row(at + 1, _between_spaces(line, text_column, after_text))
            continue
        line = line.strip("|") if separator == "|" else line
        following = lines[at + 1 : at + _LINES_IN_CELL] if '"' in line else []
        cells, count = _quoted([line, *following], separator) or (_unquoted(line, separator), 1)
        taken, last = at + count, limits.TRANSCRIPT_COLUMNS - 1
        cells[last:] = [separator.join(cells[last:])] if len(cells) > last else []
        yield Row(at + 1, [cell.strip() for cell in cells])
