"""The `angie` command. Each verb imports what it needs when it runs, so that help is instant."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from angie import __version__
from angie.errors import AngieError

model_option = click.option(
    "--model",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="A model's folder.  [default: the bundled English model]",
)


class Verbs(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except AngieError as error:
            click.echo(str(error), err=True)
            ctx.exit(1)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            click.echo(f"{error.filename or 'angie'}: {error.strerror}", err=True)
            ctx.exit(1)


def emit(record: Mapping[str, Any]) -> None:
    click.echo(json.dumps(record, ensure_ascii=False))


@click.group(cls=Verbs, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="angie")
def main() -> None:
    """ANGIE: one trainable grammar of word structure, for spelling and for speech."""


@main.command(context_settings={"ignore_unknown_options": True, "allow_interspersed_args": False})
@model_option
@click.argument("recipe")
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[SNAKEMAKE OPTIONS]")
def run(model: Path | None, recipe: str, options: tuple[str, ...]) -> None:
    """Run a packaged recipe, or your own recipe folder, into exp/ in the current folder."""
    from angie.tasks.run import run_recipe

    try:
        sys.exit(run_recipe(recipe, options, model))
    except AngieError as error:
        raise click.UsageError(str(error)) from None


@main.command()
@model_option
@click.argument("path", type=click.Path(exists=True, path_type=Path))
def validate(model: Path | None, path: Path) -> None:
    """List every fault of a corpus, a recipe, a model, a dictionary or rule files."""
    from angie.tasks.validate import validate

    finding = validate(path, model)
    if sys.stdout.isatty():
        click.echo(f"{path}: no faults in this {finding}")
    else:
        emit({"path": str(path), "valid": finding})


@main.command()
@model_option
@click.argument("words", nargs=-1, required=True, metavar="WORD...")
@click.option("--nbest", type=click.IntRange(1, 1000), default=1, help="Parses of each word.")
@click.option("--guess", is_flag=True, help="Ignore the lexicon.")
@click.option("--phones", is_flag=True, help="Show the likeliest phones in place of the letters.")
@click.option("--said", metavar="PHONES", help='Parse one word as these phones: "ih n axr d uw s".')
@click.option(
    "--svg", type=click.Path(dir_okay=False, path_type=Path), help="Draw the best parses."
)
@click.option("--json/--table", "as_json", default=None, help="[default: tables on a terminal]")
def parse(
    model: Path | None,
    words: tuple[str, ...],
    nbest: int,
    guess: bool,
    phones: bool,
    said: str | None,
    svg: Path | None,
    as_json: bool | None,
) -> None:
    """Show the parse trees of words."""
    from angie.formats.stored import write_text
    from angie.sublexical.drawing import as_record, as_svg, as_text
    from angie.tasks.model import load

    loaded, best, failed = load(model), [], False
    as_json = not sys.stdout.isatty() if as_json is None else as_json
    if said is not None and len(" ".join(words).split()) > 1:
        raise click.UsageError("--said takes one word")
    for typed in words:
        try:
            for word in loaded.words(typed):
                trees = loaded.parse(word, nbest=nbest, guess=guess, phones=said or phones)
                best.append(trees[0])
                for tree in trees:
                    if as_json:
                        emit(as_record(tree))
                    else:
                        click.echo(
                            f"{word}  (log probability {tree.score:.2f})\n{as_text([tree])}\n"
                        )
        except AngieError as error:
            click.echo(str(error), err=True)
            failed = True
    if svg and best:
        write_text(svg, as_svg(best))
    sys.exit(int(failed))
