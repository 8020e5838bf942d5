"""The verb for transcribing."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Container, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from angie.cli.ahead import compiling_ahead
from angie.cli.analysis import analysis_options, check_tables, write_tables
from angie.cli.checking import for_report, plot_option, report_option, show_report
from angie.cli.recordings import (
    Records,
    channel_option,
    finished,
    outcomes,
    pause_label_option,
    plan,
    recordings_argument,
)
from angie.cli.shared import emit, lexicon_option, resume_option, words_option
from angie.cli.speakers import names_of

if TYPE_CHECKING:
    from angie.tasks.analysis import Extras

_FORMATS = ["textgrid", "mfa", "eaf", "json", "ctm", "csv", "srt", "vtt", "txt"]
_FOR_THE_PAGE = (
    "summary",
    "findings",
    "variation",
    "measured",
)  # the keys of a record that are not printed


class _Files(NamedTuple):
    """What is written, and where."""

    out: Path | None
    forms: tuple[str, ...]
    pause_label: str
    plot: bool
    report: bool

    def by_format(self, stem: Path) -> dict[str, Path]:
        from angie.tasks.transcribe.transcription import SUFFIXES

        return {form: self.out / f"{stem}{SUFFIXES[form]}" for form in self.forms if self.out}

    def of(self, stem: Path) -> dict[str, Path]:
        """The first format is the `output`, and each other has its own name."""
        named = {
            form if n else "output": path
            for n, (form, path) in enumerate(self.by_format(stem).items())
        }
        return named | ({"plot": self.out / f"{stem}.png"} if self.out and self.plot else {})


@compiling_ahead("recognize")
def _transcriber(
    model: Path | None,
    words: Path | None,
    settings: Mapping[str, Any],
    files: _Files,
    extras: Extras,
    written: Container[Path],
) -> Records:
    from angie.tasks.align.files import extras_of, summary_of, write_plot
    from angie.tasks.model import load
    from angie.tasks.spot.keywords import read_keywords
    from angie.tasks.transcribe.channels import spooled
    from angie.tasks.transcribe.transcription import analysed

    loaded, terms = load(model), tuple(read_keywords(words)) if words else ()
    loaded._transcriber(settings["lexicon"], terms, settings["whisper"])
    analyser = loaded._large._analyser(extras)

    def records(path: Path, stem: Path) -> list[dict[str, Any]]:
        found = loaded.transcribe(path, words=terms, **settings)
        analysis = analysed(found, analyser, names_of(path, stem, is_separate=True))
        outputs, alignment = files.of(stem), analysis.alignment
        found = dataclasses.replace(found, alignment=alignment)
        record = found.as_dict() | {name: str(output) for name, output in outputs.items()}
        record |= extras_of(analysis)
        for form, output in files.by_format(stem).items() if path not in written else ():
            found.write(output, form, pause_label=files.pause_label)
        if files.plot or files.report:
            with spooled(found._sound, settings["channel"]) as samples:
                if files.plot and path not in written:
                    write_plot(outputs["plot"], alignment, samples, found._sound.rate)
                if files.report:
                    from angie.tasks.align.report import findings

                    record["summary"] = summary_of(alignment)
                    record["findings"] = findings(alignment, samples, found._sound.rate)
        return [record]

    return records


def _show(path: Path, record: Mapping[str, Any]) -> None:
    from tqdm import tqdm

    if not (record["words"] or record["untranscribed"] or record["foreign"]):
        tqdm.write(f"{path}: no speech was heard", sys.stderr)
    for start, end in record["untranscribed"]:
        tqdm.write(f"{path}: nothing is written for {start:.2f} to {end:.2f} s", sys.stderr)
    if sys.stdout.isatty():
        click.echo(f"{record.get('output', path)}: {record['text']}")
    else:
        emit({"audio": str(path)} | {k: v for k, v in record.items() if k not in _FOR_THE_PAGE})


@click.command()
@click.option(
    "--model",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The model that checks and aligns.  [default: large]",
)
@recordings_argument()
@click.option(
    "-o",
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Also write each recording's text and tiers in this folder.",
)
@click.option(
    "--format",
    "forms",
    type=click.Choice(_FORMATS, case_sensitive=False),
    multiple=True,
    help="Of the files in --out. May be repeated.  [default: textgrid]",
)
@words_option
@click.option(
    "--whisper",
    type=click.Choice(["tiny", "base", "small"]),
    default="base",
    show_default=True,
    help="The size of Whisper that proposes the words.",
)
@lexicon_option
@click.option(
    "--all-words", is_flag=True, help="As for align. Here every word has an interval anyway."
)
@analysis_options
@pause_label_option
@channel_option
@plot_option
@report_option
@resume_option
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    default=1,
    help="Recordings, or parts of a long one, to work on at once.",
)
def transcribe(
    model: Path | None,
    audio: tuple[Path, ...],
    out: Path | None,
    forms: tuple[str, ...],
    words: Path | None,
    rules: tuple[str, ...],
    assess: bool,
    measure: bool,
    ipa: bool,
    pause_label: str,
    plot: bool,
    report: bool,
    resume: bool,
    jobs: int,
    **settings: Any,
) -> None:
    """Write down what was said, and when each word and each sound was."""
    from angie.tasks.analysis import Extras

    if (forms or pause_label or plot or report or resume or rules or measure or ipa) and not out:
        flags = "--format, --pause-label, --plot, --report, --resume, --rules, --measure and --ipa"
        raise click.UsageError(f"{flags} are for files; give a folder with --out")
    if "textgrid" in forms and "mfa" in forms:
        raise click.UsageError("the formats textgrid and mfa have one extension; choose one")
    files = _Files(out, tuple(dict.fromkeys(forms or ["textgrid"])), pause_label, plot, report)
    tasks, failures = plan(audio, files.of if out else None)
    tasks, done = for_report(tasks, finished(tasks) if resume else {}, report)
    extras = Extras.of(rules, assess, measure, ipa)
    if out:
        check_tables(out, extras, tasks)
    # A few recordings are each divided among the jobs, so that none of those is left idle.
    threads = jobs if len(tasks) - len(done) <= 2 * jobs else 1
    settings |= {"jobs": threads, "progress": threads == jobs and sys.stderr.isatty()}
    written = {task.path for task in tasks if task.is_written}
    options = (model, words, settings, files, extras, written)
    summaries = []
    for path, outcome in outcomes(tasks, _transcriber, options, jobs // threads, done):
        if isinstance(outcome, str):
            failures.append(outcome)
            continue
        (record,) = outcome
        _show(path, record)
        if report or rules or measure:
            summaries.append({**record, "audio": str(path), **record.get("summary", {})})
    if out:
        write_tables(out, summaries, extras)
    if out and report:
        show_report(out, summaries, failures)
    for failure in dict.fromkeys(failures):
        click.echo(failure, err=True)
    sys.exit(int(bool(failures)))
