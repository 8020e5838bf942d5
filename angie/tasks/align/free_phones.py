"""The phones that fit a recording best, whatever its transcript says."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.automaton import Automaton, Builder
from angie.search.beam import Weights, force

SCALE = 0.25  # of the acoustic scores, in every search of the aligner
_PHONE_COST, _BEAM = 2.0, 8.0


class FreePhones(NamedTuple):
    """P phones in a row. Pauses are left out."""

    start: Array  # (P,) in frames
    end: Array
    shortfalls: Array  # (P, phones) how much worse each phone would score in this one's place

    def between(self, start: int, end: int) -> FreePhones:
        first, last = np.searchsorted(self.end, [start, end], "right")
        return FreePhones(*(array[first:last] for array in self))


@cache
def _phone_loop(phones: int) -> Automaton:
    builder = Builder()
    states = [builder.state(0, False), *(builder.state(phone, True) for phone in range(phones))]
    for target in states[1:]:
        cost = _PHONE_COST if builder.phones[target] else 0.0
        builder.arcs += [(source, target, -cost, 0) for source in states]
    builder.final = dict.fromkeys(states, 0.0)
    return builder.build()


def free_phones(graph: SegmentGraph, future: Array | None = None) -> FreePhones:
    phones = np.arange(len(graph.pair_class))
    net = _phone_loop(len(phones))
    path = force(graph, net, Weights(SCALE), _BEAM, future)
    assert path is not None, "a loop of phones fits any audio"
    said = np.pad(net.phone[path.states], 1)  # with a pause on each side
    boundaries = np.append(0, path.boundaries)
    steps = np.flatnonzero(said[1:-1])
    start, end = boundaries[steps], boundaries[steps + 1]
    left, right = said[steps, None], said[steps + 2, None]
    scores = (
        graph.segment_scores[graph.segments_between(start, end), : len(phones)]
        + graph.boundary_scores[start[:, None], graph.pair_class[left, phones]]
        + graph.boundary_scores[end[:, None], graph.pair_class[phones, right]]
    )
    shortfalls = SCALE * (scores.max(axis=1, keepdims=True) - scores)
    return FreePhones(graph.times[start], graph.times[end], shortfalls.astype(np.float16))
