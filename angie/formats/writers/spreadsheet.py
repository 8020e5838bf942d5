"""CSV: an alignment with a row for each phoneme, and other tables that R reads as they are."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from angie.formats.alignment import TIERS, Alignment
from angie.formats.stored import atomic

_COLUMNS = """audio word_number word written guessed confidence speaking_rate word_start word_end
syllable_number syllable stress morph morph_class position phoneme realisation deleted
start end speaker""".split()
_SCORES = ["score", "heard", "word_score", "sentence_score"]  # if it was assessed


def _as_text(text: str) -> str:
    """A spreadsheet would take a cell that starts like this for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _phoneme_cells(alignment: Alignment) -> dict[int, list[list[Any]]]:
    """For each word's number, the cells from `syllable_number` to `end` of each of its rows.

    The phoneme's `score` and `heard` follow.
    """
    _, syllables, morphs, phonemes, _ = (alignment.tiers[name] for name in TIERS)
    first_syllable = {s.parent: at for at, s in reversed(list(enumerate(syllables)))}
    cells = defaultdict(list)
    for phoneme in phonemes:
        morph = morphs[phoneme.parent or 0]
        syllable = syllables[morph.parent or 0]
        cells[syllable.parent or 0].append(
            [
                (morph.parent or 0) - first_syllable[syllable.parent] + 1,
                *(syllable.label, syllable.details["stress"]),
                *(morph.label.strip("+-=*~"), morph.details["class"]),
                *(phoneme.details["position"], phoneme.label, phoneme.details["realisation"]),
                *(phoneme.details["deleted"], phoneme.start, phoneme.end),
                *(phoneme.details.get("score", ""), phoneme.details.get("heard", "")),
            ]
        )
    return cells


def _rows(alignment: Alignment) -> Iterator[list[Any]]:
    """A word that had no time for phones has one row, without any. A mark has none."""
    cells = _phoneme_cells(alignment)
    blank = [""] * (_COLUMNS.index("speaker") - _COLUMNS.index("syllable_number") + 2)
    for number, word in enumerate(alignment.tiers["words"]):
        details = word.details
        for *phoneme, score, heard in cells[number] or ([] if details["mark"] else [blank]):
            scores = [score, heard, details.get("score"), details.get("sentence_score")]
            yield [
                *(_as_text(alignment.audio or ""), number + 1, _as_text(word.label)),
                *(_as_text(details["written"]), details["guessed"], details["confidence"]),
                *(details["speaking_rate"], word.start, word.end),
                *phoneme,
                _as_text(details.get("speaker", "")),
                *(scores if alignment.score is not None else ()),
            ]


def as_csv(alignment: Alignment) -> str:
    text = io.StringIO()
    rows = ([str(v).upper() if isinstance(v, bool) else v for v in row] for row in _rows(alignment))
    header = _COLUMNS if alignment.score is None else [*_COLUMNS, *_SCORES]
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return _as_text(value)
    return "NA" if value is None else value


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """None is written as NA."""
    with (
        atomic(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_cell(row[name]) for name in columns] for row in rows)
