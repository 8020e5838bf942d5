"""Phone networks: what the first stage passes to the second."""

from __future__ import annotations

import numpy as np
from numba import njit

from angie.acoustic.graph import SegmentGraph
from angie.arrays import Array, offsets
from angie.graphs.automaton import Automaton
from angie.search.beam import STATE, Trellis, Weights, final_scores

# A network is an array of these arcs, sorted by source. Nodes are numbered in topological order,
# from 0 to the one final node. `score` is acoustic and unscaled; `end` is a time in frames.
ARC = np.dtype(
    [("source", "i4"), ("target", "i4"), ("phone", "i4"), ("end", "i4"), ("score", "f4")]
)


@njit(cache=True, nogil=True)
def _near_best_links(
    graph: SegmentGraph,
    net: Automaton,
    weights: Weights,
    trellis: Trellis,
    final: Array,
    beam: float,
) -> Array:
    """Walk back through the trellis, and list each phone on a path within `beam` of the best.

    Rows are (theory before, theory after, acoustic score, the score of the best path through it).
    """
    first, alpha, state_of = trellis.first, trellis.score, trellis.links[:, STATE]
    beta = np.full(len(alpha), -np.inf)
    beta[first[-2] :] = final
    floor = (alpha[first[-2] :] + final).max() - beam
    slot = np.zeros(len(net.phone), np.int64)
    # For each boundary, the (theory, segment) pairs that start there and end on a good path.
    waiting = [[(0, 0)][:0] for _ in range(len(graph.times))]
    links = [(0.0, 0.0, 0.0, 0.0)][:0]
    for boundary in range(len(graph.times) - 1, -1, -1):
        begin, end = first[boundary], first[boundary + 1]
        pending = waiting[boundary]
        chained = np.full(len(pending), -1)
        for item, (after, _) in enumerate(pending):
            head = slot[state_of[after]]
            if 0 <= head < item and state_of[pending[head][0]] == state_of[after]:
                chained[item] = head
            slot[state_of[after]] = item
        for theory in range(begin, end if pending else begin):
            state = state_of[theory]
            if not trellis.extended[theory]:
                continue
            for arc in range(net.first[state], net.first_silent[state]):
                target = net.target[arc]
                item = slot[target]
                if not (0 <= item < len(pending) and state_of[pending[item][0]] == target):
                    continue
                pair = graph.pair_class[net.phone[state], net.phone[target]]
                weight = net.weight[arc] + weights.bonus * (net.label[arc] > 0)
                while item >= 0:
                    after, segment = pending[item]
                    acoustic = np.float64(graph.boundary_scores[boundary, pair])
                    acoustic += graph.segment_scores[segment, net.phone[target]]
                    rest = weight + weights.scale * acoustic + beta[after]
                    if alpha[theory] + rest >= floor:
                        beta[theory] = max(beta[theory], rest)
                        links.append((float(theory), float(after), acoustic, alpha[theory] + rest))
                    item = chained[item]
        _back_over_silent_arcs(net, weights.bonus, state_of, beta, slot, begin, end)
        for theory in range(begin, end):
            if alpha[theory] + beta[theory] >= floor and net.sounded[state_of[theory]]:
                for segment in range(graph.first[boundary], graph.first[boundary + 1]):
                    waiting[graph.start[segment]].append((theory, segment))
    return np.array(links).reshape(-1, 4)


@njit(cache=True, nogil=True)
def _back_over_silent_arcs(
    net: Automaton, bonus: float, state_of: Array, beta: Array, slot: Array, begin: int, end: int
) -> None:
    for theory in range(begin, end):
        slot[state_of[theory]] = theory
    changed = True
    while changed:
        changed = False
        for theory in range(end - 1, begin - 1, -1):
            state = state_of[theory]
            for arc in range(net.first_silent[state], net.first[state + 1]):
                at = slot[net.target[arc]]
                if begin <= at < end and state_of[at] == net.target[arc]:
                    rest = beta[at] + net.weight[arc] + bonus * (net.label[arc] > 0)
                    if rest > beta[theory]:
                        beta[theory], changed = rest, True


@njit(cache=True, nogil=True)
def _connected(source: Array, target: Array, last: int) -> Array:
    """Which arcs, sorted by source, lie on a path from node 0 to node `last`."""
    reached, reaches = np.zeros(last + 1, np.bool_), np.zeros(last + 1, np.bool_)
    reached[0] = reaches[last] = True
    for arc in range(len(source)):
        reached[target[arc]] |= reached[source[arc]]
    for arc in range(len(source) - 1, -1, -1):
        reaches[source[arc]] |= reaches[target[arc]]
    return reached[source] & reaches[target]


def near_best_links(
    graph: SegmentGraph, net: Automaton, weights: Weights, trellis: Trellis, beam: float
) -> Array:
    """The kernel's rows, best first; none if no theory reached the end."""
    if trellis.first[-1] == trellis.first[-2]:
        return np.zeros((0, 4))
    final, plain = final_scores(trellis, net, True), Weights(*map(float, weights))
    links = _near_best_links(graph, net, plain, trellis, final, float(beam))
    return np.asarray(links[np.argsort(-links[:, 3], kind="stable")])


def _firsts(*keys: Array) -> Array:
    """The index of the first row with each combination of keys, in rising order."""
    return np.sort(np.unique(np.ravel_multi_index(keys, [k.max() + 1 for k in keys]), True)[1])


def phone_network(
    graph: SegmentGraph, net: Automaton, weights: Weights, trellis: Trellis, beam: float, most: int
) -> Array:
    """The phones on the search's best paths, as at most `most` arcs; the best path always stays.

    A node is a boundary and the phone before it, whatever the automaton's state was, so the network
    also holds paths that the first stage's own lexicon lacks.
    """
    links = near_best_links(graph, net, weights, trellis, beam)
    if not len(links):
        return np.zeros(0, ARC)
    state = trellis.links[:, STATE]
    # Paths that differ only in when a phone starts tell the second stage nothing: keep the best.
    links = links[_firsts(state[links[:, 0].astype(int)], links[:, 1].astype(int))]
    theories = links[:, :2].astype(int)
    boundary = np.searchsorted(trellis.first, theories, side="right") - 1
    phone, phones = net.phone[state[theories]], len(graph.pair_class)
    last = (len(graph.times) - 1) * phones
    node = np.minimum(boundary * phones + phone, last)
    ranked = _firsts(node[:, 0], node[:, 1], phone[:, 1])

    def network(count: int) -> Array:
        chosen = ranked[:count][np.argsort(node[ranked[:count], 0], kind="stable")]
        return chosen[_connected(node[chosen, 0], node[chosen, 1], last)]

    low, high = int((links[ranked, 3] > links[0, 3] - 1e-4).sum()), len(ranked)
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if len(network(middle)) <= most else (low, middle - 1)
    chosen = network(low)
    arcs = np.zeros(len(chosen), ARC)
    arcs["source"], arcs["target"] = (
        np.unique(node[chosen], return_inverse=True)[1].reshape(-1, 2).T
    )
    arcs["phone"], arcs["end"] = phone[chosen, 1], graph.times[boundary[chosen, 1]]
    arcs["score"] = links[chosen, 2]
    return arcs


def arcs_by_node(network: Array) -> list[list[tuple[int, int, int, int, float]]]:
    """The arcs that leave each node; the final node has none."""
    first = offsets(network["source"], network["target"].max(initial=0) + 1).tolist()
    arcs = network.tolist()
    return [arcs[first[node] : first[node + 1]] for node in range(len(first) - 1)]
