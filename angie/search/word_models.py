"""Word models for the second stage, besides TINA's own: n-grams, a blend, and one sentence."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.graphs.trie import Trie, follow
from angie.graphs.word_loop import WordLoop
from angie.search.second_stage import WordModel

_PARSES_BEAM = 6.0  # in the parser's own scores


@kernel()
def _scores(trie: Trie, histories: Array, tokens: Array, out: Array) -> None:
    """Fill `out` (histories, tokens) with log P(token | history)."""
    for row in range(len(histories)):
        for at in range(len(tokens)):
            out[row, at] = follow(trie, histories[row], tokens[at])[0]


class NGramModel:
    """The n-gram of a loop of words."""

    def __init__(self, loop: WordLoop) -> None:
        self._ngram, self._token = loop.word_ngram(), loop.ngram.token
        self.start, self.finish = self._ngram.start, self._ngram.finish

    def moves(self, state: int, word: str) -> Sequence[tuple[float, int, None]]:
        score, after = self._ngram.advance(state, word)
        return [(score, after, None)] if score > -math.inf else ()

    def bounds(self, states: Sequence[int], labels: Array) -> Array:
        tokens, place = np.unique(self._token[labels], return_inverse=True)
        scores = np.empty((len(states), len(tokens)))
        _scores(self._ngram.trie, np.array(states), tokens, scores)
        return scores[:, place]


class Shortlist(NGramModel):
    """An n-gram that allows only some words in each of some states."""

    def __init__(
        self, whole: NGramModel, uses: Iterable[tuple[int, str]], labels: Mapping[str, int]
    ) -> None:
        vars(self).update(vars(whole))
        self._allowed: dict[int, dict[int, float]] = {}  # by state, and then by label
        for state, word in uses:
            self._allowed.setdefault(state, {})[labels[word]] = whole.moves(state, word)[0][0]

    def bounds(self, states: Sequence[int], labels: Array) -> Array:
        proposed = labels.tolist()
        rows = {
            state: [self._allowed.get(state, {}).get(label, -math.inf) for label in proposed]
            for state in set(states)
        }
        return np.array([rows[state] for state in states])


class Blend:
    """Log probabilities are `share` the parser's, and the rest an n-gram's."""

    def __init__(self, parser: WordModel, ngram: NGramModel, share: float) -> None:
        self._parser, self._ngram, self._share = parser, ngram, share
        self.start = (parser.start, ngram.start)

    def moves(self, state: Any, word: str) -> Sequence[tuple[float, Hashable, Any]]:
        return [
            (score + self._share * (gain - score), (after, history), note)
            for score, history, _ in self._ngram.moves(state[1], word)
            for gain, after, note in self._parser.moves(state[0], word)
        ]

    def bounds(self, states: Sequence[Any], labels: Array) -> Array:
        """At best, the parser is certain of the word."""
        scores = self._ngram.bounds([state[1] for state in states], labels)
        return np.multiply(scores, 1 - self._share, out=scores, where=np.isfinite(scores))

    def worth_extending(self, states: Sequence[Any], scores: Sequence[float]) -> list[bool]:
        """Of parses with the same last words, one that is far behind is mended for nothing."""
        best: dict[int, float] = {}
        return [
            score >= best.setdefault(history, score) - self._share * _PARSES_BEAM
            for (_, history), score in zip(states, scores, strict=True)
        ]

    def finish(self, state: Any) -> float:
        score = self._ngram.finish(state[1])
        return score + self._share * (self._parser.finish(state[0]) - score)


class Sentence:
    """Another model's scores for just these words, with which a search finds their best path."""

    def __init__(self, model: WordModel, words: Sequence[str], labels: Sequence[int]) -> None:
        self._model, self._words = model, words
        self._labels = np.array([*labels, 0])  # no word follows the last
        self.start = (model.start, 0)

    def moves(self, state: Any, word: str) -> Sequence[tuple[float, Hashable, Any]]:
        inner, said = state
        if said == len(self._words) or word != self._words[said]:
            return ()
        moves = self._model.moves(inner, word)
        return [(score, (after, said + 1), note) for score, after, note in moves]

    def bounds(self, states: Sequence[Any], labels: Array) -> Array:
        wanted = self._labels[[said for _, said in states]]
        return np.where(wanted[:, None] == labels, 0.0, -np.inf)

    def finish(self, state: Any) -> float:
        return self._model.finish(state[0]) if state[1] == len(self._words) else -math.inf
