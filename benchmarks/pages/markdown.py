"""Figures as text, rows as a table, and a table's place in a page."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

Row = Sequence[object]
_BLOCK = re.compile(r"(<!-- table (\w+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def _cell(value: object) -> str:
    """A float has one decimal, and a tuple's items stand side by side."""
    if value is None:
        return ""
    if isinstance(value, tuple):
        return ", ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{round(value, 1) + 0.0:,.1f}"  # adding 0 turns -0.0 into 0.0
    return f"{value:,}" if isinstance(value, int) else str(value)


def with_interval(value: float, interval: Sequence[float]) -> str:
    low, high = (_cell(float(end)) for end in interval)
    return f"{_cell(float(value))} ({low} to {high})"


def error(figures: Mapping[str, Any]) -> str:
    """An error rate, with its interval."""
    return with_interval(figures["rate"], figures["interval"])


def accuracy(figures: Mapping[str, Any]) -> str:
    """What an error rate leaves of 100, with its interval."""
    low, high = figures["interval"]
    return with_interval(100 - figures["rate"], (100 - high, 100 - low))


def as_table(rows: Iterable[Row]) -> str:
    """The first row is the heading. Shorter rows end in empty cells."""
    heading, *body = ([_cell(value) for value in row] for row in rows)
    if not body:
        raise ValueError("the table has no rows")
    if any(len(row) > len(heading) for row in body):
        raise ValueError("a row is longer than the heading")
    padded = [heading, *(row + [""] * (len(heading) - len(row)) for row in body)]
    lines = ["|" + "|".join(f" {cell} " if cell else " " for cell in row) + "|" for row in padded]
    return "\n".join([lines[0], "|---" * len(heading) + "|", *lines[1:]])


def tables_in(page: str) -> list[str]:
    return [block[2] for block in _BLOCK.finditer(page)]


def rewritten(page: str, text_of: Callable[[str], str | None]) -> str:
    """Each marked table becomes the text for its name or, if that is None, stays."""

    def replace(block: re.Match[str]) -> str:
        text = text_of(block[2])
        return block[0] if text is None else f"{block[1]}{text}\n{block[4]}"

    return _BLOCK.sub(replace, page)
