"""The beam's look-ahead: the best acoustic score that any phones could earn from here on."""

from __future__ import annotations

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.compute.compiled import kernel


@kernel(fastmath=True)
def _future(graph: SegmentGraph, by_right: Array, future: Array, starting: Array) -> None:
    scores, phones = graph.segment_scores, len(by_right)
    for boundary in range(len(graph.times) - 1, -1, -1):
        pairs, after = graph.boundary_scores[boundary], future[boundary]
        for right in range(phones if boundary < len(graph.times) - 1 else 0):
            onward, classes = starting[boundary, right], by_right[right]
            for left in range(phones):
                after[left] = max(after[left], pairs[classes[left]] + onward)
        for segment in range(graph.first[boundary], graph.first[boundary + 1]):
            before, own = starting[graph.start[segment]], scores[segment]
            for phone in range(phones):
                before[phone] = max(before[phone], own[phone] + after[phone])


def future_scores(graph: SegmentGraph) -> Array:
    """(boundaries, phones) the best acoustic score of the rest, after a phone that ends here."""
    future, starting = np.full((2, len(graph.times), len(graph.pair_class)), -1e30, np.float32)
    future[-1] = 0
    _future(graph, graph.pair_class.T.astype(np.uint32, order="C"), future, starting)
    return future
