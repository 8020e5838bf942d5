"""TINA as the second stage's word model: each state is one partial parse."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from angie.tina.expansion import SKIP, WORD, Events
from angie.tina.grammar import Grammar
from angie.tina.parser import Parser, Prefix, Theory, boost_of
from angie.tina.probabilities import ANY_WORD
from angie.tina.trees import Branch, forest
from angie.tina.words import UNHEARD_OF, UNKNOWN, keys

_MOST_MOVES, _BEAM = 4, 12.0
_MOST_STATES = 8000
_SKIPPING: Events = ((SKIP, ""),)


class State:
    def __init__(self, theory: Theory) -> None:
        self.prefix = Prefix([theory._replace(total=0.0, best=0.0, past=None)])
        self.moves: dict[str, list[Move]] = {}
        self.ending: tuple[float, Events] | None = None


class Note(NamedTuple):
    """What a path keeps of each word. The cache of states may be emptied at any time."""

    events: Events
    after: State


Move = tuple[float, State, Note]
_Way = tuple[float, State, Events]


def _events(past: Any) -> Events:
    return () if past is None else _events(past[0]) + past[1]


class TinaWordModel:
    """It knows only the spoken words of `vocabulary`, or if that is None, any."""

    def __init__(
        self, grammar: Grammar, parser: Parser, vocabulary: Container[str] | None = None
    ) -> None:
        self.grammar, self._parser, self._vocabulary = grammar, parser, vocabulary
        # A name's first word may begin each of the classes into which contexts divide its list.
        self._most_moves = _MOST_MOVES + len(grammar.classes) * grammar.has_templates
        self._states: dict[Any, State] = {}

    @property
    def start(self) -> State:
        """Between sentences, what has been worked out is forgotten if it has grown too large."""
        if len(self._states) > _MOST_STATES:
            old, self._states = self._states, {}
            for state in list(old.values()):
                state.moves = {}  # they form cycles, and the collector may be off
        return self._state(self._parser.start.theories[0])

    def _state(self, theory: Theory) -> State:
        key = theory.stack, theory.register
        return self._states.get(key) or self._states.setdefault(key, State(theory))

    def moves(self, state: State, word: str) -> list[Move]:
        found = state.moves.get(word)
        if found is None:
            heard = word == UNKNOWN or self._vocabulary is None or word in self._vocabulary
            ways = self._advance(state, word) if heard else []
            found = [(score, after, Note(events, after)) for score, after, events in ways]
            state.moves[word] = found
        return found

    def _advance(self, state: State, word: str) -> list[_Way]:
        # The search scores an unknown word's sounds, and can pass over them without the parser.
        prefix, total = state.prefix, -math.log(ANY_WORD) * (word == UNKNOWN)
        as_unknown = None if self._vocabulary is None else word == UNKNOWN
        for key in [UNHEARD_OF] if word == UNKNOWN else keys(word):
            score, prefix = self._parser.advance(
                prefix, key, most=self._most_moves, as_unknown=as_unknown
            )
            total += score
        moves = [(total + own.total, own, _events(own.past)) for own in prefix.theories]
        moves.sort(key=lambda move: -move[0])
        kept = (move for move in moves if move[0] > moves[0][0] - _BEAM)
        return [(score, self._state(theory), events) for score, theory, events in kept]

    def _ending(self, state: State) -> tuple[float, Events]:
        if state.ending is None:
            endings = ((own.best, _events(own.past)) for own in self._parser.endings(state.prefix))
            state.ending = max(endings, default=(-math.inf, ()))
        return state.ending

    def finish(self, state: State) -> float:
        return self._ending(state)[0]

    def trees(self, path: Iterable[Note]) -> list[Branch]:
        """The parse of a path's notes. Last words that leave a slot open are skipped."""
        events, whole, skipped = list[tuple[int, str]](), (0, self.start), 0
        for note, state in path:
            events += note
            skipped += sum(kind in (WORD, SKIP) for kind, _ in note)
            if self.finish(state) > -math.inf:
                whole, skipped = (len(events), state), 0
        start, (score, ending) = self._parser.start.theories[0], self._ending(whole[1])
        past = (start.past, (*events[: whole[0]], *ending, *_SKIPPING * skipped))
        return forest(start._replace(past=past)) if score > -math.inf else []


class Boosted:
    """For one turn, some categories are likelier by a factor each."""

    def __init__(self, model: TinaWordModel, factors: Mapping[str, float]) -> None:
        self._model, self.start, self.finish = model, model.start, model.finish
        self._factors = factors

    def moves(self, state: State, word: str) -> Sequence[Move]:
        moves = [
            (score + boost_of(note.events, self._factors), after, note)
            for score, after, note in self._model.moves(state, word)
        ]
        return sorted(moves, key=lambda move: -move[0])
