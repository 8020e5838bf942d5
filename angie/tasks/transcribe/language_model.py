"""The recogniser's n-gram, as a judge of text that has punctuation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from angie.graphs.ngram import NGram
from angie.tasks.transcribe.words import Word

_UNKNOWN = -18.0  # the log probability of a word that the n-gram lacks: just below its rarest
_COMMON = -7.5  # a word that is likelier than this is seldom a name


class LanguageModel:
    def __init__(self, ngram: NGram) -> None:
        self._ngram = ngram

    def _steps(self, state: int, labels: Sequence[str]) -> Iterator[tuple[float, int]]:
        for label in labels:
            is_known = label in self._ngram.ids
            score, state = self._ngram.advance(state, label) if is_known else (_UNKNOWN, 0)
            yield score, state

    def out_of_context(self, labels: Sequence[str]) -> float:
        return sum(score for score, _ in self._steps(0, labels))

    def is_common(self, word: Word) -> bool:
        return self.out_of_context(word.labels[:1]) > _COMMON

    def score(self, words: Sequence[Word], is_whole: bool) -> float:
        """The log probability. A sentence may end at any punctuation, or go on."""
        ngram = self._ngram
        best = {ngram.start: 0.0}  # by the n-gram's state
        for number, word in enumerate(words, 1):
            before, best = best, {}
            for state, total in before.items():
                scores, states = zip(*self._steps(state, word.labels), strict=True)
                total += sum(scores)
                best[states[-1]] = max(best.get(states[-1], total), total)
            if word.written.endswith((".", "?", "!", ",")) and number < len(words):
                best[ngram.start] = max(total + ngram.finish(s) for s, total in best.items())
        return max(total + (ngram.finish(s) if is_whole else 0) for s, total in best.items())
