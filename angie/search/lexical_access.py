"""ANGIE's half of the second stage: the words that can start at a node of a phone network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array, offsets
from angie.compute.compiled import int64, kernel
from angie.graphs.automaton import Automaton
from angie.graphs.word_loop import WordLoop
from angie.search.theories import ARC, BACK, HISTORY, STATE, Pool, new_pool, offer, with_room

_ROOM, _TABLE = 4000, 1 << 14  # for one node: proposals, and places for theories


class Network(NamedTuple):
    """A phone network by node. `future` is the best scaled acoustic score of the rest."""

    first: Array
    target: Array
    phone: Array
    acoustic: Array
    future: Array


# A word that can start at a node. `end` is the node where it ends, and `theory` is for
# LexicalAccess.path. Its `hope` counts its sounds, its probability out of context, and the rest.
PROPOSAL = np.dtype(
    [(name, "i8") for name in ("label", "end", "theory")]
    + [(name, "f8") for name in ("acoustic", "angie", "hope")]
)


@kernel()
def _best_futures(network: Network, scale: float) -> None:
    for node in range(len(network.future) - 2, -1, -1):
        for arc in range(network.first[node], network.first[node + 1]):
            onward = scale * network.acoustic[arc] + network.future[network.target[arc]]
            network.future[node] = max(network.future[node], onward)


@kernel()
def _walk(
    network: Network, net: Automaton, pool: Pool, begin: int, start: int, state: int,
    scale: float, beam: float, weights: Array, words: Array, newest: Array, earlier: Array,
) -> tuple[int, int]:  # fmt: skip
    """Fill `words` with proposals. Returns the pool's new end, and their number.

    A theory's history is its node, and its arc is the network's, or -1 if it took no time. Those
    that wait at a node are chained from `newest` (nodes,), which is left all -1, by `earlier`.
    """
    _, score, links, table = pool
    end, _ = offer(score, links, table, begin, begin, 0.0, state, -1, -1, start)
    newest[start], earlier[0], furthest, count, node = begin, -1, start, 0, start
    while node <= furthest:
        ended, floor = count, network.future[start] - beam
        while newest[node] >= 0:
            theory = newest[node]
            newest[node], state = earlier[theory - begin], links[theory, STATE]
            for arc in range(net.first[state], net.first[state + 1]):
                target, value = int64(net.target[arc]), score[theory] + net.weight[arc]
                if net.label[arc]:
                    at = ended
                    while at < count and words[at]["label"] != net.label[arc]:
                        at += 1
                    if node > start and at < len(words):
                        word = words[at]
                        if at == count or value > word["hope"]:
                            word["label"], word["end"] = net.label[arc], node
                            word["theory"], word["hope"] = theory, value
                            count = max(count, at + 1)
                    continue
                is_silent = arc >= net.first_silent[state]
                low = -1 if is_silent else network.first[node]
                for step in range(low, 0 if is_silent else network.first[node + 1]):
                    if not (is_silent or network.phone[step] == net.phone[target] > 0):
                        continue
                    after = node if is_silent else int64(network.target[step])
                    total = value if is_silent else value + scale * network.acoustic[step]
                    if total + network.future[after] >= floor:
                        new = end
                        end, _ = offer(
                            score, links, table, begin, end, total, target, theory, step, after
                        )
                        if end > new:
                            earlier[new - begin], newest[after] = newest[after], new
                            furthest = max(furthest, after)
        node += 1
    for at in range(count):
        word = words[at]  # so far, its hope holds only its score
        theory, acoustic = word["theory"], 0.0
        while theory >= 0:
            step, theory = links[theory, ARC], links[theory, BACK]
            acoustic += network.acoustic[step] if step >= 0 else 0
        word["acoustic"] = acoustic
        word["angie"] = word["hope"] - (scale * acoustic + weights[word["label"]])
        word["hope"] += network.future[word["end"]]
    return end, count


class LexicalAccess:
    """Looks words up in one network, each node once.

    `entries` gives, for each phone, the loop's state between words after it. A node offers at
    `most` so many words, or with None all that are within the beam.
    """

    def __init__(
        self,
        arcs: Array,
        loop: WordLoop,
        entries: Array,
        scale: float,
        beam: float,
        most: int | None,
    ) -> None:
        nodes = int(arcs["target"].max(initial=0)) + 1
        future = np.append(np.full(nodes - 1, -np.inf), 0)
        own = (arcs[name].copy() for name in ("target", "phone", "score"))
        self.network = Network(offsets(arcs["source"], nodes), *own, future)  # type: ignore[call-arg]
        _best_futures(self.network, float(scale))
        self.left, self.times = np.zeros((2, nodes), np.int64)
        self.left[arcs["target"]], self.times[arcs["target"]] = arcs["phone"], arcs["end"]
        self._loop = loop
        self._entries = entries[self.left].tolist()  # by node
        self._scale = float(scale)
        self._beam = float(beam)
        self._pool = new_pool(np.zeros(0, np.int64), np.full(_TABLE, -1, np.int32), _TABLE)
        self._used = 0
        self._chains = np.full(nodes, -1), np.empty(_TABLE, np.int64)
        self._most = most
        self._rows = np.empty(_ROOM, PROPOSAL)
        self._found: dict[int, Array] = {}

    def words(self, node: int) -> Array:
        """The most hopeful ones, as an array of PROPOSAL."""
        if node not in self._found:
            self._pool = with_room(self._pool, self._used)
            self._used, count = _walk(
                self.network, self._loop.net, self._pool, self._used, node, self._entries[node],
                self._scale, self._beam, self._loop.weights, self._rows, *self._chains,
            )  # fmt: skip
            rows = self._rows[:count]
            if self._most and count > self._most:
                rows = rows[np.argpartition(-rows["hope"], self._most)[: self._most]]
            self._found[node] = rows.copy()
        return self._found[node]

    def _links(self, theory: int) -> Array:
        theories = [theory]
        while (back := self._pool.links.item(theories[-1], BACK)) >= 0:
            theories.append(back)
        return self._pool.links[theories[::-1]]

    def path(self, theory: int) -> tuple[list[int], list[int]]:
        """A proposal's states, from the one before it, and the frame at which each is left."""
        links = self._links(theory)
        return links[:, STATE].tolist(), self.times[links[:, HISTORY]].tolist()

    def nodes(self, theory: int) -> list[int]:
        """Those of the network that a proposal passes."""
        return list(self._links(theory)[:, HISTORY].tolist())
