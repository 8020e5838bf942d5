"""TINA as the second stage's word model: each state is one partial parse."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

from angie.tina.expansion import SKIP, WORD, Events
from angie.tina.grammar import Grammar
from angie.tina.parser import Parser, Prefix, Theory, boost_of
from angie.tina.probabilities import ANY_WORD
from angie.tina.trees import Branch, forest
from angie.tina.words import UNKNOWN, keys

_MOST_MOVES, _BEAM = 4, 12.0
_MOST_STATES = 50_000
_NEGATION = (
    0.0  # one that the rules cannot place must be heard all the same, to reject the sentence
)
_UNHEARD_OF = "<unheard of>"


class State:
    def __init__(self, theory: Theory) -> None:
        self.prefix = Prefix([theory._replace(total=0.0, best=0.0, past=None)])
        self.moves: dict[str, list[Move]] = {}
        self.ending: tuple[float, Events] | None = None


Move = tuple[float, State, Events]


def _events(past: Any) -> Events:
    return () if past is None else _events(past[0]) + past[1]


class Listening:
    """It knows only the spoken words of `vocabulary`, or if that is None, any."""

    def __init__(
        self, grammar: Grammar, parser: Parser, vocabulary: Container[str] | None = None
    ) -> None:
        self.grammar, self._parser, self._vocabulary = grammar, parser, vocabulary
        self._states: dict[Any, State] = {}

    @property
    def start(self) -> State:
        """Between sentences, what has been worked out is forgotten if it has grown too large."""
        if len(self._states) > _MOST_STATES:
            self._states = {}
        return self._state(self._parser.start.theories[0])

    def _state(self, theory: Theory) -> State:
        key = theory.stack, theory.register
        return self._states.get(key) or self._states.setdefault(key, State(theory))

    def moves(self, state: State, word: str) -> list[Move]:
        found = state.moves.get(word)
        if found is None:
            heard = word == UNKNOWN or self._vocabulary is None or word in self._vocabulary
            found = state.moves[word] = self._advance(state, word) if heard else []
        return found

    def _advance(self, state: State, word: str) -> list[Move]:
        prefix, total = state.prefix, 0.0
        for key in [_UNHEARD_OF] if word == UNKNOWN else keys(word):
            score, prefix = self._parser.advance(prefix, key)
            total += score
        moves = [(total + own.total, own, _events(own.past)) for own in prefix.theories]
        if word == UNKNOWN:
            # The search scores its sounds, and can pass over them without the parser.
            moves = [
                (s - math.log(ANY_WORD), t, e) for s, t, e in moves if e[-1] == (WORD, UNKNOWN)
            ]
        elif self.grammar.never_skipped.issuperset(keys(word)):
            moves = [(s + _NEGATION * (e[-1][0] == SKIP), t, e) for s, t, e in moves]
        moves.sort(key=lambda move: -move[0])
        kept = (move for move in moves[:_MOST_MOVES] if move[0] > moves[0][0] - _BEAM)
        return [(score, self._state(theory), events) for score, theory, events in kept]

    def _ending(self, state: State) -> tuple[float, Events]:
        if state.ending is None:
            endings = ((own.best, _events(own.past)) for own in self._parser.endings(state.prefix))
            state.ending = max(endings, default=(-math.inf, ()))
        return state.ending

    def finish(self, state: State) -> float:
        return self._ending(state)[0]

    def trees(self, notes: Iterable[Events], state: State) -> list[Branch]:
        """The parse of a path, from its moves' notes and its last state; none if it cannot end."""
        score, ending = self._ending(state)
        start = self._parser.start.theories[0]
        past = (start.past, (*(event for note in notes for event in note), *ending))
        return forest(start._replace(past=past)) if score > -math.inf else []


class Boosted:
    """For one turn, some categories are likelier by a factor each."""

    def __init__(self, model: Listening, factors: Mapping[str, float]) -> None:
        self._model, self.start, self.finish = model, model.start, model.finish
        self._factors = factors

    def moves(self, state: State, word: str) -> Sequence[Move]:
        moves = [
            (score + boost_of(events, self._factors), after, events)
            for score, after, events in self._model.moves(state, word)
        ]
        return sorted(moves, key=lambda move: -move[0])
