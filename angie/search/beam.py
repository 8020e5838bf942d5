"""The boundary-synchronous beam search over a segment graph and an automaton.

It is the 1997 paper's stack decoder: a theory competes only with those that end at its boundary.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from angie.acoustic.graph import SegmentGraph
from angie.arrays import Array
from angie.graphs.automaton import Automaton


class Weights(NamedTuple):
    """A path scores scale * acoustics + the automaton's weights + bonus * its labelled arcs."""

    scale: float
    bonus: float = 0.0


class Pruning(NamedTuple):
    """At each boundary, at most `theories` go on, all within `beam` of the best."""

    beam: float
    theories: int


class Trellis(NamedTuple):
    """The theories that the search kept; those at boundary b are first[b] up to first[b + 1]."""

    first: Array
    score: Array
    links: Array  # (theories, 3): its state, the theory before, and the arc between them
    cutoff: Array  # (boundaries,) theories below it were not extended


class Path(NamedTuple):
    """The best path: each state entered, the label of the arc taken, and the boundary reached."""

    states: Array
    labels: Array
    boundaries: Array
    score: float
    linguistic: float  # the automaton's share of the score


STATE, BACK, ARC = range(3)


@njit(cache=True, nogil=True)
def _room(score: Array, links: Array, needed: int) -> tuple[Array, Array]:
    if needed <= len(score):
        return score, links
    more_score, more_links = (
        np.empty(2 * needed, score.dtype),
        np.empty((2 * needed, 3), links.dtype),
    )
    more_score[: len(score)], more_links[: len(links)] = score, links
    return more_score, more_links


@njit(cache=True, nogil=True, inline="always")
def _offer(
    score: Array, links: Array, slot: Array, begin: int, end: int, value: float,
    state: int, back: int, arc: int,
) -> int:  # fmt: skip
    """Keep the best theory for `state` among those from `begin` to `end`. Returns the new end."""
    at = slot[state]
    if not (begin <= at < end and links[at, STATE] == state):
        at = slot[state] = end
        end += 1
    elif score[at] >= value:
        return end
    score[at], links[at, STATE], links[at, BACK], links[at, ARC] = value, state, back, arc
    return end


@njit(cache=True, nogil=True)
def _follow_silent_arcs(
    net: Automaton, bonus: float, score: Array, links: Array, slot: Array, begin: int, end: int,
    floor: float,
) -> tuple[Array, Array, int]:  # fmt: skip
    """Extend one boundary's theories by deletions, word ends and back-offs."""
    again = [0][:0]
    reached = begin
    while reached < end or again:
        theory = reached if reached < end else again.pop()
        reached += reached < end
        state = links[theory, STATE]
        for arc in range(net.first_silent[state], net.first[state + 1]):
            value = score[theory] + net.weight[arc] + bonus * (net.label[arc] > 0)
            if value < floor:
                continue
            target = net.target[arc]
            at = slot[target]
            if begin <= at < reached and links[at, STATE] == target and score[at] < value:
                again.append(np.int64(at))
            if end == len(score):
                score, links = _room(score, links, end + 1)
            end = _offer(score, links, slot, begin, end, value, target, theory, arc)
    return score, links, end


@njit(cache=True, nogil=True)
def _forward(graph: SegmentGraph, net: Automaton, weights: Weights, pruning: Pruning) -> Trellis:
    """An *entry* is a theory that has started a phone at a boundary but not yet chosen its end."""
    count, scale = len(graph.times), weights.scale
    first, entry_first = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    score, links = np.zeros(4096), np.zeros((4096, 3), np.int32)
    entry_score, entries = np.zeros(4096), np.zeros((4096, 3), np.int32)
    slot = np.zeros(len(net.phone), np.int32)
    cutoff = np.full(count, -np.inf)
    end = 1
    for boundary in range(count):
        begin, best = first[boundary], 0.0 if boundary == 0 else -np.inf
        for segment in range(graph.first[boundary], graph.first[boundary + 1]):
            start = graph.start[segment]
            score, links = _room(score, links, end + entry_first[start + 1] - entry_first[start])
            for entry in range(entry_first[start], entry_first[start + 1]):
                state = entries[entry, STATE]
                value = entry_score[entry] + scale * graph.segment_scores[segment, net.phone[state]]
                if value > best - pruning.beam:
                    best = max(best, value)
                    back, arc = entries[entry, BACK], entries[entry, ARC]
                    end = _offer(score, links, slot, begin, end, value, state, back, arc)
        floor = best - pruning.beam
        score, links, end = _follow_silent_arcs(
            net, weights.bonus, score, links, slot, begin, end, floor
        )
        first[boundary + 1] = end
        if end - begin > pruning.theories:
            floor = max(floor, np.sort(score[begin:end])[-pruning.theories])
        cutoff[boundary] = floor

        entry_begin = entry_end = entry_first[boundary]
        best = -np.inf
        for theory in range(begin, end):
            state = links[theory, STATE]
            if score[theory] < floor:
                continue
            needed = entry_end + net.first_silent[state] - net.first[state]
            if needed > len(entry_score):
                entry_score, entries = _room(entry_score, entries, needed)
            for arc in range(net.first[state], net.first_silent[state]):
                target = net.target[arc]
                pair = graph.pair_class[net.phone[state], net.phone[target]]
                value = score[theory] + net.weight[arc] + weights.bonus * (net.label[arc] > 0)
                value += scale * graph.boundary_scores[boundary, pair]
                if value > best - pruning.beam:
                    best = max(best, value)
                    entry_end = _offer(
                        entry_score,
                        entries,
                        slot,
                        entry_begin,
                        entry_end,
                        value,
                        target,
                        theory,
                        arc,
                    )
        entry_first[boundary + 1] = entry_end
    return Trellis(first, score[:end], links[:end], cutoff)


def search(graph: SegmentGraph, net: Automaton, weights: Weights, pruning: Pruning) -> Trellis:
    weights = Weights(float(weights.scale), float(weights.bonus))
    return _forward(graph, net, weights, Pruning(float(pruning.beam), int(pruning.theories)))  # type: ignore[no-any-return]


def final_scores(trellis: Trellis, net: Automaton, partial: bool) -> Array:
    """What each theory at the last boundary adds by ending there.

    With `partial`, all may end if none has reached a final state.
    """
    final = net.final[trellis.links[trellis.first[-2] :, STATE]].astype(np.float64)
    return np.zeros_like(final) if partial and not np.isfinite(final).any() else final


def best_path(trellis: Trellis, net: Automaton, partial: bool = False) -> Path | None:
    totals = trellis.score[trellis.first[-2] :] + final_scores(trellis, net, partial)
    if not np.isfinite(totals).any():
        return None
    theories, theory = [], int(trellis.first[-2] + totals.argmax())
    back = trellis.links[:, BACK]
    while theory:
        theories.append(theory)
        theory = back.item(theory)
    order = np.array(theories[::-1], np.int64)
    boundaries = np.searchsorted(trellis.first, order, side="right") - 1
    steps = trellis.links[order]
    labels, score = net.label[steps[:, ARC]], float(totals.max())
    ending = score - trellis.score[trellis.first[-2] + totals.argmax()]
    linguistic = float(net.weight[steps[:, ARC]].sum() + ending)
    return Path(steps[:, STATE], labels, boundaries, score, linguistic)


def force(graph: SegmentGraph, net: Automaton, weights: Weights, beam: float) -> Path | None:
    """The best complete path, with a wider beam if the first finds none."""
    for width in (beam, 4 * beam, 40 * beam):
        if path := best_path(search(graph, net, weights, Pruning(width, 20_000)), net):
            return path
    return None
