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
    """Words that start with the same phonemes in the same structure share their theories.

    `prior` is as for the ANGIE-FST: at 0, a word's likeliest realisation weighs nothing, and so
    does that of each of its beginnings.
    """

    def __init__(self, grammar: Grammar, phones: Sequence[str], prior: float) -> None:
        self._credit = prior - 1
        # For each node, the best score with which each column is reached.
        self._reached: dict[int, dict[int, float]] = {ROOT: {grammar.columns.row_after_anything: 0}}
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

    def _reach(self, node: int, upper: int) -> float:
        """The best score of any realisation up to the end of the phoneme `upper` after `node`."""
        child = self._children[node][upper]
        if child not in self._reached:
            reached = self._reached[child] = {}
            todo = [
                (column, score + gain)
                for row, score in self._reached[node].items()
                for column, gain in self._grammar.into(row, upper)
            ]
            while todo:
                column, score = todo.pop()
                if score > reached.get(column, -math.inf):
                    reached[column] = score
                    todo += [(right, score + gain) for right, gain in self._grammar.within(column)]
        closed = (s for row, s in self._reached[child].items() if self._grammar.row_closes[row])
        return max(closed, default=0.0)

    def _expand(self, node: int, row: int) -> Moves:
        grammar, columns, credit = self._grammar, self._columns, self._credit
        moves, reached = Moves({}, [], []), self._reached[node]
        here = max(score for own, score in reached.items() if grammar.row_closes[own])
        arcs = []
        for upper, child in self._children[node].items():
            if into := grammar.into(row, upper):
                offset = credit * (self._reach(node, upper) - here)
                arcs += [(child, column, score + offset) for column, score in into]
        if node == ROOT:
            pausing = 0.0 if (node, row) == self.start else grammar.ending(row)
            moves.sounded[0] = [(self.start, pausing)]
        else:
            arcs += [(node, column, score) for column, score in grammar.within(row)]
            if (ending := grammar.ending(row)) > -math.inf:
                whole = max(score + grammar.ending(own) for own, score in reached.items())
                between = (ROOT, columns.row_after(int(columns.terminal[row])))
                ending += credit * (whole - here)
                moves.endings.extend((word, between, ending) for word in self._words[node])
        for target, column, score in arcs:
            phone, sounded = self._phone_of[columns.terminal[column]]
            ways = moves.sounded.setdefault(phone, []) if sounded else moves.deletions
            ways.append(((target, column), score))
        return moves
