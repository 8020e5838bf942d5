"""The boundary-synchronous beam search over a segment graph and an automaton.

It is the 1997 paper's stack decoder: theories are extended boundary by boundary, and only those
that end at one boundary compete for its places. The beam also looks ahead: each theory is credited
with the best acoustic score that any phones could earn on the rest of the utterance, which lets it
be compared with theories that are in the middle of a phone, and so empties the false boundaries.

An n-gram or a grammar may be composed with the automaton on the fly; theories then merge only if
their histories are equal too.

Start reading at `search`, then `_forward`, which takes these steps at each boundary:

1. `_end_phones`: entries take a segment that ends here, and become theories. An *entry* is a theory
   that has started a phone at an earlier boundary, but has not yet chosen where it ends.
2. `_follow_silent_arcs`: the theories go on by the arcs that take no time.
3. `_start_phones`: they start a phone, and the best that do become this boundary's entries.
4. `_raise_marks`: those entries tighten the beam at the boundaries ahead.

A search can be resumed on a graph that has grown. It keeps the theories at the boundaries that are
unchanged, and lets the last of them start their phones again, since new segments leave from there.

A theory's *hope* is its score plus the look-ahead. A boundary's *mark* is the best hope of any
theory that ends there or passes over it, and the beam is measured down from the mark.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array, offsets
from angie.compute.compiled import inner, int64, kernel
from angie.graphs.automaton import Automaton
from angie.graphs.trie import END_ID, NO_NGRAM, START_ID, LabelModel, advance
from angie.graphs.word_arcs import want
from angie.search.future import future_scores
from angie.search.theories import (
    ARC,
    BACK,
    HISTORY,
    STATE,
    Pool,
    after_label,
    cell,
    has_room,
    is_viable,
    new_pool,
    new_table,
    offer,
    with_room,
)
from angie.search.trellis import Path, Trellis, best_path

_BINS = 256  # of the histogram by which entries are counted
_USUAL = 100  # theories at a boundary, for which there is room at first
_MOST_FORCED = 20_000  # theories at a boundary, where a complete path is needed
# An entry has paid for its phone, or for its whole word, and the theories that it meets have not.
_LEEWAY = 2.0


class Weights(NamedTuple):
    """A path scores scale * acoustics + the automaton's weights + bonus * its labelled arcs."""

    scale: float
    bonus: float = 0.0


class Pruning(NamedTuple):
    """At each boundary, about `theories` go on into a phone at most, all within `beam` of the best.

    They are counted once they have chosen that phone. Before it, one that has just paid for its
    word would look worse than it is, and one that may begin any word would cost more than it seems.
    """

    beam: float
    theories: int


class _Work(NamedTuple):
    """The arrays that the kernels work in, since their parts may not allocate any."""

    ends: Array  # (segments,) each one's last boundary
    by_start: Array  # the segments in order of their first
    starts: Array  # (boundaries + 1,) where each boundary's begin in that order
    mark: Array  # (boundaries,) the best hope of any theory that ends there, or is inside a phone
    hope: Array  # (segments,) the best of any theory through it
    groups: Array  # (boundaries + 1, phones + 1) where each phone's entries start
    best: Array  # (boundaries, phones) their best score
    floor: Array  # (phones,) the score that a theory needs to end the phone at this boundary
    reach: Array  # (phones,) the best acoustic score of the rest, from starting the phone here
    onward: Array  # (segments that start here, phones) the same, by each segment
    # (phones, phones + 1) this boundary's score between a left and a right phone. The last column
    # bounds what any right phone could add, with its reach; it is inf until the row is filled.
    pairs: Array
    bins: Array  # (_BINS,)


@inner
def _end_phones(
    graph: SegmentGraph, scale: float, entries: Pool, groups: Array, best: Array, pool: Pool,
    hope: Array, floor: Array, limit: float, boundary: int,
) -> int:  # fmt: skip
    """Give the entries the segments that end at this boundary. Returns the pool's new end."""
    entry_score, entry_links = entries.score, entries.links
    first, score, links, table = pool
    begin = end = first[boundary]
    for segment in range(graph.first[boundary], graph.first[boundary + 1]):
        if hope[segment] < limit:
            continue
        start = graph.start[segment]
        for phone in range(len(floor)):
            gain = scale * graph.segment_scores[segment, phone]
            if best[start, phone] + gain < floor[phone]:
                continue
            for entry in range(groups[start, phone], groups[start, phone + 1]):
                value = entry_score[entry] + gain
                if value >= floor[phone]:
                    state, back = int64(entry_links[entry, STATE]), int64(entry_links[entry, BACK])
                    arc, history = (
                        int64(entry_links[entry, ARC]),
                        int64(entry_links[entry, HISTORY]),
                    )
                    end, _ = offer(
                        score, links, table, begin, end, value, state, back, arc, history
                    )
    return end


@inner
def _follow_silent_arcs(
    net: Automaton, ngram: LabelModel, bonus: float, pool: Pool, floor: Array, begin: int, end: int
) -> int:
    """Extend one boundary's theories by deletions, word ends and back-offs. Returns the new end.

    If a theory improves after its turn, the pass is repeated from that theory on.
    """
    first, first_silent, targets, weight, label, phone = net[:6]
    _, score, links, table = pool
    never = len(score)
    repeat_from = never
    theory = begin
    while theory < end:
        state = links[theory, STATE]
        for arc in range(first_silent[state], first[state + 1]):
            gain, history = after_label(ngram, int64(links[theory, HISTORY]), label[arc])
            value = score[theory] + weight[arc] + gain + bonus * (label[arc] > 0)
            if value < floor[phone[state]]:
                continue
            if history < 0:
                want(ngram.arcs, history)
                continue
            target = int64(targets[arc])
            end, improved = offer(
                score, links, table, begin, end, value, target, theory, arc, history
            )
            if 0 <= improved < theory:
                repeat_from = min(repeat_from, improved)
        theory += 1
        if theory == end:
            theory = repeat_from
            repeat_from = never
    return end


@inner
def _fill_pairs(
    graph: SegmentGraph, weights: Weights, work: _Work, boundary: int, left: int
) -> None:
    """One row of `work.pairs`."""
    pairs, reach = work.pairs[left], work.reach
    scores, classes = graph.boundary_scores[boundary], graph.pair_class[left]
    most = -np.inf
    for right in range(len(reach)):
        pairs[right] = weights.scale * scores[classes[right]]
        most = max(most, pairs[right] + reach[right])
    pairs[len(reach)] = most + max(weights.bonus, 0.0)


@inner
def _start_phones(
    graph: SegmentGraph, net: Automaton, weights: Weights, pool: Pool, fresh: Pool,
    ngram: LabelModel, pruning: Pruning, mark: float, work: _Work, boundary: int,
) -> tuple[int, float]:  # fmt: skip
    """Make this boundary's entries in `fresh`. Returns their number, and the least hope to keep.

    That least hope rises with the next mark, and whenever a histogram of the hopes around this
    boundary's `mark` holds too many. The best theory goes first, so that it rises early.
    """
    first, first_silent, targets, weight, label, phone = net[:6]
    pool_first, score, links, _ = pool
    _, new_score, new_links, table = fresh
    floor, reach, pairs = work.floor, work.reach, work.pairs
    begin, end = pool_first[boundary], pool_first[boundary + 1]
    phones = len(floor)
    bound = phones  # the last column of `pairs`
    for left in range(phones):
        pairs[left, bound] = np.inf

    leader, lead = begin, -np.inf
    for theory in range(begin, end):
        above = score[theory] - floor[phone[links[theory, STATE]]]
        if above > lead:
            leader, lead = theory, above

    beam, bins = pruning.beam + _LEEWAY, work.bins
    least = work.mark[boundary + 1] - beam
    bottom, bins_per_unit = mark - beam, _BINS / (2 * beam)
    for at in range(_BINS):
        bins[at] = 0
    count = kept = lowest = 0
    most_bonus = max(weights.bonus, 0.0)
    for turn in range(begin, end):
        theory = turn
        if turn == begin:  # the leader and the first theory swap turns
            theory = leader
        elif turn == leader:
            theory = begin
        state, history = links[theory, STATE], int64(links[theory, HISTORY])
        left = int64(phone[state])
        if pairs[left, bound] == np.inf:  # the first theory here with this left phone
            _fill_pairs(graph, weights, work, boundary, left)
        next_run = first[state]
        while next_run < first_silent[state]:
            run = next_run
            next_run = run + net.run[run]
            if score[theory] + weight[run] + pairs[left, bound] < least:
                break  # the later runs are lighter still
            right = phone[targets[run]]
            started = score[theory] + pairs[left, right]
            for arc in range(run, next_run):
                hope = started + weight[arc] + reach[right]
                if hope + most_bonus < least:
                    break
                bonus, target = weights.bonus * (label[arc] > 0), int64(targets[arc])
                hope += bonus
                if hope < least or not is_viable(ngram, history, target):
                    continue
                least = max(least, hope - beam)
                value, before = started + weight[arc] + bonus, count
                count, _ = offer(
                    new_score, new_links, table, 0, count, value, target, theory, arc, history
                )
                if count > before:
                    bins[min(max(int64((hope - bottom) * bins_per_unit), lowest), _BINS - 1)] += 1
                    kept += 1
                    while kept - bins[lowest] >= pruning.theories:
                        kept -= bins[lowest]
                        lowest += 1
                        least = max(least, bottom + lowest / bins_per_unit)
    return count, least


@inner
def _file_entries(
    fresh: Pool, count: int, least: float, phone: Array, entries: Pool, work: _Work, boundary: int
) -> None:
    """Move the fresh entries with the `least` hope or more to `entries`, grouped by phone.

    It is a counting sort. Phone p's entries end up from groups[p] up to groups[p + 1].
    """
    groups, best, reach = work.groups[boundary], work.best[boundary], work.reach
    for entry in range(count):
        state = fresh.links[entry, STATE]
        started = phone[state]
        if fresh.score[entry] + reach[started] >= least:
            groups[started + 1] += 1
            best[started] = max(best[started], fresh.score[entry])

    # For now, groups[p + 1] is the next free place for phone p.
    end = groups[0]
    for group in range(1, len(groups)):
        size = groups[group]
        groups[group] = end
        end += size

    # Last first, so that the table can still find each entry that it is to forget.
    for entry in range(count - 1, -1, -1):
        state, history = int64(fresh.links[entry, STATE]), int64(fresh.links[entry, HISTORY])
        started = phone[state]
        if fresh.score[entry] + reach[started] >= least:
            place = groups[started + 1]
            groups[started + 1] = place + 1
            entries.score[place] = fresh.score[entry]
            for field in range(4):
                entries.links[place, field] = fresh.links[entry, field]
        fresh.table[cell(fresh.table, fresh.links, 0, count, state, history)] = -1


@inner
def _reach(graph: SegmentGraph, future: Array, scale: float, work: _Work, leaving: Array) -> None:
    """Fill `work.onward` and `work.reach` for the segments `leaving` a boundary."""
    reach = work.reach
    for phone in range(len(reach)):
        reach[phone] = -np.inf
    for row, segment in enumerate(leaving):
        scores = graph.segment_scores[segment]
        rest = future[work.ends[segment]]
        onward = work.onward[row]
        for phone in range(len(reach)):
            onward[phone] = scale * (scores[phone] + rest[phone])
        for phone in range(len(reach)):
            reach[phone] = reach[phone] if reach[phone] > onward[phone] else onward[phone]


@inner
def _raise_marks(work: _Work, leaving: Array, boundary: int) -> None:
    """Raise the marks under each segment `leaving` this boundary to its entries' best hope."""
    for phone, best in enumerate(work.best[boundary]):
        if best == -np.inf:
            continue
        for row in range(len(leaving)):
            segment = leaving[row]
            work.hope[segment] = max(work.hope[segment], best + work.onward[row, phone])
    for segment in leaving:
        for inside in range(boundary + 1, work.ends[segment] + 1):
            work.mark[inside] = max(work.mark[inside], work.hope[segment])


@kernel()
def _forward(
    graph: SegmentGraph, future: Array, net: Automaton, ngram: LabelModel, weights: Weights,
    pruning: Pruning, pool: Pool, entries: Pool, fresh: Pool, work: _Work, restart: int, given: int,
) -> int:  # fmt: skip
    """Fill the pool with each boundary's theories. `fresh` is room for one boundary's entries.

    The pool comes with those of `given` boundaries, which start phones from `restart` on. Returns
    the number of boundaries, or else the one at which the pool or the entries need more room, or
    a grammar's arcs are wanted.
    """
    by_start, starts = work.by_start, work.starts
    mark, hope, floor = work.mark, work.hope, work.floor
    groups, best = work.groups, work.best
    phones, scale = len(floor), weights.scale
    for boundary in range(restart, len(graph.times)):
        begin, end = pool.first[boundary], pool.first[boundary + 1]
        if not (has_room(pool, begin + 1) and has_room(entries, groups[boundary, 0])):
            return boundary
        for theory in range(begin, end if boundary < given else begin):
            rest = scale * future[boundary, net.phone[pool.links[theory, STATE]]]
            mark[boundary] = max(mark[boundary], pool.score[theory] + rest)
        limit = mark[boundary] - pruning.beam
        for phone in range(phones):
            floor[phone] = limit - scale * future[boundary, phone]

        if boundary >= given:
            end = _end_phones(
                graph, scale, entries, groups, best, pool, hope, floor, limit, boundary
            )
            if boundary == 0:
                end += 1  # the empty theory, which the pool came with
            end = _follow_silent_arcs(net, ngram, weights.bonus, pool, floor, begin, end)
            if ngram.arcs.wanted[0]:
                return boundary
            pool.first[boundary + 1] = end
        if boundary + 1 == len(graph.times):
            break

        # No segment is needed from a boundary at which no theory ends.
        stop = starts[boundary + 1] if end > begin else starts[boundary]
        leaving = by_start[starts[boundary] : stop]
        _reach(graph, future, scale, work, leaving)
        own_mark = mark[boundary] if boundary else scale * future[0, 0]
        count, least = _start_phones(
            graph, net, weights, pool, fresh, ngram, pruning, own_mark, work, boundary
        )
        _file_entries(fresh, count, least, net.phone, entries, work, boundary)
        groups[boundary + 1, 0] = groups[boundary, phones]
        if count:
            _raise_marks(work, leaving, boundary)
    return len(graph.times)


def _new_work(graph: SegmentGraph) -> _Work:
    boundaries, segments, phones = len(graph.times), len(graph.start), len(graph.pair_class)
    starts = offsets(graph.start, boundaries)
    most_leaving = np.diff(starts).max()
    return _Work(
        ends=graph.ends,
        by_start=np.argsort(graph.start, kind="stable"),
        starts=starts,
        mark=np.full(boundaries, -1e30),
        hope=np.full(segments, -np.inf),
        groups=np.zeros((boundaries + 1, phones + 1), np.int64),
        best=np.full((boundaries, phones), -np.inf),
        floor=np.empty(phones),
        reach=np.empty(phones),
        onward=np.empty((most_leaving, phones)),
        pairs=np.empty((phones, phones + 1)),
        bins=np.empty(_BINS, np.int64),
    )


def _first_pool(
    graph: SegmentGraph, table: Array, ngram: LabelModel, earlier: Trellis | None, given: int
) -> Pool:
    """With the empty theory, or else with an earlier search's theories at `given` boundaries."""
    first = np.zeros(len(graph.times) + 1, np.int64)
    count = int(earlier.first[given]) if earlier else 0
    pool = new_pool(first, table, count + len(table) + _USUAL * (len(first) - given))
    pool.score[0], pool.links[0] = 0, 0
    if len(ngram.token):
        pool.links[0, HISTORY] = 1 + START_ID
    if earlier:
        pool.score[:count], pool.links[:count] = earlier.score[:count], earlier.links[:count]
        first[: given + 1] = earlier.first[: given + 1]
    return pool


def _endings(net: Automaton, ngram: LabelModel, links: Array) -> Array:
    """(theories,) what each of those with these `links` adds by ending the utterance."""
    final = net.final[links[:, STATE]].astype(np.float64)
    if len(ngram.arcs.final):
        final += ngram.arcs.final[links[:, HISTORY]]
    if len(ngram.token):
        for theory in np.flatnonzero(np.isfinite(final)):
            final[theory] += advance(ngram.trie, int(links[theory, HISTORY]), END_ID)[0]
    return final


def search(
    graph: SegmentGraph,
    net: Automaton,
    weights: Weights,
    pruning: Pruning,
    future: Array | None = None,
    ngram: LabelModel = NO_NGRAM,
    earlier: Trellis | None = None,
    unchanged: int = 0,
    resolve: Callable[[], LabelModel] | None = None,
) -> Trellis:
    """The theories that survive the pruning at each boundary; `best_path` reads the result.

    `future` (boundaries, phones) defaults to the graph's future scores. With zeros, pruning sees
    only the past. `earlier` is the same search of a shorter graph, whose first `unchanged`
    boundaries, with the segments that end at them, are this one's too. `resolve` gives a
    grammar anew, with the arcs that were wanted.
    """
    if future is None:
        future = future_scores(graph)
    # With other types of number, the kernel would be compiled again.
    weights = Weights(float(weights.scale), float(weights.bonus))
    pruning = pruning._replace(beam=float(pruning.beam), theories=max(int(pruning.theories), 1))

    boundary = given = 0
    if earlier is not None and unchanged:
        given = min(unchanged, len(graph.times) - 1)
        boundary = int(graph.start[graph.first[given] :].min())
    table, work = new_table(len(net.phone), ngram), _new_work(graph)
    pool = _first_pool(graph, table, ngram, earlier, given)
    entries = new_pool(pool.first, table, len(table) + _USUAL * (len(graph.times) - boundary))
    fresh = new_pool(pool.first, table.copy(), len(table) // 2)
    while boundary < len(graph.times):
        pool = with_room(pool, int(pool.first[max(boundary, given)]) + 1)
        entries = with_room(entries, int(work.groups[boundary, 0]))
        boundary = _forward(
            graph, future, net, ngram, weights, pruning, pool, entries, fresh, work, boundary, given
        )
        if resolve and ngram.arcs.wanted[0]:
            ngram = resolve()
            table[table >= pool.first[boundary]] = -1  # the boundary is filled afresh
    if earlier is not None:
        work.best[:given] = np.maximum(work.best[:given], earlier.entering[:given])

    last_begin, end = pool.first[-2:]
    return Trellis(
        first=pool.first,
        score=pool.score[:end],
        links=pool.links[:end],
        final=_endings(net, ngram, pool.links[last_begin:end]),
        entering=work.best,
    )


def force(
    graph: SegmentGraph, net: Automaton, weights: Weights, beam: float, future: Array | None = None
) -> Path | None:
    """The best complete path, with a wider beam if the first finds none."""
    for width in (beam, 4 * beam, 40 * beam):
        trellis = search(graph, net, weights, Pruning(beam=width, theories=_MOST_FORCED), future)
        if path := best_path(trellis, net):
            return path
    return None
