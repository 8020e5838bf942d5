"""The verbs for phones and keywords."""

from __future__ import annotations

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
from angie.cli.shared import EXISTING, false_alarms_option, model_option
from angie.errors import AngieError


@compiling_ahead("spot")
def _phone_recogniser(model: Path | None, system: str, channel: int | None) -> Records:
    from angie.tasks.model import load

    loaded = load(model)
    loaded._parts.check("acoustics", "phones", "durations")
    loaded._phone_recogniser(system)  # now, so that a fault is not blamed on each recording

    def records(path: Path, _: Path) -> list[dict[str, Any]]:
        found = loaded.phones(path, system=system, channel=channel)
        return [
            {tier: [own.as_dict() for own in getattr(found, tier)] for tier in ("words", "phones")}
        ]

    return records


@compiling_ahead("spot")
def _spotter(
    model: Path | None,
    keywords: Path,
    filler: Any,
    threshold: float,
    false_alarms: float | None,
    channel: int | None,
) -> Records:
    from angie.formats.audio import read_audio
    from angie.model.parts import Parts
    from angie.tasks.spot.keywords import read_keywords
    from angie.tasks.spot.spotter import Spotter

    parts, listed = Parts(model), read_keywords(keywords)
    parts.check("acoustics", "durations", "tuning")
    spotter, rate = Spotter(parts, listed, filler), parts.acoustics.features.sample_rate
    spotter.warn_of_short_keywords(f"{keywords}: ")
    if false_alarms is not None:
        threshold = spotter.threshold_for(false_alarms)
    return lambda path, _: [
        vars(own) for own in spotter.detect(read_audio(path, rate, channel=channel), threshold)
    ]


@click.command()
@model_option
@recordings_argument()
@click.option(
    "--system",
    type=click.Choice(["angie", "bigram", "best_first"]),
    default="angie",
    show_default=True,
    help="ANGIE with the beam search, the phone bigram, or ANGIE with the 1996 best-first search.",
)
@channel_option
@jobs_option
def phones(
    model: Path | None, audio: tuple[Path, ...], system: str, channel: int | None, jobs: int
) -> None:
    """Recognise phones and pseudo-words, with no lexicon."""
    each_recording(audio, _phone_recogniser, (model, system, channel), jobs)


@click.command()
@model_option
@recordings_argument()
@click.option(
    "--keywords", type=EXISTING, required=True, help="A file with a word or phrase on each line."
)
@click.option(
    "--filler", metavar="NAME", help="One of config/fillers, or a file.  [default: word_bigram]"
)
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    default=0.5,
    show_default=True,
    help="0 gives every candidate.",
)
@false_alarms_option
@channel_option
@jobs_option
def spot(
    model: Path | None,
    audio: tuple[Path, ...],
    keywords: Path,
    filler: str | None,
    threshold: float,
    false_alarms: float | None,
    channel: int | None,
    jobs: int,
) -> None:
    """Find words or phrases in recordings."""
    from angie.tasks.spot.fillers import DEFAULT_FILLER, read_filler

    source = click.get_current_context().get_parameter_source("threshold")
    if false_alarms is not None and source is not click.core.ParameterSource.DEFAULT:
        raise click.UsageError("give either --threshold or --false-alarms")
    try:
        chosen = read_filler(filler or DEFAULT_FILLER)
    except AngieError as error:
        raise click.UsageError(str(error)) from None
    options = (model, keywords, chosen, threshold, false_alarms, channel)
    each_recording(audio, _spotter, options, jobs)
