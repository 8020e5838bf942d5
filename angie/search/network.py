"""Phone networks: what the first stage passes to the second."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.graphs.automaton import Automaton
from angie.search.near_best import NearBest
from angie.search.theories import STATE

# A network is an array of these arcs, sorted by source. Nodes are numbered in topological order,
# from 0 to the one final node. `score` is acoustic and unscaled; `end` is a time in frames.
ARC = np.dtype(
    [("source", "i4"), ("target", "i4"), ("phone", "i4"), ("end", "i4"), ("score", "f4")]
)


@kernel()
def _spread(source: Array, target: Array, reached: Array, reaches: Array) -> None:
    for arc in range(len(source)):
        reached[target[arc]] |= reached[source[arc]]
    for arc in range(len(source) - 1, -1, -1):
        reaches[source[arc]] |= reaches[target[arc]]


def connected(source: Array, target: Array, last: int) -> Array:
    """Which arcs, sorted by source, lie on a path from node 0 to node `last`."""
    reached, reaches = np.zeros((2, last + 1), bool)
    reached[0] = reaches[last] = True
    _spread(source, target, reached, reaches)
    return np.asarray(reached[source] & reaches[target])


def _firsts(*keys: Array) -> Array:
    """The index of the first row with each combination of keys, in rising order."""
    return np.sort(np.unique(np.ravel_multi_index(keys, [int(k.max()) + 1 for k in keys]), True)[1])


def _steps(graph: SegmentGraph, net: Automaton, near: NearBest) -> tuple[Array, Array]:
    """The phones as arcs between all possible nodes, and how far each lies behind the best path."""
    trellis, links = near.trellis, near.phones()
    if not len(links):
        return np.zeros(0, ARC), np.zeros(0)
    state = trellis.links[:, STATE]
    # Paths that differ only in when a phone starts tell the second stage nothing: keep the best.
    links = links.take(_firsts(state[links["before"]], links["after"]))
    theories = np.column_stack([links["before"], links["after"]])
    boundary = trellis.boundaries()[theories]
    phone, phones = net.phone[state[theories]], len(graph.pair_class)
    arcs = np.zeros(len(links), ARC)
    arcs["source"], arcs["target"] = np.minimum(
        boundary * phones + phone, (len(graph.times) - 1) * phones
    ).T
    arcs["phone"] = phone[:, 1]
    arcs["end"] = graph.times[boundary[:, 1]]
    arcs["score"] = links["acoustic"]
    return arcs, links["total"][0] - links["total"]


def phone_network(
    graph: SegmentGraph, searches: Sequence[tuple[Automaton, NearBest]], most: int
) -> Array:
    """The phones on the searches' best paths, as at most `most` arcs; the very best always stay.

    A node is a boundary and the phone before it, whatever the automaton's state was, so the network
    also holds paths that the first stage's own lexicon lacks.
    """
    arcs, behind = map(np.concatenate, zip(*(_steps(graph, *own) for own in searches), strict=True))
    if not len(arcs):
        return np.zeros(0, ARC)
    order = np.argsort(behind, kind="stable")
    order = order[_firsts(*(arcs[name][order] for name in ("source", "target", "phone")))]
    ranked, last = arcs.take(order), (len(graph.times) - 1) * len(graph.pair_class)

    def network(count: int) -> Array:
        chosen = ranked.take(np.argsort(ranked["source"][:count], kind="stable"))
        source, target = (chosen[name].astype(int) for name in ("source", "target"))
        return chosen.compress(connected(source, target, last))

    low, high = int((behind[order] < 1e-4).sum()), len(ranked)
    low = high if len(network(high)) <= most else low
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if len(network(middle)) <= most else (low, middle - 1)
    return _renumbered(network(low))


def _renumbered(arcs: Array) -> Array:
    numbers = np.unique([arcs["source"], arcs["target"]], return_inverse=True)[1]
    arcs["source"], arcs["target"] = numbers.reshape(2, -1)
    return arcs


def between_nodes(network: Array, nodes: Collection[int]) -> Array:
    """The network's arcs among these nodes, which are those of some whole paths."""
    kept = np.isin(network["source"], list(nodes)) & np.isin(network["target"], list(nodes))
    return _renumbered(network.compress(kept))
