"""Keywords that the aligner would place, but that lie too far behind the filler for any beam.

A beam that held them would hold a hundred times as many of the filler's theories. So each keyword
is searched for alone, among other speech, as the aligner searches for a transcript's words.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence

import numpy as np

from angie.acoustic.features import FRAME
from angie.acoustic.graph import SegmentGraph
from angie.graphs.grammar_loop import with_other_speech
from angie.model.parts import Parts
from angie.search.future import future_scores
from angie.tasks.forcing import Forcer
from angie.tasks.pronounce.entries import entries
from angie.tasks.spot.keywords import Phrase

_SCALE = 0.12  # of the acoustics
_OTHER_SPEECH = 750.0  # how far a second of it scores below the best phones


class _Repeated:
    """The `Sentences` of one phrase, said any number of times. A state is a place in it."""

    start, best_weight = 0, 0.0

    def __init__(self, phrase: Phrase) -> None:
        self._phrase = phrase

    def words(self, state: int) -> Collection[str]:
        return [self._phrase[state]]

    def after(self, state: int, word: str) -> tuple[float, Hashable]:
        return 0.0, (state + 1) % len(self._phrase)

    def finish(self, state: int) -> float:
        return -np.inf if state else 0.0


class FaintKeywords:
    def __init__(self, parts: Parts, phrases: Sequence[Phrase]) -> None:
        said = entries(parts, [word for phrase in phrases for word in phrase])
        self._forcer = Forcer(parts, lambda word: parts.structure.rows(said[word]), _SCALE, 0.0)
        self._phrases = phrases
        self._grammars = [self._forcer.unfolded(_Repeated(phrase), phrase) for phrase in phrases]

    def places(self, graph: SegmentGraph) -> Iterator[tuple[int, int, int]]:
        """Each as a phrase's number, and its first and last frames."""
        costs = _OTHER_SPEECH * FRAME * np.diff(graph.times)
        graph, future = with_other_speech(graph, future_scores(graph), costs, costs)
        for number, (phrase, grammar) in enumerate(zip(self._phrases, self._grammars, strict=True)):
            for path in self._forcer.search(graph, grammar, future).values():
                firsts, lasts = (
                    path.words[:: len(phrase)],
                    path.words[len(phrase) - 1 :: len(phrase)],
                )
                for first, last in zip(firsts, lasts, strict=True):
                    if not any(
                        first.start < step.start < last.end for _, step in path.passed_over()
                    ):
                        yield number, first.start, last.end
