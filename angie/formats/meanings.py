"""Reference meanings. A line has an utterance's id and its `key=value` pairs, between tabs."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from angie.errors import AngieError, InputError, raise_faults
from angie.formats.stored import write_lines
from angie.formats.text import read_lines

Pairs = Sequence[tuple[str, str]]


def _cells(line: str) -> list[str]:
    """Without the quotes that a spreadsheet may put around them."""
    return [re.sub(r'^"(.+)"$', lambda m: m[1].replace('""', '"'), own) for own in line.split("\t")]


def write_meanings(path: Path, meanings: Mapping[str, Pairs]) -> None:
    rows = ([key, *(f"{name}={value}" for name, value in own)] for key, own in meanings.items())
    write_lines(path, map("\t".join, rows))


def read_meanings(path: Path) -> dict[str, Pairs]:
    """The intent has the key `intent`. The values of slots are put in lower case."""
    meanings: dict[str, Pairs] = {}
    faults: list[AngieError] = []
    for number, line in read_lines(path):
        key, *fields = [field.strip() for field in _cells(line) if field.strip()] or ["no id"]
        pairs = [(a.strip(), " ".join(b.split())) for a, _, b in (f.partition("=") for f in fields)]
        if len(key.split()) > 1 or not all(
            re.fullmatch(r"[\w.-]+", name) and value for name, value in pairs
        ):
            faults.append(
                InputError(path, "expected an id and key=value pairs, between tabs", number)
            )
        elif key in meanings:
            faults.append(InputError(path, f"{key} is given twice", number))
        meanings[key] = [
            ("intent", v) if n.lower() == "intent" else (n, v.lower()) for n, v in pairs
        ]
    raise_faults(faults)
    return meanings
