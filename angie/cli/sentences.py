"""The verb for sentences and their meaning."""

from __future__ import annotations

import sys
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from angie.cli.ahead import compiling_ahead
from angie.cli.recordings import (
    Records,
    channel_option,
    each_recording,
    jobs_option,
    recordings_argument,
)
from angie.cli.shared import (
    add_option,
    domain_folders,
    domain_option,
    emit,
    load_domains,
    model_option,
    now_option,
    pairs_of,
    typed_lines,
    understanding_options,
)
from angie.errors import AngieError


def _shown(tree: bool, tables: list[Any]) -> Callable[[Any], dict[str, Any]]:
    def record(meaning: Any) -> dict[str, Any]:
        if meaning.domain:
            tables.append(meaning._table)
            if tree:
                click.echo(meaning.tree(), err=True)
        return dict(meaning.as_dict())

    return record


@compiling_ahead("understand")
def _spoken(
    model: Path | None,
    domains: list[Path],
    added: list[tuple[str, Path]],
    boost: dict[str, float],
    searching: dict[str, Any],
    tree: bool,
    tables: list[Any],
) -> Records:
    from angie.tasks.model import load

    loaded, domain, record = load(model), load_domains(domains, added, boost), _shown(tree, tables)
    loaded._prepare(None, None, domain, searching["first_stage"], searching["rescore"])
    return lambda path, _: [
        record(loaded.understand(path, domain=domain, boost=boost, **searching))
    ]


def _typed(
    domains: list[Any],
    boost: dict[str, float],
    now: datetime | None,
    strict: bool,
    record: Callable[[Any], dict[str, Any]],
) -> None:
    from angie.tasks.understand.meaning import rejected, understand

    failed = False
    for number, line in typed_lines():
        try:
            meaning = understand(domains, line, boost, now, strict)
        except AngieError as error:
            click.echo(f"<stdin>:{number}: {error}", err=True)
            meaning, failed = rejected(line), True
        emit({"audio": None, **record(meaning)})
    sys.exit(int(failed))


@click.command()
@model_option
@recordings_argument(required=False)
@click.option("--text", is_flag=True, help="Read typed sentences from standard input, one a line.")
@domain_option(required=True)
@add_option
@click.option(
    "--boost",
    multiple=True,
    metavar="CLASS=FACTOR",
    callback=pairs_of(click.FloatRange(1e-9, 1e9)),
    help="Make a class this many times as likely.",
)
@click.option(
    "--first-stage",
    type=click.Choice(["adapted", "general"]),
    default="adapted",
    show_default=True,
    help="The general one knows no domain, and is slower and less accurate.",
)
@click.option(
    "--durations",
    type=click.FloatRange(0, 10),
    default=0.0,
    help="The weight of the duration model.  [default: 0]",
)
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    default=0.5,
    show_default=True,
    help="The least confidence at which speech is accepted.",
)
@understanding_options
@now_option
@click.option("--tree", is_flag=True, help="Draw each parse tree on standard error.")
@click.option(
    "--svg", type=click.Path(dir_okay=False, path_type=Path), help="Draw the trees in a file."
)
@channel_option
@jobs_option
def understand(
    model: Path | None,
    audio: tuple[Path, ...],
    text: bool,
    domains: tuple[str, ...],
    added: list[tuple[str, Path]],
    boost: list[tuple[str, float]],
    first_stage: str,
    durations: float,
    threshold: float,
    strict: bool,
    fallback: bool,
    rescore: bool,
    now: datetime | None,
    tree: bool,
    svg: Path | None,
    channel: int | None,
    jobs: int,
) -> None:
    """Turn utterances or typed sentences into an intent and slots."""
    from angie.formats.stored import write_text
    from angie.formats.tables import as_svg

    if text == bool(audio):
        raise click.UsageError("name recordings, or give --text to read typed sentences")
    folders, tables = domain_folders(domains), list[Any]()
    try:
        if text:
            loaded = load_domains(folders, added, dict(boost))
            _typed(loaded, dict(boost), now, strict, _shown(tree, tables))
        searching = {"first_stage": first_stage, "durations": durations, "channel": channel}
        searching |= {"threshold": threshold, "now": now, "strict": strict}
        searching |= {"fallback": fallback, "rescore": rescore}
        options = (model, folders, added, dict(boost), searching, tree, tables)
        each_recording(audio, _spoken, options, 1 if svg else jobs)
    except SystemExit:
        if svg:
            write_text(svg, as_svg(tables))
        raise
