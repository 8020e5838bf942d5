"""Aligns one file, and writes its results."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from angie.compute.arrays import Array
from angie.errors import AngieError, InputError
from angie.formats.alignment import SUFFIXES, Alignment
from angie.formats.audio import Channels
from angie.formats.dictionary import Dictionary
from angie.formats.stored import atomic
from angie.formats.transcripts import Source
from angie.tasks.align.doubt import DOUBTFUL
from angie.tasks.align.recording import Aligner
from angie.tasks.align.sides import separate_sides
from angie.tasks.analysis import Analyser, Analysis, Draft, Names
from angie.tasks.variation.runs import Samples
from angie.tasks.variation.speakers import Shifts

FOR_THE_RUN = ("findings", "variation", "measured")  # a summary's keys that are not printed


class Options(NamedTuple):
    form: str
    pause_label: str
    channel: int | None
    plot: bool
    report: bool
    all_words: bool = False


class Drafted(NamedTuple):
    """A file that is aligned, and not yet written."""

    draft: Draft
    unread_tiers: list[str]
    unknown: list[str]  # words in another script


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


def extras_of(analysis: Analysis) -> dict[str, Any]:
    """What a summary gains: the score, and the recording's part of each table."""
    alignment, measured = analysis
    found = {
        "score": alignment.score,
        "variation": alignment.variation or None,
        "measured": measured,
    }
    return {name: value for name, value in found.items() if value is not None}


class FileAligner:
    """`lexicon` is the user's dictionary."""

    def __init__(self, analyser: Analyser, lexicon: Dictionary, options: Options) -> None:
        self._analyser, self._lexicon, self._options = analyser, lexicon, options
        self._rate = analyser.parts.acoustics.features.sample_rate

    def draft(self, audio: Path, transcript: Path, names: Names) -> tuple[Drafted, Samples]:
        source, options = Source.of(transcript, audio, self._lexicon), self._options
        written, channels = source.read(), Channels(audio, None, self._rate)
        aligner = Aligner(self._analyser.parts, channels, options.channel, self._lexicon)
        try:
            all_words = options.all_words or self._analyser.extras.assess
            alignment = aligner.align(source, written, str(audio), all_words)
        except AngieError as error:
            raise InputError(audio, f"with {transcript.name}: {error}") from None
        draft = self._analyser.draft(alignment, aligner.samples_of, names, aligner.graph)
        unknown = sorted({token.written for token in written.tokens if token.is_foreign})
        return Drafted(draft, list(written.unread_tiers), unknown), aligner.samples_of

    def samples_again(self, audio: Path, drafted: Drafted) -> Samples:
        """As `draft` gave them, if `finish` needs any."""
        options, channels = self._options, Channels(audio, None, self._rate)
        if not (options.plot or options.report or self._analyser.extras.measure):
            return {}
        samples: dict[int | None, Array] = {options.channel: channels.read(options.channel)}
        words = drafted.draft.alignment.tiers["words"]
        if any(word.details.get("channel") != options.channel for word in words):
            samples |= enumerate(separate_sides(channels, self._rate) or (), 1)
        return samples

    def finish(
        self,
        drafted: Drafted,
        samples: Samples,
        shifts: Mapping[str, Shifts],
        stem: Path,
        is_written: bool = False,
    ) -> dict[str, Any]:
        """Returns a summary. If the result `is_written` already, its files are left as they are."""
        analysis, options = self._analyser.finish(drafted.draft, samples, shifts), self._options
        alignment, outputs = analysis.alignment, outputs_of(stem, options.form, options.plot)
        if not is_written:
            alignment.write(outputs["output"], options.form, pause_label=options.pause_label)
        if options.plot and not is_written:
            write_plot(outputs["plot"], alignment, samples[options.channel], self._rate)
        summary = {
            "audio": alignment.audio,
            "output": str(outputs["output"]),
            **summary_of(alignment),
            "unread_tiers": drafted.unread_tiers,
            "unknown": drafted.unknown,
            **extras_of(analysis),
        }
        if options.report:
            from angie.tasks.align.report import findings

            summary["findings"] = findings(alignment, samples[options.channel], self._rate)
        return summary
