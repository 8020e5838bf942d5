"""Parse trees by name, and the morphs that they hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from angie.formats.tables import Cell
from angie.sublexical.columns import MORPH, PART, PHONEME, TERMINAL, Columns
from angie.sublexical.counts import Steps

# How a morph's spelling shows its class.
MARKS = {
    "PRE": "{}-",
    "SROOT": "{}+",
    "SROOT2": "{}+",
    "UROOT": "{}",
    "DSUF": "-{}",
    "ISUF": "={}",
    "FCN": "{}*",
    "BARE": "{}~",
}
LAYERS = {"morphology": MORPH, "syllabification": PART, "phonemes": PHONEME, "terminals": TERMINAL}


class Column(NamedTuple):
    morph: str
    part: str
    phoneme: str
    terminal: str
    level: int


class Morph(NamedTuple):
    """A marked spelling, such as `mis+`, and its phonemes."""

    label: str
    phonemes: tuple[str, ...]


def base(phoneme: str) -> str:
    """A phoneme's name without its marks: `dh` for `dh_the`."""
    return re.split(r"[+!*_]", phoneme, maxsplit=1)[0]


def letters_of(terminal: str) -> str:
    """What a letter terminal spells: `l` for `l2`, `v` for `v_e`, nothing for a deletion."""
    return "" if terminal.startswith("-") else terminal.partition("_")[0].removesuffix("2")


@dataclass(frozen=True)
class Tree:
    """One word's parse. `morphs` holds the marked spellings, and `score` the log probability."""

    word: str
    columns: tuple[Column, ...]
    morphs: tuple[str, ...]
    score: float

    def layer(self, name: str) -> list[Cell]:
        """The nodes of `morphology`, `syllabification`, `phonemes` or `terminals`."""
        return nodes(self.columns, LAYERS[name])


def named(columns: Columns, steps: Steps) -> tuple[Column, ...]:
    upper, terminal = columns.upper.item, columns.terminal.item
    return tuple(
        Column(*columns.uppers[upper(at)], columns.terminals[terminal(at)], level)
        for at, level in steps
    )


def numbered(columns: Columns, row: Sequence[Column]) -> list[tuple[int, int]]:
    """The reverse of `named`."""
    upper_id, terminal_id = columns.upper_id, columns.terminal_id
    return [
        (int(columns.number[upper_id[column[:3]], terminal_id[column.terminal]]), column.level)  # type: ignore[index]
        for column in row
    ]


def nodes(row: Sequence[Column], level: int) -> list[Cell]:
    starts = [at for at, column in enumerate(row) if column.level >= level]
    return [
        Cell(str(row[start][MORPH - level]), start, end)
        for start, end in zip(starts, [*starts[1:], len(row)], strict=True)
    ]


def respelled(category: str, phonemes: Sequence[str]) -> Morph:
    """A morph that has no letters of its own, spelled by its sounds: `b.iy+`."""
    return Morph(MARKS[category].format(".".join(map(base, phonemes))), tuple(phonemes))


def spelled_morphs(row: Sequence[Column]) -> tuple[Morph, ...]:
    """The morphs of a parse whose terminals are letters."""
    morphs = []
    for category, start, end in nodes(row, MORPH):
        spelling = "".join(letters_of(column.terminal) for column in row[start:end])
        phonemes = tuple(column.phoneme for column in row[start:end] if column.level >= PHONEME)
        if spelling:
            morphs.append(Morph(MARKS[category].format(spelling), phonemes))
        else:
            morphs.append(respelled(category, phonemes))
    return tuple(morphs)
