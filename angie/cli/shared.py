"""What the verbs share."""

from __future__ import annotations

import itertools
import json
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

model_option = click.option(
    "--model",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="A model's folder.  [default: the bundled English model]",
)


def emit(record: Mapping[str, Any]) -> None:
    click.echo(json.dumps(record, ensure_ascii=False))


def typed_lines() -> Iterator[tuple[int, str]]:
    """The lines of standard input with their numbers, each as soon as it has arrived."""
    from angie.formats.text import decode

    stream = sys.stdin.buffer
    first = stream.readline()
    # UTF-16 cannot be cut at newline bytes, so it is read whole.
    chunks = [first + stream.read()] if b"\0" in first else itertools.chain([first], stream)
    lines = (
        line
        for chunk in chunks
        if chunk
        for line in decode(chunk, "<stdin>").removesuffix("\n").split("\n")
    )
    return enumerate(lines, 1)
