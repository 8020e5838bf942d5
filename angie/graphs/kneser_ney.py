"""Estimates an n-gram from a stream of tokens."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from angie.compute.arrays import Array, log
from angie.compute.compiled import kernel
from angie.graphs.trie import END_ID, START_ID, Trie, make_trie


@kernel()
def _sort_places(by_token: Array, parents: Array, first: Array, low: int, places: Array) -> None:
    """A counting sort of places by their `parents`, of which 0 stands for none."""
    for parent in parents:
        if parent:
            first[parent - low + 1] += 1
    for at in range(len(first) - 1):
        first[at + 1] += first[at]
    for number in range(len(parents)):
        parent = parents[number]
        if parent:
            places[first[parent - low]] = by_token[number]
            first[parent - low] += 1


@kernel()
def _add_nodes(
    places: Array, parents: Array, tokens: Array, suffixes: Array, nodes: Array, end: int,
    longer: Array,
) -> int:  # fmt: skip
    """One for each run of places with the same parent and token. Returns the nodes' new end."""
    for number in range(len(places)):
        same = (parents[number] == parents[number - 1]) & (tokens[number] == tokens[number - 1])
        end += (number == 0) | (not same)
        nodes[0, end - 1], nodes[1, end - 1] = parents[number], tokens[number]
        nodes[2, end - 1], longer[places[number]] = suffixes[number], end - 1
        nodes[3, end - 1] += 1
    return end


def _extend(
    stream: Array, by_token: Array, node: Array, nodes: Array, low: int, end: int
) -> tuple[Array, int]:
    """From the node of the n-gram that ends at each place, that of the one a token longer.

    The old nodes lie from `low` to `end`. The new ones follow them in `nodes`, and their end is
    returned too. `by_token` holds the places, less the sentences' starts.
    """
    before = np.roll(node, 1)
    parents = before.take(by_token)
    places, longer = np.empty(np.count_nonzero(parents), np.int32), np.zeros_like(node)
    _sort_places(by_token, parents, np.zeros(end - low + 1, np.int32), low, places)
    gathered = before.take(places), stream.take(places), node.take(places)
    return longer, _add_nodes(places, *gathered, nodes, end, longer)


def _discounts(counts: Array) -> Array:
    """Chen and Goodman's discounts for counts of 0, 1, 2, and 3 or more."""
    n = np.array([np.count_nonzero(counts == count) for count in range(1, 5)])
    if n.min() == 0:
        return np.array([0, 0.6, 1.0, 1.4])
    k = np.arange(1, 4)
    return np.append(
        0, np.clip(k - (k + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:3], 0.1, k - 0.05)
    )


@kernel()
def _interpolate(
    parent: Array, suffix: Array, count: Array, discounts: Array, probability: Array,
    backoff: Array, low: int, high: int,
) -> None:  # fmt: skip
    """The probabilities of one order's nodes, and their parents' back-off weights."""
    while low < high:
        end, total, freed = low, 0.0, 0.0
        while end < high and parent[end] == parent[low]:
            total, freed, end = total + count[end], freed + discounts[min(count[end], 3)], end + 1
        backoff[parent[low]] = freed / total
        for node in range(low, end):
            own = count[node] - discounts[min(count[node], 3)]
            probability[node] = (own + freed * probability[suffix[node]]) / total
        low = end


def _count(sentences: Array, size: int, order: int) -> tuple[Array, list[int]]:
    """Every node's parent, token, suffix and count; and where each order's nodes start."""
    closed = np.insert(sentences.astype(np.int32), np.flatnonzero(sentences == START_ID), END_ID)
    stream = np.roll(closed, 1)
    node, by_token = stream + 1, np.argsort(stream.astype(np.min_scalar_type(size)), kind="stable")
    nodes = np.zeros((4, 1 + size + (order - 1) * len(stream)), np.int32)
    nodes[1, 1 : 1 + size], nodes[3, 1 : 1 + size] = range(size), np.bincount(stream, None, size)
    starts, by_token = [1, 1 + size], by_token[np.count_nonzero(stream == START_ID) :].astype("i")
    for _ in range(1, order):
        node, end = _extend(stream, by_token, node, nodes, starts[-2], starts[-1])
        starts.append(end)
    return nodes[:, : starts[-1]], starts


def kneser_ney(sentences: Array, size: int, order: int, fewest: Sequence[int] = ()) -> Trie:
    """Interpolated modified Kneser-Ney over tokens 2 to size - 1; unseen ones get a share too.

    `sentences` holds all their tokens in a row, with a 0 after each sentence. `fewest` says how
    often a bigram, a trigram and so on must occur to be listed; it never falls.
    """
    (parent, token, suffix, raw), starts = _count(sentences, size, order)
    levels = list(itertools.starmap(slice, itertools.pairwise(starts)))
    # Shorter n-grams count their contexts. Only those that open a sentence have none.
    contexts = np.bincount(suffix, minlength=len(raw))
    count = np.where(contexts > 0, contexts, raw).astype(np.int32)
    count[1 + START_ID] = 0
    probability, backoff = np.full(len(raw), 1 / (size - 1), "f"), np.ones(len(raw), "f")
    for own in levels:
        discounts = _discounts(count[own])
        _interpolate(parent, suffix, count, discounts, probability, backoff, own.start, own.stop)
    probability[1 + START_ID], backoff[0] = 0, 1
    if not fewest:
        return make_trie(parent, token, log(probability), log(backoff), suffix)
    kept = np.ones(len(parent), bool)
    for level, least in zip(levels[1:], fewest, strict=False):
        kept[level] = raw[level] >= least
        listed = level.start + np.flatnonzero(kept[level])
        used, covered = (
            np.bincount(parent[listed], probability[at], len(parent))
            for at in (listed, suffix[listed])
        )
        backoff[parent[level]] = (np.maximum(1 - used, 1e-7) / np.maximum(1 - covered, 1e-7))[
            parent[level]
        ]
    new = np.cumsum(kept) - 1
    scores = log(probability[kept]), log(backoff[kept])
    return make_trie(new[parent[kept]], token[kept], *scores, new[suffix[kept]])
