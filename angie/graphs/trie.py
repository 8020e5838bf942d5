"""An n-gram as the compiled searches read it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array, offsets
from angie.compute.compiled import inner, int64, kernel
from angie.graphs.word_arcs import WordArcs, no_arcs, place_of

START_ID, END_ID = 0, 1


class Trie(NamedTuple):
    """One node for each n-gram, in order of length; node 0 is the empty history."""

    first: Array  # (nodes + 1,) node n's children are first[n] up to first[n + 1], sorted by token
    token: Array
    score: Array  # log P(token | parent)
    backoff: Array
    suffix: Array  # the node of the longest listed n-gram that this one ends with


class LabelModel(NamedTuple):
    """What a search applies on the fly, to labels on arcs that take no time.

    That is an n-gram or, if there are `arcs`, a grammar.
    """

    trie: Trie
    token: Array  # (labels,) -1 for one that the n-gram does not score, and that ends its history
    ahead: Array  # (labels,) how much of its score the automaton's weights hold already
    # (histories, states) whether any word may follow by way of the state; empty if all may.
    viable: Array = np.zeros((0, 0), bool)
    arcs: WordArcs = no_arcs()

    @property
    def has_histories(self) -> bool:
        return bool(len(self.token) or len(self.arcs.final))


def make_trie(parent: Array, token: Array, score: Array, backoff: Array, suffix: Array) -> Trie:
    first = (offsets(parent[1:], len(parent)) + 1).astype(np.int32)
    return Trie(
        first, token.astype("i"), score.astype("f"), backoff.astype("f"), suffix.astype("i")
    )


NO_NGRAM = LabelModel(make_trie(*np.zeros((5, 1), int)), np.zeros(0, "i"), np.zeros(0, "f"))


@inner
def follow(trie: Trie, state: int, token: int) -> tuple[float, int]:
    """log P(token | state), and the state after it."""
    total = 0.0
    while True:
        stop = int64(trie.first[state + 1])
        low = place_of(token, trie.token, int64(trie.first[state]), stop)
        if low < stop and trie.token[low] == token:
            total += trie.score[low]
            while low and trie.first[low] == trie.first[low + 1]:
                total += trie.backoff[low]
                low = trie.suffix[low]
            return total, low
        if state == 0:
            return -np.inf, 0
        total += trie.backoff[state]
        state = trie.suffix[state]


@kernel()
def advance(trie: Trie, state: int, token: int) -> tuple[float, int]:
    """`follow`, for callers that are not compiled."""
    return follow(trie, state, token)
