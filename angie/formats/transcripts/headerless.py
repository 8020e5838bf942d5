"""Learns a table's columns from what they hold, where it has no header."""

from __future__ import annotations

import re
from collections.abc import Sequence

from angie.formats.transcripts import names
from angie.formats.transcripts.cells import Row, times_in
from angie.formats.transcripts.tables import TITLE_ROWS, Column, Table, anchored

_LATEST_YEAR = 2100  # whole numbers up to this may be dates or counts in prose
_ROUNDING = 0.02  # seconds


def _pairs(first: Column, second: Column) -> list[tuple[float, float]]:
    both = zip(first.times, second.times, strict=True)
    return [(a, b) for a, b in both if a is not None and b is not None]


def _is_copy(first: Column, second: Column) -> bool:
    """ELAN writes each time as a clock, in seconds and in milliseconds."""
    pairs = _pairs(first, second)
    is_same = any(all(abs(a * unit - b) < 0.002 for a, b in pairs) for unit in (1, 1000))
    return is_same and first.filled[:1] != second.filled[:1]


def _is_sum(total: Column, first: Column, second: Column) -> bool:
    rows = zip(total.times, first.times, second.times, strict=True)
    return all(abs((t or 0) - (a or 0) - (b or 0)) < _ROUNDING for t, a, b in rows)


def _is_code(numeric: Sequence[Column], width: int) -> bool:
    """Whether the first column of numbers counts the rows or the speakers, and so is no time."""
    first, second, *others = numeric
    looks_so = first.is_counter or 2 * first.kinds <= len(first.filled)
    is_apart = second.number > first.number + 1 or ":" in second.filled[0]
    has_two_more = bool(others) and (others[0].number < width - 1 or is_apart)  # the last is text
    if has_two_more:
        return first.is_whole and (looks_so or not second.is_whole)
    return first.is_whole and looks_so and is_apart


def _find_times(table: Table, columns: Sequence[Column]) -> None:
    numeric = [column for column in columns if column.is_numeric]
    numeric = [c for at, c in enumerate(numeric) if not any(_is_copy(x, c) for x in numeric[:at])]
    numeric = [column for column in numeric if column.has_spans][:1] or numeric
    while len(numeric) > 1 and _is_code(numeric, len(columns)):
        numeric.pop(0)
    table.start = numeric[0].number if numeric else None
    if len(numeric) > 1:
        start, second, *others = numeric
        end = next((column for column in others if _is_sum(column, start, second)), second)
        pairs = _pairs(start, end)
        earlier = sum(b < a for a, b in pairs)
        is_swapped = end.is_rising and earlier == len(pairs) > 2
        table.end, table.is_duration = end.number, 2 * earlier >= len(pairs) > 1 and not is_swapped


def _find_text(table: Table, start: int, columns: Sequence[Column]) -> None:
    """The text follows the times, unless only names do and an earlier column has the speech."""
    end = table.end or start
    worded = [c for c in columns if not (c.is_numeric or c.has_files)]
    worded = [column for column in worded if 2 * len(column.filled) >= len(column.cells)]
    later = [column for column in worded if column.number > start]
    most = max((column.speech() for column in later), default=0)
    kinds = max((column.kinds for column in later), default=len(columns[0].cells))
    earlier = [c for c in worded if c.number < start and c.speech() > 2 * most]
    likely = [c for c in earlier if c.has_sentences() or (c.kinds > kinds and not c.has_names())]
    likely = likely or [column for column in later if 2 * column.speech() >= most]
    sentences = [column.number for column in likely if column.has_sentences()]
    if likely:
        table.texts, table.unread = sentences[:1] or [likely[-1].number], sentences[1:]
    elif columns[-1].number > end:
        table.texts = [columns[-1].number]  # digits, or mostly empty


def _find_speakers(table: Table, start: int, columns: Sequence[Column]) -> None:
    """FAVE has a code and a name before the times, and ELAN a tier and its participant."""
    text, rows = table.texts[0], len(columns[0].cells)
    taken = {start, table.end, text, *table.unread}
    free = [c for c in columns if c.number not in taken and c.filled and not c.has_files]
    before = [c for c in reversed(free) if c.number < start and not (c.is_counter and rows > 2)]
    after = [c for c in free if c.number > start and not c.is_numeric and c.has_names()]
    after = [column for column in after if column.number < text or 2 * len(column.filled) > rows]
    are_ids = all(c.kinds == rows and c.cells[0][-1].isdigit() for c in before)
    with_colons = [column for column in after if column.filled[0].endswith(":")]
    chosen = with_colons or (after[:1] if are_ids else []) or before
    table.speakers = [column.number for column in chosen]
    if chosen is before and len(before) > 1:
        table.tier = before[-1].number


def _with_whole_texts(table: Table, rows: Sequence[Row]) -> Sequence[Row]:
    """Rows of several lengths have commas in their texts, with no quotes around them."""
    width = min(len(row.cells) for row in rows)
    if table.separator not in ",;" or all(len(row.cells) == width for row in rows):
        return rows
    width = max(width, (table.end or table.start or 0) + 2)
    return [Row(r.line, [*r.cells[: width - 1], " ".join(r.cells[width - 1 :])]) for r in rows]


def _has_short_lead(table: Table, start: int, rows: Sequence[Row]) -> bool:
    """Whether what stands before the times is names, and not a sentence that leads up to them."""
    is_spaced = table.separator == " "
    if table.texts[0] < start:
        return len(rows) > 1 and len({len(row.cells) for row in rows}) == 1 and not is_spaced
    leads = [cell.rstrip(":") for row in rows for cell in row.cells[:start] if cell]
    worded = (cell for cell in leads if " " in cell or (is_spaced and cell.isalpha()))
    return 2 * sum(not names.may_be_name(cell) for cell in worded) <= len(leads)


def _has_hints(table: Table, start: Column) -> bool:
    """For one time in a row. A clock and a text between tabs are read as labels."""
    if ":" in start.filled[0] and table.separator != "\t":
        return start.filled[0].startswith("0")
    is_precise = ":" not in start.filled[0] and re.search(r"\d[.,]\d\d", " ".join(start.filled))
    return not start.is_whole and bool(table.speakers or is_precise)


def _is_no_prose(table: Table, start: Column, end: Column | None, rows: Sequence[Row]) -> bool:
    """Prose may count "1, 2, 3", but hardly in fractions and on most lines."""
    fitting = [found for row in rows if (found := table.fitted(row))]
    texts = [row.cell(table.texts[0]) for row in fitting]
    if not any(texts):
        return False
    body = [row for row in rows if row.line >= fitting[0].line]
    title, is_every_row = len(rows) - len(body), len(fitting) == len(body) > 1
    is_usual = 2 * len(fitting) >= len(body) and title <= min(TITLE_ROWS, 2 * len(fitting))
    has_two_times = end is not None or (start.has_spans and " - " not in start.filled[0])
    if not (has_two_times or (is_every_row and start.is_ordered and _has_hints(table, start))):
        return False
    if table.separator == "\t":
        return is_usual or not title
    is_worded = any(re.search(r"[^\W\d]", text) for text in texts)
    if not (is_usual and is_worded and _has_short_lead(table, start.number, fitting)):
        return False
    if start.is_whole and end and end.is_whole:
        latest = max(time or 0 for time in (*start.times, *end.times))
        return is_every_row and start.is_ordered and latest > _LATEST_YEAR
    if end and end.number > start.number + 1:
        return is_every_row
    if table.separator == " " and not re.match(r"\S+:\s", texts[0]):
        return len(fitting) > 1 and (start.is_ordered or bool(table.speakers))
    return True


def _columns(rows: Sequence[Row]) -> list[Column]:
    return [Column(number, rows) for number in range(max(len(row.cells) for row in rows))]


def by_content(separator: str, rows: Sequence[Row]) -> Table | None:
    """None if these first rows of a text have no times and text between such separators."""
    timed: Sequence[Row] = [r for r in rows if len(r.cells) > 1 and any(map(times_in, r.cells))]
    if not timed:
        return None
    firsts = [next(at for at, cell in enumerate(row.cells) if times_in(cell)) for row in timed]
    table = Table(separator, is_ragged=min(firsts) < max(firsts) <= 2)
    if table.is_ragged:
        timed = [anchored(row, max(firsts)) or row for row in timed]
    _find_times(table, _columns(timed))
    if (start := table.start) is None:
        return None
    columns = _columns(_with_whole_texts(table, timed))
    _find_text(table, start, columns)
    if not table.texts:
        return None
    _find_speakers(table, start, columns)
    beyond = columns[table.texts[0] + 1 :]
    table.is_text_last = all(2 * len(column.filled) <= len(timed) for column in beyond)
    if not table.is_text_last:
        others = (c for c in columns if c.number not in (*table.texts, *table.speakers))
        table.unread = [column.number for column in others if column.has_sentences()]
    end = None if table.end is None else columns[table.end]
    return table if _is_no_prose(table, columns[start], end, rows) else None
