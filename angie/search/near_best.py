"""The steps of a trellis that lie on paths near the best one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.arrays import Array
from angie.compiled import kernel
from angie.graphs.automaton import Automaton
from angie.graphs.trie import NO_NGRAM, LabelModel
from angie.search.beam import Trellis, Weights, final_scores
from angie.search.theories import HISTORY, STATE, after_label, cell, inner, new_table

# A step from one theory to another. `score` is all that it adds, and `acoustic` the unscaled part
# of that; `total` is the score of the best path through it.
LINK = np.dtype(
    [(name, "i8") for name in ("before", "after", "arc")]
    + [(name, "f8") for name in ("acoustic", "score", "total")]
)


class NearBest(NamedTuple):
    trellis: Trellis
    links: Array
    sounded: Array  # (links,) whether it takes a segment

    def phones(self) -> Array:
        """The links that take a segment, best first."""
        links = self.links[self.sounded]
        return np.asarray(links[np.argsort(-links["total"], kind="stable")])


@inner
def _silent_step(
    net: Automaton, ngram: LabelModel, bonus: float, links: Array, table: Array,
    begin: int, end: int, theory: int, arc: int,
) -> tuple[int, float]:  # fmt: skip
    """The theory to which an arc that takes no time leads, or -1, and what the step adds."""
    gain, history = after_label(ngram, links[theory, HISTORY], net.label[arc])
    after = table[cell(table, links, begin, end, net.target[arc], history)]
    return after if begin <= after < end else -1, gain + net.weight[arc] + bonus * (
        net.label[arc] > 0
    )


@kernel()
def _walk_back(
    graph: SegmentGraph, net: Automaton, ngram: LabelModel, weights: Weights, trellis: Trellis,
    beta: Array, table: Array, floor: float,
) -> list[tuple[int, int, int, float, float, float]]:  # fmt: skip
    """`beta` is each theory's best way to the end; it is given for the last boundary's."""
    first, alpha, links, _ = trellis
    newest, earlier = np.full(len(net.phone), -1), np.full(len(graph.times), -1)
    most, needed = np.empty(len(graph.pair_class)), np.empty(len(graph.pair_class))
    # (theory, segment, next at the segment's start): phones that end on a good path.
    waiting, chained = [(0, 0, 0)][:0], [0][:0]
    found = [(0, 0, 0, 0.0, 0.0, 0.0)][:0]
    for boundary in range(len(graph.times) - 1, -1, -1):
        begin, end, item = first[boundary], first[boundary + 1], earlier[boundary]
        if item < 0 and boundary < len(graph.times) - 1:
            continue
        for left in range(len(most)):
            most[left] = -np.inf
        while item >= 0:
            after, segment, following = waiting[item]
            state = links[after, STATE]
            chained[item], newest[state], item = newest[state], item, following
            rest = beta[after] + weights.scale * graph.segment_scores[segment, net.phone[state]]
            most[net.phone[state]] = max(most[net.phone[state]], rest)
        for left in range(len(most)):
            needed[left] = np.inf
            for right in range(len(most)):
                pair = graph.boundary_scores[boundary, graph.pair_class[left, right]]
                needed[left] = min(needed[left], floor - most[right] - weights.scale * pair)
        for theory in range(begin, end):
            state, history = links[theory, STATE], links[theory, HISTORY]
            lightest = needed[net.phone[state]] - alpha[theory] - max(weights.bonus, 0) - 1e-3
            for arc in range(net.first[state], net.first_silent[state]):
                if net.weight[arc] < lightest:
                    break
                item = newest[net.target[arc]]
                while item >= 0:
                    after, segment, _ = waiting[item]
                    item = chained[item]
                    if links[after, HISTORY] != history:
                        continue
                    phone = net.phone[net.target[arc]]
                    pair = graph.boundary_scores[
                        boundary, graph.pair_class[net.phone[state], phone]
                    ]
                    acoustic = np.float64(pair) + graph.segment_scores[segment, phone]
                    score = net.weight[arc] + weights.bonus * (net.label[arc] > 0)
                    score += weights.scale * acoustic
                    total = alpha[theory] + score + beta[after]
                    # A theory that was not among the best never went on.
                    if total >= floor and alpha[theory] + score <= alpha[after] + 1e-3:
                        beta[theory] = max(beta[theory], score + beta[after])
                        found.append((theory, after, arc, acoustic, score, total))
        item = earlier[boundary]
        while item >= 0:
            newest[links[waiting[item][0], STATE]], item = -1, waiting[item][2]

        # Only theories that go on to the end are worth finding.
        changed, listing = True, False
        while changed or not listing:
            changed, listing = False, not changed
            for theory in range(end - 1, begin - 1, -1):
                state = links[theory, STATE]
                for arc in range(net.first_silent[state], net.first[state + 1]):
                    if newest[net.target[arc]] != -2 - boundary:
                        continue
                    after, score = _silent_step(
                        net, ngram, weights.bonus, links, table, begin, end, theory, arc
                    )
                    if after >= 0 and alpha[theory] + score + beta[after] >= floor:
                        changed |= not net.sounded[state] and score + beta[after] > beta[theory]
                        beta[theory] = max(beta[theory], score + beta[after])
                        if listing:
                            total = alpha[theory] + score + beta[after]
                            found.append((theory, after, arc, 0.0, score, total))
                if alpha[theory] + beta[theory] >= floor and not net.sounded[state]:
                    place = cell(table, links, begin, end, state, links[theory, HISTORY])
                    changed |= table[place] != theory
                    table[place], newest[state] = theory, -2 - boundary
        for theory in range(begin, end):
            if alpha[theory] + beta[theory] >= floor and net.sounded[links[theory, STATE]]:
                for segment in range(graph.first[boundary], graph.first[boundary + 1]):
                    waiting.append((theory, segment, earlier[graph.start[segment]]))
                    chained.append(-1)
                    earlier[graph.start[segment]] = len(waiting) - 1
    return found


@kernel()
def _links(
    graph: SegmentGraph, net: Automaton, ngram: LabelModel, weights: Weights, trellis: Trellis,
    beta: Array, table: Array, floor: float,
) -> Array:  # fmt: skip
    found = _walk_back(graph, net, ngram, weights, trellis, beta, table, floor)
    rows = np.empty(len(found), LINK)
    for at, (before, after, arc, acoustic, score, total) in enumerate(found):
        row = rows[at]
        row["before"], row["after"], row["arc"] = before, after, arc
        row["acoustic"], row["score"], row["total"] = acoustic, score, total
    return rows


def near_best(
    graph: SegmentGraph,
    net: Automaton,
    weights: Weights,
    trellis: Trellis,
    beam: float,
    ngram: LabelModel = NO_NGRAM,
) -> NearBest:
    """The links on paths within `beam` of the best; none if no theory reached the last boundary."""
    if trellis.first[-1] == trellis.first[-2]:
        return NearBest(trellis, np.zeros(0, LINK), np.zeros(0, bool))
    trellis = trellis._replace(final=final_scores(trellis, True))
    beta = np.full(len(trellis.score), -np.inf)
    beta[trellis.first[-2] :] = trellis.final
    floor = float((trellis.score[trellis.first[-2] :] + trellis.final).max() - beam)
    table, plain = new_table(len(net.phone), ngram), Weights(*map(float, weights))
    links = _links(graph, net, ngram, plain, trellis, beta, table, floor)
    return NearBest(trellis, links, net.sounded[net.target[links["arc"]]])
