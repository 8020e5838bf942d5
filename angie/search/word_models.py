"""Word models for the second stage, besides TINA's own: an n-gram, and a blend of two."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

from angie.graphs.ngram import NGram
from angie.search.second_stage import WordModel


class NGramModel:
    def __init__(self, ngram: NGram) -> None:
        self._ngram, self.start, self.finish = ngram, ngram.start, ngram.finish

    def moves(self, state: int, word: str) -> Sequence[tuple[float, int, None]]:
        score, after = self._ngram.advance(state, word)
        return [(score, after, None)] if score > -math.inf else ()


class Blend:
    """Log probabilities are `share` the parser's, and the rest an n-gram's."""

    def __init__(self, parser: WordModel, ngram: NGram, share: float) -> None:
        self._parser, self._ngram, self._share = parser, ngram, share
        self.start = (parser.start, ngram.start)

    def moves(self, state: Any, word: str) -> Sequence[tuple[float, Hashable, Any]]:
        score, history = self._ngram.advance(state[1], word)
        if score == -math.inf:
            return ()
        return [
            (score + self._share * (gain - score), (after, history), note)
            for gain, after, note in self._parser.moves(state[0], word)
        ]

    def finish(self, state: Any) -> float:
        score = self._ngram.finish(state[1])
        return score + self._share * (self._parser.finish(state[0]) - score)
