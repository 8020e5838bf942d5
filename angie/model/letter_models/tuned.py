"""One direction of the tuned letter model: letters to sounds, or sounds to letters.

It labels a word's symbols from the last to the first, since English endings decide the stress. A
network and an n-gram over (symbol, label) pairs guide the search together, and a second n-gram,
which reads from first to last, rescores what it finds.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.formats.stored import read_arrays, write_arrays
from angie.graphs.kneser_ney import kneser_ney
from angie.graphs.trie import Trie
from angie.model.cache import cached
from angie.model.letter_models.ranking import Ranked, ranked
from angie.search.labelling import Choices, label_words, sentence_scores
from angie.sublexical.letter_network import LetterNetwork

_BATCH, _WIDTH, _THEORIES = 256, 4.0, 8
_WORTH_KEEPING = 200_000  # pairs in a stream, whose n-grams then go into the cache


def unstressed(symbol: str) -> str:
    return symbol.rstrip("012")


class Inventory:
    """Numbers for the symbols, the labels and the pairs. The n-grams ignore a symbol's stress."""

    def __init__(self, pairs: Sequence[tuple[str, str]]) -> None:
        self.pairs = sorted({(unstressed(symbol), label) for symbol, label in pairs})
        self.labels = sorted({label for _, label in self.pairs})
        self.symbols = sorted(
            {form for symbol, _ in pairs for form in (symbol, unstressed(symbol))}
        )
        self.symbol_id = {symbol: at for at, symbol in enumerate(self.symbols)}
        self.label_id = {label: at for at, label in enumerate(self.labels)}
        self.token = {pair: at for at, pair in enumerate(self.pairs, 2)}
        options = [[p for p in self.pairs if p[0] == unstressed(symbol)] for symbol in self.symbols]
        self.choices = Choices(
            np.cumsum([0, *map(len, options)]),
            np.array([self.label_id[label] for own in options for _, label in own]),
            np.array([self.token[pair] for own in options for pair in own]),
        )


class Candidate(NamedTuple):
    labels: tuple[str, ...]  # joined and split again, so that different pairings compare equal
    scores: list[float]  # of the network, the search's n-gram and the rescoring n-gram


def weighed(candidates: Sequence[Candidate], weights: Array) -> Ranked:
    a, b, c = weights.tolist()
    return ranked([(labels, a * x + b * y + c * z) for labels, (x, y, z) in candidates])


class TunedLetterModel:
    """The n-grams are estimated at first use, from `stream`, which is a tenth of their size."""

    def __init__(
        self,
        inventory: Inventory,
        stream: Array,
        order: int,
        network: Mapping[str, Array],
        weights: Array,
    ) -> None:
        self.inventory, self.weights = inventory, weights
        self._stream, self._order, self._parameters = stream, order, network
        self._network = LetterNetwork(network) if network else None
        sizes = len(inventory.symbols), len(inventory.labels)
        if weights.shape != (3,) or (self._network and self._network.shape != sizes):
            raise ValueError("its network does not fit its pairs")

    @cached_property
    def _tries(self) -> list[Trie]:
        streams = {"search": self._stream, "rescoring": np.append(self._stream[-2::-1], 0)}
        size, order = len(self.inventory.pairs) + 2, self._order

        def build() -> dict[str, Array]:
            tries = {use: kneser_ney(stream, size, order) for use, stream in streams.items()}
            return {f"{use}.{n}": a for use in tries for n, a in tries[use]._asdict().items()}

        if len(self._stream) < _WORTH_KEEPING:
            arrays = build()
        else:
            identity = f"{hashlib.sha256(self._stream.tobytes()).hexdigest()} {size} {order}"
            arrays = cached("letters", identity, build)
        return [Trie._make(arrays[f"{use}.{name}"] for name in Trie._fields) for use in streams]

    def unknown(self, symbols: Sequence[str]) -> list[str]:
        known = self.inventory.symbol_id
        return [
            symbol for symbol in symbols if symbol not in known and unstressed(symbol) not in known
        ]

    def _batches(self, words: Sequence[Sequence[str]]) -> Iterator[tuple[list[int], Array]]:
        ids, by_length = self.inventory.symbol_id, defaultdict(list)
        for number, word in enumerate(words):
            if word and not self.unknown(word):
                by_length[len(word)].append(number)
        for numbers in by_length.values():
            for start in range(0, len(numbers), _BATCH):
                own = numbers[start : start + _BATCH]
                rows = [
                    [ids[s] if s in ids else ids[unstressed(s)] for s in words[n][::-1]]
                    for n in own
                ]
                yield own, np.array(rows).T

    def candidates(self, words: Sequence[Sequence[str]], nbest: int = 1) -> list[list[Candidate]]:
        """A word with a symbol that training never saw has none."""
        choices, names = self.inventory.choices, self.inventory.labels
        width, most = (_WIDTH, _THEORIES) if nbest == 1 else (3 * _WIDTH, 4 * nbest + _THEORIES)
        if not self._network:
            width, most = 3 * width, 3 * most
        share = float(self.weights[0])
        found: list[list[Candidate]] = [[] for _ in words]
        for numbers, symbols in self._batches(words):
            own = label_words(choices, self._tries[0], self._network, symbols, share, width, most)
            chosen = own.choices[:, ::-1]
            scores = np.column_stack(
                [own.scores, sentence_scores(self._tries[1], choices.token[chosen])]
            )
            rows = zip(
                own.word.tolist(), choices.label[chosen].tolist(), scores.tolist(), strict=True
            )
            for word, labels, parts in rows:
                text = " ".join(map(names.__getitem__, labels))
                if result := tuple(text.split() if text.isupper() else text.replace(" ", "")):
                    found[numbers[word]].append(Candidate(result, parts))
        return found

    def guess(self, words: Sequence[Sequence[str]], nbest: int = 1) -> list[Ranked]:
        """Up to `nbest` results for each word, with probabilities."""
        return [weighed(own, self.weights)[:nbest] for own in self.candidates(words, nbest)]

    def write(self, path: Path) -> None:
        pairs = [
            (s, label)
            for s in self.inventory.symbols
            for p, label in self.inventory.pairs
            if p == unstressed(s)
        ]
        arrays = {
            "pairs": np.array(pairs),
            "stream": self._stream,
            "order": self._order,
            "weights": self.weights,
        }
        arrays |= {f"network.{name}": values for name, values in self._parameters.items()}
        write_arrays(path, "converter", arrays, compress=True)

    @classmethod
    def read(cls, path: Path) -> TunedLetterModel:
        arrays = read_arrays(path, "converter")
        network = {
            k.removeprefix("network."): v for k, v in arrays.items() if k.startswith("network.")
        }
        inventory = Inventory([(symbol, label) for symbol, label in arrays["pairs"].tolist()])
        return cls(inventory, arrays["stream"], int(arrays["order"]), network, arrays["weights"])
