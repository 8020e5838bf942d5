"""Learns a table's columns from its header."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from angie.formats.transcripts.cells import Row
from angie.formats.transcripts.tables import SNIFFED_ROWS, Column, Table
from angie.formats.transcripts.tier_names import named_for

# Within a role, the likeliest name comes first.
_NAMES = {
    "duration": "duration dur length",
    "start": "start begin beginning beg onset tmin xmin st sttime starttime stime "
    "begintime tbeg from in",
    "end": "end stop offset tmax xmax en entime endtime etime tend finish to out",
    "time": "time timestamp timecode timespan times seconds",
    "speaker": "speaker spkr spk participant talker who name character person voice role",
    "tier": "tier layer type",
    "recording": "file filename recording audio wav",
    "text": "text content transcript transcription orthography sentence dialogue speech "
    "annotation caption utterance written words word token label value",
    "other": "id number no nr num index line confidence score comment comments note notes "
    "translation channel language",
}
_NUMBERED = frozenset(["id", "number", "no", "nr", "num", "index", "count"])
_MOST_WORDS = 8

Roles = dict[str, list[int]]


def _words(cell: str) -> list[str]:
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", cell[:200]).lower())


def _roles_in(cells: Sequence[str]) -> Roles:
    """The columns of each role, the likeliest first. Those with unknown names are under ""."""
    ranked = defaultdict(list)
    for column, cell in enumerate(cells):
        words = _words(cell)
        found = (
            (role, rank)
            for role, names in _NAMES.items()
            for rank, name in enumerate(names.split())
            if name in words and len(words) <= _MOST_WORDS
        )
        role, rank = next(found, ("", 0))
        if role == "text" and not _NUMBERED.isdisjoint(words):
            role = "other"
        ranked[role].append((rank, column))
    return {role: [column for _, column in sorted(found)] for role, found in ranked.items()}


def _is_header(cells: Sequence[str], roles: Roles) -> bool:
    if any(re.fullmatch(r"[\d:.,]+", cell) for cell in cells):
        return False
    if "start" in roles or "time" in roles:
        return "text" in roles or "end" in roles or "duration" in roles
    is_terse = all(len(cell.split()) <= 2 for cell in cells)
    return "text" in roles and "speaker" in roles and is_terse


def _find_times(table: Table, roles: Roles, columns: Sequence[Column]) -> None:
    def numeric(*wanted: str) -> Iterator[int]:
        return (c for role in wanted for c in roles.get(role, ()) if columns[c].is_numeric)

    table.start = next(numeric("start", "time"), None)
    ends = list(numeric("end"))
    table.end = next(itertools.chain(ends, numeric("duration")), None)
    table.is_duration = table.end is not None and not ends


def _find_words(table: Table, header: Row, roles: Roles, columns: Sequence[Column]) -> None:
    """A column with an unknown name serves for the text or the speakers, if none is so named."""

    def filled(role: str) -> list[Column]:
        return [columns[number] for number in roles.get(role, ()) if columns[number].filled]

    unknown = [column for column in filled("") if not column.is_numeric]
    texts = sorted(filled("text"), key=lambda column: column.is_numeric or not column.speech())
    texts = texts or sorted(unknown, key=Column.speech)[-1:]
    table.texts = [column.number for column in texts[:1]]
    unknown = [column for column in unknown if column.number not in table.texts]
    table.unread = [column.number for column in unknown if column.has_sentences()]
    kinds = (
        c for c in filled("tier") if "type" not in _words(header.cell(c.number)) or _has_tiers(c)
    )
    table.tier = next((column.number for column in kinds), None)
    few = max(len(columns[0].cells), 4)
    named = [c for c in unknown if c.has_names() and c.kinds < few and table.tier is None]
    table.speakers = [column.number for column in (filled("speaker") or named)[:1]]


def _has_tiers(column: Column) -> bool:
    return all(map(named_for, column.filled))


def by_header(separator: str, header: Row, text: str) -> Table | None:
    """None if this row is no header, or the rows under it are not what it says."""
    roles = _roles_in(header.cells)
    table = Table(separator, header, texts=roles.get("text", [])[:1])
    if not _is_header(header.cells, roles) or (separator == " " and "" in roles):
        return None
    body = (row for row in table.rows(text) if row.line > header.line)
    rows = list(itertools.islice(body, SNIFFED_ROWS))
    columns = [Column(number, rows) for number in range(len(header.cells))]
    table.recording = next(iter(roles.get("recording", ())), None)
    _find_times(table, roles, columns)
    if " Time - " in header.cell(table.start) and "Tier" not in header.cells:
        # ELAN gives each tier a column.
        others = (c for c in columns if c.filled and not (c.is_numeric or c.has_files))
        table.tier_names = {column.number: header.cell(column.number) for column in others}
        table.texts = list(table.tier_names)
    else:
        _find_words(table, header, roles, columns)
    numbers = (columns[column] for column in roles.get("", ()))
    if table.start is None and any(c.is_numeric and not c.is_whole for c in numbers):
        return None  # times under other names, which the content will show
    has_names = bool(table.speakers) and columns[table.speakers[0]].has_names()
    if table.start is None and (separator == " " or "start" in roles or not has_names):
        return None
    table.is_text_last = table.texts == [len(header.cells) - 1]
    fitting = sum(bool(table.fitted(row)) for row in rows) if table.texts else 0
    return table if 2 * fitting >= len(rows) > 0 else None


def says_milliseconds(cell: str) -> bool:
    return bool(re.search(r"(?i)(?<![a-z.])(ms|msec|millis)", " ".join(re.split("(?=M)", cell))))


def says_seconds(cell: str) -> bool:
    return not {"s", "sec", "secs", "seconds"}.isdisjoint(_words(cell))
