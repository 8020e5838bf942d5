"""The verbs for sentences and their meaning."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path

import click

from angie.cli.shared import emit, model_option, typed_lines
from angie.errors import AngieError


@click.command()
@model_option
@click.option("--text", is_flag=True, help="Read typed sentences from standard input, one a line.")
@click.option(
    "--domain",
    "domains",
    multiple=True,
    required=True,
    metavar="D",
    help="weather, flights, coffee or a folder. With several, the likeliest answers.",
)
@click.option("--tree", is_flag=True, help="Draw each parse tree on standard error.")
@click.option(
    "--svg", type=click.Path(dir_okay=False, path_type=Path), help="Draw the trees in a file."
)
def understand(
    model: Path | None, text: bool, domains: tuple[str, ...], tree: bool, svg: Path | None
) -> None:
    """Turn sentences into an intent and slots."""
    from angie.formats.stored import write_text
    from angie.formats.tables import as_svg
    from angie.tasks import understand as task

    if not text:
        raise click.UsageError("only typed sentences can be understood; give --text")
    try:
        folders = [task.find_domain(name) for name in domains]
    except AngieError as error:
        raise click.UsageError(str(error)) from None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        loaded = [task.load_domain(name) for name in folders]
    for warning in caught:
        click.echo(warning.message, err=True)
    tables, failed = [], False
    for number, line in typed_lines():
        try:
            meaning = task.understand(loaded, line)
        except AngieError as error:
            click.echo(f"<stdin>:{number}: {error}", err=True)
            meaning, failed = task.Meaning(line, None, None, {}, None), True
        emit(
            {
                "audio": None,
                **{
                    name: getattr(meaning, name)
                    for name in ("text", "domain", "intent", "slots", "frame")
                },
            }
        )
        if tree and meaning.domain:
            click.echo(meaning.tree(), err=True)
        tables += [meaning._table] * bool(svg and meaning.domain)
    if svg:
        write_text(svg, as_svg(tables))
    sys.exit(int(failed))
