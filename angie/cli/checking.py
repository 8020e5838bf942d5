"""What the verbs that align share: the picture and the page for checking their results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from angie.cli.analysis import measurements
from angie.cli.recordings import Task

if TYPE_CHECKING:
    from angie.cli.resuming import Printed

plot_option = click.option(
    "--plot", is_flag=True, help="Also draw the first minute's tiers over its spectrogram."
)
report_option = click.option(
    "--report", is_flag=True, help="Also write report.html, for checking the results."
)


def for_report(
    tasks: Sequence[Task], done: Mapping[Path, Printed], report: bool
) -> tuple[list[Task], dict[Path, Printed]]:
    """What was `done` without --report is done again for the page, but not written again."""
    written = {path for path, (record,) in done.items() if report and "findings" not in record}
    return (
        [task._replace(is_written=task.path in written) for task in tasks],
        {path: records for path, records in done.items() if path not in written},
    )


def show_report(out: Path, summaries: Sequence[Mapping[str, Any]], failures: Sequence[str]) -> None:
    from angie.tasks.align.report import REPORT, write_report

    write_report(out / REPORT, summaries, failures, measurements(summaries))
    click.echo(f"To check the results, open {out / REPORT}", err=True)
