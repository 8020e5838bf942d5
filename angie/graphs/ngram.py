"""Back-off n-gram models over any tokens: words, morphs, phones or columns."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from angie.compute.arrays import Array, owners
from angie.formats.arpa import Arpa, read_arpa
from angie.formats.stored import read_arrays, reading, write_arrays
from angie.graphs.kneser_ney import kneser_ney
from angie.graphs.trie import START_ID, Trie, advance, make_trie

START, END = "<s>", "</s>"
_REMEMBERED = 500_000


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
        return float(self.trie.score.item(1 + self.ids[word]))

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
        return np.append(0, owners(self.trie.first))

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
