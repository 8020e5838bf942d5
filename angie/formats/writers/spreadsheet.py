"""CSV, with a row for each phoneme."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from angie.formats.alignment import TIERS, Alignment

_COLUMNS = """audio word_number word written guessed confidence speaking_rate word_start word_end
syllable_number syllable stress morph morph_class position phoneme realisation deleted
start end speaker""".split()


def _as_text(text: str) -> str:
    """A spreadsheet would take a cell that starts like this for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _phoneme_cells(alignment: Alignment) -> dict[int, list[list[Any]]]:
    """For each word's number, the cells from `syllable_number` to `end` of each of its rows."""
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
            ]
        )
    return cells


def _rows(alignment: Alignment) -> Iterator[list[Any]]:
    """A word that had no time for phones has one row, without any. A mark has none."""
    cells = _phoneme_cells(alignment)
    blank = [""] * (_COLUMNS.index("speaker") - _COLUMNS.index("syllable_number"))
    for number, word in enumerate(alignment.tiers["words"]):
        details = word.details
        for phoneme in cells[number] or ([] if details["mark"] else [blank]):
            yield [
                *(_as_text(alignment.audio or ""), number + 1, _as_text(word.label)),
                *(_as_text(details["written"]), details["guessed"], details["confidence"]),
                *(details["speaking_rate"], word.start, word.end),
                *phoneme,
                _as_text(details.get("speaker", "")),
            ]


def as_csv(alignment: Alignment) -> str:
    text = io.StringIO()
    rows = ([str(v).upper() if isinstance(v, bool) else v for v in row] for row in _rows(alignment))
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *rows])
    return text.getvalue()
