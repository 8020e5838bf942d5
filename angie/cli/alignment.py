"""The verb for aligning."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from angie.cli.aligning import Work, results
from angie.cli.analysis import analysis_options, check_tables, write_tables
from angie.cli.checking import for_report, plot_option, report_option, show_report
from angie.cli.recordings import (
    Task,
    channel_option,
    finished,
    jobs_option,
    pause_label_option,
    stems,
)
from angie.cli.shared import EXISTING, emit, lexicon_option, model_option, resume_option
from angie.cli.speakers import names_of
from angie.errors import InputError


def _pairs(
    audio: Path, transcript: Path | None, out: Path, form: str
) -> tuple[dict[Path, Path], list[str]]:
    """Each recording's transcript, and the faults of the files that lack a partner."""
    from angie.formats.alignment import SUFFIXES
    from angie.formats.corpus import pair_up, transcript_of

    if not audio.is_dir():
        return {audio: transcript or transcript_of(audio, SUFFIXES[form])}, []
    if transcript:
        raise click.UsageError("a folder's transcripts lie beside its recordings; name no other")
    pairs, faults = pair_up(audio, out, SUFFIXES[form])
    if not pairs and not faults:
        raise InputError(audio, "no recordings in this folder")
    return pairs, [str(fault) for fault in faults]


def _tasks(pairs: Mapping[Path, Path], root: Path, out: Path, form: str, plot: bool) -> list[Task]:
    from angie.cli.resuming import Result, Settings
    from angie.tasks.align.files import outputs_of

    settings, tasks = Settings.current(), []
    for path, stem in stems({path: path.relative_to(root) for path in pairs}).items():
        inputs = {"audio": path, "transcript": pairs[path]}
        result = Result(settings, inputs, outputs_of(out / stem, form, plot))
        tasks.append(Task(path, out / stem, result))
    return tasks


def _warnings(summary: Mapping[str, Any]) -> list[str]:
    tiers = ", ".join(f'"{name}"' for name in summary["unread_tiers"])
    notes = [f"these tiers are not read as a transcript: {tiers}"] if tiers else []
    if missing := summary["unaligned"]:
        shown = " ".join(missing[:12]) + " ..." * (len(missing) > 12)
        words = "word was" if len(missing) == 1 else "words were"
        notes.append(f"{len(missing)} written {words} not found in the audio: {shown}")
    notes += [f"nothing is written for {a:.2f} to {b:.2f} s" for a, b in summary["untranscribed"]]
    return [f"{summary['audio']}: {note}" for note in notes]


@click.command()
@model_option
@click.argument("audio", type=EXISTING, metavar="AUDIO|FOLDER")
@click.argument("transcript", type=EXISTING, required=False)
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
    type=click.Choice(
        ["textgrid", "mfa", "eaf", "json", "ctm", "csv", "srt", "vtt"], case_sensitive=False
    ),
    default="textgrid",
    show_default=True,
)
@lexicon_option
@click.option(
    "--all-words", is_flag=True, help="Give every word an interval, and refuse no transcript."
)
@analysis_options
@click.option(
    "--separate-speakers",
    is_flag=True,
    help="No speaker is in two recordings, whatever their folders and transcripts say.",
)
@pause_label_option
@channel_option
@plot_option
@report_option
@resume_option
@jobs_option
def align(
    model: Path | None,
    audio: Path,
    transcript: Path | None,
    out: Path,
    form: str,
    lexicon: Path | None,
    all_words: bool,
    rules: tuple[str, ...],
    assess: bool,
    measure: bool,
    ipa: bool,
    separate_speakers: bool,
    pause_label: str,
    channel: int | None,
    plot: bool,
    report: bool,
    resume: bool,
    jobs: int,
) -> None:
    """Align a recording with its transcript, or a folder of same-named pairs."""
    from tqdm import tqdm

    from angie.formats.outputs import protect
    from angie.tasks.align.files import FOR_THE_RUN, Options
    from angie.tasks.analysis import Extras

    extras = Extras.of(rules, assess, measure, ipa)
    pairs, failures = _pairs(audio, transcript, out, form)
    protect(pairs, "recording")
    protect(pairs.values(), "transcript")
    tasks = _tasks(pairs, audio if audio.is_dir() else audio.parent, out, form, plot)
    tasks, done = for_report(tasks, finished(tasks) if resume else {}, report)
    check_tables(out, extras, tasks)
    guessed, summaries = set(), []
    options = Options(form, pause_label, channel, plot, report, all_words)
    names = {t.path: names_of(t.path, t.stem.relative_to(out), separate_speakers) for t in tasks}
    work = Work(model, lexicon, options, extras, pairs, names, {})
    for outcome in results(tasks, work, jobs, done):
        if isinstance(outcome, str):
            failures.append(outcome)
            continue
        (result,) = outcome
        summaries.append(result)
        guessed.update(result["guessed"])
        for warning in _warnings(result):
            tqdm.write(warning, sys.stderr)
        if sys.stdout.isatty():
            score = f", score {result['score']:.2f}" if "score" in result else ""
            counts = f"{result['words']} words, {result['doubtful']} doubtful"
            click.echo(f"{result['output']}: {counts}{score}")
        else:
            emit({key: value for key, value in result.items() if key not in FOR_THE_RUN})
    write_tables(out, summaries, extras)
    if report:
        show_report(out, summaries, failures)
    if guessed:
        click.echo(
            f"Guessed pronunciations (--lexicon overrides): {' '.join(sorted(guessed))}", err=True
        )
    for failure in failures:
        click.echo(failure, err=True)
    sys.exit(int(bool(failures)))
