"""Automata in which units of any kind follow each other: phones, pseudo-words, morphs or words.

The kinds meet in the states between words, one for each last terminal, and in the pause.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from angie.compute.arrays import Array, table_of
from angie.graphs.automaton import Automaton, Builder, phone_set, terminal_phones
from angie.graphs.prefix_tree import ROOT, Tree
from angie.sublexical.columns import Columns
from angie.sublexical.counts import END, Counts
from angie.sublexical.probabilities import Grammar

_UNLIKELY = -13.0  # where every column may follow every other, rarer successions get no arc
NO_COLUMN = -1
_BLOCK = 20_000  # phonemes linked at once, which bounds the memory

Frontier = list[tuple[int, int]]  # rows, each with the state in which theories have it
Step = tuple[int, int, float]  # from one phoneme's nth column to another's, and its score


class Loop(NamedTuple):
    """For each state: its column of the word-level grammar, and the keyword that it is part of."""

    net: Automaton
    column: Array
    keyword: Array


def _places(grammar: Grammar, upper: int) -> dict[int, int]:
    """A phoneme's columns, each with its place among the phoneme's states."""
    columns = (column for column in grammar.columns.number[upper].tolist() if column >= 0)
    return {column: place for place, column in enumerate(columns)}


def _endings(grammar: Grammar, columns: tuple[int, ...]) -> tuple[float, list[Step]]:
    """The best score of a word's end, and each possible one's place, terminal and score."""
    scores = [grammar.ending(column) for column in columns]
    terminals = grammar.columns.terminal[list(columns)].tolist()
    possible = [(n, terminals[n], score) for n, score in enumerate(scores) if score > -math.inf]
    return max(scores), possible


class LoopBuilder:
    """`prior` is how much of the weight of a phoneme's likeliest realisation stays.

    At 1 a path weighs what the parser scores. 0 suits an n-gram, which says how likely a word is.
    A loop that `has_other` speech needs a segment graph with a phone for each kind of it.
    """

    def __init__(self, grammar: Grammar, prior: float = 1.0, has_other: bool = False) -> None:
        self._credited = 1 - prior
        self._endings, self._places = cache(_endings), cache(_places)
        self.grammar, self.builder = grammar, Builder()
        columns, self.arcs = grammar.columns, self.builder.arcs
        self._phone_of = terminal_phones(columns, phone_set(columns))
        self._columns: list[int] = []  # of each state, as in a Loop
        self._keywords: list[int] = []
        self.keyword = -1  # the owner of the states that are made now
        start = self.state(0, False)
        self.between = [self.state(phone, False) for phone, _ in self._phone_of]
        if has_other:
            self._after_other = self.state(len(phone_set(columns)), False)
            self.between.append(self._after_other)
        self.pause = self.pause_after(self.word_starts(columns))
        self.between += [self.pause, start]
        self.arcs.append((start, self.pause, 0.0, 0))
        self.builder.final = {
            state: self.grammar.pausing(row) for row, state in self.word_starts(columns)
        }

    def word_starts(self, columns: Columns) -> Frontier:
        rows = (
            min(columns.row_after(at), columns.row_after_pause) for at in range(len(self.between))
        )
        return list(zip(rows, self.between, strict=True))

    def pause_after(self, frontier: Frontier) -> int:
        pause = self.state(0, True)
        self.arcs += [(state, pause, self.grammar.pausing(row), 0) for row, state in frontier]
        self.arcs.append((pause, pause, 0.0, 0))
        return pause

    def state(self, phone: int, sounded: bool, column: int = NO_COLUMN) -> int:
        self._columns.append(column)
        self._keywords.append(self.keyword)
        return self.builder.state(phone, sounded)

    def junction(self, terminal: int) -> int:
        """A state that takes no time, after this terminal."""
        return self.state(self._phone_of[terminal][0], False)

    def phoneme(self, grammar: Grammar, upper: int) -> Frontier:
        """New states for one phoneme's columns, linked among themselves."""
        columns, own = grammar.columns, grammar is self.grammar
        states = {
            column: self.state(*self._phone_of[terminal], column if own else NO_COLUMN)
            for terminal, column in enumerate(columns.number[upper].tolist())
            if column >= 0
        }
        for column, state in states.items():
            self.arcs += [
                (state, states[right], score, 0) for right, score in grammar.within(column)
            ]
        return list(states.items())

    def _credit(self, grammar: Grammar, left: Frontier, upper: int) -> float:
        if not self._credited:
            return 0.0
        starts_word = not left or left[0][0] >= len(grammar.columns)
        rows = [grammar.columns.row_after_anything] if starts_word else [row for row, _ in left]
        scores = (score for row in rows for _, score in grammar.into(row, upper))
        return -self._credited * max(scores, default=0.0)

    def link(self, grammar: Grammar, left: Frontier, right: Frontier, weight: float = 0.0) -> None:
        """Arcs into one phoneme."""
        states, upper = dict(right), int(grammar.columns.upper[right[0][0]])
        weight += self._credit(grammar, left, upper)
        for row, state in left:
            self.arcs += [
                (state, states[c], score + weight, 0) for c, score in grammar.into(row, upper)
            ]

    def link_all(
        self, grammar: Grammar, left: Frontier, right: Frontier, weights: Array | float = 0.0
    ) -> None:
        """Arcs into many phonemes at once."""
        (rows, sources), (targets, states) = np.array(left).T, np.array(right).T
        scores = grammar.scores(rows, targets)[1]
        a, b = np.nonzero(scores > _UNLIKELY)
        totals = (scores + weights)[a, b].tolist()
        self.arcs += zip(sources[a].tolist(), states[b].tolist(), totals, [0] * len(a), strict=True)

    def end_word(
        self,
        grammar: Grammar,
        last: Frontier,
        weight: float = 0.0,
        ends: dict[int, int] | None = None,
        label: int = 1,
    ) -> None:
        """Into the states between words, or into `ends`, which is filled by terminal."""
        if not last:
            return
        columns, states = zip(*last, strict=True)
        best, endings = self._endings(grammar, columns)
        if self._credited:
            weight -= self._credited * best
        for place, terminal, score in endings:
            if ends is not None and terminal not in ends:
                ends[terminal] = self.junction(terminal)
            target = self.between[terminal] if ends is None else ends[terminal]
            self.arcs.append((states[place], target, score + weight, label))

    def chain(self, uppers: Sequence[int]) -> tuple[Frontier, Frontier]:
        """The first phoneme and the last of one pronunciation."""
        first = last = self.phoneme(self.grammar, uppers[0])
        for upper in uppers[1:]:
            before, last = last, self.phoneme(self.grammar, upper)
            self.link(self.grammar, before, last)
        return first, last

    def _repeat(
        self,
        patterns: Sequence[Sequence[Step]],
        kind: Array,
        sources: Array,
        targets: Array,
        weights: Array,
        labels: Array | None = None,
    ) -> None:
        """For each n, the steps of patterns[kind[n]] as arcs, moved by the nth of the others."""
        table = table_of([step for own in patterns for step in own], 3)
        first = np.cumsum([0, *map(len, patterns)])
        for block in range(0, len(kind), _BLOCK):
            kinds = kind[block : block + _BLOCK]
            counts = np.diff(first)[kinds]
            owner = block + np.repeat(np.arange(len(kinds)), counts)
            shift = np.repeat(first[kinds] - (np.cumsum(counts) - counts), counts)
            left, right, score = table.take(np.arange(len(owner)) + shift, axis=0).T
            self.builder.add_arcs(
                left + sources[owner],
                right + targets[owner],
                score + weights[owner],
                0 if labels is None else labels[owner],
            )

    def _phonemes(self, grammar: Grammar, uppers: Array) -> Array:
        """As `phoneme` for each of many. Returns the first state of each."""
        kinds, kind = np.unique(uppers, return_inverse=True)
        places = [_places(grammar, upper) for upper in kinds.tolist()]
        sizes = np.array([len(own) for own in places])[kind]
        starts = len(self._columns) + np.cumsum(sizes) - sizes
        columns = [column for own in kind.tolist() for column in places[own]]
        sounds = [self._phone_of[terminal] for terminal in grammar.columns.terminal.tolist()]
        self.builder.phones += [sounds[column][0] for column in columns]
        self.builder.sounded += [sounds[column][1] for column in columns]
        self._columns += columns if grammar is self.grammar else [NO_COLUMN] * len(columns)
        self._keywords += [self.keyword] * len(columns)
        within = [
            [
                (own[left], own[right], score)
                for left in own
                for right, score in grammar.within(left)
            ]
            for own in places
        ]
        self._repeat(within, kind, starts, starts, np.zeros(len(kind)))
        return np.asarray(starts)

    def _link_to_parents(self, grammar: Grammar, tree: Tree, starts: Array) -> None:
        """As `link` for each node below the first layer. Like pairs of uppers are linked alike."""
        child = np.flatnonzero(tree.parent != ROOT)
        parent, uppers = tree.parent[child], len(grammar.columns.uppers)
        pairs, kind = np.unique(
            tree.upper[parent] * uppers + tree.upper[child], return_inverse=True
        )
        patterns, credits = [], []
        for before, upper in (divmod(pair, uppers) for pair in pairs.tolist()):
            left, right = list(self._places(grammar, before).items()), self._places(grammar, upper)
            patterns.append(
                [(n, right[c], score) for row, n in left for c, score in grammar.into(row, upper)]
            )
            credits.append(self._credit(grammar, left, upper))
        weights = tree.best[child] - tree.best[parent] + np.array(credits)[kind]
        self._repeat(patterns, kind, starts[parent], starts[child], weights)

    def _frontier(self, grammar: Grammar, upper: int, start: int) -> Frontier:
        return [(column, start + n) for column, n in self._places(grammar, upper).items()]

    def chains(self, rows: Sequence[Sequence[int]]) -> list[tuple[Frontier, Frontier]]:
        """As `chain` for each of many."""
        grammar, tree = self.grammar, Tree.apart(rows)
        starts = self._phonemes(grammar, tree.upper)
        self._link_to_parents(grammar, tree, starts)

        def frontier(node: int) -> Frontier:
            return self._frontier(grammar, tree.upper.item(node), starts.item(node))

        return [(frontier(first), frontier(last)) for first, _, last in tree.ends]

    def link_words(self, links: Sequence[tuple[Frontier, Frontier, float]]) -> None:
        """As `link` for each of many (a word's end, another's first phoneme, weight)."""
        grammar, uppers = self.grammar, len(self.grammar.columns.uppers)
        sizes = [len(left) for left, _, _ in links]
        # (all the links' states on the left,)
        row, source = table_of([pair for left, _, _ in links for pair in left], 2).astype(int).T
        rights = table_of([(*right[0], weight) for _, right, weight in links], 3)
        column, target, weight = rights.repeat(sizes, axis=0).T
        upper = grammar.columns.upper[column.astype(int)]
        pairs, kind = np.unique(row * uppers + upper, return_inverse=True)
        patterns, credits = [], []
        credit = cache(lambda upper: self._credit(grammar, [], upper))
        for before, own in (divmod(pair, uppers) for pair in pairs.tolist()):
            places = self._places(grammar, own)
            patterns.append([(0, places[c], score) for c, score in grammar.into(before, own)])
            credits.append(credit(own))
        self._repeat(patterns, kind, source, target, weight + np.array(credits)[kind])

    def _grow(self, grammar: Grammar, tree: Tree) -> tuple[Frontier, Array]:
        """A tree that follows any word. Weights come as early as they are certain.

        Returns its first columns, and each node's first state.
        """
        starts, first, weights = self._phonemes(grammar, tree.upper), [], []
        for node in np.flatnonzero(tree.parent == ROOT).tolist():
            upper = int(tree.upper[node])
            own = self._frontier(grammar, upper, int(starts[node]))
            first += own
            weights += [tree.best[node] + self._credit(grammar, [], upper)] * len(own)
        self.link_all(grammar, self.word_starts(grammar.columns), first, np.array(weights))
        self._link_to_parents(grammar, tree, starts)
        return first, starts

    def tree(
        self, grammar: Grammar, tree: Tree
    ) -> tuple[Frontier, Iterator[tuple[Any, float, Frontier]]]:
        """A new tree's first columns, and each item's name, remaining weight and last columns."""
        first, starts = self._grow(grammar, tree)

        def last(node: int) -> Frontier:
            return self._frontier(grammar, int(tree.upper[node]), int(starts[node]))

        return first, ((name, own - float(tree.best[n]), last(n)) for name, own, n in tree.ends)

    def add_labelled(self, grammar: Grammar, tree: Tree) -> None:
        """A tree of words whose names are their labels: as `end_word` for each, but quicker."""
        _, starts = self._grow(grammar, tree)
        labels, weights, nodes = map(np.array, zip(*tree.ends, strict=True))
        uppers, kind = np.unique(tree.upper[nodes], return_inverse=True)
        patterns, credits = [], []
        for upper in uppers.tolist():
            best, endings = self._endings(grammar, tuple(self._places(grammar, upper)))
            patterns.append([(n, self.between[terminal], score) for n, terminal, score in endings])
            credits.append(-self._credited * best if endings else 0.0)
        weights = weights - tree.best[nodes] + np.array(credits)[kind]
        self._repeat(patterns, kind, starts[nodes], np.zeros_like(nodes), weights, labels)

    def add_units(self, grammar: Grammar, rows: Iterable[Sequence[int]]) -> None:
        """Words or, with the syllable-only grammar, syllables."""
        for *_, last in self.tree(
            grammar, Tree.of((row, "", 0.0) for row in set(map(tuple, rows)))
        )[1]:
            self.end_word(grammar, last)

    def add_morphs(self, rows: Iterable[Sequence[int]]) -> None:
        """Pseudo-words of these morphs, in any order that the rules allow."""
        grammar, hubs = self.grammar, {}
        first, ends = self.tree(grammar, Tree.of((row, "", 0.0) for row in set(map(tuple, rows))))
        for column, state in (
            pair for *_, last in ends for pair in last if grammar.row_closes[pair[0]]
        ):
            if column not in hubs:
                hubs[column] = self.junction(int(grammar.columns.terminal[column]))
            self.arcs.append((state, hubs[column], 0.0, 0))
        self.link_all(grammar, list(hubs.items()), first)
        self.end_word(grammar, list(hubs.items()))

    def add_pseudo_words(self, grammar: Grammar, weight: float = 0.0, label: int = 1) -> None:
        """Whatever the grammar allows, seen or not, at its own probability."""
        every = [
            pair
            for upper in range(len(grammar.columns.uppers))
            for pair in self.phoneme(grammar, upper)
        ]
        self.link_all(grammar, self.word_starts(grammar.columns), every, weight)
        self.link_all(grammar, every, every)
        self.end_word(grammar, every, label=label)

    def add_phones(self, counts: Counts) -> None:
        """A phone bigram, from the same counts as ANGIE's probabilities."""
        scores, columns = phone_bigram(counts), counts.columns
        states = [self.pause, *(self.state(phone, True) for phone in range(1, len(scores)))]
        for source in [*self.between, *states[1:]]:
            own = scores[self.builder.phones[source]].tolist()
            self.arcs += [
                (source, s, score, 0)
                for s, score in zip(states, own, strict=True)
                if s != source or s != self.pause
            ]
        for state, name in zip(states[1:], columns.sounded(), strict=True):
            self.arcs.append((state, self.between[columns.terminal_id[name]], 0.0, 0))

    def add_other(self, weight: float, labels: Sequence[int]) -> None:
        """Stretches of other speech, which may follow any word. Each kind has a label."""
        for phone, label in enumerate(labels, self.builder.phones[self._after_other]):
            other = self.state(phone, True)
            self.arcs += [(state, other, weight, 0) for state in self.between]
            self.arcs += [(other, other, 0.0, 0), (other, self._after_other, 0.0, label)]

    def build(self) -> Loop:
        return Loop(
            self.builder.build(), np.array(self._columns, "i"), np.array(self._keywords, "i")
        )


def phone_bigram(counts: Counts) -> Array:
    """log P(right | left) by Witten-Bell. A deletion passes its left phone on."""
    columns, (row, column, _, count) = counts.columns, counts.arrays()
    phone, sounded = np.array(terminal_phones(columns, phone_set(columns))).T
    left = np.concatenate([phone[columns.terminal], phone, [0, 0]])[row]
    is_pause = (column == END) & (row >= len(columns))
    used = is_pause | ((column != END) & (sounded[columns.terminal[column]] == 1))
    table = np.zeros((phone.max() + 1,) * 2)
    np.add.at(
        table,
        (left[used], np.where(is_pause, 0, phone[columns.terminal[column]])[used]),
        count[used],
    )
    kinds, overall = np.maximum((table > 0).sum(axis=1, keepdims=True), 1), table.sum(axis=0) + 1
    return np.asarray(
        np.log(
            (table + kinds * overall / overall.sum()) / (table.sum(axis=1, keepdims=True) + kinds)
        )
    )
