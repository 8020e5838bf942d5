"""ANGIE under the constraint of a transcript: the automaton for forced alignment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from weakref import WeakKeyDictionary

from angie.graphs.automaton import Automaton, Builder, phone_set, terminal_phones
from angie.sublexical.columns import TERMINAL
from angie.sublexical.probabilities import Grammar

# What entering a state means: a word, which of its pronunciations, and a column.
Tag = tuple[int, int, int]
PAUSE: Tag = (-1, -1, -1)

# A word's number and its pronunciations, each a row of uppers; and a row of words.
Word = tuple[int, Sequence[Sequence[int]]]
Reading = Sequence[Word]
Weights = Mapping[int, Sequence[float]]
# The states in which theories stand, each with its row.
Frontier = list[tuple[int, int]]


_Pattern = tuple[list[int], list[tuple[int, int, float, int]]]
# By grammar, and then by the other arguments of `_pattern`.
_PATTERNS: WeakKeyDictionary[Grammar, dict[tuple[tuple[int, ...], int], _Pattern]]
_PATTERNS = WeakKeyDictionary()
_MOST_PATTERNS = 20_000


def _pattern(grammar: Grammar, rows: tuple[int, ...], upper: int) -> _Pattern:
    """The columns of a phoneme that can be reached from these rows, and the arcs into them.

    The arcs number the rows first, and then the columns.
    """
    places: dict[int, int] = {}
    columns: list[int] = []
    arcs: list[tuple[int, int, float, int]] = []

    def link(source: int, steps: list[tuple[int, float]], level: int) -> None:
        for column, score in steps:
            if column not in places:
                places[column] = len(rows) + len(columns)
                columns.append(column)
            arcs.append((source, places[column], score, level + 1))

    for place, row in enumerate(rows):
        if steps := grammar.into(row, upper):
            link(place, steps, grammar.columns.level.item(grammar.row_upper.item(row), upper))
    for column in columns:  # grows as the phoneme's later phones are reached
        link(places[column], grammar.within(column), TERMINAL)
    return columns, arcs


class TranscriptGraph:
    """Every realisation that the grammar allows of a row of words, with optional pauses.

    An arc's label is one more than the level at which its column follows the last. `weights` has
    the log weights of some words' pronunciations, by the words' numbers.
    """

    def __init__(
        self, grammar: Grammar, phones: Sequence[str], weights: Weights | None = None
    ) -> None:
        self._weights = weights or {}
        self._grammar, self._columns = grammar, grammar.columns
        self._phone_of = terminal_phones(self._columns, phones)
        self._builder = Builder()
        if grammar not in _PATTERNS or len(_PATTERNS[grammar]) > _MOST_PATTERNS:
            _PATTERNS[grammar] = {}
        self._patterns = _PATTERNS[grammar]
        self.tags: dict[int, Tag] = {}
        self._frontier = self._with_pause(
            [(self._columns.row_after_pause, self._builder.state(0, False))]
        )

    @classmethod
    def of(cls, grammar: Grammar, words: Sequence[Sequence[Sequence[int]]]) -> TranscriptGraph:
        """Each word is given as its pronunciations' uppers."""
        graph = cls(grammar, phone_set(grammar.columns))
        for word in enumerate(words):
            graph.add([[word]])
        return graph

    def add(self, readings: Sequence[Reading]) -> None:
        """Add something that is said in one of several ways."""
        ends: dict[int, int] = {}
        for reading in readings:
            frontier = self._frontier
            for word in reading[:-1]:
                frontier = self._with_pause(self._word(frontier, word, {}))
            self._word(frontier, reading[-1], ends)
        self._frontier = self._with_pause(list(ends.items()))

    def build(self) -> Automaton:
        self._builder.final = {state: self._grammar.pausing(row) for row, state in self._frontier}
        return self._builder.build()

    def _with_pause(self, frontier: Frontier) -> Frontier:
        pause = self._builder.state(0, True)
        self.tags[pause] = PAUSE
        frontier = [*frontier, (self._columns.row_after_pause, pause)]
        self._builder.arcs += [
            (state, pause, self._grammar.pausing(row), 0) for row, state in frontier
        ]
        return frontier

    def _word(self, frontier: Frontier, word: Word, ends: dict[int, int]) -> Frontier:
        for variant, uppers in enumerate(word[1]):
            if uppers in word[1][:variant]:
                continue  # no audio could tell it from the one that is listed first
            last = frontier
            for upper in uppers:
                last = self._phoneme(last, upper, word[0], variant)
            weights = self._weights.get(word[0])
            self._end_word(last, ends, weights[variant] if weights else 0.0)
        return list(ends.items())

    def _phoneme(self, frontier: Frontier, upper: int, word: int, variant: int) -> Frontier:
        builder, key = self._builder, (tuple([row for row, _ in frontier]), upper)
        if key not in self._patterns:
            self._patterns[key] = _pattern(self._grammar, *key)
        columns, arcs = self._patterns[key]
        added = []
        for column in columns:
            state = builder.state(*self._phone_of[self._columns.terminal.item(column)])
            self.tags[state] = word, variant, column
            added.append((column, state))
        states = [state for _, state in (*frontier, *added)]
        builder.arcs += [(states[a], states[b], score, label) for a, b, score, label in arcs]
        return added

    def _end_word(self, frontier: Frontier, ends: dict[int, int], weight: float) -> None:
        for column, state in frontier:
            score = self._grammar.ending(column)
            if score > float("-inf"):
                terminal = self._columns.terminal.item(column)
                row = self._columns.row_after(terminal)
                if row not in ends:
                    ends[row] = self._builder.state(self._phone_of[terminal][0], False)
                self._builder.arcs.append((state, ends[row], score + weight, 0))
