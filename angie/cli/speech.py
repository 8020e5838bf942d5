"""The verbs for recordings."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from angie.cli.shared import emit, model_option

_EXISTING = click.Path(exists=True, path_type=Path)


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
@click.option("--channel", type=click.IntRange(1), help="Use this channel alone; the first is 1.")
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
