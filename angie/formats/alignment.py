"""A recording's alignment, and the formats in which it is written."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from angie.errors import AngieError
from angie.formats.stored import atomic, stamp, write_text

# Each tier's intervals nest in those of the tier before it.
TIERS = ("words", "syllables", "morphs", "phonemes", "phones")
SUFFIXES = {
    "textgrid": ".TextGrid",
    "mfa": ".TextGrid",
    "json": ".json",
    "ctm": ".ctm",
    "csv": ".csv",
}
_COLUMNS = """audio word_number word written guessed confidence speaking_rate word_start word_end
syllable_number syllable stress morph morph_class position phoneme realisation deleted
start end speaker""".split()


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


@dataclass(frozen=True)
class Alignment:
    """Times are in seconds, and pauses have no intervals.

    `unaligned` lists the words that were not found in the audio, and `untranscribed` the
    (start, end) of speech that the transcript lacks. `utterances` are a TextGrid transcript's;
    each word then has the details `utterance`, an index into them, and `speaker`.
    """

    audio: str | None
    duration: float
    tiers: Mapping[str, list[Interval]]
    unaligned: list[str]
    untranscribed: list[tuple[float, float]]
    utterances: list[Interval] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """What the JSON format holds."""
        tiers = {name: [own.as_dict() for own in tier] for name, tier in self.tiers.items()}
        turns = [own.as_dict() for own in self.utterances]
        return {"format": stamp("alignment"), **vars(self), "tiers": tiers, "utterances": turns}

    def write(self, path: str | PathLike[str], format: str = "textgrid") -> None:
        """The format is `textgrid`, `mfa`, `json`, `ctm` or `csv`."""
        if format in _TEXTS:
            write_text(Path(path), _TEXTS[format](self))
        elif format in SUFFIXES:
            _write_textgrid(self, Path(path), format == "mfa")
        else:
            raise AngieError(f'no format "{format}"; choose from {", ".join(SUFFIXES)}')


def sounded(
    alignment: Alignment, name: str, speaker: str | None = None
) -> list[tuple[float, float, str]]:
    """A tier without empty intervals: a deletion is noted on its neighbour, as in `N (T)`."""
    entries: list[tuple[float, float, str]] = []
    waiting, last_parent = "", None
    for interval in _said_by(alignment, name, speaker):
        if interval.end > interval.start:
            entries.append((interval.start, interval.end, waiting + interval.label))
            waiting, last_parent = "", _word_of(alignment, name, interval)
        elif entries and last_parent == _word_of(alignment, name, interval):
            entries[-1] = (*entries[-1][:2], f"{entries[-1][2]} ({interval.label})")
        else:
            waiting += f"({interval.label}) "
    return entries


def _said_by(alignment: Alignment, name: str, speaker: str | None) -> list[Interval]:
    tier = alignment.tiers[name]
    return [
        own
        for own in tier
        if speaker is None or _word_of(alignment, name, own).details["speaker"] == speaker
    ]


def _word_of(alignment: Alignment, name: str, interval: Interval) -> Interval:
    for above in reversed(TIERS[: TIERS.index(name)]):
        interval = alignment.tiers[above][interval.parent or 0]
    return interval


def _entries(
    alignment: Alignment, speaker: str | None, mfa: bool
) -> dict[str, list[tuple[float, float, str]]]:
    words = _said_by(alignment, "words", speaker)
    if mfa:
        noises = [(w.start, w.end, "spn") for w in words if w.details["mark"]]
        phonemes = _said_by(alignment, "phonemes", speaker)
        spoken = [(i.start, i.end, i.label) for i in phonemes if i.end > i.start]
        return {"words": sounded(alignment, "words", speaker), "phones": sorted(spoken + noises)}
    tiers = {name: sounded(alignment, name, speaker) for name in TIERS}
    tiers["confidence"] = [
        (w.start, w.end, f"{w.details['confidence']:.2f}{' guessed' * w.details['guessed']}")
        for w in words
    ]
    turns = [
        (u.start, u.end, u.label) for u in alignment.utterances if u.details["speaker"] == speaker
    ]
    return tiers | ({"utterances": turns} if turns else {})


def _write_textgrid(alignment: Alignment, path: Path, mfa: bool) -> None:
    """A named speaker has tiers such as "Ann - words"; in `mfa`, only where there are several."""
    from praatio import textgrid

    grid = textgrid.Textgrid(0, alignment.duration)
    speakers = list(dict.fromkeys(own.details["speaker"] for own in alignment.utterances)) or [None]
    for speaker in speakers:
        prefix = f"{speaker} - " if speaker and (len(speakers) > 1 or not mfa) else ""
        for name, entries in _entries(alignment, speaker, mfa).items():
            grid.addTier(textgrid.IntervalTier(prefix + name, entries, 0, alignment.duration))
    with atomic(path) as partial:
        grid.save(
            str(partial), "long_textgrid", includeBlankSpaces=True, minimumIntervalLength=None
        )


def _ctm(alignment: Alignment) -> str:
    name, lines = Path(alignment.audio or "audio").stem, []
    for word in alignment.tiers["words"]:
        times = f"{word.start:.3f}", f"{word.end - word.start:.3f}"
        fields = (name, "1", *times, word.label, f"{word.details['confidence']:.2f}")
        lines.append(" ".join(re.sub(r"\s", "_", field) for field in fields) + "\n")
    return "".join(lines)


def _as_text(text: str) -> str:
    """A spreadsheet would take a cell that starts like this for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _rows(alignment: Alignment) -> Iterator[list[Any]]:
    words, syllables, morphs, phonemes, _ = (alignment.tiers[name] for name in TIERS)
    first_syllable = {s.parent: at for at, s in reversed(list(enumerate(syllables)))}
    for phoneme in phonemes:
        morph = morphs[phoneme.parent or 0]
        syllable = syllables[morph.parent or 0]
        word = words[syllable.parent or 0]
        yield [
            *(_as_text(alignment.audio or ""), (syllable.parent or 0) + 1, _as_text(word.label)),
            *(
                _as_text(word.details["written"]),
                word.details["guessed"],
                word.details["confidence"],
            ),
            word.details["speaking_rate"],
            *(word.start, word.end, (morph.parent or 0) - first_syllable[syllable.parent] + 1),
            *(
                syllable.label,
                syllable.details["stress"],
                morph.label.strip("+-=*~"),
                morph.details["class"],
            ),
            *(phoneme.details["position"], phoneme.label, phoneme.details["realisation"]),
            *(phoneme.details["deleted"], phoneme.start, phoneme.end),
            _as_text(word.details.get("speaker", "")),
        ]


def _csv(alignment: Alignment) -> str:
    text = io.StringIO()
    rows = ([str(v).upper() if isinstance(v, bool) else v for v in row] for row in _rows(alignment))
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *rows])
    return text.getvalue()


_TEXTS: dict[str, Callable[[Alignment], str]] = {
    "json": lambda alignment: json.dumps(alignment.as_dict(), ensure_ascii=False) + "\n",
    "ctm": _ctm,
    "csv": _csv,
}
