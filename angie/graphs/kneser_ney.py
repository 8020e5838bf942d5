"""Estimates an n-gram from a stream of tokens."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from angie.arrays import Array, log
from angie.compiled import kernel
from angie.graphs.trie import END_ID, START_ID, Trie, make_trie


@kernel()
def _extended(stream: Array, by_token: Array, node: Array, nodes: int) -> tuple[Array, Array]:
    """From the node of the n-gram that ends at each place, that of the one a token longer.

    Also returns the new nodes' parents, tokens, suffixes and counts. Sorting is by counting.
    """
    first = np.zeros(nodes + 1, np.int32)
    for at in range(1, len(stream)):
        first[node[at - 1] + 1] += node[at - 1] > 0 and stream[at] != START_ID
    for parent in range(nodes):
        first[parent + 1] += first[parent]
    places = np.empty(first[-1], np.int32)
    for at in by_token:
        if stream[at] != START_ID and node[at - 1] > 0:
            places[first[node[at - 1]]] = at
            first[node[at - 1]] += 1
    longer, new, count = np.zeros_like(node), np.zeros((4, len(places)), np.int32), 0
    for at in places:
        if not count or new[0, count - 1] != node[at - 1] or new[1, count - 1] != stream[at]:
            new[0, count], new[1, count], new[2, count] = node[at - 1], stream[at], node[at]
            count += 1
        new[3, count - 1] += 1
        longer[at] = nodes + count - 1
    return longer, new[:, :count]


def _discounts(counts: Array) -> Array:
    """Chen and Goodman's discounts for counts of 0, 1, 2, and 3 or more."""
    n = np.bincount(np.minimum(counts, 5), minlength=6)[1:5]
    if n.min() == 0:
        return np.array([0, 0.6, 1.0, 1.4])
    k = np.arange(1, 4)
    return np.append(
        0, np.clip(k - (k + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:3], 0.1, k - 0.05)
    )


def kneser_ney(sentences: Array, size: int, order: int, fewest: Sequence[int] = ()) -> Trie:
    """Interpolated modified Kneser-Ney over tokens 2 to size - 1; unseen ones get a share too.

    `sentences` holds all their tokens in a row, with a 0 after each sentence. `fewest` says how
    often a bigram, a trigram and so on must occur to be listed; it never falls.
    """
    closed = np.insert(sentences.astype(np.int32), np.flatnonzero(sentences == START_ID), END_ID)
    stream = np.roll(closed, 1)
    node, by_token = stream + 1, np.argsort(stream.astype(np.min_scalar_type(size)), kind="stable")
    parents, tokens, suffixes = [np.zeros(size, int)], [np.arange(size)], [np.zeros(size, int)]
    raw, opens = [np.bincount(stream, minlength=size)], [np.arange(size) == START_ID]
    starts = [1, 1 + size]
    for _ in range(1, order):
        longer, (parent, token, suffix, count) = _extended(stream, by_token, node, starts[-1])
        parents.append(parent)
        tokens.append(token)
        suffixes.append(suffix)
        raw.append(count)
        opens.append(opens[-1][parents[-1] - starts[-2]])
        node = longer
        starts.append(starts[-1] + len(parent))

    probability, backoff = np.full(starts[-1], 1 / (size - 1)), np.ones(starts[-1])
    for level, (parent, suffix, count) in enumerate(zip(parents, suffixes, raw, strict=True)):
        if level + 1 < order:
            contexts = np.bincount(suffixes[level + 1] - starts[level], minlength=len(count))
            count = np.where(opens[level], count, contexts)
        count = np.where(tokens[level] == START_ID, 0, count)
        discount = _discounts(count)[np.minimum(count, 3)]
        total = np.bincount(parent, count)[parent]
        backoff[parent] = np.bincount(parent, discount)[parent] / total
        own = (count - discount) / total + backoff[parent] * probability[suffix]
        probability[starts[level] : starts[level + 1]] = own
    probability[1 + START_ID], backoff[0] = 0, 1
    parent, token, suffix = (np.concatenate([[0], *part]) for part in (parents, tokens, suffixes))
    kept = np.ones(len(parent), bool)
    for level, least in zip(range(1, order), fewest, strict=False):
        kept[starts[level] : starts[level + 1]] = listed = raw[level] >= least
        own = starts[level] + np.flatnonzero(listed)
        used, covered = (
            np.bincount(parent[own], probability[at], len(parent)) for at in (own, suffix[own])
        )
        backoff[parents[level]] = ((1 - used) / np.maximum(1 - covered, 1e-9))[parents[level]]
    new = np.cumsum(kept) - 1
    return make_trie(
        new[parent[kept]],
        token[kept],
        log(probability[kept]),
        log(backoff[kept]),
        new[suffix[kept]],
    )
