"""A recording's text with its alignment, and how that is put together from its words."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from angie.errors import AngieError
from angie.formats import alignment as formats
from angie.formats.alignment import TEXTGRID, TIERS, Alignment, Interval, Phrase, format_of
from angie.formats.audio import Channels
from angie.formats.stored import write_lines
from angie.formats.writers.tiers import sentences_of
from angie.tasks.analysis import Analyser, Analysis, Names
from angie.tasks.transcribe.channels import spooled

SUFFIXES = formats.SUFFIXES | {"txt": ".txt"}
_PRINTED = ("confidence", "written", "speaker", "channel", "score")  # of a word's details

Span = tuple[float, float]
ForeignSpan = tuple[float, float, str]  # with the code of its language


@dataclass(frozen=True)
class Transcription:
    """`alignment` has all five tiers, and `foreign` the speech in other languages."""

    text: str
    alignment: Alignment
    foreign: list[ForeignSpan]
    _sound: Channels = field(repr=False, compare=False)

    @property
    def words(self) -> list[Interval]:
        """As they were spoken. Each has the details `written` and `confidence`."""
        return self.alignment.tiers["words"]

    def as_dict(self) -> dict[str, Any]:
        """What `angie transcribe` prints."""
        words = [
            {"label": word.label, "start": word.start, "end": word.end}
            | {name: word.details[name] for name in _PRINTED if name in word.details}
            for word in self.words
        ]
        return {
            "text": self.text,
            "words": words,
            "untranscribed": self.alignment.untranscribed,
            "foreign": self.foreign,
        } | ({} if self.alignment.score is None else {"score": self.alignment.score})

    def _lines(self) -> list[str]:
        """A sentence on each, after its speaker's name if there are two."""
        if turns := self.alignment.utterances:
            return [f"{turn.details['speaker']}: {turn.label}" for turn in turns]
        return list(map(_text_of, sentences_of(self.alignment._phrases)))

    def write(
        self, path: str | PathLike[str], format: str = TEXTGRID, *, pause_label: str = ""
    ) -> None:
        """As `Alignment.write`, or as plain text with the format `txt`."""
        format = format_of(path, format, SUFFIXES)
        if format not in SUFFIXES:
            raise AngieError(f'no format "{format}"; choose from {", ".join(SUFFIXES)}')
        if format == "txt":
            write_lines(Path(path), self._lines())
        else:
            self.alignment.write(path, format, pause_label=pause_label)


class TimedWord(NamedTuple):
    """What stands between two spaces, with the tiers of just that."""

    phrase: Phrase
    tiers: Mapping[str, list[Interval]]


def _text_of(phrases: Iterable[Phrase]) -> str:
    return " ".join(phrase.text for phrase in phrases)


def _extend(
    tiers: Mapping[str, list[Interval]], word: TimedWord, details: Mapping[str, Any]
) -> None:
    parents = {below: len(tiers[above]) for above, below in itertools.pairwise(TIERS)}
    tiers["words"].extend(replace(w, details={**w.details, **details}) for w in word.tiers["words"])
    for name, first in parents.items():
        tiers[name].extend(replace(i, parent=first + (i.parent or 0)) for i in word.tiers[name])


def _turns(words: Sequence[TimedWord]) -> list[list[TimedWord]]:
    left = iter(words)
    return [[next(left) for _ in group] for group in sentences_of([word.phrase for word in words])]


def joined(
    by_channel: Mapping[int | None, Sequence[TimedWord]],
    name: str | None,
    duration: float,
    untranscribed: list[Span],
) -> Alignment:
    """If two channels have words, each is a speaker, and their sentences come in order of time."""
    has_speakers = sum(map(bool, by_channel.values())) > 1
    turns = [(turn, channel) for channel, words in by_channel.items() for turn in _turns(words)]
    turns.sort(key=lambda pair: pair[0][0].phrase.start)
    tiers: dict[str, list[Interval]] = {tier: [] for tier in TIERS}
    phrases, utterances = [], []
    for number, (turn, channel) in enumerate(turns):
        details: dict[str, Any] = {"channel": channel} if channel else {}
        said = [word.phrase for word in turn]
        if has_speakers:
            speaker = {"speaker": f"Channel {channel}"}
            details |= {"utterance": number, **speaker}
            said = [phrase._replace(utterance=number) for phrase in said]
            utterances.append(Interval(_text_of(said), said[0].start, said[-1].end, None, speaker))
        phrases += said
        for word in turn:
            _extend(tiers, word, details)
    return Alignment(name, duration, tiers, [], untranscribed, utterances, phrases)


def transcription_of(
    alignment: Alignment, foreign: list[ForeignSpan], sound: Channels
) -> Transcription:
    return Transcription(_text_of(alignment._phrases), alignment, foreign, sound)


def analysed(found: Transcription, analyser: Analyser, names: Names) -> Analysis:
    with ExitStack() as files:
        is_heard_again = any(analyser.extras._replace(ipa=False))
        channels = {word.details.get("channel") for word in found.words if is_heard_again}
        samples = {n: files.enter_context(spooled(found._sound, n)) for n in channels}
        return analyser.analyse(found.alignment, samples, names)
