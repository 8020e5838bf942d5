"""The 1996 paper's best-first search, which has no estimate of the future.

Short and long theories compete on one stack, so their scores are normalised to average zero, and
their past fades. Limits on the theories at a boundary and on the stack keep the work bounded.
"""

from __future__ import annotations

import heapq
from typing import Any, NamedTuple

import numpy as np

from angie.acoustic.features import FRAME
from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array, offsets
from angie.compute.compiled import kernel
from angie.graphs.automaton import Automaton


class Normalisation(NamedTuple):
    """For each phone where it is right: its acoustic mean and deviation, and ANGIE's mean."""

    mean: Array
    deviation: Array
    linguistic: Array


class Limits(NamedTuple):
    half_life: float = 2.0  # seconds after which a theory's past counts half
    per_boundary: int = 12
    stack: int = 3000
    worst_step: float = -7.0


@kernel(allocates=True)
def _search(
    graph: SegmentGraph, net: Automaton, norm: Normalisation, scale: float, limits: Limits,
    first: Array, segments: Array, ends: Array,
) -> Array:  # fmt: skip
    """Rows of (state, boundary, theory before) for the theories taken off the stack."""
    last, fading = len(graph.times) - 1, np.log(0.5) * FRAME / limits.half_life
    stack: list[tuple[float, Any, Any, int]] = [(0.0, 0, 0, -1)]
    taken, seen = [(0, 0, 0)][:0], {(-1, -1)}
    passed = np.zeros(last + 1, np.int64)
    while stack:
        cost, boundary, state, before = heapq.heappop(stack)
        if (boundary, state) in seen or (
            passed[boundary] >= limits.per_boundary and net.sounded[state]
        ):
            continue
        seen.add((boundary, state))
        taken.append((state, boundary, before))
        passed[boundary] += net.sounded[state]
        if boundary == last:
            break
        for arc in range(net.first_silent[state], net.first[state + 1]):
            heapq.heappush(
                stack, (cost - net.weight[arc], boundary, np.int64(net.target[arc]), len(taken) - 1)
            )
        for arc in range(net.first[state], net.first_silent[state]):
            target = np.int64(net.target[arc])
            phone = net.phone[target]
            linguistic = net.weight[arc] - norm.linguistic[phone] * (target != state)
            pair = graph.boundary_scores[boundary, graph.pair_class[net.phone[state], phone]]
            for segment in segments[
                first[boundary] : first[
                    boundary + 1 if linguistic > limits.worst_step else boundary
                ]
            ]:
                acoustic = (
                    graph.segment_scores[segment, phone] + pair - norm.mean[phone]
                ) / norm.deviation[phone]
                step, end = scale * acoustic + linguistic, ends[segment]
                if (step > limits.worst_step or phone == 0) and passed[end] < limits.per_boundary:
                    kept = np.exp(fading * (graph.times[end] - graph.times[boundary]))
                    heapq.heappush(stack, (kept * cost - step, end, target, len(taken) - 1))
        if len(stack) > 2 * limits.stack:
            stack.sort()
            stack = [own for own in stack if passed[own[1]] < limits.per_boundary][: limits.stack]
    return np.array(taken)


def best_first(
    graph: SegmentGraph, net: Automaton, norm: Normalisation, scale: float, limits: Limits
) -> tuple[Array, Array]:
    """The states and boundaries of the first theory to reach the end, or else of the furthest."""
    first, segments = offsets(graph.start, len(graph.times)), np.argsort(graph.start, kind="stable")
    taken = _search(graph, net, norm, float(scale), limits, first, segments, graph.ends)
    path, theory = [], int(taken[:, 1].argmax())
    while theory > 0:
        path.append(theory)
        theory = int(taken[theory, 2])
    return taken[path[::-1], 0], taken[path[::-1], 1]
