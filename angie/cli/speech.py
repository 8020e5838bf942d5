"""The verbs for recordings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from angie.cli.shared import emit, model_option
from angie.errors import AngieError

_EXISTING = click.Path(exists=True, path_type=Path)
channel_option = click.option(
    "--channel", type=click.IntRange(1), help="Use this channel alone; the first is 1."
)
recordings_argument = click.argument("audio", type=_EXISTING, nargs=-1, required=True)


def _warnings(summary: Mapping[str, Any]) -> list[str]:
    notes = []
    if missing := summary["unaligned"]:
        shown = " ".join(missing[:12]) + " ..." * (len(missing) > 12)
        notes.append(f"{len(missing)} written words were not found in the audio: {shown}")
    notes += [f"nothing is written for {a:.2f} to {b:.2f} s" for a, b in summary["untranscribed"]]
    return [f"{summary['audio']}: {note}" for note in notes]


@click.command()
@model_option
@click.argument("audio", type=_EXISTING, metavar="AUDIO|FOLDER")
@click.argument("transcript", type=_EXISTING, required=False)
@click.option(
    "-o",
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder to write to.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["textgrid", "mfa", "json", "ctm", "csv"], case_sensitive=False),
    default="textgrid",
    show_default=True,
)
@click.option("--lexicon", type=_EXISTING, help="An ARPAbet dictionary that overrides the model's.")
@channel_option
@click.option(
    "--plot", is_flag=True, help="Also draw the first minute's tiers over its spectrogram."
)
@click.option(
    "-j", "--jobs", type=click.IntRange(1), default=1, help="Recordings to align at once."
)
def align(
    model: Path | None,
    audio: Path,
    transcript: Path | None,
    out: Path,
    form: str,
    lexicon: Path | None,
    channel: int | None,
    plot: bool,
    jobs: int,
) -> None:
    """Align a recording with its transcript, or a folder of same-named pairs."""
    from tqdm import tqdm

    from angie.errors import InputError
    from angie.formats.corpus import pair_up, transcript_of
    from angie.tasks.align import batch

    if audio.is_dir() and transcript:
        raise click.UsageError("a folder's transcripts lie beside its recordings; name no other")
    if audio.is_dir():
        pairs, faults = pair_up(audio)
        if not pairs and not faults:
            raise InputError(audio, "no recordings in this folder")
    else:
        pairs, faults = {audio: transcript or transcript_of(audio)}, []
    planned = batch.plan(pairs, audio if audio.is_dir() else audio.parent, out)
    results = batch.run(planned, batch.Options(model, lexicon, form, channel, plot), jobs)
    failures, guessed = [str(fault) for fault in faults], set()
    for result in tqdm(results, total=len(planned), unit="file", disable=len(planned) < 2 or None):
        if isinstance(result, str):
            failures.append(result)
            continue
        guessed.update(result["guessed"])
        for warning in _warnings(result):
            tqdm.write(warning, sys.stderr)
        if sys.stdout.isatty():
            tqdm.write(
                f"{result['output']}: {result['words']} words, {result['doubtful']} doubtful"
            )
        else:
            emit(result)
    if guessed:
        click.echo(
            f"Guessed pronunciations (--lexicon overrides): {' '.join(sorted(guessed))}", err=True
        )
    for failure in failures:
        click.echo(failure, err=True)
    sys.exit(int(bool(failures)))


def _each_recording(
    paths: Sequence[Path], records: Callable[[Path], Iterable[Mapping[str, Any]]]
) -> None:
    """Print each recording's records. One that fails is named, and the others go on."""
    from tqdm import tqdm

    from angie.formats.audio import find_audio

    found = {path: find_audio(path) if path.is_dir() else [path] for path in paths}
    failures = [f"{path}: no recordings in this folder" for path, own in found.items() if not own]
    recordings = [recording for own in found.values() for recording in own]
    for path in tqdm(
        recordings, unit="file", disable=len(recordings) < 2 or sys.stdout.isatty() or None
    ):
        try:
            for record in records(path):
                emit({"audio": str(path), **record})
        except AngieError as error:
            failures.append(str(error))
    for failure in dict.fromkeys(failures):
        click.echo(failure, err=True)
    sys.exit(int(bool(failures)))


@click.command()
@model_option
@recordings_argument
@click.option(
    "--system",
    type=click.Choice(["angie", "bigram", "best_first"]),
    default="angie",
    show_default=True,
    help="ANGIE with the beam search, the phone bigram, or ANGIE with the 1996 best-first search.",
)
@channel_option
def phones(model: Path | None, audio: tuple[Path, ...], system: str, channel: int | None) -> None:
    """Recognise phones and pseudo-words, with no lexicon."""
    from angie.tasks.model import load

    loaded = load(model)

    def records(path: Path) -> list[dict[str, Any]]:
        found = loaded.phones(path, system=system, channel=channel)
        return [
            {tier: [own.as_dict() for own in getattr(found, tier)] for tier in ("words", "phones")}
        ]

    _each_recording(audio, records)


@click.command()
@model_option
@recordings_argument
@click.option(
    "--keywords", type=_EXISTING, required=True, help="A file with a word or phrase on each line."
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
@channel_option
def spot(
    model: Path | None,
    audio: tuple[Path, ...],
    keywords: Path,
    filler: str | None,
    threshold: float,
    channel: int | None,
) -> None:
    """Find words or phrases in recordings."""
    from angie.formats.audio import read_audio
    from angie.tasks.parts import Parts
    from angie.tasks.spot.fillers import DEFAULT_FILLER, read_filler
    from angie.tasks.spot.spotter import Spotter, read_keywords

    try:
        chosen = read_filler(filler or DEFAULT_FILLER)
    except AngieError as error:
        raise click.UsageError(str(error)) from None
    parts = Parts(model)
    spotter, rate = (
        Spotter(parts, read_keywords(keywords), chosen),
        parts.acoustics.features.sample_rate,
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        spotter.warn_of_short_keywords()
    for warning in caught:
        click.echo(f"{keywords}: {warning.message}", err=True)
    _each_recording(
        audio,
        lambda path: map(vars, spotter.detect(read_audio(path, rate, channel=channel), threshold)),
    )
