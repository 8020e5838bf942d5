"""Scores the sentences of a small grammar against a recording, all in one search."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.grammar_loop import OTHER, Listed, Sentences, Unfolding, Vocabulary, grammar_loop
from angie.graphs.word_loop import WordLoop
from angie.model.parts import Parts
from angie.search.beam import Pruning, Weights, search
from angie.search.future import future_scores
from angie.search.stretches import duration_scorer
from angie.search.theories import ARC, BACK, HISTORY, STATE
from angie.search.trellis import Trellis
from angie.tina.words import UNKNOWN

Words = tuple[str, ...]
Rows = Sequence[Sequence[int]]  # a word's pronunciations, as uppers
PASSING = -3.0  # the log probability of a stretch of other speech that is passed over
_BEAM, _LISTED_BEAM, _THEORIES = 16.0, 30.0, 2000


class Span(NamedTuple):
    """A word, from one frame to another."""

    word: str
    start: int
    end: int


class Timed(NamedTuple):
    """The same, or OTHER, on a path."""

    word: str
    start: int
    end: int
    phones: int
    shortfall: float  # how far it scores below the best phones of all


class _Searched(NamedTuple):
    times: Array
    future: Array  # scaled
    loop: WordLoop
    trellis: Trellis


class Forced:
    """A sentence's best path. Its `score` is that of the sound, and of ANGIE's grammar."""

    def __init__(self, searched: _Searched, last: int) -> None:
        self._times, self._future, self._loop, self._trellis = searched
        self._last, trellis = last, searched.trellis
        self.score = float(trellis.score[last] + trellis.final[last - trellis.first[-2]])

    def _path(self) -> tuple[Array, Array]:
        """Its theories from the empty one on, and the boundary at which each ends."""
        path = [self._last]
        while path[-1]:
            path.append(self._trellis.links.item(path[-1], BACK))
        theories = np.array(path[::-1])
        return theories, self._trellis.first.searchsorted(theories, "right") - 1

    def add_durations(self, parts: Parts, weight: float) -> None:
        """Add the duration model's score of each word to its own."""
        theories, boundaries = self._path()
        states, frames = self._trellis.links[theories, STATE], self._times[boundaries]
        scorer = duration_scorer(parts.language.phones, self._loop.column, lambda: parts.durations)
        self.score += weight * scorer(states.tolist(), frames.tolist())

    @cached_property
    def steps(self) -> list[Timed]:
        trellis, net = self._trellis, self._loop.net
        theories, boundaries = self._path()
        states, labels = trellis.links[theories, STATE], net.label[trellis.links[theories, ARC]]
        phones = net.phone[states]
        hopes = trellis.score[theories] + self._future[boundaries, phones]
        frames, is_sound = self._times[boundaries], net.sounded[states] & (phones > 0)

        steps, before = [], 0
        for end in (1 + np.flatnonzero(labels[1:])).tolist():
            sounds = before + 1 + np.flatnonzero(is_sound[before + 1 : end])
            start = sounds[0] - 1 if len(sounds) else end
            word, shortfall = self._loop.labels[labels[end]], float(hopes[start] - hopes[end])
            steps.append(Timed(word, int(frames[start]), int(frames[end]), len(sounds), shortfall))
            before = end
        return steps

    @property
    def words(self) -> list[Timed]:
        return [step for step in self.steps if step.word != OTHER]

    def passed_over(self) -> list[tuple[int, Timed]]:
        """Each stretch of other speech, after the number of words before it."""
        places = [number for number, step in enumerate(self.steps) if step.word == OTHER]
        return [(number - earlier, self.steps[number]) for earlier, number in enumerate(places)]


class Forcer:
    """`rows` gives a word's pronunciations, and the numbers weigh the sound and the durations."""

    def __init__(
        self, parts: Parts, rows: Callable[[str], Rows], scale: float, durations: float
    ) -> None:
        self._parts, self._rows, self._scale, self._durations = parts, rows, scale, durations

    def unfolded(self, sentences: Sentences, words: Iterable[str]) -> Unfolding:
        """A small grammar that has these words, worked out in full. Threads can share it."""
        rows = {word: self._rows(word) for word in words if word != UNKNOWN}
        vocabulary = Vocabulary.of(grammar_loop(self._parts.phones.grammar, rows, UNKNOWN))
        grammar = Unfolding(vocabulary, sentences, PASSING)
        grammar.resolve_all()
        return grammar

    def search(
        self,
        graph: SegmentGraph,
        grammar: Unfolding,
        future: Array | None = None,
        beam: float = _BEAM,
    ) -> dict[Any, Forced]:
        """The best path into each of the grammar's last states. The graph has other speech."""
        future = future_scores(graph) if future is None else future
        loop, weights = grammar.vocabulary.loop, Weights(self._scale)
        trellis = search(graph, loop.net, weights, Pruning(beam, _THEORIES), future, grammar.model)

        first = int(trellis.first[-2])
        totals, found = trellis.score[first:] + trellis.final, {}
        for place in np.argsort(totals).tolist():  # so that each state's best comes last
            if totals[place] > -math.inf:
                found[trellis.links.item(first + place, HISTORY)] = first + place
        searched = _Searched(graph.times, self._scale * future, loop, trellis)
        forced = {
            grammar.states[history]: Forced(searched, last) for history, last in found.items()
        }
        for path in forced.values() if self._durations else ():
            path.add_durations(self._parts, self._durations)
        return forced

    def force(
        self, graph: SegmentGraph, future: Array, sentences: Collection[Words]
    ) -> dict[Words, Forced]:
        """Those that fit far worse than the best, or cannot be said in the time, are left out."""
        grammar = self.unfolded(Listed(sentences), set().union(*sentences))
        return self.search(graph, grammar, future, _LISTED_BEAM)
