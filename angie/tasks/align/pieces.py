"""What the aligner finds: words and stretches of other speech, each with its columns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import seconds
from angie.compute.arrays import Array
from angie.graphs.tolerant import OTHER
from angie.tasks.align.doubt import DOUBTFUL
from angie.tasks.align.forced import ROW


class Piece(NamedTuple):
    """A word or mark that was found, or other speech (word -1). Rows are as in `forced.ROW`."""

    word: int
    rows: Array
    confidence: float
    shortfall: float = 0.0  # for each second, against the best phones of all

    @property
    def start_frame(self) -> int:
        return int(self.rows["start"][0])

    @property
    def end_frame(self) -> int:
        return int(self.rows["end"][-1])

    @property
    def start(self) -> float:
        return seconds(self.start_frame)

    @property
    def end(self) -> float:
        return seconds(self.end_frame)


ByChannel = Mapping[int | None, Sequence[Piece]]  # None stands for all channels together


def without_phones(word: int, start: int, end: int) -> Piece:
    """Other speech between two frames or, with a word's number, a word that has only its times."""
    return Piece(word, np.array([(word, -1, OTHER, -1, start, end)], ROW), 0.0)


def merit(pieces: Iterable[Piece]) -> int:
    """The number of columns in confident words, less that in doubtful ones."""
    found = (piece for piece in pieces if piece.word >= 0)
    return sum(len(piece.rows) * (1 if piece.confidence >= DOUBTFUL else -1) for piece in found)


def seconds_in(pieces: Iterable[Piece]) -> float:
    return sum(piece.end - piece.start for piece in pieces)
