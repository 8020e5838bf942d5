"""ANGIE under the constraint of one pronunciation of each word, with run-time rules' variants.

A rule's realisations stand beside the grammar's columns. They take their probability from those,
which keep their proportions; so the ways to say a phoneme still sum to one.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from angie.acoustic.graph import SILENCE
from angie.graphs.automaton import Automaton, Builder, phone_set
from angie.sublexical.probabilities import Grammar
from angie.sublexical.trees import base
from angie.sublexical.variant_rules import Realisation

HELD = ("-",)  # the realisation of an r that an r-coloured vowel holds. It is not dropped
PAUSE = -1  # in place of an option
_LONGEST = 4  # phones of one phoneme

Weighted = tuple[tuple[Realisation, float], ...]


class Slot(NamedTuple):
    """A phoneme, or the coda and the onset that are one doubled consonant."""

    uppers: tuple[int, ...]
    following: int | None  # the next upper, within the word
    offered: Weighted = ()  # by rules


class _Way(NamedTuple):
    realisation: Realisation
    score: float
    row: int  # the left context of what follows


class Realiser:
    """The ways to say a slot after a row. `retroflex` names the phones that can hold an r."""

    def __init__(self, grammar: Grammar, retroflex: Collection[str]) -> None:
        self.grammar, self._columns, self._retroflex = grammar, grammar.columns, retroflex
        self.phones = {name: number for number, name in enumerate(phone_set(grammar.columns))}
        self.ways = cache(self._ways)

    def _name(self, column: int) -> str:
        return self._columns.terminals[self._columns.terminal.item(column)]

    def _chains(self, row: int, uppers: Sequence[int]) -> Iterator[tuple[tuple[int, ...], float]]:
        """The rows of columns under these uppers, with their scores."""
        chains: list[tuple[tuple[int, ...], float]] = [
            ((column,), score) for column, score in self.grammar.into(row, uppers[0])
        ]
        for chain, score in chains:  # grows as the phoneme's later phones are reached
            if len(chain) < _LONGEST:
                chains += [((*chain, c), score + s) for c, s in self.grammar.within(chain[-1])]
            rest = self._chains(chain[-1], uppers[1:]) if uppers[1:] else [((), 0.0)]
            yield from (((*chain, *more), score + added) for more, added in rest)

    def _onward(self, column: int, following: int | None) -> float:
        """The probability that the word goes on as it does."""
        if following is None:
            return math.exp(self.grammar.ending(column))
        return sum(math.exp(score) for _, score in self.grammar.into(column, following))

    def _usual(self, row: int, left: str, slot: Slot) -> dict[Realisation, tuple[float, int]]:
        """The grammar's realisations, likeliest first, each with its weight and its last column."""
        phoneme = base(self._columns.uppers[slot.uppers[0]].phoneme)
        nothing = HELD if left in self._retroflex and phoneme in self._retroflex else ()
        weighed = [
            (math.exp(score) * self._onward(chain[-1], slot.following), chain)
            for chain, score in self._chains(row, slot.uppers)
            if self._name(chain[0])[0] != "-" or self._name(chain[0]) == f"-{left}"
        ]
        usual: dict[Realisation, tuple[float, int]] = {}
        for weight, chain in sorted(weighed, reverse=True):
            phones = tuple(name for name in map(self._name, chain) if name[0] != "-") or nothing
            before, last = usual.get(phones, (0.0, chain[-1]))
            usual[phones] = before + weight, last
        return {phones: found for phones, found in usual.items() if found[0]}

    def _ways(self, row: int, left: str, slot: Slot, must_sound: bool) -> list[_Way]:
        """`left` is the phone before. What the grammar lacks goes on as its likeliest would."""
        usual = self._usual(row, left, slot)
        offered = {phones: p for phones, p in slot.offered if phones or HELD not in usual}
        others = {phones: weight for phones, (weight, _) in usual.items() if phones not in offered}
        rest = round(1 - sum(offered.values()), 9) / (sum(others.values()) or 1)
        weights = {phones: rest * weight for phones, weight in others.items()} | offered
        if must_sound:
            weights = {phones: p for phones, p in weights.items() if p and phones not in ((), HELD)}
            weights = weights or {p: w for p, (w, _) in usual.items() if p not in ((), HELD)}
        likeliest, total = next(iter(usual.values()), (0.0, row)), sum(weights.values())
        return [
            _Way(phones, math.log(weight / total), usual.get(phones, likeliest)[1])
            for phones, weight in weights.items()
            if weight > 0
        ]


class _Place(NamedTuple):
    """Where theories stand between two slots."""

    row: int
    left: str
    has_sounded: bool  # in this word


class VariantGraph:
    """Every realisation of a row of words with no pause between them.

    An *option* is one realisation of one slot. The words may follow a pause, and end in one.
    """

    def __init__(self, realiser: Realiser, may_pause: bool) -> None:
        self._realiser, self._builder = realiser, Builder()
        self._columns = realiser.grammar.columns
        self.realisations: list[list[Realisation]] = []  # each slot's options, numbered throughout
        self.option_of: list[int] = []  # for each state
        self.starts_option: list[bool] = []
        self._options = 0
        start = self._state(SILENCE, False, PAUSE)
        states = [start, self._pause([start])] if may_pause else [start]
        self._frontier = [(self._between_words(SILENCE), state) for state in states]

    def _state(self, phone: str, is_sounded: bool, option: int, is_first: bool = False) -> int:
        self.option_of.append(option)
        self.starts_option.append(is_first)
        return self._builder.state(self._realiser.phones[phone], is_sounded)

    def _pause(self, sources: Sequence[int]) -> int:
        pause = self._state(SILENCE, True, PAUSE)
        self._builder.arcs += [(source, pause, 0.0, 0) for source in (*sources, pause)]
        return pause

    def _between_words(self, left: str) -> _Place:
        columns = self._columns
        terminal = columns.terminal_id.get(left)
        row = columns.row_after_pause if terminal is None else columns.row_after(terminal)
        return _Place(row, left, False)

    def add_word(self, slots: Sequence[Slot]) -> None:
        for slot in slots:
            self._add_slot(slot)
        self._frontier = [(self._between_words(at.left), state) for at, state in self._frontier]

    def _add_slot(self, slot: Slot) -> None:
        numbers: dict[Realisation, int] = {}
        firsts: dict[tuple[Realisation, _Place], int] = {}
        frontier = []
        for place, source in self._frontier:
            must_sound = slot.following is None and not place.has_sounded
            for phones, score, row in self._realiser.ways(place.row, place.left, slot, must_sound):
                is_silent = phones in ((), HELD)
                after = place._replace(row=row) if is_silent else _Place(row, phones[-1], True)
                option = numbers.setdefault(phones, self._options + len(numbers))
                if (phones, after) not in firsts:
                    chain = self._chain(() if is_silent else phones, place.left, option)
                    firsts[phones, after] = chain[0]
                    frontier.append((after, chain[-1]))
                self._builder.arcs.append((source, firsts[phones, after], score, 0))
        self._frontier = frontier
        self.realisations.append(list(numbers))
        self._options += len(numbers)

    def _chain(self, phones: Realisation, left: str, option: int) -> list[int]:
        """A state for each phone, or one that takes no time."""
        states = [self._state(phones[0] if phones else left, bool(phones), option, True)]
        for phone in phones[1:]:
            states.append(self._state(phone, True, option))
            self._builder.arcs.append((states[-2], states[-1], 0.0, 0))
        return states

    def build(self, may_pause: bool) -> Automaton:
        ends = [state for _, state in self._frontier]
        pause = [self._pause(ends)] if may_pause else []
        self._builder.final = dict.fromkeys([*ends, *pause], 0.0)
        return self._builder.build()
