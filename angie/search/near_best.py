"""The steps of a trellis that lie on paths near the best one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.compute.compiled import inner, int64, kernel
from angie.graphs.automaton import Automaton
from angie.graphs.trie import NO_NGRAM, LabelModel
from angie.search.beam import Weights
from angie.search.theories import HISTORY, STATE, after_label, cell, new_table
from angie.search.trellis import Trellis, final_scores

# A step from one theory to another. `score` is all that it adds, and `acoustic` the unscaled part
# of that; `total` is the score of the best path through it.
LINK = np.dtype(
    [(name, "i8") for name in ("before", "after", "arc")]
    + [(name, "f8") for name in ("acoustic", "score", "total")]
)
_ROUNDING = 1e-3
_ROOM = 2  # links for each theory, at the first try


class NearBest(NamedTuple):
    trellis: Trellis
    links: Array  # of LINK; those that start latest come first
    sounded: Array  # (links,) whether it takes a segment

    def phones(self) -> Array:
        """The links that take a segment, best first."""
        own = np.flatnonzero(self.sounded)
        return self.links.take(own[np.argsort(-self.links["total"][own], kind="stable")])


class _Work(NamedTuple):
    """The walk goes backwards. A phone that ends on a good path *waits* where it starts."""

    beta: Array  # (theories,) each one's best way to the end
    floors: Array  # (boundaries,) the least total of a path that is followed there
    table: Array
    newest: Array  # (states,) the last waiting phone here, or a mark that a good path passes
    earlier: Array  # (boundaries,) the last phone that waits there
    most: Array  # (phones,) the best rest of a path after starting the phone here
    needed: Array  # (phones,) what a theory that ends in the phone must have, with its arc
    waiting: Array  # rows of theory, segment, the next at that boundary, the next in that state
    silent: Array  # one boundary's theories that take no time, or may go on without any
    found: Array
    counts: Array  # of waiting phones and of links; more than fit, if room has run out


@inner
def _note(
    work: _Work, before: int, after: int, arc: int, acoustic: float, score: float, total: float
) -> None:
    row = work.found[min(work.counts[1], len(work.found) - 1)]
    row["before"], row["after"], row["arc"] = before, after, arc
    row["acoustic"], row["score"], row["total"] = acoustic, score, total
    work.counts[1] += 1


@inner
def _gather(
    graph: SegmentGraph, phones: Array, scale: float, links: Array, work: _Work, boundary: int
) -> None:
    """Chain the phones that wait here by their states, and work out what is `needed`."""
    most, needed, waiting, item = work.most, work.needed, work.waiting, work.earlier[boundary]
    for phone in range(len(most)):
        most[phone], needed[phone] = -np.inf, np.inf
    floor = work.floors[boundary]
    while item >= 0:
        after, segment = waiting[item, 0], waiting[item, 1]
        state = links[after, STATE]
        waiting[item, 3], work.newest[state] = work.newest[state], item
        rest = work.beta[after] + scale * graph.segment_scores[segment, phones[state]]
        most[phones[state]], item = max(most[phones[state]], rest), waiting[item, 2]
    for right in range(len(most)):
        for left in range(len(most) if most[right] > -np.inf else 0):
            pair = graph.boundary_scores[boundary, graph.pair_class[left, right]]
            needed[left] = min(needed[left], floor - most[right] - scale * pair)


@inner
def _sounded_links(
    graph: SegmentGraph, net: Automaton, weights: Weights, trellis: Trellis, work: _Work,
    boundary: int,
) -> None:  # fmt: skip
    first, first_silent, targets, weight, label, phone = net[:6]
    alpha, links, beta, waiting = trellis.score, trellis.links, work.beta, work.waiting
    floor = work.floors[boundary]
    for theory in range(trellis.first[boundary], trellis.first[boundary + 1]):
        state, history = links[theory, STATE], links[theory, HISTORY]
        has = alpha[theory] + max(weights.bonus, 0.0) + _ROUNDING
        lightest, to_reach = work.needed[phone[state]] - has, floor - has
        next_run = first[state]
        while next_run < first_silent[state] and weight[next_run] >= lightest:
            run = next_run
            next_run = run + net.run[run]
            right = phone[targets[run]]
            pair = graph.boundary_scores[boundary, graph.pair_class[phone[state], right]]
            in_run = to_reach - work.most[right] - weights.scale * pair
            for arc in range(run, next_run):
                if weight[arc] < in_run:
                    break
                item = work.newest[targets[arc]]
                while item >= 0:
                    after, segment, item = waiting[item, 0], waiting[item, 1], waiting[item, 3]
                    if links[after, HISTORY] != history:
                        continue
                    acoustic = np.float64(pair) + graph.segment_scores[segment, right]
                    score = (
                        weight[arc] + weights.bonus * (label[arc] > 0) + weights.scale * acoustic
                    )
                    total = alpha[theory] + score + beta[after]
                    # A theory that was not among the best never went on.
                    if total >= floor and alpha[theory] + score <= alpha[after] + _ROUNDING:
                        beta[theory] = max(beta[theory], score + beta[after])
                        _note(work, theory, int64(after), arc, acoustic, score, total)
    item = work.earlier[boundary]
    while item >= 0:
        work.newest[links[waiting[item, 0], STATE]], item = -1, waiting[item, 2]


@inner
def _list_silent(net: Automaton, trellis: Trellis, work: _Work, boundary: int) -> int:
    """Fill `work.silent`, last first, and return their number."""
    count = 0
    for theory in range(trellis.first[boundary + 1] - 1, trellis.first[boundary] - 1, -1):
        state = trellis.links[theory, STATE]
        work.silent[count] = theory
        count += (net.first_silent[state] < net.first[state + 1]) | (not net.sounded[state])
    return count


@inner
def _silent_links(
    net: Automaton, ngram: LabelModel, bonus: float, trellis: Trellis, work: _Work, boundary: int,
    silent: int, listing: bool,
) -> bool:  # fmt: skip
    """Carry beta back over the arcs that take no time. Returns whether it must be done again."""
    alpha, links, beta, table = trellis.score, trellis.links, work.beta, work.table
    begin, end = trellis.first[boundary], trellis.first[boundary + 1]
    mark, changed, floor = -2 - boundary, False, work.floors[boundary]
    for theory in work.silent[:silent]:
        state, own_history = int64(links[theory, STATE]), int64(links[theory, HISTORY])
        for arc in range(net.first_silent[state], net.first[state + 1]):
            if work.newest[net.target[arc]] != mark:
                continue
            gain, history = after_label(ngram, own_history, net.label[arc])
            after = int64(table[cell(table, links, begin, end, int64(net.target[arc]), history)])
            score = gain + net.weight[arc] + bonus * (net.label[arc] > 0)
            if begin <= after < end and alpha[theory] + score + beta[after] >= floor:
                changed |= not net.sounded[state] and score + beta[after] > beta[theory]
                beta[theory] = max(beta[theory], score + beta[after])
                if listing:
                    _note(work, theory, after, arc, 0.0, score, alpha[theory] + score + beta[after])
        if alpha[theory] + beta[theory] >= floor and not net.sounded[state]:
            place = cell(table, links, begin, end, state, own_history)
            changed |= table[place] != theory
            table[place], work.newest[state] = theory, mark
    return changed


@inner
def _wait(
    graph: SegmentGraph, net: Automaton, scale: float, trellis: Trellis, work: _Work, boundary: int
) -> None:
    for theory in range(trellis.first[boundary], trellis.first[boundary + 1]):
        state, needed = trellis.links[theory, STATE], work.floors[boundary] - work.beta[theory]
        if trellis.score[theory] < needed or not net.sounded[state]:
            continue
        for segment in range(graph.first[boundary], graph.first[boundary + 1]):
            start, phone, item = graph.start[segment], net.phone[state], work.counts[0]
            best = trellis.entering[start, phone] + scale * graph.segment_scores[segment, phone]
            if best >= needed - _ROUNDING:
                work.counts[0] += 1
                if item < len(work.waiting):
                    work.waiting[item, 0], work.waiting[item, 1] = theory, segment
                    work.waiting[item, 2], work.earlier[start] = work.earlier[start], item


@kernel()
def _walk_back(
    graph: SegmentGraph, net: Automaton, ngram: LabelModel, weights: Weights, trellis: Trellis,
    work: _Work,
) -> None:  # fmt: skip
    for boundary in range(len(graph.times) - 1, -1, -1):
        if work.earlier[boundary] < 0 and boundary < len(graph.times) - 1:
            continue
        _gather(graph, net.phone, weights.scale, trellis.links, work, boundary)
        _sounded_links(graph, net, weights, trellis, work, boundary)
        silent = _list_silent(net, trellis, work, boundary)
        changed, listing = True, False
        while changed or not listing:
            listing = not changed
            changed = _silent_links(
                net, ngram, weights.bonus, trellis, work, boundary, silent, listing
            )
        _wait(graph, net, weights.scale, trellis, work, boundary)


def near_best(
    graph: SegmentGraph,
    net: Automaton,
    weights: Weights,
    trellis: Trellis,
    beam: float | Array,
    ngram: LabelModel = NO_NGRAM,
) -> NearBest:
    """The links on paths within `beam` of the best; none if no theory reached the last boundary.

    With a beam for each boundary, a path must be within it wherever it goes on.
    """
    if trellis.first[-1] == trellis.first[-2]:
        return NearBest(trellis, np.zeros(0, LINK), np.zeros(0, bool))
    trellis = trellis._replace(final=final_scores(trellis, True))
    best = (trellis.score[trellis.first[-2] :] + trellis.final).max()
    floors = np.full(len(graph.times), best) - beam
    room, phones = _ROOM * len(trellis.score), len(graph.pair_class)
    while True:
        work = _Work(
            np.append(np.full(trellis.first[-2], -np.inf), trellis.final),
            floors,
            new_table(len(net.phone), ngram),
            np.full(len(net.phone), -1, np.int32),
            np.full(len(graph.times), -1, np.int32),
            np.empty(phones),
            np.empty(phones),
            np.empty((room, 4), np.int32),
            np.empty(np.diff(trellis.first).max(), np.int64),
            np.empty(room, LINK),
            np.zeros(2, np.int64),
        )
        _walk_back(graph, net, ngram, Weights(*map(float, weights)), trellis, work)
        if work.counts.max() <= room:
            links = work.found[: work.counts[1]]
            return NearBest(trellis, links, net.sounded[net.target[links["arc"]]])
        room = 2 * int(work.counts.max())
