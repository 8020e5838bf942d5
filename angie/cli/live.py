"""The verbs for audio that is still arriving: from a microphone, a pipe or a network client."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import click

from angie.cli.ahead import compiling_ahead
from angie.cli.shared import (
    EXISTING,
    add_option,
    domain_folders,
    domain_option,
    emit,
    false_alarms_option,
    load_domains,
    model_option,
    now_option,
    understanding_options,
)
from angie.errors import AngieError, InputError, lacking

_METER, _METER_RANGE = 12, 60  # characters, and dB
_REDRAWN = 0.1  # seconds
_GUESSING_SHARE = 0.2  # of the time, at most, goes into showing the words so far

wake_option = click.option(
    "--wake", multiple=True, metavar="PHRASE", help="A wake phrase, by its spelling."
)
threshold_option = click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    default=0.5,
    show_default=True,
    help="The least score of a keyword or wake phrase, and the least confidence of a meaning.",
)
wake_threshold_option = click.option(
    "--wake-threshold",
    type=click.FloatRange(0, 1),
    help="The least score of a wake phrase alone.  [default: --threshold]",
)


class _Status:
    """One line on a terminal: the input's level, and what has been heard so far."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._is_shown = stream, sys.stderr.isatty()
        self._words, self._next_drawing, self._next_guess = "", 0.0, 0.0

    def clear(self) -> None:
        self._words = ""
        if self._is_shown:
            click.echo("\r\x1b[K", nl=False, err=True)

    def draw(self) -> None:
        began = time.monotonic()
        if not self._is_shown or began < self._next_drawing:
            return
        if began >= self._next_guess:
            self._words = self._stream.heard()
            self._next_guess = began + max((time.monotonic() - began) / _GUESSING_SHARE, 0.3)
        self._next_drawing = began + _REDRAWN
        filled = min(max(round(_METER * (1 + self._stream.level / _METER_RANGE)), 0), _METER)
        meter = f"[{'#' * filled:<{_METER}}] {self._stream.level:4.0f} dB "
        meter += "> " if self._stream.armed else "  "
        room = max(shutil.get_terminal_size().columns - len(meter) - 1, 1)
        click.echo(f"\r{meter}{self._words[-room:]}\x1b[K", nl=False, err=True)


def _print_events(stream: Any, blocks: Iterable[Any]) -> None:
    status = _Status(stream)

    def show(events: list[Any]) -> None:
        for event in events:
            status.clear()
            emit({"audio": None, **event.as_dict()})

    try:
        for block in blocks:
            show(stream.feed(block))
            status.draw()
    except (AngieError, KeyboardInterrupt):
        show(stream.close())  # what was said before still counts
        raise
    finally:
        status.clear()
    show(stream.close())


def _check_added(domains: tuple[str, ...], added: list[tuple[str, Path]]) -> None:
    if added and not domains:
        raise click.UsageError("--add needs a --domain")


@click.command()
@model_option
@click.argument("source", type=click.Choice(["-"]), required=False, metavar="[-]")
@click.option(
    "--rate",
    type=click.IntRange(2000, 768_000),
    metavar="HZ",
    help="Of raw audio, or of the microphone.  [default: 16000, or the device's own]",
)
@click.option("--keywords", type=EXISTING, help="A file with a word or phrase on each line.")
@domain_option(required=False)
@add_option
@wake_option
@threshold_option
@wake_threshold_option
@false_alarms_option
@understanding_options
@now_option
@click.option("--device", metavar="NAME", help="A microphone's number, or a part of its name.")
@click.option("--list-devices", is_flag=True, help="List the microphones, and stop.")
def listen(
    model: Path | None,
    source: str | None,
    rate: int | None,
    keywords: Path | None,
    domains: tuple[str, ...],
    added: list[tuple[str, Path]],
    wake: tuple[str, ...],
    device: str | None,
    list_devices: bool,
    **deciding: Any,
) -> None:
    """Listen to the microphone or, with -, to raw 16-bit mono or WAV on standard input."""
    from angie.tasks.live.microphone import Microphone, devices

    _check_added(domains, added)
    if source and device:
        raise click.UsageError("give either - or --device")
    if list_devices:
        for own in devices():
            emit(own)
        return
    from angie.formats.pcm import PipedAudio
    from angie.tasks.model import load
    from angie.tasks.spot.keywords import read_keywords

    folders, microphone = domain_folders(domains), None if source else Microphone(device, rate)
    with compiling_ahead("understand"):
        wanted: dict[str, Any]
        wanted = {"keywords": read_keywords(keywords) if keywords else (), "wake": wake}
        domain = load_domains(folders, added) or None
        new_stream = partial(load(model).stream, domain=domain, **deciding)
        new_stream(**wanted).close()  # so that all is ready before the audio is
    if microphone:
        _print_events(new_stream(rate=microphone.rate, **wanted), microphone.blocks())
        return
    piped = PipedAudio(sys.stdin.buffer, rate, "<stdin>")  # type: ignore[arg-type]
    try:
        _print_events(new_stream(rate=piped.format.rate, **wanted), piped.blocks())
    except AngieError as error:
        raise (
            error if isinstance(error, InputError) else InputError("<stdin>", str(error))
        ) from None


@click.command()
@model_option
@click.option(
    "--uri",
    default="tcp://127.0.0.1:10300",
    show_default=True,
    help="Or unix:///PATH. Wyoming has no authentication, so take care where you listen.",
)
@domain_option(required=False)
@add_option
@wake_option
@threshold_option
@wake_threshold_option
@understanding_options
def serve(
    model: Path | None,
    uri: str,
    domains: tuple[str, ...],
    added: list[tuple[str, Path]],
    wake: tuple[str, ...],
    wake_threshold: float | None,
    **understanding: Any,
) -> None:
    """Be Home Assistant's speech-to-text and wake-word service, by the Wyoming protocol."""
    import asyncio
    import logging
    from importlib.util import find_spec

    _check_added(domains, added)
    if not find_spec("wyoming"):
        raise AngieError(lacking("serving", "live"))
    from angie.serve import server
    from angie.serve.service import LOG, Service
    from angie.tasks.model import load

    LOG.addHandler(logging.StreamHandler())
    LOG.setLevel(logging.INFO)
    try:
        listening = server.server_at(uri)
    except AngieError as error:
        raise click.UsageError(str(error)) from None
    folders = domain_folders(domains)
    watched = [*folders, *(path for _, path in added)]
    with compiling_ahead("understand"):
        loaded = partial(load_domains, folders, added)
        service = Service(load(model), loaded, watched, wake, wake_threshold, **understanding)
    asyncio.run(server.serve(listening, uri, service))
