"""The boundary-synchronous beam search over a segment graph and an automaton.

It is the 1997 paper's stack decoder: theories are extended boundary by boundary, and only those
that end at one boundary compete for its places. The beam also looks ahead: each theory is credited
with the best acoustic score that any phones could earn on the rest of the utterance, which lets it
be compared with theories that are in the middle of a phone, and so empties the false boundaries.

An n-gram may be composed with the automaton on the fly; theories then merge only if their histories
are equal too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.arrays import Array
from angie.compiled import kernel
from angie.graphs.automaton import Automaton
from angie.graphs.ngram import END_ID, NO_NGRAM, START_ID, LabelModel, advance
from angie.search.theories import (
    ARC,
    BACK,
    HISTORY,
    STATE,
    Pool,
    after_label,
    inner,
    new_table,
    offer,
    with_room,
)

_BINS = 256


class Weights(NamedTuple):
    """A path scores scale * acoustics + the automaton's weights + bonus * its labelled arcs."""

    scale: float
    bonus: float = 0.0


class Pruning(NamedTuple):
    """At each boundary, about `theories` go on at most, all within `beam` of the best."""

    beam: float
    theories: int


class Trellis(NamedTuple):
    """The theories that the search kept; those at boundary b are first[b] up to first[b + 1]."""

    first: Array
    score: Array
    links: Array  # as in a Pool
    final: Array  # what each theory at the last boundary adds by ending there


class Path(NamedTuple):
    """The best path: each state entered, the label of the arc taken, and the boundary reached."""

    states: Array
    labels: Array
    boundaries: Array
    score: float
    linguistic: float  # the automaton's share of the score


@kernel(fastmath=True)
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


@inner
def _end_phones(
    graph: SegmentGraph, phone: Array, scale: float, entries: Pool, pool: Pool,
    hope: Array, floor: Array, limit: float, boundary: int,
) -> int:  # fmt: skip
    """Give the entries the segments that end at this boundary. Returns the pool's new end."""
    (entry_first, entry_score, entry_links, _), (first, score, links, table) = entries, pool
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
                history = entry_links[entry, HISTORY]
                end, _ = offer(score, links, table, begin, end, value, state, back, arc, history)
    return end


@inner
def _follow_silent_arcs(
    net: Automaton, ngram: LabelModel, bonus: float, pool: Pool, floor: Array, begin: int, end: int
) -> int:
    """Extend one boundary's theories by deletions, word ends and back-offs."""
    first, first_silent, targets, weight, label, phone = net[:6]
    _, score, links, table = pool
    theory, again = begin, len(score)
    while theory < end:
        state = links[theory, STATE]
        for arc in range(first_silent[state], first[state + 1]):
            gain, history = after_label(ngram, links[theory, HISTORY], label[arc])
            value = score[theory] + weight[arc] + gain + bonus * (label[arc] > 0)
            if value >= floor[phone[state]]:
                target = targets[arc]
                end, at = offer(
                    score, links, table, begin, end, value, target, theory, arc, history
                )
                if 0 <= at < theory:
                    again = min(again, at)  # one that was passed already has improved
        theory += 1
        if theory == end:
            theory, again = again, len(score)
    return end


@inner
def _start_phones(
    graph: SegmentGraph, net: Automaton, weights: Weights, pool: Pool, entries: Pool,
    cutoff: float, ending: Array, floor: Array, best: Array, boundary: int,
) -> int:  # fmt: skip
    """Make this boundary's entries, and note the `best` of each phone. Returns their end.

    Only theories that are `cutoff` above their phone's floor in `ending` go on.
    """
    first, first_silent, targets, weight, label, phone = net[:6]
    (pool_first, score, links, _), (entry_first, entry_score, entry_links, table) = pool, entries
    pair_class, pairs = graph.pair_class, graph.boundary_scores[boundary]
    begin = end = entry_first[boundary]
    for theory in range(pool_first[boundary], pool_first[boundary + 1]):
        state, history = links[theory, STATE], links[theory, HISTORY]
        if score[theory] - ending[phone[state]] < cutoff:
            continue
        for arc in range(first[state], first_silent[state]):
            target = targets[arc]
            value = score[theory] + weight[arc] + weights.bonus * (label[arc] > 0)
            value += weights.scale * pairs[pair_class[phone[state], phone[target]]]
            if value >= floor[phone[target]]:
                best[phone[target]] = max(best[phone[target]], value)
                end, _ = offer(
                    entry_score, entry_links, table, begin, end, value, target, theory, arc, history
                )
    return end


@inner
def _cutoff(
    pool: Pool, phone: Array, floor: Array, pruning: Pruning, bins: Array, begin: int, end: int
) -> float:
    """How far above the floor the best theories lie, to within one bin of a histogram."""
    if end - begin <= pruning.theories:
        return -np.inf
    step, last = pruning.beam / len(bins), len(bins) - 1
    for at in range(len(bins)):
        bins[at] = 0
    for theory in range(begin, end):
        bins[
            int(min((pool.score[theory] - floor[phone[pool.links[theory, STATE]]]) / step, last))
        ] += 1
    above = bins[last]
    while above < pruning.theories:
        last -= 1
        above += bins[last]
    return last * step


@kernel()
def _forward(
    graph: SegmentGraph, future: Array, net: Automaton, ngram: LabelModel, weights: Weights,
    pruning: Pruning, pool: Pool, entries: Pool, ends: Array, by_start: Array,
) -> Pool:  # fmt: skip
    """An *entry* is a theory that has started a phone at a boundary but not yet chosen its end.

    A theory's *hope* is its score plus the future score. `mark` holds, for each boundary, the best
    hope of any theory that ends there or is inside a phone there; the beam is measured from that.
    """
    count, phones = len(graph.times), len(graph.pair_class)
    scale, scores, taken = weights.scale, graph.segment_scores, 0
    mark, hope, bins = np.full(count, -1e30), np.full(len(ends), -np.inf), np.empty(_BINS)
    ending, floor, best = np.empty(phones), np.empty(phones), np.empty(phones)
    for boundary in range(count):
        begin, limit = pool.first[boundary], mark[boundary] - pruning.beam
        pool = with_room(pool, max(begin, 1))
        for phone in range(phones):
            ending[phone] = limit - scale * future[boundary, phone]
            floor[phone], best[phone] = np.inf, -np.inf
        end = _end_phones(graph, net.phone, scale, entries, pool, hope, ending, limit, boundary)
        end += boundary == 0
        end = _follow_silent_arcs(net, ngram, weights.bonus, pool, ending, begin, end)
        pool.first[boundary + 1] = end
        cutoff = _cutoff(pool, net.phone, ending, pruning, bins, begin, end)

        leaving = taken
        while taken < len(ends) and graph.start[by_start[taken]] == boundary:
            segment = by_start[taken]
            taken += 1
            for phone in range(phones if end > begin else 0):
                onward = scores[segment, phone] + future[ends[segment], phone]
                floor[phone] = min(
                    floor[phone], mark[ends[segment]] - pruning.beam - scale * onward
                )
        entries = with_room(entries, entries.first[boundary])
        entries.first[boundary + 1] = _start_phones(
            graph, net, weights, pool, entries, cutoff, ending, floor, best, boundary
        )
        for segment in by_start[leaving : taken if end > begin else leaving]:
            for phone in range(phones):
                onward = scores[segment, phone] + future[ends[segment], phone]
                hope[segment] = max(hope[segment], best[phone] + scale * onward)
            for inside in range(boundary + 1, ends[segment] + 1):
                mark[inside] = max(mark[inside], hope[segment])
    return pool


def search(
    graph: SegmentGraph,
    net: Automaton,
    weights: Weights,
    pruning: Pruning,
    future: Array | None = None,
    ngram: LabelModel = NO_NGRAM,
) -> Trellis:
    """`future` defaults to the graph's future scores; with zeros, pruning sees only the past."""
    future = future_scores(graph) if future is None else future
    weights = Weights(float(weights.scale), float(weights.bonus))
    pruning = Pruning(float(pruning.beam), int(pruning.theories))
    start = [[0, 0, 0, 1 + START_ID if len(ngram.token) else 0]]
    pool, entries = (
        Pool(
            np.zeros(len(graph.times) + 1, np.int64),
            np.zeros(1),
            np.array(start, np.int32),
            new_table(len(net.phone), ngram),
        )
        for _ in range(2)
    )
    order = graph.ends, np.argsort(graph.start, kind="stable")
    first, score, links, _ = _forward(
        graph, future, net, ngram, weights, pruning, pool, entries, *order
    )
    links, last = links[: first[-1]], links[first[-2] : first[-1]]
    final = net.final[last[:, STATE]].astype(np.float64)
    for at in np.flatnonzero(np.isfinite(final)) if len(ngram.token) else ():
        final[at] += advance(ngram.trie, int(last[at, HISTORY]), END_ID)[0]
    return Trellis(first, score[: first[-1]], links, final)


def final_scores(trellis: Trellis, partial: bool) -> Array:
    """What each theory at the last boundary adds by ending there.

    With `partial`, all may end if none has reached a final state.
    """
    final = trellis.final
    return np.zeros_like(final) if partial and not np.isfinite(final).any() else final


def best_path(trellis: Trellis, net: Automaton, partial: bool = False) -> Path | None:
    totals = trellis.score[trellis.first[-2] :] + final_scores(trellis, partial)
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
