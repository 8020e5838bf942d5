"""A search's near-best paths as a small lattice, to be decided again with other weights."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.graphs.automaton import Automaton
from angie.search.beam import Pruning, Weights, search
from angie.search.near_best import near_best
from angie.search.theories import STATE

# A lattice is an array of these, sorted by source. Nodes are numbered in topological order, from 0
# to the one final node. An arc enters an automaton's `state`, and ends at the frame `end`.
ARC = np.dtype(
    [("source", "i4"), ("target", "i4"), ("state", "i4"), ("end", "i4"), ("score", "f4")]
)
FINAL = -1  # the state of the arcs into the final node
_WIDENINGS = (4, 40)  # the search's beam, in multiples of the lattice's, in each try
_MOST_THEORIES = 20_000


class Decision(NamedTuple):
    totals: Array  # (arcs,) the score of the best path through each
    best_in: Array  # (nodes,) the last arc of the best path to each, or -1
    best_out: Array  # (nodes,) the first arc of the best path from each, or -1

    def path(self, lattice: Array) -> Array:
        """The arcs of the best path."""
        arcs, source = [self.best_in.item(-1)], lattice["source"]
        while (arc := self.best_in.item(source.item(arcs[-1]))) >= 0:
            arcs.append(arc)
        return lattice[arcs[:0:-1]]


@kernel()
def _relax(before: Array, after: Array, scores: Array, best: Array, best_arc: Array) -> None:
    for arc in range(len(scores)):
        total = best[before[arc]] + scores[arc]
        if total > best[after[arc]]:
            best[after[arc]] = total
            best_arc[after[arc]] = arc


@kernel()
def _mark_chains(node: Array, best_arc: Array, is_marked: Array) -> None:
    for arc in range(len(node) - 1, -1, -1):
        if is_marked[arc] and best_arc[node[arc]] >= 0:
            is_marked[best_arc[node[arc]]] = True


def _sweep(before: Array, after: Array, scores: Array, start: int) -> tuple[Array, Array]:
    """(nodes,) the best score from node `start`, and its last arc. The arcs come in that order."""
    nodes = max(before.max(), after.max()) + 1
    best, best_arc = np.full(nodes, -np.inf), np.full(nodes, -1)
    best[start] = 0
    _relax(before.copy(), after.copy(), scores.copy(), best, best_arc)
    return best, best_arc


def decide(lattice: Array, added: Array | float = 0.0) -> Decision:
    """Viterbi in both directions, with a score `added` to each arc."""
    source, target = lattice["source"], lattice["target"]
    scores = lattice["score"].astype(np.float64) + added
    to, best_in = _sweep(source, target, scores, 0)
    onward, backwards = _sweep(target[::-1], source[::-1], scores[::-1], -1)
    best_out = np.where(backwards < 0, -1, len(lattice) - 1 - backwards)
    return Decision(to[source] + scores + onward[target], best_in, best_out)


def _numbered(arcs: Array, source: Array, target: Array) -> Array:
    """With these nodes, whose order is kept."""
    arcs["source"], arcs["target"] = np.unique([source, target], return_inverse=True)[1].reshape(
        2, -1
    )
    return arcs[np.argsort(arcs["source"], kind="stable")]


def _thinned(lattice: Array, transitions: Array) -> Array:
    """Just the best path through each of the automaton's `transitions`, given for each arc."""
    totals, best_in, best_out = decide(lattice)
    order = np.argsort(-totals, kind="stable")
    leading, trailing = np.zeros((2, len(lattice)), bool)
    best = order[np.unique(transitions[order], return_index=True)[1]]
    leading[best] = trailing[len(lattice) - 1 - best] = np.isfinite(totals[best])
    _mark_chains(lattice["source"].copy(), best_in, leading)
    backwards = np.where(best_out < 0, -1, len(lattice) - 1 - best_out)
    _mark_chains(lattice["target"][::-1].copy(), backwards, trailing)
    kept = lattice[leading | trailing[::-1]]
    return _numbered(kept, kept["source"], kept["target"])


def state_lattice(graph: SegmentGraph, net: Automaton, beam: float) -> Array | None:
    """The paths within `beam` of the best, each in its best timing. None if no path is complete.

    The automaton's arcs that take no time must lead to states of higher numbers.
    """
    weights, states = Weights(1.0), len(net.phone)
    for widening in _WIDENINGS:
        trellis = search(graph, net, weights, Pruning(widening * beam, _MOST_THEORIES))
        if np.isfinite(trellis.final).any():
            break
    else:
        return None
    links = near_best(graph, net, weights, trellis, beam).links
    state, boundary = trellis.links[:, STATE].astype(np.int64), trellis.boundaries()
    last = trellis.first[-2] + np.flatnonzero(np.isfinite(trellis.final))
    before, node = np.append(links["before"], last), boundary * np.int64(states) + state
    arcs = np.zeros(len(before), ARC)
    arcs["state"] = np.append(state[links["after"]], np.full(len(last), FINAL))
    arcs["end"] = graph.times[boundary[np.append(links["after"], last)]]
    arcs["score"] = np.append(links["score"], trellis.final[last - trellis.first[-2]])
    target = np.append(node[links["after"]], np.full(len(last), len(graph.times) * states))
    order = np.argsort(node[before], kind="stable")
    transitions = (state[before] * (states + 1) + arcs["state"])[order]
    return _thinned(_numbered(arcs[order], node[before][order], target[order]), transitions)
