"""The automaton for a transcript that may be wrong: words can be passed over, and speech too."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from angie.acoustic.features import FRAME
from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.transcript import Frontier, Reading, TranscriptGraph, Weights
from angie.sublexical.probabilities import Grammar

OTHER = -2  # in place of a column: speech or noise that is none of the transcript's words

# In the units of the grammar's log probabilities.
_START_OTHER, _START_SKIPPING, _MARK = -22.0, -40.0, -2.0
# A mark loses to other speech after a few seconds of it, and wins against a pause that is noise.
_MARK_PER_SECOND, _NOISE_PER_SECOND = 8.0, 15.0


def with_other(graph: SegmentGraph, scale: float, cost: float) -> SegmentGraph:
    """Add two phones: any sound at all, at `cost` a second; and that or noise, for marks."""
    count, scores = len(graph.pair_class), graph.segment_scores
    seconds = FRAME * (np.repeat(graph.times, np.diff(graph.first)) - graph.times[graph.start])
    best = scores[:, :count].T.copy().max(axis=0)  # NumPy is slow along short rows
    other = best - cost / scale * seconds
    mark = other - _MARK_PER_SECOND / scale * seconds
    if scores.shape[1] > count:
        mark = np.maximum(mark, scores[:, count] + _NOISE_PER_SECOND / scale * seconds)
    boundaries = graph.boundary_scores
    return graph._replace(
        segment_scores=np.hstack([scores[:, :count], other[:, None], mark[:, None]], dtype="f"),
        boundary_scores=np.column_stack([boundaries, boundaries.max(axis=1)]),
        pair_class=np.pad(graph.pair_class, (0, 2), constant_values=boundaries.shape[1]),
    )


def with_free_other(
    graph: SegmentGraph, future: Array, costs: Array, is_free: Array, edge: float
) -> SegmentGraph:
    """A graph `with_other`, in which other speech scores just as the best phones would.

    That holds at the boundaries marked in `is_free`. `future` (boundaries, phones) is the plain
    graph's, and `costs` (boundaries,) is what other speech pays from each boundary to the end. It
    pays `edge` at its start, and again at its end.
    """
    other, classes = future.shape[1], graph.boundary_scores.shape[1]
    best, free = future.max(axis=1), np.flatnonzero(is_free)
    segments = np.flatnonzero(is_free[graph.start])
    start, end = graph.start[segments], graph.ends[segments]
    segment_scores = graph.segment_scores.copy()
    segment_scores[segments, other] = (best - costs)[start] - (best - costs)[end]

    # New classes of boundary: each phone before other speech, each after it, and within it.
    added = np.repeat(graph.boundary_scores[:, -1:], 2 * other + 1, axis=1)
    added[free, :other] = future[free] - best[free, None]
    for phone, lefts in enumerate(graph.pair_class[:other, :other].T):
        added[free, other + phone] = graph.boundary_scores[free[:, None], lefts].max(axis=1)
    added[free] -= edge
    added[free, -1] = 0
    pair_class = graph.pair_class.copy()
    pair_class[:other, other] = classes + np.arange(other)
    pair_class[other, : other + 1] = classes + other + np.arange(other + 1)
    return graph._replace(
        segment_scores=segment_scores,
        boundary_scores=np.hstack([graph.boundary_scores, added]),
        pair_class=pair_class,
    )


class TolerantGraph(TranscriptGraph):
    """For a segment graph `with_other`. Passing over words costs `skip` each, once it has begun.

    Without a `skip`, none can be passed over.
    """

    def __init__(
        self,
        grammar: Grammar,
        phones: Sequence[str],
        skip: float | None,
        weights: Weights | None = None,
    ) -> None:
        super().__init__(grammar, phones, weights)
        self._other, self._skip = len(phones), skip
        self._lane = self._builder.state(self._other, False)
        self._open_gap()

    def _with_sound(self, phone: int, word: int, cost: float) -> Frontier:
        sound = self._builder.state(phone, True)
        self.tags[sound] = word, -1, OTHER
        frontier = [*self._frontier, (self._columns.row_after_anything, sound)]
        self._builder.arcs += [(state, sound, cost * (state != sound), 0) for _, state in frontier]
        return frontier

    def _open_gap(self) -> None:
        """Let other speech alternate with the pause that was added last."""
        pause = self._frontier[-1][1]
        self._builder.arcs.append((self._lane, pause, 0.0, 0))
        self._frontier.append((self._columns.row_after_anything, self._lane))
        self._frontier = self._with_sound(self._other, -1, _START_OTHER)
        self._builder.arcs.append((self._frontier[-1][1], pause, 0.0, 0))

    def add(self, readings: Sequence[Reading], loss: float = 0.0) -> None:
        """To pass over this token costs `loss` more than the usual."""
        builder, before = self._builder, self._lane
        self._lane = builder.state(self._other, False)
        if self._skip is not None:
            first = _START_SKIPPING - loss
            builder.arcs += [(state, self._lane, first, 0) for _, state in self._frontier]
            builder.arcs.append((before, self._lane, -self._skip - loss, 0))
        super().add(readings)
        self._open_gap()

    def add_mark(self, word: int, aside: Reading = ()) -> None:
        """Optional noise, such as [laughs], in one piece; or in its place the words of `aside`."""
        frontier = self._with_sound(self._other + 1, word, _MARK)
        if aside:
            super().add([aside])
            frontier += self._frontier[:-1]  # all but its pause
        self._frontier = self._with_pause(frontier)
        self._open_gap()
