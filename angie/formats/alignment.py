"""A recording's alignment. `writers` has the formats in which it is written."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from angie.formats.stored import stamp

if TYPE_CHECKING:
    from angie.formats.transcripts.turns import Subtitles

# Each tier's intervals nest in those of the tier before it.
TIERS = ("words", "syllables", "morphs", "phonemes", "phones")
SUFFIXES = {
    "textgrid": ".TextGrid",
    "mfa": ".TextGrid",
    "json": ".json",
    "ctm": ".ctm",
    "csv": ".csv",
    "srt": ".srt",
    "vtt": ".vtt",
    "eaf": ".eaf",
}


class Default(str):
    """A format that the caller did not give, and that the file's extension may overrule."""


TEXTGRID = Default("textgrid")


def format_of(path: str | PathLike[str], form: str, suffixes: Mapping[str, str]) -> str:
    """The format that was given, or else the first that has the path's extension."""
    if not isinstance(form, Default):
        return form
    extension = Path(Path(path).name.removesuffix(".gz")).suffix.lower()
    return next((name for name, suffix in suffixes.items() if suffix.lower() == extension), form)


@dataclass(frozen=True)
class Interval:
    """`parent` is an index into the tier above. What was deleted ends where it starts."""

    label: str
    start: float
    end: float
    parent: int | None
    details: Mapping[str, Any] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "start": self.start,
            "end": self.end,
            "parent": self.parent,
            **self.details,
        }


class Phrase(NamedTuple):
    """Text as it was written, that a subtitle may not divide."""

    text: str
    start: float
    end: float
    utterance: int | None


@dataclass(frozen=True)
class Alignment:
    """Times are in seconds, and pauses have no intervals.

    `unaligned` lists the words that were not found in the audio, and `untranscribed` the
    (start, end) of speech that the transcript lacks. `utterances` are the transcript's turns, if it
    has any; each word then has the details `utterance`, an index into them, and `speaker`.

    `score` is the pronunciation's, if it was assessed. `variation` and `measurements` hold the rows
    of those two tables, if rules were given or it was measured.
    """

    audio: str | None
    duration: float
    tiers: Mapping[str, list[Interval]]
    unaligned: list[str]
    untranscribed: list[tuple[float, float]]
    utterances: list[Interval] = field(default_factory=list)
    _phrases: list[Phrase] = field(default_factory=list, repr=False, compare=False)
    _subtitles: Subtitles | None = field(default=None, repr=False, compare=False)
    # Each run of unaligned words, with the gap in which it belongs.
    _lost: list[Phrase] = field(default_factory=list, repr=False, compare=False)
    score: float | None = None
    variation: list[dict[str, Any]] = field(default_factory=list, repr=False)
    measurements: list[dict[str, Any]] = field(default_factory=list, repr=False)

    def as_dict(self) -> dict[str, Any]:
        """What the JSON format holds."""
        return {
            "format": stamp("alignment"),
            "audio": self.audio,
            "duration": self.duration,
            "tiers": {name: [own.as_dict() for own in tier] for name, tier in self.tiers.items()},
            "unaligned": self.unaligned,
            "untranscribed": self.untranscribed,
            "utterances": [own.as_dict() for own in self.utterances],
        } | ({} if self.score is None else {"score": self.score})

    def write(
        self, path: str | PathLike[str], format: str = TEXTGRID, *, pause_label: str = ""
    ) -> None:
        """The format is `textgrid`, `mfa`, `eaf`, `json`, `ctm`, `csv`, `srt` or `vtt`.

        If none is given, a known extension decides. In the first three, pauses have the label
        `pause_label`.
        """
        from angie.formats.writers import write

        write(self, Path(path), format_of(path, format, SUFFIXES), pause_label)
