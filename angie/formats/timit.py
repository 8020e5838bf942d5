"""TIMIT's time-aligned labels (.phn and .wrd): `first sample, last sample, label` at 16 kHz."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from angie.errors import InputError
from angie.formats.audio import find_audio
from angie.formats.text import read_lines

_RATE = 16000
AS_IN_TIMIT = {"scl": "tcl", "tr": "t"}  # for the papers' phones that it lacks


class Interval(NamedTuple):
    label: str
    start: float
    end: float


def read_labels(path: Path) -> list[Interval]:
    intervals = []
    for number, line in read_lines(path):
        try:
            start, end, label = line.split()
            intervals.append(Interval(label, int(start) / _RATE, int(end) / _RATE))
        except ValueError:
            raise InputError(path, "expected `first sample, last sample, label`", number) from None
    return intervals


def labelled_recordings(folder: Path) -> list[tuple[Path, list[Interval]]]:
    """Each recording under a folder, with its phones."""
    return [
        (path, read_labels(path.with_suffix(".PHN" if path.suffix.isupper() else ".phn")))
        for path in find_audio(folder)
    ]
