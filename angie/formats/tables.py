"""Trees drawn as the papers' tables, in text and in SVG. The last row stands below the frame."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

_CHARACTER, _ROW = 8.6, 28  # pixels
_SHADES = ("#dbe4f0", "#eef2f8")


class Cell(NamedTuple):
    """A label over the columns from `start` up to `end`."""

    label: str
    start: int
    end: int


Table = Sequence[Sequence[Cell]]


def _edges(table: Table) -> list[int]:
    """Where each column starts, in characters, so that every label fits with its margins."""
    widths = [0] * table[-1][-1].end
    for label, start, end in sorted(
        (c for row in table for c in row), key=lambda c: c.end - c.start
    ):
        for extra in range(len(label) + 3 - sum(widths[start:end])):
            widths[start + extra % (end - start)] += 1
    return [sum(widths[:at]) for at in range(len(widths) + 1)]


def as_text(table: Table) -> str:
    edges = _edges(table)
    lines = [
        "".join(f"|{label:^{edges[end] - edges[start] - 1}}" for label, start, end in row) + "|"
        for row in table
    ]
    rule = "+" + "-" * (edges[-1] - 1) + "+"
    return "\n".join([rule, *lines[:-1], rule, lines[-1].replace("|", " ").rstrip()])


def as_svg(tables: Sequence[Table]) -> str:
    """One table below the other."""
    shapes, top, width = [], 1, 0.0
    for table in tables:
        edges = [1 + _CHARACTER * edge for edge in _edges(table)]
        for depth, row in enumerate(table):
            for label, start, end in (cell for cell in row if cell.label):
                left, right = edges[start], edges[end]
                if row is not table[-1]:
                    shapes.append(
                        f'<rect x="{left:.1f}" y="{top}" width="{right - left:.1f}" '
                        f'height="{_ROW}" fill="{_SHADES[depth % 2]}" stroke="#44546a"/>'
                    )
                shapes.append(
                    f'<text x="{(left + right) / 2:.1f}" y="{top + 19}">{escape(label)}</text>'
                )
            top += _ROW
        top, width = top + _ROW // 2, max(width, edges[-1] + 1)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{top}" '
        'style="background:white" font-family="monospace" font-size="14" text-anchor="middle">'
        f"{''.join(shapes)}</svg>\n"
    )
