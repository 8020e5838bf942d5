"""The tables by name, each with the runs that it is written from."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from pages.catalogue import RUNS
from pages.markdown import Row, as_table
from pages.runs import Benchmark, Run

Figures = dict[str, Any]
Records = list[Figures]
Rows = Iterator[Row]


class Table(NamedTuple):
    rows: Callable[..., Rows]  # from each run's result, in order
    runs: list[Run]

    def missing(self) -> list[str]:
        return [run.name for run in self.runs if not run.is_done()]

    def text(self) -> str:
        """With a last line that names the runs and, if they measure time, the processor."""
        note = "From " + ", ".join(f"`{run.name}`" for run in self.runs)
        timed = [run.kept() for run in self.runs if isinstance(run, Benchmark) and run.is_timed]
        if timed:
            note += ", on " + " and ".join(sorted({own["processor"] for own in timed}))
        if any(own["busy"] for own in timed):
            note += ", in part while it was busy with other work"
        return f"{as_table(self.rows(*(run.read() for run in self.runs)))}\n\n<sub>{note}.</sub>"


TABLES: dict[str, Table] = {}


def table(*runs: str) -> Callable[[Callable[..., Rows]], Callable[..., Rows]]:
    """Makes a function that yields a heading and then rows the table of its name."""

    def register(rows: Callable[..., Rows]) -> Callable[..., Rows]:
        TABLES[rows.__name__] = Table(rows, [RUNS[name] for name in runs])
        return rows

    return register


def one(records: Records, **wanted: object) -> Figures:
    """The first record that has these values."""
    for record in records:
        if wanted.items() <= record.items():
            return record
    raise LookupError(f"no record has {wanted}")
