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
from angie.graphs.trie import END_ID, NO_NGRAM, START_ID, LabelModel, advance
from angie.search.theories import (
    ARC,
    BACK,
    HISTORY,
    STATE,
    Pool,
    after_label,
    cell,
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


class _Work(NamedTuple):
    ends: Array  # (segments,) each one's last boundary
    by_start: Array  # the segments in order of their first
    mark: Array  # (boundaries,) the best hope of any theory that ends there, or is inside a phone
    hope: Array  # (segments,) the best of any theory through it
    groups: Array  # (boundaries + 1, phones + 1) where each phone's entries start
    best: Array  # (boundaries, phones) their best score
    floors: tuple[Array, Array]  # (phones,) for ending a phone, and for starting one
    pairs: Array
    bins: Array


@kernel(fastmath=True, _nrt=False)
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


@inner
def _end_phones(
    graph: SegmentGraph, scale: float, entries: Pool, groups: Array, best: Array, pool: Pool,
    hope: Array, floor: Array, limit: float, boundary: int,
) -> int:  # fmt: skip
    """Give the entries the segments that end at this boundary. Returns the pool's new end."""
    (_, entry_score, entry_links, _), (first, score, links, table) = entries, pool
    begin = end = first[boundary]
    for segment in range(graph.first[boundary], graph.first[boundary + 1]):
        start = graph.start[segment]
        for phone in range(len(floor) if hope[segment] >= limit else 0):
            gain = scale * graph.segment_scores[segment, phone]
            if best[start, phone] + gain < floor[phone]:
                continue
            for entry in range(groups[start, phone], groups[start, phone + 1]):
                value = entry_score[entry] + gain
                if value >= floor[phone]:
                    state, back = entry_links[entry, STATE], entry_links[entry, BACK]
                    arc, history = entry_links[entry, ARC], entry_links[entry, HISTORY]
                    end, _ = offer(
                        score, links, table, begin, end, value, state, back, arc, history
                    )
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
    graph: SegmentGraph, net: Automaton, weights: Weights, pool: Pool, fresh: Pool, viable: Array,
    cutoff: float, ending: Array, floor: Array, pairs: Array, boundary: int,
) -> int:  # fmt: skip
    """Make this boundary's entries in `fresh`, and return their number.

    Only theories that are `cutoff` above their phone's floor in `ending` go on. `pairs` is room
    for the boundary's score of each pair of phones, and for what a theory needs to start any phone.
    """
    first, first_silent, targets, weight, label, phone = net[:6]
    (pool_first, score, links, _), (_, new_score, new_links, table) = pool, fresh
    end, needed = 0, len(floor)
    for left in range(needed):
        pairs[left, needed] = -np.inf
    for theory in range(pool_first[boundary], pool_first[boundary + 1]):
        state, history = links[theory, STATE], links[theory, HISTORY]
        left = phone[state]
        if score[theory] - ending[left] < cutoff:
            continue
        if pairs[left, needed] == -np.inf:
            least = np.inf
            for right in range(needed):
                pair = graph.boundary_scores[boundary, graph.pair_class[left, right]]
                pairs[left, right] = weights.scale * pair
                least = min(least, floor[right] - weights.scale * pair)
            pairs[left, needed] = least - max(weights.bonus, 0)
        for arc in range(first[state], first_silent[state]):
            value = score[theory] + weight[arc]
            if value < pairs[left, needed]:
                break
            target = targets[arc]
            value += weights.bonus * (label[arc] > 0) + pairs[left, phone[target]]
            if value >= floor[phone[target]] and (not len(viable) or viable[history, target]):
                end, _ = offer(
                    new_score, new_links, table, 0, end, value, target, theory, arc, history
                )
    return end


@inner
def _file_entries(
    fresh: Pool, count: int, phone: Array, entries: Pool, groups: Array, best: Array
) -> None:
    """Move them in groups by phone, from groups[0] on, and note the `best` of each."""
    for at in range(count):
        own = phone[fresh.links[at, STATE]]
        groups[own + 1] += 1
        best[own] = max(best[own], fresh.score[at])
    end = groups[0]
    for own in range(1, len(groups)):
        groups[own], end = end, end + groups[own]
    for at in range(count - 1, -1, -1):
        state, history = fresh.links[at, STATE], fresh.links[at, HISTORY]
        place = groups[phone[state] + 1]
        groups[phone[state] + 1], entries.score[place] = place + 1, fresh.score[at]
        for field in range(4):
            entries.links[place, field] = fresh.links[at, field]
        fresh.table[cell(fresh.table, fresh.links, 0, count, state, history)] = -1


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
    pruning: Pruning, pool: Pool, fresh: Pool, work: _Work,
) -> Pool:  # fmt: skip
    """An *entry* is a theory that has started a phone at a boundary but not yet chosen its end.

    A theory's *hope* is its score plus the future score. The beam is measured from the marks.
    """
    ends, by_start, mark, hope, groups, best, (ending, floor), pairs, bins = work
    phones, scale, scores, taken = len(floor), weights.scale, graph.segment_scores, 0
    entries = Pool(pool.first, pool.score[:0], pool.links[:0], pool.table)
    for boundary in range(len(graph.times)):
        begin, limit = pool.first[boundary], mark[boundary] - pruning.beam
        pool = with_room(pool, max(begin, 1))
        for phone in range(phones):
            ending[phone], floor[phone] = limit - scale * future[boundary, phone], np.inf
        end = _end_phones(graph, scale, entries, groups, best, pool, hope, ending, limit, boundary)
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
        count = _start_phones(
            graph, net, weights, pool, fresh, ngram.viable, cutoff, ending, floor, pairs, boundary
        )
        entries = with_room(entries, groups[boundary, 0])
        _file_entries(fresh, count, net.phone, entries, groups[boundary], best[boundary])
        groups[boundary + 1, 0] = groups[boundary, phones]
        for segment in by_start[leaving : taken if count else leaving]:
            for phone in range(phones):
                onward = scores[segment, phone] + future[ends[segment], phone]
                hope[segment] = max(hope[segment], best[boundary, phone] + scale * onward)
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
    count, phones, table = len(graph.times), len(graph.pair_class), new_table(len(net.phone), ngram)
    start = np.array([[0, 0, 0, 1 + START_ID if len(ngram.token) else 0]], np.int32)
    pool = Pool(np.zeros(count + 1, np.int64), np.zeros(1), start, table)
    fresh = Pool(
        pool.first,
        np.empty(len(table) // 2),
        np.empty((len(table) // 2, 4), np.int32),
        table.copy(),
    )
    work = _Work(
        graph.ends,
        np.argsort(graph.start, kind="stable"),
        np.full(count, -1e30),
        np.full(len(graph.start), -np.inf),
        np.zeros((count + 1, phones + 1), np.int64),
        np.full((count, phones), -np.inf),
        (np.empty(phones), np.empty(phones)),
        np.empty((phones, phones + 1)),
        np.empty(_BINS),
    )
    first, score, links, _ = _forward(
        graph, future, net, ngram, weights, pruning, pool, fresh, work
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
