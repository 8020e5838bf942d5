"""What the running verb reads and writes, and its settings.

They follow from the types of its parameters, so a new flag needs no mention here.
"""

from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from angie.errors import AngieError

_RECORDINGS = ("audio", "transcript")  # each result depends only on its own
_NOT_SETTINGS = (*_RECORDINGS, "out", "jobs", "resume", "report")  # they change no result
_MODEL_FILES = ("manifest.json", "tuning.json", "*.npz", "*.gz", "rules/*")


def _flattened(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple):
        for item in value:
            yield from _flattened(item)
    elif value is not None:
        yield value


def _given() -> Iterator[tuple[click.Parameter, Any]]:
    """Each value with its parameter. One that is repeated, or takes pairs, has several."""
    context = click.get_current_context()
    for parameter in context.command.params:
        for value in _flattened(context.params.get(parameter.name or "")):
            yield parameter, value


def _is_output(parameter: click.Parameter) -> bool:
    """A path that need not exist, and is declared to be either a file or a folder."""
    kind = parameter.type
    return isinstance(kind, click.Path) and not kind.exists and kind.file_okay != kind.dir_okay


def _model_files(model: Path) -> list[Path]:
    from angie.model.folders import named_model

    return [path for pattern in _MODEL_FILES for path in sorted(named_model(model).glob(pattern))]


def _domain_files(name: str) -> list[Path]:
    from angie.tasks.understand.domains import find_domain, sources_of

    with contextlib.suppress(AngieError):  # the verb reports it
        return sources_of(find_domain(name))
    return []


def _files_of(parameter: click.Parameter, value: Any) -> list[Path]:
    if parameter.name == "model":
        return _model_files(value)
    if parameter.name == "domains":
        return _domain_files(value)
    if isinstance(value, Path):
        return sorted(filter(Path.is_file, value.rglob("*"))) if value.is_dir() else [value]
    takes_name_or_file = isinstance(parameter, click.Option) and parameter.type is click.STRING
    is_file = takes_name_or_file and isinstance(value, str) and os.path.isfile(value)  # noqa: PTH113
    return [Path(value)] if is_file else []


def common_inputs() -> list[Path]:
    """The files that the verb reads, but for recordings and their transcripts."""
    return [
        path
        for parameter, value in _given()
        if parameter.name not in _RECORDINGS and not _is_output(parameter)
        for path in _files_of(parameter, value)
    ]


def settings() -> list[tuple[str | None, str]]:
    """The verb's name, and every value that may change a result."""
    return [
        (None, click.get_current_context().command.name or ""),
        *(
            (parameter.name, str(value.resolve() if isinstance(value, Path) else value))
            for parameter, value in _given()
            if parameter.name not in _NOT_SETTINGS
        ),
    ]


def protecting_inputs(callback: Callable[..., Any]) -> Callable[..., Any]:
    """While the verb runs, no output may replace a file that its command line names."""

    @functools.wraps(callback)
    def protected_callback(**values: Any) -> Any:
        from angie.formats.outputs import check_output, protect, protected

        outputs = [pair for pair in _given() if _is_output(pair[0])]
        try:
            if outputs:
                protect([*common_inputs(), Path("/dev/stdin")])
                protect(value for parameter, value in _given() if parameter.name in _RECORDINGS)
            for parameter, path in outputs:
                if getattr(parameter.type, "file_okay", False):
                    check_output(Path(path))
            return callback(**values)
        finally:
            protected.clear()

    return protected_callback
