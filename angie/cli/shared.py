"""What the verbs share."""

from __future__ import annotations

import itertools
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from angie.compute.process import keep_memory
from angie.errors import AngieError, Mp3InPraat

EXISTING = click.Path(exists=True, path_type=Path)
_LONGEST_LINE = 1 << 20  # bytes

model_option = click.option(
    "--model",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="A model's folder, or `large`.  [default: the bundled English model]",
)


lexicon_option = click.option(
    "--lexicon", type=EXISTING, help="An ARPAbet dictionary that overrides the model's."
)
words_option = click.option(
    "--words", type=EXISTING, metavar="FILE", help="Names and terms to favour, one on each line."
)
resume_option = click.option(
    "--resume",
    is_flag=True,
    help="Pass over results that are newer than their inputs, and were made with these settings.",
)


def start(quiet: bool = False) -> None:
    """Set a process up, before NumPy is imported."""
    # Our matrices are too small to gain from threads; --jobs is the way to use more cores.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    keep_memory()
    os.environ["ANGIE_SAY_COMPILING"] = "" if quiet else "1"
    show_warnings(not quiet)
    warnings.showwarning = lambda message, *_: click.echo(message, err=True)


def show_warnings(are_shown: bool) -> None:
    """`recordings` gives that of MP3 files once for all the jobs."""
    warnings.simplefilter("default" if are_shown else "ignore", UserWarning)
    warnings.filterwarnings("ignore", category=Mp3InPraat)


def pairs_of(kind: click.ParamType) -> Callable[..., list[tuple[str, Any]]]:
    """Reads an option's NAME=VALUE arguments."""

    def read(
        context: click.Context, option: click.Parameter, given: Sequence[str]
    ) -> list[tuple[str, Any]]:
        pairs = [text.partition("=")[::2] for text in given]
        if not all(name and value for name, value in pairs):
            raise click.BadParameter(f"expected {option.metavar}")
        return [(name, kind.convert(value, option, context)) for name, value in pairs]

    return read


add_option = click.option(
    "--add",
    "added",
    multiple=True,
    metavar="CLASS=FILE",
    callback=pairs_of(EXISTING),
    help="Add a file's words or phrases, one a line, to a class of the domains.",
)


def _moment(
    _context: click.Context, _option: click.Parameter, given: str | None
) -> datetime | None:
    try:
        return datetime.fromisoformat(given) if given is not None else None
    except ValueError:
        raise click.BadParameter(
            "expected a date and maybe a time, as in 2030-01-31T09:00"
        ) from None


false_alarms_option = click.option(
    "--false-alarms",
    type=click.FloatRange(0, min_open=True),
    metavar="RATE",
    help="Choose the threshold for so many an hour, of all the keywords together.",
)
now_option = click.option(
    "--now",
    metavar="2030-01-31T09:00",
    callback=_moment,
    help="The moment that dates are relative to.  [default: the clock's]",
)


def understanding_options(command: Any) -> Any:
    """--strict, --fallback and --no-rescore, which a command gets under their Python names."""
    options = (
        click.option("--strict", is_flag=True, help="Skip no words but hesitations."),
        click.option(
            "--fallback",
            is_flag=True,
            help="Give rejected speech an open transcription as its text.",
        ),
        click.option(
            "--no-rescore",
            "rescore",
            flag_value=False,
            default=True,
            help="With the large model, do without Whisper's decoder.",
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


def domain_option(required: bool) -> Callable[[Any], Any]:
    choices = (
        "weather, flights, coffee, a folder, or a file of Home Assistant's templates."
        " With several, the likeliest answers."
    )
    return click.option(
        "--domain", "domains", multiple=True, required=required, metavar="D", help=choices
    )


def domain_folders(names: Sequence[str]) -> list[Path]:
    from angie.tasks.understand.domains import find_domain

    try:
        return list(dict.fromkeys(map(find_domain, names)))
    except AngieError as error:
        raise click.UsageError(str(error)) from None


def load_domains(
    folders: Sequence[Path], added: Sequence[tuple[str, Path]], boosted: Iterable[str] = ()
) -> list[Any]:
    """Phrases go to every domain that has the class, and files of lists to all templates."""
    from angie.tasks.understand.domains import (
        has_class,
        has_templates,
        holds_only_lists,
        load_domain,
        no_class,
    )
    from angie.tina.classes import read_phrases

    templates = [path for path in folders if has_templates(path)]
    lists = list(filter(holds_only_lists, templates)) if len(templates) > 1 else []
    domains = [
        load_domain(path, lists=lists if path in templates else ())
        for path in folders
        if path not in lists or lists == templates
    ]
    for name in (*(name for name, _ in added), *boosted):
        if not any(has_class(domain, name) for domain in domains):
            raise click.UsageError(str(no_class(domains, name)))
    for name, path in added:
        if not (phrases := read_phrases(path)):
            warnings.warn(f"{path}: there are no phrases to add", stacklevel=2)
        for domain in (own for own in domains if has_class(own, name)):
            domain._change(name, phrases, adding=True)
    return domains


def emit(record: Mapping[str, Any]) -> None:
    """Characters are escaped only if the output could not take them."""
    line = json.dumps(record, ensure_ascii=False)
    try:
        line.encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        line = json.dumps(record)
    click.echo(line)


def typed_lines() -> Iterator[tuple[int, str]]:
    """The lines of standard input with their numbers, each as soon as it has arrived."""
    from angie.formats.text import decode

    stream = sys.stdin.buffer
    first = stream.readline(_LONGEST_LINE)

    def rest() -> Iterator[bytes]:
        for chunk in itertools.chain([first], iter(lambda: stream.readline(_LONGEST_LINE), b"")):
            if len(chunk) == _LONGEST_LINE:
                raise AngieError("<stdin>: a line is over 1 MB long, which is the limit")
            yield chunk

    # UTF-16 cannot be cut at newline bytes, so it is read whole.
    chunks = [b"".join(rest())] if b"\0" in first else rest()
    lines = (
        line
        for chunk in chunks
        if chunk
        for line in decode(chunk, "<stdin>").removesuffix("\n").split("\n")
    )
    return enumerate(lines, 1)
