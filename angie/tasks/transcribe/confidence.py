"""The chance that a transcribed word is right, by logistic regression."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from angie.compute.arrays import Array
from angie.formats.lattice import Lattice
from angie.search.sentences import arc_shares
from angie.tasks.align.pieces import Piece
from angie.tasks.transcribe.checking import Aligned

_SHARPNESS = 0.5  # of the lattice's scores
_LEAST_SHARE = 1e-3


class Cues(NamedTuple):
    """What is known of a word. The group "transcription_confidence" has a weight for each."""

    constant: float = 1.0
    is_disputed: float = 0.0
    doubt_of_choice: float = 0.0  # log(1 - its share among the rivals), if it was disputed
    is_new: float = 0.0  # if the decoder did not propose it
    doubt_of_decoder: float = 0.0  # log(1 - its probability), if that did
    doubt_of_lattice: float = 0.0  # log(1 - its share of the recogniser's paths)
    shortfall: float = 0.0  # log(1 + the aligner's)
    disagreement: float = 0.0  # the share of the passage's words that were disputed
    accent: float = 0.0


DEFAULT_WEIGHTS = Cues(0.0, -1.0, -0.5, -0.3, -0.5, -0.3, -0.1, -1.0, -0.15)


def _doubt(chance: float) -> float:
    return math.log(1.01 - min(chance, 1.0))


class Posteriors:
    """The recogniser's words, each with its frames and its share of the lattice's paths."""

    def __init__(self, lattice: Lattice) -> None:
        shares = arc_shares(lattice, _SHARPNESS)
        is_kept = (shares > _LEAST_SHARE) & (lattice.arcs["word"] > 0)
        arcs, self._shares = lattice.arcs[is_kept], shares[is_kept]
        self._labels = np.array([lattice.words[word] for word in arcs["word"].tolist()], str)
        self._starts, self._ends = arcs["start"], lattice.times[arcs["target"]]

    def of(self, label: str, piece: Piece) -> float:
        middle = (piece.start_frame + piece.end_frame) / 2
        is_there = (self._starts <= middle) & (middle < self._ends)
        return float(self._shares[is_there & (self._labels == label)].sum())


def cues_of(aligned: Aligned, posteriors: Posteriors, accent: float) -> Iterator[Cues]:
    """For each spoken word that was aligned."""
    disputed = sum(word.share is not None for word in aligned.words)
    for word, pieces in zip(aligned.words, aligned.by_word, strict=True):
        score, share = word.decoder_score, word.share
        for piece in pieces:
            yield Cues(
                is_disputed=share is not None,
                doubt_of_choice=0.0 if share is None else _doubt(share),
                is_new=score is None,
                doubt_of_decoder=0.0 if score is None else _doubt(math.exp(score)),
                doubt_of_lattice=_doubt(
                    posteriors.of(aligned.script.words[piece.word].label, piece)
                ),
                shortfall=math.log1p(piece.shortfall),
                disagreement=disputed / len(aligned.words),
                accent=accent,
            )


def confidences(cues: Sequence[Cues], weights: Cues) -> Array:
    return np.asarray(expit(np.reshape(cues, (-1, len(weights))) @ weights))
