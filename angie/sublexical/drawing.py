"""Words' parse trees as the rows of a table, or as data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from angie.formats.tables import Cell
from angie.sublexical.rules import ROOT
from angie.sublexical.trees import LAYERS, Tree


def rows(trees: Sequence[Tree]) -> list[list[Cell]]:
    """The five layers of a row of words, and the morphs beneath them."""
    table: list[list[Cell]] = [[] for _ in range(len(LAYERS) + 2)]
    offset = 0
    for tree in trees:
        layers = [tree.layer(name) for name in LAYERS]
        morphs = [n._replace(label=label) for n, label in zip(layers[0], tree.morphs, strict=True)]
        word = [Cell(ROOT, 0, len(tree.columns))]
        for row, nodes in zip(table, [word, *layers, morphs], strict=True):
            row += [Cell(label, start + offset, end + offset) for label, start, end in nodes]
        offset += len(tree.columns)
    return table


def as_record(tree: Tree) -> dict[str, Any]:
    """A node's start and end count terminals."""
    layers = {name: [node._asdict() for node in tree.layer(name)] for name in LAYERS}
    return {
        "word": tree.word,
        "morphs": tree.morphs,
        "score": round(tree.score, 3),
        "layers": layers,
    }
