"""Gives intervals to words that the search passed over, where they are known to have been said."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from angie.acoustic.features import FRAME
from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.graphs.transcript import Reading
from angie.model.parts import Parts
from angie.tasks.align.anchors import Stretch
from angie.tasks.align.doubt import DOUBTFUL, doubt_of
from angie.tasks.align.excerpts import LONGEST_WHOLE, MOST_TOKENS, Excerpt
from angie.tasks.align.hearing import Hearing
from angie.tasks.align.pieces import Piece, without_phones
from angie.tasks.align.script import Script
from angie.tasks.align.windows import Window

_NEIGHBOURS = (1, 3, 8)  # words on each side that may move to make room, in each try
_FORCED = 0.8 * DOUBTFUL  # the confidence of a word that was passed over is multiplied by this
_QUICK_RUN = 3  # tokens that may have been said so quickly as to leave no gap
_LEAST_FRAMES = round(0.05 / FRAME)  # of other speech, for each token of a longer run
_USUAL_FRAMES = round(0.6 / FRAME)  # for each token
_NEARBY = round(10 / FRAME)  # the sound on each side that a window is normalised by


class Forcer:
    """For some `tokens` in a row, said between two frames of `samples`. Stretches count places."""

    def __init__(
        self, parts: Parts, script: Script, samples: Array, tokens: range, start: int, end: int
    ) -> None:
        self._parts, self._script = parts, script
        self._hearing = Hearing(parts.acoustics, samples)
        self._whole = Stretch(tokens.start, tokens.stop, start, end)
        self._words: list[Piece] = []
        self._asides: set[int] = set()  # the bracketed tokens that were said
        self._other = np.zeros((0, 2), int)  # the frames of other speech

    def _token(self, piece: Piece) -> int:
        return self._script.words[piece.word].token

    def _within(self, first: int, stop: int) -> slice:
        """Of the words, those of these tokens."""
        return slice(*(bisect.bisect_left(self._words, t, key=self._token) for t in (first, stop)))

    def _readings(self, token: int) -> list[Reading]:
        if token in self._asides:
            return [self._script.aside(token)]
        return self._script.readings(token) if self._script.tokens[token].readings else []

    def _said(self, stretch: Stretch) -> list[int]:
        tokens = range(stretch.first, stretch.stop)
        return [t for t in tokens if self._script.tokens[t].readings or t in self._asides]

    def _around(self, token: int, neighbours: int) -> Stretch:
        """The gap in which a token was lost, with so many found tokens on each side."""
        words, whole = self._words, self._whole
        low = high = self._within(token, token).start
        for _ in range(neighbours):
            low = self._within(self._token(words[low - 1]), token).start if low else 0
            if high < len(words):
                high = self._within(token, self._token(words[high]) + 1).stop
        first, start = whole.first, whole.start
        if low:
            first, start = self._token(words[low - 1]) + 1, words[low - 1].end_frame
        if high < len(words):
            return Stretch(first, self._token(words[high]), start, words[high].start_frame)
        return Stretch(first, whole.stop, start, whole.end)

    def _windows(self, stretch: Stretch) -> Iterator[Stretch]:
        """In a long gap, its speech is shared out evenly, from the side where words were found."""
        speech = self._other.clip(stretch.start, stretch.end)
        speech = speech[speech[:, 0] < speech[:, 1]]
        if stretch.frames > LONGEST_WHOLE and len(speech):
            margin = _USUAL_FRAMES * stretch.tokens
            stretch = stretch._replace(
                start=max(int(speech.min()) - margin, stretch.start),
                end=min(int(speech.max()) + margin, stretch.end),
            )
        if stretch.frames <= LONGEST_WHOLE and stretch.tokens <= MOST_TOKENS:
            yield stretch
            return
        frames = min(stretch.frames, _NEARBY + _USUAL_FRAMES * stretch.tokens)
        start = stretch.end - frames if stretch.first == self._whole.first else stretch.start
        count = math.ceil(max(frames / LONGEST_WHOLE, stretch.tokens / MOST_TOKENS))
        cuts = np.linspace((stretch.first, start), (stretch.stop, start + frames), count + 1)
        for (first, low), (stop, high) in itertools.pairwise(cuts.astype(int).tolist()):
            yield Stretch(first, stop, low, high)

    def _forced(self, stretch: Stretch) -> list[Piece] | None:
        """None if the stretch is too short for the words' phones."""
        words: list[Piece] = []
        for first, stop, start, end in self._windows(stretch):
            if end - start < 2 * (stop - first):
                return None
            nearby = max(start - _NEARBY, self._whole.start), min(end + _NEARBY, self._whole.end)
            graph = self._hearing.graph([(start, end)], [nearby])
            window = Window(self._parts, doubt_of(self._parts), self._script, graph)
            tokens = {token: self._readings(token) for token in range(first, stop)}
            pieces = Excerpt([(start, end)]).placed(window.force(tokens))
            words += [piece for piece in pieces if piece.word >= 0]
        return words if {*map(self._token, words)}.issuperset(self._said(stretch)) else None

    def _squeezed(self, token: int) -> tuple[Stretch, list[Piece]]:
        """Equal shares of the gap. Neighbours give up their time until each word has a frame."""
        for neighbours in itertools.count():
            stretch = self._around(token, neighbours)
            words = [word for t in self._said(stretch) for word, _ in self._readings(t)[0]]
            if stretch.frames >= len(words):
                break
            if stretch == self._whole:
                raise AngieError(f"no time is left for {len(words)} words, at even 5 ms each")
        frames = min(stretch.frames, _USUAL_FRAMES * len(words))
        cuts = np.linspace(stretch.start, stretch.start + frames, len(words) + 1).astype(int)
        spans = itertools.pairwise(cuts.tolist())
        return stretch, [without_phones(w, *span) for w, span in zip(words, spans, strict=True)]

    def _mended(self, token: int, is_all: bool) -> tuple[Stretch, list[Piece]] | None:
        gap = self._around(token, 0)
        count = len(self._said(gap))
        for neighbours in _NEIGHBOURS:
            stretch = self._around(token, neighbours)
            stretch = stretch if stretch.frames <= LONGEST_WHOLE else gap
            unexplained = np.diff(self._other.clip(stretch.start, stretch.end)).sum()
            is_said = is_all or count <= _QUICK_RUN or unexplained >= _LEAST_FRAMES * count
            if is_said and (words := self._forced(stretch)):
                return stretch, words
        return self._squeezed(token) if is_all else None

    def with_lost_words(self, words: Sequence[Piece], other: Array, is_all: bool) -> list[Piece]:
        """`words` were found, and are in order. Those between them are forced in, as doubtful.

        `other` (spans, 2) has the frames of other speech. A long run with too little of that near
        it was not said, and stays out unless `is_all`. Then a word with too little time for its
        phones gets an interval without any.
        """
        self._words, self._other = list(words), other
        said = (self._script.words[word.word] for word in words)
        self._asides = {w.token for w in said if w.entries and self._script.tokens[w.token].aside}
        found, done = {*map(self._token, words)}, self._whole.first
        for token in self._said(self._whole):
            if token < done or token in found:
                continue
            done = self._around(token, 0).stop
            if mended := self._mended(token, is_all):
                stretch, again = mended
                self._words[self._within(stretch.first, stretch.stop)] = again
                done = stretch.stop
        return [
            word._replace(
                confidence=word.confidence * (1 if self._token(word) in found else _FORCED)
            )
            for word in self._words
        ]
