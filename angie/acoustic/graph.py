"""The segment graph: all that a search sees of the audio."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array, offsets, owners

SILENCE = "sil"  # always phone 0


class SegmentGraph(NamedTuple):
    """B boundaries and S segments, scored for Q phones. Scores are log likelihood ratios.

    A path's score is the sum of its segments' scores and of the scores of the boundaries between
    them, so paths that end at one boundary are comparable however they are segmented.
    """

    times: Array  # (B,) in frames
    first: Array  # (B + 1,) the segments that end at boundary b are first[b] up to first[b + 1]
    start: Array  # (S,) each segment's first boundary
    segment_scores: Array  # (S, Q) float32; a scorer with a unit for noise adds a column
    boundary_scores: Array  # (B, classes) float32
    pair_class: Array  # (Q, Q) the class of the boundary between a left and a right phone

    @property
    def ends(self) -> Array:
        """(S,) each segment's last boundary."""
        return owners(self.first)

    def between(self, start: int, end: int) -> SegmentGraph:
        """The part from one boundary's frame to another's."""
        low, high = np.searchsorted(self.times, [start, end])
        ends = self.ends
        kept = (self.start >= low) & (ends <= high)
        return SegmentGraph(
            self.times[low : high + 1].copy(),
            offsets(ends[kept] - low, high - low + 1),
            (self.start[kept] - low).astype(self.start.dtype),
            self.segment_scores[kept],
            self.boundary_scores[low : high + 1],
            self.pair_class,
        )

    def segments_between(self, start: Array, end: Array) -> Array:
        """The segment that joins each pair of boundaries."""
        low, high = self.first[end], self.first[end + 1]
        places = np.minimum(
            low[:, None] + np.arange((high - low).max(initial=1)), high[:, None] - 1
        )
        return np.asarray(low + (self.start[places] == start[:, None]).argmax(axis=1))

    def step_scores(self, left: Array, phone: Array, start: Array, end: Array) -> Array:
        """Of phones from one boundary to another, each with its boundary after the phone `left`."""
        pairs = self.boundary_scores[start, self.pair_class[left, phone]]
        return np.asarray(self.segment_scores[self.segments_between(start, end), phone] + pairs)
