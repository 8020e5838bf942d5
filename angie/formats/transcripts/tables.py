"""Which column of a table holds what, and what one column's cells look like."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from angie.formats.transcripts import names
from angie.formats.transcripts.cells import Row, rows_of, times_in
from angie.formats.transcripts.clocks import are_ordered

SNIFFED_ROWS, TITLE_ROWS = 200, 12
_MOST = 0.8  # of the cells
_SENTENCE = 2.5  # words in a cell, on average, that are no name
_FILE = re.compile(r"(?i).*\.(wav|mp3|mp4|flac|eaf|textgrid)")


@dataclass
class Table:
    """Columns count from 0. A start's cell may also hold the end, as "6.68 7.16" does."""

    separator: str
    header: Row | None = None
    start: int | None = None
    end: int | None = None
    is_duration: bool = False  # what the column `end` holds
    texts: list[int] = field(default_factory=list)
    speakers: list[int] = field(default_factory=list)  # the first that is filled names the speaker
    tier: int | None = None
    tier_names: dict[int, str] = field(default_factory=dict)  # if each text is a tier
    recording: int | None = None
    unread: list[int] = field(default_factory=list)  # these hold sentences too
    is_text_last: bool = True  # so that further cells belong to it
    is_ragged: bool = False  # some rows lack a cell before their times

    def rows(self, text: str) -> Iterator[Row]:
        if self.separator != " " or not (self.header and self.texts):
            return rows_of(text, self.separator)
        return rows_of(text, " ", self.texts[0], len(self.header.cells) - self.texts[0] - 1)

    def fitted(self, row: Row) -> Row | None:
        """The row with its cells in their columns. None if it has no times where they belong."""
        if self.start is None:
            return row if len(row.cells) > self.texts[0] else None
        may_move = not self.header and self.end == self.start + 1
        fits = all(times_in(row.cell(c)) for c in (self.start, self.end) if c is not None)
        if may_move and (self.is_ragged or not fits):
            return anchored(row, self.start)
        return row if fits else None


def anchored(row: Row, start: int) -> Row | None:
    """The row, moved so that its first two neighbouring times are at `start`."""
    for at in range(min(len(row.cells) - 1, start + 3)):
        if times_in(row.cells[at]) and times_in(row.cells[at + 1]):
            return Row(row.line, ([""] * start + row.cells)[at:])
    return None


class Column:
    """The cells of the first rows. `filled` are those that are not empty."""

    def __init__(self, number: int, rows: Sequence[Row]) -> None:
        self.number = number
        self.cells = [row.cell(number) for row in rows]
        self.filled = [cell for cell in self.cells if cell]
        self.kinds = len(set(self.filled))
        self.times = [times[0] if (times := times_in(cell)) else None for cell in self.cells]
        values = [time for time in self.times if time is not None]
        steps = {after - before for before, after in itertools.pairwise(values)}
        self.is_numeric = bool(values) and 2 * len(values) >= len(rows)
        self.is_whole = all(cell.isdecimal() for cell in self.filled if times_in(cell))
        self.is_counter = self.is_numeric and self.is_whole and steps <= {1}
        self.is_ordered = are_ordered(values)
        self.is_rising = all(step > 0 for step in steps)
        self.has_spans = 2 * sum(len(times_in(cell)) == 2 for cell in self.cells) > len(values)
        self.has_files = bool(self.filled) and all(map(_FILE.fullmatch, self.filled))

    def speech(self) -> int:
        """How many words it has, without names and repeated cells."""
        said = (cell for cell in set(self.filled) if not names.looks_like_name(cell.rstrip(":")))
        return sum(len(cell.split()) for cell in said)

    def has_sentences(self) -> bool:
        return self.speech() >= _SENTENCE * max(len(self.filled), 1)

    def has_names(self) -> bool:
        cells = (cell.rstrip(": ") for cell in self.filled)
        count = sum(len(cell.split()) == 1 or names.may_be_name(cell) for cell in cells)
        return count >= _MOST * len(self.filled) > 0 and not self.has_files
