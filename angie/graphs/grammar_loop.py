"""Words in a tree, under a grammar whose states are worked out as searches reach them.

Besides words, the loop has *other speech*: any sound at all, the garbage model of the literature.
It can be passed over between any two words, and it can stand for a word that no list has.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array, owners
from angie.graphs.loops import LoopBuilder
from angie.graphs.prefix_tree import Tree
from angie.graphs.tolerant import with_free_other, with_other
from angie.graphs.trie import NO_NGRAM, LabelModel
from angie.graphs.word_arcs import UNRESOLVED, WordArcs
from angie.graphs.word_loop import Unit, WordLoop, loop_of
from angie.sublexical.probabilities import Grammar

OTHER = "<other>"  # the label of other speech that is passed over
_ENTERING = -3.0  # into other speech. Paid so early, it keeps hopeless stretches out of the beam.
_WANTED, _FIRST_ROOM = 4096, 256


def grammar_loop(
    grammar: Grammar, words: Mapping[str, Iterable[Sequence[int]]], unknown: str | None
) -> WordLoop:
    """From each word's rows of uppers. `unknown` is the label of other speech as a word.

    Without it there is no other speech, as suits a loop that is to be grafted onto one with it.

    Every pronunciation has a label, in the tree's order, so that those below a state form a range.
    """
    said = sorted({(tuple(row), word) for word, rows in words.items() for row in rows})
    builder = LoopBuilder(grammar, prior=0.0, has_other=True)
    if said:
        labelled = ((row, label, 0.0) for label, (row, _) in enumerate(said, 1))
        builder.add_labelled(grammar, Tree.of(labelled))
    labels = [word for _, word in said]
    if unknown:
        labels += [OTHER, unknown]
        builder.add_other(_ENTERING, labels=(len(labels) - 1, len(labels)))
    units = [Unit(label, (), 0.0, None) for label in labels]
    net, column, _ = builder.build()
    return loop_of(net, column, builder.pause + 1, units, None)


def with_other_speech(
    graph: SegmentGraph, future: Array, passed: Array, unlisted: Array
) -> tuple[SegmentGraph, Array]:
    """The graph and its future scores, for a `grammar_loop`.

    Other speech scores as the best phones would, less a cost for each of the (boundaries - 1,)
    intervals. There is one if it is `passed` over, and one if it is an `unlisted` word.
    """
    other, everywhere = len(graph.pair_class), np.ones(len(graph.times), bool)
    wider = with_free_other(with_other(graph, 1, 0), future, np.zeros(len(future)), everywhere, 0)
    paid = np.pad(np.column_stack([passed, unlisted]).cumsum(axis=0), ((1, 0), (0, 0)))
    free = wider.segment_scores[:, other, None]
    wider.segment_scores[:, other:] = free - (paid[graph.ends] - paid[graph.start])
    pair_class = np.pad(wider.pair_class[: other + 1, : other + 1], (0, 1), "edge")
    best = future.max(axis=1)
    return wider._replace(pair_class=pair_class), np.column_stack([future, best, best])


def _label_ranges(loop: WordLoop) -> tuple[Array, Array]:
    """(states,) the lowest and the highest label that each state leads to."""
    net, source = loop.net, owners(loop.net.first)
    lowest = np.full(len(net.phone), len(loop.labels), np.int32)
    highest = np.zeros(len(net.phone), np.int32)
    ending = net.label > 0
    np.minimum.at(lowest, source[ending], net.label[ending])
    np.maximum.at(highest, source[ending], net.label[ending])
    inside = ~ending & (source >= loop.shared)
    source, target = source[inside], net.target[inside]
    while ((lowest[target] < lowest[source]) | (highest[target] > highest[source])).any():
        np.minimum.at(lowest, source, lowest[target])
        np.maximum.at(highest, source, highest[target])
    lowest[: loop.shared], highest[: loop.shared] = 0, len(loop.labels)
    return lowest, highest


class Vocabulary(NamedTuple):
    """A `grammar_loop`, or several grafted together, made ready for any grammar of its words."""

    loop: WordLoop
    labels: Mapping[str, list[int]]  # of each word's pronunciations
    lowest: Array
    highest: Array

    @classmethod
    def of(cls, loop: WordLoop) -> Vocabulary:
        labels: dict[str, list[int]] = {}
        for label, word in enumerate(loop.labels[1:], 1):
            labels.setdefault(word, []).append(label)
        return cls(loop, labels, *_label_ranges(loop))


class Sentences(Protocol):
    """A deterministic grammar. Equal states have equal futures."""

    @property
    def start(self) -> Hashable: ...

    @property
    def best_weight(self) -> float:
        """No word has a higher one."""

    def words(self, state: Any) -> Collection[str]:
        """Those that may come next, and perhaps a few that may not."""

    def after(self, state: Any, word: str) -> tuple[float, Hashable]:
        """The word's log probability, which may be -inf, and the state after it."""

    def finish(self, state: Any) -> float:
        """The log probability that the sentence ends here."""


class Listed:
    """Just some sentences, with no weights. A state is the words so far."""

    start: tuple[str, ...] = ()
    best_weight = 0.0

    def __init__(self, sentences: Iterable[tuple[str, ...]]) -> None:
        self._whole = set(sentences)
        self._next: dict[tuple[str, ...], set[str]] = {}
        for words in self._whole:
            for place, word in enumerate(words):
                self._next.setdefault(words[:place], set()).add(word)

    def words(self, state: tuple[str, ...]) -> Collection[str]:
        return self._next.get(state, ())

    def after(self, state: tuple[str, ...], word: str) -> tuple[float, Hashable]:
        return 0.0, (*state, word)

    def finish(self, state: tuple[str, ...]) -> float:
        return 0.0 if state in self._whole else -math.inf


def _with_room(array: Array, size: int) -> Array:
    return array if size <= len(array) else np.resize(array, 2 * size)


class Unfolding:
    """As much of a grammar as searches have wanted so far. One search at a time may use it.

    `passing` is the log probability of a stretch of other speech that is passed over.
    """

    def __init__(self, vocabulary: Vocabulary, sentences: Sentences, passing: float) -> None:
        self.vocabulary, self._sentences, self._passing = vocabulary, sentences, passing
        self.states: list[Any] = []  # by history
        self._histories: dict[Hashable, int] = {}
        whole, real = np.zeros(_FIRST_ROOM, np.int32), np.zeros(_FIRST_ROOM, np.float32)
        self._arcs = WordArcs(
            first=whole.copy(),
            label=whole.copy(),
            weight=real.copy(),
            target=whole,
            final=real,
            lowest=vocabulary.lowest,
            highest=vocabulary.highest,
            wanted=np.zeros(_WANTED, np.int32),
        )
        self._history_of(sentences.start)

    @property
    def model(self) -> LabelModel:
        return NO_NGRAM._replace(arcs=self._arcs)

    @property
    def arcs(self) -> int:
        return int(self._arcs.first[len(self.states)])

    def _history_of(self, state: Hashable) -> int:
        if state not in self._histories:
            self._add(state)
        return self._histories[state]

    def _add(self, state: Hashable) -> None:
        known, history, begin = self.vocabulary.labels, len(self.states), self.arcs
        words = (OTHER, *self._sentences.words(state))
        labels = sorted(label for word in words for label in known.get(word, ()))
        end, old = begin + len(labels), self._arcs
        arcs = self._arcs = old._replace(
            first=_with_room(old.first, history + 2),
            label=_with_room(old.label, end),
            weight=_with_room(old.weight, end),
            target=_with_room(old.target, end),
            final=_with_room(old.final, history + 1),
        )
        arcs.first[history + 1] = end
        arcs.label[begin:end] = labels
        arcs.weight[begin:end], arcs.target[begin:end] = self._sentences.best_weight, UNRESOLVED
        arcs.final[history] = self._sentences.finish(state)
        for arc in (begin + labels.index(label) for label in known[OTHER]):
            arcs.weight[arc], arcs.target[arc] = self._passing, history
        self._histories[state] = history
        self.states.append(state)

    def resolve(self) -> LabelModel:
        """Find where the arcs lead that a search has wanted."""
        wanted = self._arcs.wanted
        arcs = np.unique(wanted[1 : 1 + wanted[0]])
        wanted[0] = 0
        self._resolve(arcs)
        return self.model

    def resolve_all(self) -> None:
        """For a grammar with few states."""
        while len(arcs := np.flatnonzero(self._arcs.target[: self.arcs] == UNRESOLVED)):
            self._resolve(arcs)

    def _resolve(self, arcs: Array) -> None:
        words = self.vocabulary.loop.labels
        sources = self._arcs.first[: len(self.states)].searchsorted(arcs, "right") - 1
        for arc, source in zip(arcs.tolist(), sources.tolist(), strict=True):
            weight, state = self._sentences.after(self.states[source], words[self._arcs.label[arc]])
            target = self._history_of(state) if weight > -math.inf else source
            self._arcs.weight[arc], self._arcs.target[arc] = weight, target
