"""Phone networks: what the first stage passes to the second."""

from __future__ import annotations

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.arrays import Array, offsets
from angie.compiled import kernel
from angie.graphs.automaton import Automaton
from angie.search.near_best import NearBest
from angie.search.theories import STATE

# A network is an array of these arcs, sorted by source. Nodes are numbered in topological order,
# from 0 to the one final node. `score` is acoustic and unscaled; `end` is a time in frames.
ARC = np.dtype(
    [("source", "i4"), ("target", "i4"), ("phone", "i4"), ("end", "i4"), ("score", "f4")]
)


@kernel()
def connected(source: Array, target: Array, last: int) -> Array:
    """Which arcs, sorted by source, lie on a path from node 0 to node `last`."""
    reached, reaches = np.zeros(last + 1, np.bool_), np.zeros(last + 1, np.bool_)
    reached[0] = reaches[last] = True
    for arc in range(len(source)):
        reached[target[arc]] |= reached[source[arc]]
    for arc in range(len(source) - 1, -1, -1):
        reaches[source[arc]] |= reaches[target[arc]]
    return reached[source] & reaches[target]


def _firsts(*keys: Array) -> Array:
    """The index of the first row with each combination of keys, in rising order."""
    return np.sort(np.unique(np.ravel_multi_index(keys, [int(k.max()) + 1 for k in keys]), True)[1])


def phone_network(graph: SegmentGraph, net: Automaton, near: NearBest, most: int) -> Array:
    """The phones on the search's best paths, as at most `most` arcs; the best path always stays.

    A node is a boundary and the phone before it, whatever the automaton's state was, so the network
    also holds paths that the first stage's own lexicon lacks.
    """
    trellis, links = near.trellis, near.phones()
    if not len(links):
        return np.zeros(0, ARC)
    state = trellis.links[:, STATE]
    # Paths that differ only in when a phone starts tell the second stage nothing: keep the best.
    links = links[_firsts(state[links["before"]], links["after"])]
    theories = np.column_stack([links["before"], links["after"]])
    boundary = np.searchsorted(trellis.first, theories, side="right") - 1
    phone, phones = net.phone[state[theories]], len(graph.pair_class)
    last = (len(graph.times) - 1) * phones
    node = np.minimum(boundary * phones + phone, last)
    ranked = _firsts(node[:, 0], node[:, 1], phone[:, 1])

    def network(count: int) -> Array:
        chosen = ranked[:count][np.argsort(node[ranked[:count], 0], kind="stable")]
        return chosen[connected(node[chosen, 0], node[chosen, 1], last)]

    low, high = int((links["total"][ranked] > links["total"][0] - 1e-4).sum()), len(ranked)
    low = high if len(network(high)) <= most else low
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if len(network(middle)) <= most else (low, middle - 1)
    chosen = network(low)
    arcs = np.zeros(len(chosen), ARC)
    arcs["source"], arcs["target"] = (
        np.unique(node[chosen], return_inverse=True)[1].reshape(-1, 2).T
    )
    arcs["phone"], arcs["end"] = phone[chosen, 1], graph.times[boundary[chosen, 1]]
    arcs["score"] = links["acoustic"][chosen]
    return arcs


def arcs_by_node(network: Array) -> list[list[tuple[int, int, int, int, float]]]:
    """The arcs that leave each node; the final node has none."""
    first = offsets(network["source"], network["target"].max(initial=0) + 1).tolist()
    arcs = network.tolist()
    return [arcs[first[node] : first[node + 1]] for node in range(len(first) - 1)]
