"""The options that add to an alignment, and the tables that they write for a whole run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from angie.cli.recordings import Task
from angie.errors import InputError

if TYPE_CHECKING:
    from angie.tasks.analysis import Extras

Summary = Mapping[str, Any]
_OPTIONS = (
    click.option(
        "--rules",
        multiple=True,
        metavar="NAME|FILE",
        help="Offer these phonological rules' variants: accents, learners or your own."
        " May be repeated. Also writes variation.csv.",
    ),
    click.option("--assess", is_flag=True, help="Score each sound, word and sentence."),
    click.option(
        "--measure", is_flag=True, help="Also write measurements.csv, with pitch and formants."
    ),
    click.option("--ipa", is_flag=True, help="Write the sounds in IPA."),
)


def analysis_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def check_tables(out: Path, extras: Extras, tasks: Sequence[Task]) -> None:
    """Fail before the work, if a table could not be written after it."""
    from angie.formats.outputs import check_output
    from angie.tasks.analysis import MEASUREMENTS, VARIATION

    for name in [VARIATION] * bool(extras.rules) + [MEASUREMENTS] * extras.measure:
        check_output(out / name)
        for task in tasks:
            if task.result and out / name in task.result.outputs.values():
                raise InputError(task.path, f"its result would be {name}; rename the recording")


def measurements(summaries: Sequence[Summary]) -> Iterator[dict[str, Any]]:
    if measured := [summary["measured"] for summary in summaries if "measured" in summary]:
        from angie.tasks.measure.speakers import table_of

        yield from table_of(measured)


def write_tables(out: Path, summaries: Sequence[Summary], extras: Extras) -> None:
    """If no recording was aligned, earlier tables stay."""
    from angie.formats.writers.spreadsheet import write_csv
    from angie.tasks.analysis import MEASUREMENTS, VARIATION
    from angie.tasks.variation import table

    if summaries and extras.rules:
        rows = (row for summary in summaries for row in summary.get("variation", ()))
        write_csv(out / VARIATION, table.COLUMNS, rows)
    if summaries and extras.measure:
        from angie.tasks.measure.speakers import COLUMNS

        write_csv(out / MEASUREMENTS, COLUMNS, measurements(summaries))
