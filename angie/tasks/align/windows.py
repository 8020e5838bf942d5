"""Aligns some tokens with one segment graph: a *window* of up to a minute or so."""

from __future__ import annotations

import itertools
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

import numpy as np

from angie.acoustic.features import FRAME
from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.automaton import Automaton, column_phones, phone_set
from angie.graphs.tolerant import OTHER, TolerantGraph, with_other
from angie.graphs.transcript import Reading
from angie.model.parts import Parts
from angie.search.beam import Weights, force
from angie.search.future import future_scores
from angie.tasks.align.doubt import Doubt
from angie.tasks.align.forced import path_rows
from angie.tasks.align.foreign import with_foreign
from angie.tasks.align.free_phones import SCALE
from angie.tasks.align.hearing import Frames
from angie.tasks.align.pieces import Piece, merit
from angie.tasks.align.script import Script

_BEAM, _WIDE_BEAM = 60.0, 150.0
_MANY_UNSAID = 10  # tokens; where so many were passed over, the wide beam checks the place
_SKIP_ONE, _SKIP_ALL = 0.5, 12.0  # the cost of passing over a token, and the most for a window's
_LONGEST_MARK = round(4 / FRAME)  # anything longer is reported as untranscribed
_LENIENCY = 1.8
_LOSE_SAID = 15.0  # the added cost of passing over a token that was surely said


class Window:
    """Speech in the `foreign` frames is presumed not to be the transcript's."""

    def __init__(
        self,
        parts: Parts,
        doubt: Doubt,
        script: Script,
        graph: SegmentGraph,
        foreign: Sequence[Frames] = (),
    ) -> None:
        self._foreign = foreign
        self._grammar, self._script, self._doubt = parts.phones.grammar, script, doubt
        self._graph, self._future = graph, future_scores(graph)
        self._phones = phone_set(self._grammar.columns)
        self._phone_of = column_phones(self._grammar.columns)

    def _transcript(self, tokens: Sequence[int], said: Container[int]) -> TolerantGraph:
        skip = min(_SKIP_ONE, _SKIP_ALL / max(len(tokens), 1))
        script = self._script
        transcript = TolerantGraph(self._grammar, self._phones, skip, script.weights)
        for token in tokens:
            if script.tokens[token].readings:
                transcript.add(script.readings(token), _LOSE_SAID * (token in said))
            else:
                transcript.add_mark(script.mark(token), script.aside(token))
        return transcript

    def _search(
        self, transcript: TolerantGraph, net: Automaton, beam: float, leniency: float = 1.0
    ) -> list[Piece] | None:
        graph = with_other(self._graph, SCALE, leniency * self._doubt.other_cost)
        after_other = self._future.max(axis=1)
        if self._foreign:
            graph = with_foreign(graph, self._graph, self._future, self._foreign)
        future = np.column_stack([self._future, after_other, after_other])
        path = force(graph, net, Weights(SCALE), beam, future)
        return list(self._pieces(path_rows(self._graph, transcript, path))) if path else None

    def align(self, tokens: Sequence[int], said: Container[int] = ()) -> list[Piece]:
        """Any speech may be passed over, and any of the tokens; those `said` less readily."""
        transcript = self._transcript(tokens, said)
        net, beam = transcript.build(), _WIDE_BEAM if self._foreign else _BEAM
        pieces = self._search(transcript, net, beam)
        assert pieces is not None, "other speech fits any audio"
        if beam < _WIDE_BEAM and len(_unfound(self._script, tokens, pieces)) >= _MANY_UNSAID:
            beam = _WIDE_BEAM
            pieces = self._search(transcript, net, beam) or pieces
        if not self._foreign and any(piece.word < 0 for piece in pieces):
            # In a hard recording even the right words fit badly, so give them a second chance.
            lenient = self._search(transcript, net, beam, _LENIENCY)
            pieces = max(pieces, lenient or pieces, key=merit)
        return list(_without_unsaid(pieces, self._script))

    def force(self, tokens: Mapping[int, Sequence[Reading]]) -> list[Piece]:
        """Each token is said in one of its readings; one without any is a mark.

        Nothing is found if the window is too short for their phones.
        """
        transcript = TolerantGraph(self._grammar, self._phones, None, self._script.weights)
        for token, readings in tokens.items():
            if readings:
                transcript.add(readings)
            else:
                transcript.add_mark(self._script.mark(token))
        return self._search(transcript, transcript.build(), _WIDE_BEAM, _LENIENCY) or []

    def _shortfalls(self, rows: Array) -> Array:
        """How far each row's phone scores below the best phones of all. A deletion has 0."""
        phone = self._phone_of[rows["column"]]
        left = np.append(0, phone[:-1])
        start, end = np.searchsorted(self._graph.times, [rows["start"], rows["end"]])
        sounded = np.flatnonzero((end > start) & (rows["column"] >= 0))
        left, phone, start, end = left[sounded], phone[sounded], start[sounded], end[sounded]
        best = self._future[start, left] - self._future[end, phone]
        shortfalls = np.zeros(len(rows))
        shortfalls[sounded] = best - self._graph.step_scores(left, phone, start, end)
        return shortfalls

    def _pieces(self, rows: Array) -> Iterator[Piece]:
        keys = zip(rows["word"].tolist(), (rows["column"] == OTHER).tolist(), strict=True)
        shortfalls = self._shortfalls(rows).tolist()
        starts, ends, first = rows["start"].tolist(), rows["end"].tolist(), 0
        for (word, is_other), group in itertools.groupby(keys):
            last = first + len(list(group))
            frames = ends[last - 1] - starts[first]
            if (word >= 0 or is_other) and frames:
                word = -1 if is_other and frames > _LONGEST_MARK else word
                shortfall = SCALE * max(sum(shortfalls[first:last]), 0) / (FRAME * frames + 0.1)
                confidence = self._doubt.confidence(shortfall) if word >= 0 else 0.0
                yield Piece(word, rows[first:last].copy(), confidence, shortfall)
            first = last


def _unfound(script: Script, tokens: Iterable[int], pieces: Iterable[Piece]) -> list[int]:
    """Those of the tokens that are words, and have no piece."""
    found = {script.words[piece.word].token for piece in pieces if piece.word >= 0}
    return [token for token in tokens if token not in found and script.tokens[token].readings]


def _without_unsaid(pieces: Iterable[Piece], script: Script) -> Iterator[Piece]:
    """Words in brackets that fit badly were not said: "[door slams]" is then the noise itself."""
    for token, group in itertools.groupby(
        pieces, lambda piece: script.words[piece.word].token if piece.word >= 0 else -1
    ):
        words = list(group)
        if token >= 0 and script.tokens[token].aside and merit(words) <= 0:
            yield Piece(script.mark(token), np.concatenate([piece.rows for piece in words]), 1.0)
        else:
            yield from words


def align_graph(parts: Parts, doubt: Doubt, script: Script, graph: SegmentGraph) -> list[Piece]:
    """The pieces of a recording that is short enough for one window, and is scored already."""
    return Window(parts, doubt, script, graph).align(range(len(script.tokens)))
