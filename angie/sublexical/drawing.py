"""Parse trees drawn as the papers' tables, in text and in SVG, or listed as data."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from angie.sublexical.rules import ROOT
from angie.sublexical.trees import LAYERS, Node, Tree

_CHARACTER, _ROW = 8.6, 28  # pixels
_SHADES = ("#dbe4f0", "#e6ecf5", "#f0f3f9", "#fdf3dc", "#ffffff", "#ffffff")


def rows(trees: Sequence[Tree]) -> list[list[Node]]:
    """The five layers of a row of words, and the morphs beneath them."""
    table: list[list[Node]] = [[] for _ in range(len(LAYERS) + 2)]
    offset = 0
    for tree in trees:
        layers = [tree.layer(name) for name in LAYERS]
        morphs = [n._replace(label=label) for n, label in zip(layers[0], tree.morphs, strict=True)]
        word = [Node(ROOT, 0, len(tree.columns))]
        for row, nodes in zip(table, [word, *layers, morphs], strict=True):
            row += [Node(label, start + offset, end + offset) for label, start, end in nodes]
        offset += len(tree.columns)
    return table


def _edges(table: Sequence[Sequence[Node]]) -> list[int]:
    """Where each column starts, in characters, so that every label fits with its margins."""
    widths = [0] * table[0][-1].end
    for label, start, end in sorted(
        (n for row in table for n in row), key=lambda n: n.end - n.start
    ):
        for extra in range(len(label) + 3 - sum(widths[start:end])):
            widths[start + extra % (end - start)] += 1
    return [sum(widths[:at]) for at in range(len(widths) + 1)]


def as_text(trees: Sequence[Tree]) -> str:
    table = rows(trees)
    edges = _edges(table)
    lines = [
        "".join(f"|{label:^{edges[end] - edges[start] - 1}}" for label, start, end in row) + "|"
        for row in table
    ]
    rule = "+" + "-" * (edges[-1] - 1) + "+"
    return "\n".join([rule, *lines[:-1], rule, lines[-1].replace("|", " ").rstrip()])


def as_svg(trees: Sequence[Tree]) -> str:
    table = rows(trees)
    edges = [1 + _CHARACTER * edge for edge in _edges(table)]
    shapes = []
    for depth, (row, shade) in enumerate(zip(table, _SHADES, strict=True)):
        top, stroke = 1 + depth * _ROW, "none" if row is table[-1] else "#44546a"
        for label, start, end in row:
            left, right = edges[start], edges[end]
            shapes.append(
                f'<rect x="{left:.1f}" y="{top + (stroke == "none")}" width="{right - left:.1f}" '
                f'height="{_ROW}" fill="{shade}" stroke="{stroke}"/>'
                f'<text x="{(left + right) / 2:.1f}" y="{top + 19}">{escape(label)}</text>'
            )
    title = escape(" ".join(tree.word for tree in trees))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{edges[-1] + 1:.0f}" '
        f'height="{len(table) * _ROW + 3}" font-family="monospace" font-size="14" '
        f'text-anchor="middle"><title>{title}</title>{"".join(shapes)}</svg>\n'
    )


def as_record(tree: Tree) -> dict[str, Any]:
    """A node's start and end count terminals."""
    layers = {name: [node._asdict() for node in tree.layer(name)] for name in LAYERS}
    return {
        "word": tree.word,
        "morphs": tree.morphs,
        "score": round(tree.score, 3),
        "layers": layers,
    }
