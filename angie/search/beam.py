"""The boundary-synchronous beam search over a segment graph and an automaton.

It is the 1997 paper's stack decoder: theories are extended boundary by boundary, and only those
that end at one boundary compete for its places. The beam also looks ahead: each theory is credited
with the best acoustic score that any phones could earn on the rest of the utterance, which lets it
be compared with theories that are in the middle of a phone, and so empties the false boundaries.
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
    extended: Array  # (theories,) whether it was among the best, and so went on


class Path(NamedTuple):
    """The best path: each state entered, the label of the arc taken, and the boundary reached."""

    states: Array
    labels: Array
    boundaries: Array
    score: float
    linguistic: float  # the automaton's share of the score


STATE, BACK, ARC = range(3)

# For kernels that allocate nothing: counting references would take most of their time.
_inner = njit(cache=True, nogil=True, _nrt=False)  # type: ignore[call-overload]


@njit(cache=True, nogil=True, fastmath=True)
def _future(graph: SegmentGraph) -> Array:
    first, start, pair_class = graph.first, graph.start, graph.pair_class
    segment_scores, boundary_scores = graph.segment_scores, graph.boundary_scores
    count, phones = len(graph.times), len(pair_class)
    future = np.zeros((count, phones), np.float32)
    starting = np.full((count, phones), -1e30, np.float32)
    for boundary in range(count - 1, -1, -1):
        for left in range(phones if boundary < count - 1 else 0):
            best = np.float32(-1e30)
            for right in range(phones):
                pair = boundary_scores[boundary, pair_class[left, right]]
                best = max(best, pair + starting[boundary, right])
            future[boundary, left] = best
        for segment in range(first[boundary], first[boundary + 1]):
            for phone in range(phones):
                onward = segment_scores[segment, phone] + future[boundary, phone]
                starting[start[segment], phone] = max(starting[start[segment], phone], onward)
    return future


def future_scores(graph: SegmentGraph) -> Array:
    """(boundaries, phones) the best acoustic score of the rest, after a phone that ends here."""
    return np.asarray(_future(graph))


@_inner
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


class _Pool(NamedTuple):
    """Theories by boundary, as in a trellis, with room for more."""

    first: Array
    score: Array
    links: Array


@_inner
def _end_phones(
    graph: SegmentGraph, phone: Array, scale: float, entries: _Pool, pool: _Pool, slot: Array,
    hope: Array, floor: Array, limit: float, boundary: int,
) -> int:  # fmt: skip
    """Give the entries the segments that end at this boundary. Returns the pool's new end."""
    (entry_first, entry_score, entry_links), (first, score, links) = entries, pool
    segment_scores, starts = graph.segment_scores, graph.start
    begin = end = first[boundary]
    for segment in range(graph.first[boundary], graph.first[boundary + 1]):
        if hope[segment] < limit:
            continue
        for entry in range(entry_first[starts[segment]], entry_first[starts[segment] + 1]):
            state = entry_links[entry, STATE]
            value = entry_score[entry] + scale * segment_scores[segment, phone[state]]
            if value >= floor[phone[state]]:
                back, arc = entry_links[entry, BACK], entry_links[entry, ARC]
                end = _offer(score, links, slot, begin, end, value, state, back, arc)
    return end


@_inner
def _follow_silent_arcs(
    net: Automaton, bonus: float, pool: _Pool, slot: Array, floor: Array, begin: int, end: int
) -> int:
    """Extend one boundary's theories by deletions, word ends and back-offs."""
    first, first_silent, targets, weight, label, phone = net[:6]
    score, links = pool.score, pool.links
    theory, again = begin, len(score)
    while theory < end:
        state = links[theory, STATE]
        for arc in range(first_silent[state], first[state + 1]):
            value = score[theory] + weight[arc] + bonus * (label[arc] > 0)
            if value >= floor[phone[state]]:
                at = slot[targets[arc]]
                if begin <= at < theory and links[at, STATE] == targets[arc] and score[at] < value:
                    again = min(again, at)  # one that was passed already has improved
                end = _offer(score, links, slot, begin, end, value, targets[arc], theory, arc)
        theory += 1
        if theory == end:
            theory, again = again, len(score)
    return end


@_inner
def _start_phones(
    graph: SegmentGraph, net: Automaton, weights: Weights, pool: _Pool, entries: _Pool, slot: Array,
    extended: Array, floor: Array, best: Array, boundary: int,
) -> int:  # fmt: skip
    """Make this boundary's entries, and note the `best` of each phone. Returns their end."""
    first, first_silent, targets, weight, label, phone = net[:6]
    (pool_first, score, links), (entry_first, entry_score, entry_links) = pool, entries
    pair_class, pairs = graph.pair_class, graph.boundary_scores[boundary]
    begin = end = entry_first[boundary]
    for theory in range(pool_first[boundary], pool_first[boundary + 1]):
        state = links[theory, STATE]
        for arc in range(first[state], first_silent[state] if extended[theory] else 0):
            target = targets[arc]
            value = score[theory] + weight[arc] + weights.bonus * (label[arc] > 0)
            value += weights.scale * pairs[pair_class[phone[state], phone[target]]]
            if value >= floor[phone[target]]:
                best[phone[target]] = max(best[phone[target]], value)
                end = _offer(entry_score, entry_links, slot, begin, end, value, target, theory, arc)
    return end


@njit(cache=True, nogil=True)
def _with_room(pool: _Pool, needed: int) -> _Pool:
    if needed <= len(pool.score):
        return pool
    score, links = np.empty(2 * needed), np.empty((2 * needed, 3), np.int32)
    score[: len(pool.score)], links[: len(pool.links)] = pool.score, pool.links
    return _Pool(pool.first, score, links)


@njit(cache=True, nogil=True)
def _forward(
    graph: SegmentGraph, future: Array, net: Automaton, weights: Weights, pruning: Pruning
) -> Trellis:
    """An *entry* is a theory that has started a phone at a boundary but not yet chosen its end.

    A theory's *hope* is its score plus the future score. `mark` holds, for each boundary, the best
    hope of any theory that ends there or is inside a phone there; the beam is measured from that.
    """
    count, states, phones = len(graph.times), len(net.phone), len(graph.pair_class)
    scale, scores = weights.scale, graph.segment_scores
    pool = _Pool(np.zeros(count + 1, np.int64), np.zeros(1), np.zeros((1, 3), np.int32))
    entries = _Pool(pool.first.copy(), np.zeros(1), np.zeros((1, 3), np.int32))
    extended, slot = np.zeros(0, np.bool_), np.zeros(states, np.int32)
    ends = np.repeat(np.arange(count), np.diff(graph.first))
    by_start, taken = np.argsort(graph.start, kind="mergesort"), 0
    mark, hope = np.full(count, -1e30), np.full(len(ends), -np.inf)
    floor, best = np.empty(phones), np.empty(phones)
    for boundary in range(count):
        begin, limit = pool.first[boundary], mark[boundary] - pruning.beam
        pool = _with_room(pool, begin + states)
        if len(extended) < len(pool.score):
            extended = np.append(extended, np.zeros(len(pool.score) - len(extended), np.bool_))
        for phone in range(phones):
            floor[phone] = limit - scale * future[boundary, phone]
        end = _end_phones(
            graph, net.phone, scale, entries, pool, slot, hope, floor, limit, boundary
        )
        end = _follow_silent_arcs(
            net, weights.bonus, pool, slot, floor, begin, end + (boundary == 0)
        )
        pool.first[boundary + 1] = end
        extended[begin:end] = True
        if end - begin > pruning.theories:
            ranks = pool.score[begin:end] - floor[net.phone[pool.links[begin:end, STATE]]]
            extended[begin:end] = (
                ranks >= -np.partition(-ranks, pruning.theories - 1)[pruning.theories - 1]
            )

        leaving = taken
        floor[:], best[:] = np.inf, -np.inf
        while taken < len(ends) and graph.start[by_start[taken]] == boundary:
            segment = by_start[taken]
            taken += 1
            for phone in range(phones if end > begin else 0):
                onward = scores[segment, phone] + future[ends[segment], phone]
                floor[phone] = min(
                    floor[phone], mark[ends[segment]] - pruning.beam - scale * onward
                )
        entries = _with_room(entries, entries.first[boundary] + states)
        entries.first[boundary + 1] = _start_phones(
            graph, net, weights, pool, entries, slot, extended, floor, best, boundary
        )
        for segment in by_start[leaving : taken if end > begin else leaving]:
            for phone in range(phones):
                onward = scores[segment, phone] + future[ends[segment], phone]
                hope[segment] = max(hope[segment], best[phone] + scale * onward)
            for inside in range(boundary + 1, ends[segment] + 1):
                mark[inside] = max(mark[inside], hope[segment])
    end = pool.first[-1]
    return Trellis(pool.first, pool.score[:end], pool.links[:end], extended[:end])


def search(
    graph: SegmentGraph,
    net: Automaton,
    weights: Weights,
    pruning: Pruning,
    future: Array | None = None,
) -> Trellis:
    """`future` defaults to the graph's future scores; with zeros, pruning sees only the past."""
    future = future_scores(graph) if future is None else future
    weights = Weights(float(weights.scale), float(weights.bonus))
    pruning = Pruning(float(pruning.beam), int(pruning.theories))
    return Trellis(*_forward(graph, future, net, weights, pruning))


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


def force(
    graph: SegmentGraph, net: Automaton, weights: Weights, beam: float, future: Array | None = None
) -> Path | None:
    """The best complete path, with a wider beam if the first finds none."""
    for width in (beam, 4 * beam, 40 * beam):
        if path := best_path(search(graph, net, weights, Pruning(width, 20_000), future), net):
            return path
    return None
