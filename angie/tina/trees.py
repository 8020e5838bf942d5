"""TINA's parse trees, built from a theory's events."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from angie.formats.tables import Cell
from angie.tina.expansion import ABANDON, CLOSE, OPEN, SKIP, TRACE, WORD
from angie.tina.parser import Theory

TRACED, SKIPPED = "<trace>", "<skipped>"


@dataclass
class Branch:
    """A category over the words from `start` up to `end`; without children, a terminal."""

    label: str
    start: int
    end: int
    children: list[Branch] = field(default_factory=list)
    finished: bool = True

    def walk(self) -> Iterator[Branch]:
        yield self
        for child in self.children:
            yield from child.walk()


def forest(theory: Theory) -> list[Branch]:
    """One tree for a full parse. A robust one may have fragments, and skipped words between."""
    rows, past = [], theory.past
    while past:
        past, events = past
        rows.append(events)
    top, position = Branch("", 0, 0), 0
    opened = [top]
    for kind, label in (event for events in reversed(rows) for event in events):
        if kind in (CLOSE, ABANDON):
            for _ in range(1 if kind == CLOSE else len(opened) - 1):
                branch = opened.pop()
                branch.end, branch.finished = position, kind == CLOSE
            continue
        width = int(kind in (WORD, SKIP))
        branch = Branch({TRACE: TRACED, SKIP: SKIPPED}.get(kind, label), position, position + width)
        opened[-1].children.append(branch)
        position += width
        opened += [branch] * (kind == OPEN)
    return [branch for branch in top.children if branch.end > branch.start]


def table(trees: Sequence[Branch], words: Sequence[str], hidden: str) -> list[list[Cell]]:
    """The rows of the paper's figures. Categories whose names end in `hidden` are left out."""
    rows: list[list[Cell]] = []
    leaves: list[Cell] = []

    def place(branch: Branch, depth: int) -> None:
        first, shown = len(leaves), not branch.label.endswith(hidden)
        if not branch.children:
            text = words[branch.start] if branch.end > branch.start else branch.label
            leaves.append(Cell(f"({text})" if branch.label == SKIPPED else text, first, first + 1))
            return
        for child in branch.children:
            place(child, depth + shown)
        if shown:
            rows.extend([] for _ in range(depth + 1 - len(rows)))
            rows[depth].append(Cell(branch.label, first, len(leaves)))

    for tree in trees:
        place(tree, 0)
    for row in rows:
        covered = {at for cell in row for at in range(cell.start, cell.end)}
        row += [Cell("", at, at + 1) for at in range(len(leaves)) if at not in covered]
        row.sort(key=lambda cell: cell.start)
    return [*rows, leaves]
