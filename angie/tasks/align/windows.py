"""Aligns a recording of any length, half a minute at a time."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import FRAME, seconds
from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.automaton import Automaton, column_phones, phone_set
from angie.graphs.tolerant import OTHER, TolerantGraph, with_other
from angie.model.parts import Parts
from angie.search.beam import Weights, force
from angie.search.future import future_scores
from angie.tasks.align.doubt import DOUBTFUL, Doubt, doubt_of
from angie.tasks.align.forced import path_rows
from angie.tasks.align.script import Script

SCALE = 0.25
_BEAM = 60.0
_WINDOW, _UNSURE_END, _LAST_WINDOW = (round(length / FRAME) for length in (30, 5, 36))
_LOST = round(6 / FRAME)  # this much other speech in a window suggests that the text is further on
# How many tokens are offered and what passing over one costs: as a rule, when lost, when long lost.
_OFFERS = ((180, 0.5), (700, 0.3), (5000, 0.02))
_LONGEST_MARK = round(4 / FRAME)  # anything longer is reported as untranscribed
_LONG_LOST, _LENIENCY = 3, 1.8


class Piece(NamedTuple):
    """A word or mark that was found, or other speech (word -1). Rows are as in `alignments.ROW`."""

    word: int
    rows: Array
    confidence: float
    shortfall: float = 0.0  # for each second, against the best phones of all

    @property
    def start(self) -> float:
        return seconds(int(self.rows["start"][0]))

    @property
    def end(self) -> float:
        return seconds(int(self.rows["end"][-1]))


def merit(pieces: Iterable[Piece]) -> int:
    """The number of columns in confident words, less that in doubtful ones."""
    found = (piece for piece in pieces if piece.word >= 0)
    return sum(len(piece.rows) * (1 if piece.confidence >= DOUBTFUL else -1) for piece in found)


class _Offer(NamedTuple):
    """The tokens that a window may hold."""

    transcript: TolerantGraph
    net: Automaton


class _Window:
    def __init__(
        self,
        parts: Parts,
        doubt: Doubt,
        script: Script,
        graph: SegmentGraph,
        is_last: bool,
        tokens: Sequence[int],
    ) -> None:
        self._grammar, self._script, self._is_last = parts.phones.grammar, script, is_last
        self._tokens = tokens
        self._doubt = doubt
        self._graph, self._future = graph, future_scores(graph)
        self._phones = phone_set(self._grammar.columns)
        self._phone_of = column_phones(self._grammar.columns)

    def _transcript(self, first: int, offered: int, skip: float) -> _Offer:
        transcript = TolerantGraph(self._grammar, self._phones, skip)
        script, total = self._script, len(self._tokens)
        for token in self._tokens[first : first + offered]:
            if script.tokens[token].readings:
                transcript.add(script.readings(token))
            else:
                transcript.add_mark(script.mark(token), script.aside(token))
        must_end = self._is_last and first + offered >= total
        return _Offer(transcript, transcript.build() if must_end else transcript.build_open())

    def align(self, offer: _Offer, leniency: float = 1.0) -> Array:
        graph = with_other(self._graph, SCALE, leniency * self._doubt.other_cost)
        after_other = self._future.max(axis=1)
        future = np.column_stack([self._future, after_other, after_other])
        path = force(graph, offer.net, Weights(SCALE), _BEAM, future)
        assert path is not None, "other speech fits any audio"
        return path_rows(self._graph, offer.transcript, path)

    def best(self, first: int, lost: int) -> Array:
        """The rows of the tokens from `first` on, after `lost` windows without any."""
        usual = self._transcript(first, *_OFFERS[0])
        rows = self.align(usual)
        if _other_frames(rows) > _LOST and first + _OFFERS[0][0] < len(self._tokens):
            rows = self.align(self._transcript(first, *_OFFERS[1 + (lost >= _LONG_LOST)]))
        if _other_frames(rows):
            # In a hard recording even the right words fit badly, so give them a second chance.
            lenient = self.align(usual, _LENIENCY)
            rows = max(rows, lenient, key=lambda own: merit(self.pieces(own, 0)))
        return rows

    def _shortfalls(self, rows: Array) -> Array:
        """How far each row's phone scores below the best phones of all. A deletion has 0."""
        phone = self._phone_of[rows["column"]]
        left = np.append(0, phone[:-1])
        start, end = np.searchsorted(self._graph.times, [rows["start"], rows["end"]])
        own = np.flatnonzero((end > start) & (rows["column"] >= 0))
        left, phone, start, end = left[own], phone[own], start[own], end[own]
        best = self._future[start, left] - self._future[end, phone]
        shortfalls = np.zeros(len(rows))
        shortfalls[own] = best - self._graph.step_scores(left, phone, start, end)
        return shortfalls

    def pieces(self, rows: Array, offset: int) -> Iterator[Piece]:
        keys = zip(rows["word"].tolist(), (rows["column"] == OTHER).tolist(), strict=True)
        shortfalls, starts, ends = (
            own.tolist() for own in (self._shortfalls(rows), rows["start"], rows["end"])
        )
        moved = rows.copy()
        moved["start"] += offset
        moved["end"] += offset
        first = 0
        for (word, is_other), group in itertools.groupby(keys):
            last = first + len(list(group))
            if word >= 0 or is_other:
                frames = ends[last - 1] - starts[first]
                word = -1 if is_other and frames > _LONGEST_MARK else word
                shortfall = SCALE * max(sum(shortfalls[first:last]), 0) / (FRAME * frames + 0.1)
                confidence = self._doubt.confidence(shortfall) if word >= 0 else 0.0
                yield Piece(word, moved[first:last].copy(), confidence, shortfall)
            first = last


def _other_frames(rows: Array) -> int:
    return int((rows["end"] - rows["start"])[(rows["column"] == OTHER) & (rows["word"] < 0)].sum())


def _settled(rows: Array) -> Array:
    """The rows up to a cut that the window's open end cannot have moved: in a pause, if any."""
    new = np.flatnonzero((rows["word"][1:] != rows["word"][:-1]) | (rows["column"][1:] < 0)) + 1
    cuts = new[(rows["start"][new] <= _WINDOW - _UNSURE_END) & (rows["start"][new] > 0)]
    if not len(cuts):
        return rows
    in_pause = (rows["column"][cuts] == -1) * (1 + (rows["column"][cuts - 1] == -1))
    return rows[: cuts[np.argmax(rows["start"][cuts] + in_pause * _UNSURE_END)]]


def _without_unsaid(pieces: Iterable[Piece], script: Script) -> Iterator[Piece]:
    """Words in brackets that fit badly were not said: "[door slams]" is then the noise itself."""
    for token, group in itertools.groupby(
        pieces, lambda piece: script.words[piece.word].token if piece.word >= 0 else -1
    ):
        own = list(group)
        if token >= 0 and script.tokens[token].aside and merit(own) <= 0:
            yield Piece(script.mark(token), np.concatenate([piece.rows for piece in own]), 1.0)
        else:
            yield from own


def align_graph(parts: Parts, doubt: Doubt, script: Script, graph: SegmentGraph) -> list[Piece]:
    """The pieces of a recording that is short enough for one window, and is scored already."""
    window = _Window(parts, doubt, script, graph, True, range(len(script.tokens)))
    return list(window.pieces(window.best(0, 0), 0))


def align_windows(
    parts: Parts, script: Script, samples: Array, tokens: Sequence[int], frame: int = 0
) -> Iterator[Piece]:
    """The pieces of these tokens, from `frame` on. Memory does not grow with their number."""
    hop = parts.acoustics.features.hop
    doubt, done, lost = doubt_of(parts), 0, 0
    while True:
        is_last = len(samples) // hop - frame <= _LAST_WINDOW
        stretch = samples[frame * hop : None if is_last else (frame + _WINDOW) * hop]
        window = _Window(parts, doubt, script, parts.acoustics.score(stretch), is_last, tokens)
        rows = window.best(done, lost)
        lost = lost + 1 if _other_frames(rows) > _WINDOW / 2 else 0
        rows = rows if is_last else _whole_tokens(_settled(rows), rows, script)
        for piece in _without_unsaid(window.pieces(rows, frame), script):
            if piece.word >= 0:
                done = bisect.bisect_right(tokens, script.words[piece.word].token)
            if piece.end > piece.start:
                yield piece
        if is_last:
            return
        frame += int(rows["end"][-1])


def _whole_tokens(settled: Array, rows: Array, script: Script) -> Array:
    """Move the cut on, so that it does not divide the words of one number."""
    words = settled["word"][settled["word"] >= 0]
    if not len(words):
        return settled
    token = script.words[words[-1]].token
    own = [
        at
        for at, word in enumerate(rows["word"].tolist())
        if word >= 0 and script.words[word].token == token
    ]
    return rows[: max(len(settled), own[-1] + 1)]
