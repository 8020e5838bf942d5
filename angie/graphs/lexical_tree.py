"""Word-level ANGIE over a vocabulary: a tree of phonemes, expanded into columns on demand."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from angie.graphs.automaton import terminal_phones
from angie.sublexical.probabilities import Grammar

ROOT = 0

# A place in the tree and the row of the left column. At the root it lies between words.
State = tuple[int, int]


class Moves(NamedTuple):
    """The ways on from a state, each with its ANGIE score."""

    sounded: dict[int, list[tuple[State, float]]]  # by phone
    deletions: list[tuple[State, float]]
    endings: list[tuple[str, State, float]]


class LexicalTree:
    """Words that start with the same phonemes in the same structure share their theories."""

    def __init__(self, grammar: Grammar, phones: Sequence[str]) -> None:
        self._grammar, self._columns = grammar, grammar.columns
        self._phone_of = terminal_phones(self._columns, phones)
        self._children: list[dict[int, int]] = [{}]
        self._words: list[list[str]] = [[]]
        self._moves: dict[State, Moves] = {}
        self.start: State = (ROOT, self._columns.row_after_pause)

    def add(self, word: str, uppers: Sequence[int]) -> None:
        node = ROOT
        for upper in uppers:
            if upper not in self._children[node]:
                self._children[node][upper] = len(self._children)
                self._children.append({})
                self._words.append([])
            node = self._children[node][upper]
        if word not in self._words[node]:
            self._words[node].append(word)
        self._moves.clear()

    def moves(self, state: State) -> Moves:
        if state not in self._moves:
            self._moves[state] = self._expand(*state)
        return self._moves[state]

    def _expand(self, node: int, row: int) -> Moves:
        grammar, columns = self._grammar, self._columns
        moves = Moves({}, [], [])
        arcs = [
            (child, arc)
            for upper, child in self._children[node].items()
            for arc in grammar.into(row, upper)
        ]
        if node == ROOT:
            pausing = 0.0 if (node, row) == self.start else grammar.ending(row)
            moves.sounded[0] = [(self.start, pausing)]
        else:
            arcs += [(node, arc) for arc in grammar.within(row)]
            if (ending := grammar.ending(row)) > -math.inf:
                between = (ROOT, columns.row_after(int(columns.terminal[row])))
                moves.endings.extend((word, between, ending) for word in self._words[node])
        for target, (column, score) in arcs:
            phone, sounded = self._phone_of[columns.terminal[column]]
            into = moves.sounded.setdefault(phone, []) if sounded else moves.deletions
            into.append(((target, column), score))
        return moves
