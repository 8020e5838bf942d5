"""Aligns one file, and writes its results."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from angie.compute.arrays import Array
from angie.errors import AngieError, InputError
from angie.formats.alignment import SUFFIXES, Alignment
from angie.formats.audio import Channels
from angie.formats.dictionary import Dictionary
from angie.formats.stored import atomic
from angie.formats.transcripts import Source
from angie.model.parts import Parts
from angie.tasks.align.doubt import DOUBTFUL
from angie.tasks.align.recording import Aligner


class Options(NamedTuple):
    form: str
    pause_label: str
    channel: int | None
    plot: bool
    report: bool
    all_words: bool = False


def outputs_of(stem: Path, form: str, plot: bool) -> dict[str, Path]:
    """`stem` is their path, but for the suffix."""
    picture = {"plot": Path(f"{stem}.png")} if plot else {}
    return {"output": Path(f"{stem}{SUFFIXES[form]}"), **picture}


def write_plot(path: Path, alignment: Alignment, samples: Array, rate: int) -> None:
    from angie.scoring.plots import tiers_picture

    with atomic(path) as partial:
        partial.write_bytes(tiers_picture(samples, rate, alignment))


def summary_of(alignment: Alignment) -> dict[str, Any]:
    words = alignment.tiers["words"]
    return {
        "words": len(words),
        "doubtful": sum(word.details["confidence"] < DOUBTFUL for word in words),
        "guessed": sorted({word.label for word in words if word.details["guessed"]}),
        "unaligned": alignment.unaligned,
        "untranscribed": alignment.untranscribed,
        "unread_tiers": [],
        "unknown": [],
    }


def align_file(
    parts: Parts,
    own: Dictionary,
    audio: Path,
    transcript: Path,
    stem: Path,
    options: Options,
    is_written: bool = False,
) -> dict[str, Any]:
    """Returns a summary. If the result `is_written` already, its files are left as they are."""
    outputs = outputs_of(stem, options.form, options.plot)
    output, rate = outputs["output"], parts.acoustics.features.sample_rate
    source = Source.of(transcript, audio, own)
    written, channels = source.read(), Channels(audio, None, rate)
    aligner = Aligner(parts, channels, options.channel, own)
    try:
        alignment = aligner.align(source, written, str(audio), options.all_words)
    except AngieError as error:
        raise InputError(audio, f"with {transcript.name}: {error}") from None
    if not is_written:
        alignment.write(output, options.form, pause_label=options.pause_label)
    if options.plot and not is_written:
        write_plot(outputs["plot"], alignment, aligner.samples, rate)
    summary = {
        "audio": str(audio),
        "output": str(output),
        **summary_of(alignment),
        "unread_tiers": list(written.unread_tiers),
        "unknown": sorted({token.written for token in written.tokens if token.is_foreign}),
    }
    if options.report:
        from angie.tasks.align.report import findings

        summary["findings"] = findings(alignment, aligner.samples, rate)
    return summary
