"""Lists of keywords, as people, spreadsheets and other spotters write them."""

from __future__ import annotations

import html
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from angie import limits
from angie.errors import InputError
from angie.formats.dictionary import SOUNDS
from angie.formats.lists import cells, without_bullet
from angie.formats.text import lines_of, read_text

_LONGEST_LINE = 200_000  # characters, which hold all the keywords that a list may have
_COMMENT = re.compile(r"(?:^|\s)#+(?:\s|$)|^//|^```|^sep=.$")
_SEPARATOR = r"[\t;|]|(?<!\d),|,(?!\d\d\d(?!\d))|(?<= )/(?= )"
_TITLE = re.compile(r"(?:key ?words?(?: list)?|(?:search )?terms|words|phrases) ?:", re.IGNORECASE)
_HEADER = re.compile(r"key ?(?:word|phrase)s?|kwtext", re.IGNORECASE)
_TABLE_HEADER = re.compile(r"(?:search )?(?:word|term|phrase)s?|text|query", re.IGNORECASE)
_OTHER_HEADER = re.compile(
    r"(?:kw|term)?_?id|no\.?|#|count|frequency|weight|boost|threshold|score|category|notes?|pronunciation",
    re.IGNORECASE,
)
_MOST_TITLES = 3  # lines
# NIST's and Kaldi's ids, which a space is enough to part from the keyword.
_ID = re.compile(r"^(?:kw|kwid|term|id)[-_]?\d[\w.-]*:?(?: +|$)", re.IGNORECASE)
_CODE = re.compile(r"[\w.-]*\d")
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?")
# PocketSphinx's threshold, or a boost after a colon.
_WEIGHT = re.compile(rf"(?:/ ?{_NUMBER.pattern} ?/|(?<!\d):{_NUMBER.pattern}(?: #[\d.]+)?)$")


class Row(NamedTuple):
    line: int
    cells: list[str]


def _warn(path: Path, line: int, cause: str) -> None:
    warnings.warn(f"{path}:{line}: {cause}", stacklevel=3)


def _rows(path: Path, text: str) -> Iterator[Row]:
    if re.fullmatch(r"""\s*\[\s*["'].*\]\s*""", text, re.DOTALL):  # a list in JSON or Python
        text = text.replace("[", "", 1).rpartition("]")[0]
    has_weights = False
    for number, whole in lines_of(text):
        if len(whole) > _LONGEST_LINE:
            raise InputError(path, f"a line may have {_LONGEST_LINE:,} characters", number)
        line = without_bullet(_COMMENT.split(re.sub(" +", " ", whole), maxsplit=1)[0].strip())
        if title := _TITLE.match(line):
            line = line[title.end() :]
        typed = cells(line, _SEPARATOR)
        bare = [_WEIGHT.sub("", cell).strip() for cell in typed]
        if bare != typed and not has_weights:
            has_weights = True
            _warn(path, number, "a keyword's own threshold or boost is not used; see --threshold")
        if any(bare):
            yield Row(number, bare)


def _keyword_column(header: Sequence[str]) -> int | None:
    """Such names as "word" and "text" could be keywords, so they count only beside such as "id"."""
    is_table = any(map(_OTHER_HEADER.fullmatch, header))
    for column, cell in enumerate(header):
        if _HEADER.fullmatch(cell) or (is_table and _TABLE_HEADER.fullmatch(cell)):
            return column
    return None


def _leave_out(path: Path, titles: Sequence[Row]) -> None:
    for line, found in titles:
        _warn(path, line, f'"{" ".join(found)[:60]}" is taken for a title, and not for a keyword')


def _under_header(path: Path, rows: Sequence[Row]) -> list[Row] | None:
    """The column whose header says that it has the keywords. Only a table may have a title."""
    for at, row in enumerate(rows[: min(len(rows) - 1, _MOST_TITLES + 1)]):
        column = _keyword_column(row.cells)
        if column is not None and (not at or len(row.cells) > 1):
            _leave_out(path, rows[:at])
            return [Row(line, found[column : column + 1]) for line, found in rows[at + 1 :]]
    return None


def _after_ids(path: Path, rows: Sequence[Row]) -> list[Row] | None:
    """What follows the id, if every line but a title has one."""
    first = next((at for at, row in enumerate(rows) if _ID.match(row.cells[0])), len(rows))
    if first > _MOST_TITLES or not all(_ID.match(row.cells[0]) for row in rows[first:]):
        return None
    found = [
        Row(line, [*filter(None, [_ID.sub("", head), *rest])])
        for line, (head, *rest) in rows[first:]
    ]
    if not (found and all(row.cells for row in found)):
        return None
    _leave_out(path, rows[:first])
    if wider := next((row for row in found if len(row.cells) > 1), None):
        cause = f'an id has one keyword, so "{wider.cells[1][:30]}" and its like are not read'
        _warn(path, wider.line, cause)
    return [Row(line, after[:1]) for line, after in found]


def _holds_no_keywords(column: Sequence[str]) -> bool:
    """Whether it has ids, numbers or pronunciations."""
    filled = [cell for cell in column if cell]
    if all(map(_NUMBER.fullmatch, filled)):
        return len(column) > 1 or not all(map(str.isdigit, filled))
    if all(" " in cell and SOUNDS.issuperset(cell.split()) for cell in filled):
        return True
    has_one_stem = len(filled) > 1 and len({re.sub(r"\d", "", cell) for cell in filled}) == 1
    return has_one_stem and all(map(_CODE.fullmatch, filled))


def _without_other_columns(path: Path, rows: Sequence[Row]) -> list[Row]:
    width = max((len(row.cells) for row in rows), default=0)
    if width < 2 or any(len(row.cells) < width - 1 for row in rows):
        return list(rows)
    columns = list(zip(*([*row.cells, ""][:width] for row in rows), strict=True))
    kept = [at for at, column in enumerate(columns) if not _holds_no_keywords(column)]
    if not kept:
        return list(rows)
    serial_numbers = tuple(map(str, range(1, len(rows) + 1)))
    for at, column in enumerate(columns):
        if at not in kept and any(column) and column != serial_numbers:
            example = next(filter(None, column))[:30]
            _warn(path, rows[0].line, f'column {at + 1}, with "{example}", is not read as keywords')
    return [Row(line, [found[at] for at in kept if at < len(found)]) for line, found in rows]


def _without_serial_numbers(rows: Sequence[Row]) -> Sequence[Row]:
    """A number with no dot after it is no part of a keyword only if all the lines count up."""
    bare = []
    for count, (line, (first, *rest)) in enumerate(rows, 1):
        if not (serial := re.match(rf"0*{count}:? +(?:- )?", first)):
            return rows
        bare.append(Row(line, [first[serial.end() :], *rest]))
    return bare if len(bare) > 1 else rows


def keywords_in(path: Path) -> list[tuple[int, str]]:
    """Each word or phrase, after the number of its line."""
    text = read_text(path, limits.RULE_MEGABYTES)
    if "<kwtext>" in text:  # NIST's XML
        return [
            (number, html.unescape(keyword).strip())
            for number, line in lines_of(text)
            for keyword in re.findall("<kwtext>([^<]*)</kwtext>", line)
        ]
    rows = list(_rows(path, text))
    rows = _under_header(path, rows) or _after_ids(path, rows) or _without_other_columns(path, rows)
    rows = [Row(line, [*filter(None, found)]) for line, found in rows if any(found)]
    several = [row for row in rows if len(row.cells) > 1]
    if several and 2 * len(several) <= len(rows):
        named = " and ".join(f'"{cell[:30]}"' for cell in several[0].cells[:3])
        _warn(path, several[0].line, f"{named} are read apart; put one phrase in quotes")
    return [(line, cell) for line, found in _without_serial_numbers(rows) for cell in found]
