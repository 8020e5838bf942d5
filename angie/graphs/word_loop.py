"""Words or morphs in a tree of ANGIE's columns, to which a search applies an n-gram on the fly.

Unlike the left-branching FST, it holds every realisation that the rules allow, seen or not.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from angie.compute.arrays import Array, owners
from angie.formats.stored import read_arrays, write_arrays
from angie.graphs.automaton import Automaton, assemble
from angie.graphs.loops import LoopBuilder
from angie.graphs.ngram import END, START, NGram
from angie.graphs.prefix_tree import Tree
from angie.graphs.trie import NO_NGRAM, LabelModel, Trie
from angie.sublexical.probabilities import Grammar

NOVEL = "<novel>"  # the label of a syllable that no list has


class Unit(NamedTuple):
    """A word or morph: each pronunciation's uppers, and its log probability out of context."""

    label: str
    rows: Sequence[Sequence[int]]
    weight: float
    token: str | None  # what the n-gram calls it, if it has it


def packed(units: Sequence[Unit]) -> dict[str, Any]:
    """The labels, tokens and rows of units that an n-gram scores, as arrays."""
    rows = [row for unit in units for row in unit.rows]
    return {
        "labels": "\n".join(unit.label for unit in units).encode(),
        "tokens": "\n".join(unit.token or "" for unit in units).encode(),
        "counts": np.array([len(unit.rows) for unit in units], np.int16),
        "lengths": np.array([len(row) for row in rows], np.int16),
        "uppers": np.array([upper for row in rows for upper in row], np.int16),
    }


def unpacked(arrays: Mapping[str, Array], ngram: NGram) -> list[Unit]:
    uppers = iter(arrays["uppers"].tolist())
    rows = (tuple(islice(uppers, length)) for length in arrays["lengths"].tolist())
    labels, tokens = (arrays[name].item().decode().split("\n") for name in ("labels", "tokens"))
    return [
        Unit(label, list(islice(rows, count)), ngram.unigram(token), token)
        for label, token, count in zip(labels, tokens, arrays["counts"].tolist(), strict=True)
    ]


class WordLoop(NamedTuple):
    """Each label stands on the arc that ends its unit. States before `shared` lie between units."""

    net: Automaton
    labels: list[str]
    ngram: LabelModel
    weights: Array  # (labels,) the part of a unit's path that is not ANGIE's
    column: Array  # (states,) as in a Loop
    shared: int = 0

    def word_ngram(self) -> NGram:
        """The n-gram under the labels' names, where no two labels have one token."""
        names = [START, END, *[""] * (int(self.ngram.trie.first[1]) - 3)]
        for label, token in zip(self.labels[1:], self.ngram.token[1:].tolist(), strict=True):
            if token >= 0:
                names[token] = label
        return NGram(names, self.ngram.trie)

    def arrays(self) -> dict[str, Any]:
        arrays = self._asdict() | self.net._asdict() | self.ngram._asdict()
        arrays |= {f"trie.{name}": part for name, part in self.ngram.trie._asdict().items()}
        arrays["labels"] = "\n".join(self.labels).encode() + b"\n"
        del arrays["net"], arrays["ngram"], arrays["trie"], arrays["arcs"]
        return arrays

    def write(self, path: Path) -> None:
        write_arrays(path, "word-loop", self.arrays())

    @classmethod
    def read(cls, path: Path) -> WordLoop:
        return cls.of(read_arrays(path, "word-loop"))

    @classmethod
    def of(cls, arrays: Mapping[str, Array]) -> WordLoop:
        trie = Trie._make(arrays[f"trie.{name}"] for name in Trie._fields)
        return cls(
            Automaton.of(arrays),
            arrays["labels"].item().decode().split("\n")[:-1],
            LabelModel(trie, arrays["token"], arrays["ahead"], arrays["viable"]),
            arrays["weights"],
            arrays["column"],
            int(arrays["shared"]),
        )


def loop_of(
    net: Automaton, column: Array, shared: int, units: Sequence[Unit], ngram: NGram | None
) -> WordLoop:
    """The automaton's labels count the units from 1."""
    tokens = [None, *(unit.token for unit in units)]
    scored = LabelModel(
        (ngram or NO_NGRAM).trie,
        np.array([ngram.ids[token] if ngram and token else -1 for token in tokens], "i"),
        np.array([ngram.unigram(token) if ngram and token else 0 for token in tokens], "f"),
    )
    labels = ["", *(u.label for u in units)]
    weights = np.array([0, *(u.weight for u in units)], "f")
    return WordLoop(net, labels, scored, weights, column, shared)


def _finished(builder: LoopBuilder, units: Sequence[Unit], ngram: NGram | None) -> WordLoop:
    return loop_of(*builder.build()[:2], builder.pause + 1, units, ngram)


def precomposed(net: Automaton, labels: Sequence[str]) -> WordLoop:
    """An automaton whose weights hold its n-gram already, and whose labels stand anywhere."""
    return WordLoop(net, list(labels), NO_NGRAM, np.zeros(0, "f"), np.zeros(0, int))


def word_loop(
    grammar: Grammar, units: Sequence[Unit], ngram: NGram | None, prior: float = 0.0
) -> WordLoop:
    """Without an n-gram it serves only to be grafted on, or for the second stage."""
    builder = LoopBuilder(grammar, prior)
    items = ((row, n, unit.weight) for n, unit in enumerate(units, 1) for row in set(unit.rows))
    if (tree := Tree.of(items)).ends:
        builder.add_labelled(grammar, tree)
    return _finished(builder, units, ngram)


def novel_syllables(grammar: Grammar, weight: float) -> WordLoop:
    """The FST of column probabilities alone, for the syllable-only grammar: it needs no lexicon."""
    builder = LoopBuilder(grammar)
    builder.add_pseudo_words(grammar, weight)
    return _finished(builder, [Unit(NOVEL, (), weight, None)], None)


def grafted(loop: WordLoop, other: WordLoop) -> WordLoop:
    """The loop with the other's units as well, which its n-gram does not score."""
    shared, parts = loop.shared, []
    states, labels = len(loop.net.phone) - shared, len(loop.labels) - 1
    for net, moved in ((loop.net, False), (other.net, True)):
        source = owners(net.first)
        arcs = np.column_stack([source, net.target, net.weight, net.label])
        if moved:
            arcs = arcs[arcs[:, :2].max(axis=1) >= shared]
            arcs[:, :2] += states * (arcs[:, :2] >= shared)
            arcs[:, 3] += labels * (arcs[:, 3] > 0)
        parts.append(arcs)
    phone, sounded, final = (
        np.append(getattr(loop.net, name), getattr(other.net, name)[shared:])
        for name in ("phone", "sounded", "final")
    )
    unscored = np.full(len(other.labels) - 1, -1, "i")
    return WordLoop(
        assemble(np.vstack(parts), phone, sounded, final),
        loop.labels + other.labels[1:],
        loop.ngram._replace(
            token=np.append(loop.ngram.token, unscored),
            ahead=np.append(loop.ngram.ahead, other.ngram.ahead[1:]),
        ),
        np.append(loop.weights, other.weights[1:]),
        np.append(loop.column, other.column[shared:]),
        shared,
    )
