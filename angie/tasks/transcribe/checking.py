"""Checks words against the sound of one passage, by aligning them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from angie.acoustic.graph import SegmentGraph
from angie.formats.dictionary import Dictionary
from angie.graphs.automaton import phone_set
from angie.graphs.transcript import Reading, TranscriptGraph
from angie.model.parts import Parts
from angie.search.beam import Weights, force
from angie.search.future import future_scores
from angie.tasks.align.doubt import doubt_of
from angie.tasks.align.forced import path_rows
from angie.tasks.align.pieces import Piece
from angie.tasks.align.script import Script
from angie.tasks.align.windows import Window
from angie.tasks.transcribe.words import Word

_BEAM = 40.0


class Aligned(NamedTuple):
    """Some words in a passage. `pieces` has other speech too."""

    words: list[Word]  # each with the labels that were heard, if it was
    script: Script
    pieces: list[Piece]
    by_word: list[list[Piece]]  # none for a word that was not found


def _script_of(parts: Parts, words: Sequence[Word], lexicon: Dictionary) -> Script:
    tokens = [token._replace(written=word.written) for word in words for token in word.tokens]
    return Script(parts, tokens, lexicon)


def align_words(
    parts: Parts, lexicon: Dictionary, graph: SegmentGraph, words: Sequence[Word], is_forced: bool
) -> Aligned:
    """Words may be passed over, unless it `is_forced` and there is time for them all."""
    script = _script_of(parts, words, lexicon)
    window, tokens = Window(parts, doubt_of(parts), script, graph), range(len(script.tokens))
    pieces = window.force({token: script.readings(token) for token in tokens}) if is_forced else []
    pieces = pieces or window.align(tokens)
    owners = [number for number, word in enumerate(words) for _ in word.tokens]
    by_word: list[list[Piece]] = [[] for _ in words]
    for piece in pieces:
        if piece.word >= 0:
            by_word[owners[script.words[piece.word].token]].append(piece)
    heard = [
        word._replace(labels=tuple(script.words[p.word].label for p in found) or word.labels)
        for word, found in zip(words, by_word, strict=True)
    ]
    return Aligned(heard, script, pieces, by_word)


class Scored(NamedTuple):
    words: list[Word]
    score: float  # of the sound and of ANGIE's grammar, as in the recogniser


class PhraseScorer:
    """Scores rival phrases between two of a graph's boundaries. `words` has all that they use."""

    def __init__(
        self,
        parts: Parts,
        lexicon: Dictionary,
        graph: SegmentGraph,
        start: int,
        end: int,
        words: Sequence[Word],
    ) -> None:
        self._grammar, self._weights = parts.phones.grammar, Weights(parts.search_weights.scale)
        self._graph = graph.between(start, end)
        self._future = future_scores(self._graph)
        self._phones = phone_set(self._grammar.columns)
        tokens = list(dict.fromkeys(token for word in words for token in word.tokens))
        script = Script(parts, tokens, lexicon)
        self._labels = [word.label for word in script.words]
        self._readings = {token: script.readings(number) for number, token in enumerate(tokens)}

    def score(self, words: Sequence[Word]) -> Scored | None:
        """The words in their best readings. None if there is too little time for them."""
        transcript = TranscriptGraph(self._grammar, self._phones)
        spoken: list[tuple[int, str]] = []  # by its number in the automaton: its word, its label

        def numbered(owner: int, reading: Reading) -> Reading:
            first = len(spoken)
            spoken.extend((owner, self._labels[number]) for number, _ in reading)
            return [(first + at, uppers) for at, (_, uppers) in enumerate(reading)]

        for owner, word in enumerate(words):
            for token in word.tokens:
                transcript.add([numbered(owner, reading) for reading in self._readings[token]])
        path = force(self._graph, transcript.build(), self._weights, _BEAM, self._future)
        if path is None:
            return None
        said = dict.fromkeys(path_rows(self._graph, transcript, path)["word"].tolist())
        labels: list[list[str]] = [[] for _ in words]
        for owner, label in (spoken[number] for number in said if number >= 0):
            labels[owner].append(label)
        heard = [w._replace(labels=tuple(found)) for w, found in zip(words, labels, strict=True)]
        return Scored(heard, path.score)


# Makes one for some words between two frames.
Scorers = Callable[[int, int, Sequence[Word]], PhraseScorer]
