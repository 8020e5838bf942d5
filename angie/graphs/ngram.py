"""Back-off n-gram models over any tokens: words, morphs, phones or columns."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from angie.arrays import Array, log, offsets
from angie.compiled import kernel
from angie.formats.arpa import Arpa, read_arpa
from angie.formats.stored import read_arrays, reading, write_arrays

START, END = "<s>", "</s>"
START_ID, END_ID = 0, 1
_REMEMBERED = 500_000


class Trie(NamedTuple):
    """One node for each n-gram, in order of length; node 0 is the empty history."""

    first: Array  # (nodes + 1,) node n's children are first[n] up to first[n + 1], sorted by token
    token: Array
    score: Array  # log P(token | parent)
    backoff: Array
    suffix: Array  # the node of the longest listed n-gram that this one ends with


class LabelModel(NamedTuple):
    """An n-gram that a search applies on the fly, to labels on arcs that take no time."""

    trie: Trie
    token: Array  # (labels,) -1 for one that the n-gram does not score, and that ends its history
    ahead: Array  # (labels,) how much of its score the automaton's weights hold already
    # (histories, states) whether any word may follow by way of the state; empty if all may.
    viable: Array = np.zeros((0, 0), bool)


def make_trie(parent: Array, token: Array, score: Array, backoff: Array, suffix: Array) -> Trie:
    first = (offsets(parent[1:], len(parent)) + 1).astype(np.int32)
    return Trie(
        first, token.astype("i"), score.astype("f"), backoff.astype("f"), suffix.astype("i")
    )


NO_NGRAM = LabelModel(make_trie(*np.zeros((5, 1), int)), np.zeros(0, "i"), np.zeros(0, "f"))


@kernel(inline="always")
def advance(trie: Trie, state: int, token: int) -> tuple[float, int]:
    """log P(token | state), and the state after it."""
    total = 0.0
    while True:
        low, high = np.int64(trie.first[state]), np.int64(trie.first[state + 1])
        stop = high
        while low < high:
            middle = (low + high) // 2
            if trie.token[middle] < token:
                low = middle + 1
            else:
                high = middle
        if low < stop and trie.token[low] == token:
            total += trie.score[low]
            while low and trie.first[low] == trie.first[low + 1]:
                total += trie.backoff[low]
                low = trie.suffix[low]
            return total, int(low)
        if state == 0:
            return -np.inf, 0
        total += trie.backoff[state]
        state = trie.suffix[state]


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


def commonest(sentences: Sequence[Sequence[str]], most: int) -> list[list[str]]:
    """The sentences, cut in pieces wherever a word is not among the `most` commonest."""
    kept = {word for word, _ in Counter(itertools.chain(*sentences)).most_common(most)}
    runs = (itertools.groupby(row, kept.__contains__) for row in sentences)
    return [list(run) for own in runs for known, run in own if known]


class NGram:
    """An n-gram over named tokens."""

    def __init__(self, vocabulary: Sequence[str], trie: Trie) -> None:
        self.vocabulary, self.trie = list(vocabulary), trie
        self.ids = {token: number for number, token in enumerate(vocabulary)}
        self.start = 1 + START_ID
        self.advance = lru_cache(_REMEMBERED)(self._advance)

    @classmethod
    def train(
        cls,
        sentences: Sequence[Sequence[str]],
        order: int,
        extra: Iterable[str] = (),
        fewest: Sequence[int] = (),
    ) -> NGram:
        """`extra` tokens join the vocabulary even if no sentence has them."""
        vocabulary = [START, END, *sorted({t for row in sentences for t in row} | set(extra))]
        ids = {token: number for number, token in enumerate(vocabulary)}
        rows = np.array([ids[token] for row in sentences for token in (*row, START)])
        return cls(vocabulary, kneser_ney(rows, len(vocabulary), order, fewest))

    @property
    def words(self) -> list[str]:
        return self.vocabulary[2:]

    def _advance(self, state: int, word: str) -> tuple[float, int]:
        return advance(self.trie, state, self.ids.get(word, -1))

    def unigram(self, word: str) -> float:
        return float(self.trie.score[1 + self.ids[word]])

    def write(self, path: Path) -> None:
        """Smaller and much quicker to read than ARPA; scores keep three or four digits."""
        halves = {n: getattr(self.trie, n).astype(np.float16) for n in ("score", "backoff")}
        names = {"vocabulary": "\n".join(self.vocabulary).encode()}
        write_arrays(path, "ngram", self.trie._asdict() | halves | names, compress=True)

    @classmethod
    def read(cls, path: Path) -> NGram:
        """From ARPA, or from what `write` wrote."""
        if path.suffix != ".npz":
            return cls.from_arpa(read_arpa(path))
        with reading(path):
            arrays = read_arrays(path, "ngram")
            trie = Trie(*(arrays[n].astype(t) for n, t in zip(Trie._fields, "iiffi", strict=True)))
            nodes, names = len(trie.token), arrays["vocabulary"].item().decode().split("\n")
            # The searches follow these without checking.
            sizes = {len(trie.first) - 1, *map(len, trie[1:]), trie.first[-1]} == {nodes}
            rising = trie.first[0] == 1 and (np.diff(trie.first) >= 0).all()
            shorter = ((trie.suffix >= 0) & (trie.suffix < np.arange(nodes)))[1:].all()
            if not (sizes and rising and shorter and trie.first[1] == len(names) + 1):
                raise ValueError("its n-grams do not form a tree")
        return cls(names, trie)

    def finish(self, state: int) -> float:
        return self.advance(state, END)[0]

    def score(self, sentence: Sequence[str]) -> float:
        """The log probability of a sentence and its end."""
        total, state = 0.0, self.start
        for word in sentence:
            score, state = self.advance(state, word)
            total += score
        return total + self.finish(state)

    def parents(self) -> Array:
        return np.append(0, np.repeat(np.arange(len(self.trie.token)), np.diff(self.trie.first)))

    def to_arpa(self) -> Arpa:
        model: Arpa = []
        grams: list[tuple[str, ...]] = [()]
        columns = (self.parents(), self.trie.token, self.trie.score, self.trie.backoff)
        for parent, token, score, backoff in zip(*(c[1:].tolist() for c in columns), strict=True):
            grams.append((*grams[parent], self.vocabulary[token]))
            if len(grams[-1]) > len(model):
                model.append({})
            model[-1][grams[-1]] = (score, backoff)
        return model

    @classmethod
    def from_arpa(cls, model: Arpa) -> NGram:
        unigrams = {(START,): (-math.inf, 0.0), (END,): (0.0, 0.0)} | model[0]
        vocabulary = [START, END, *sorted({word for (word,) in unigrams} - {START, END})]
        ids = {token: number for number, token in enumerate(vocabulary)}
        node: dict[tuple[str, ...], int] = {(): 0}
        rows = [(0, 0, 0.0, 0.0, 0)]
        for grams in (unigrams, *model[1:]):
            for parent, token, words in sorted((node[w[:-1]], ids[w[-1]], w) for w in grams):
                ending = next(words[at:] for at in range(1, len(words) + 1) if words[at:] in node)
                node[words] = len(rows)
                rows.append((parent, token, *grams[words], node[ending]))
        return cls(vocabulary, make_trie(*(np.array(part) for part in zip(*rows, strict=True))))
