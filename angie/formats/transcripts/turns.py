"""What every format of transcript is read as: who said what, and perhaps when."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from angie import limits
from angie.errors import InputError

# Hours and minutes are optional; a fraction may follow a point or a comma.
_CLOCK = r"(?:\d{1,4}:){0,2}\d{1,6}(?:[.,]\d{1,20})?"
LATEST = 100 * 3600 * limits.AUDIO_HOURS  # a tape's clock need not start at 0


class Turn(NamedTuple):
    """`speaker` is empty where none is named. `text` is as written, and `spoken` lacks markup."""

    speaker: str
    start: float | None
    end: float | None
    text: str
    spoken: str
    line: int
    is_unsure: bool = False  # whether `speaker` may be no label, but the first words
    cue: int | None = None  # among the subtitles
    stm_channel: str | None = None


class Cue(NamedTuple):
    """One subtitle. All but the times is kept as it was written."""

    start: float
    end: float
    text: str
    identifier: str = ""
    settings: str = ""
    before: str = ""  # WebVTT's comments and styles


class Subtitles(NamedTuple):
    form: str  # "srt" or "vtt"
    cues: list[Cue]
    header: str = "WEBVTT"
    after: str = ""


class Turns(NamedTuple):
    """A reader's result. Unless the times `are_exact`, they are hints, or there are none."""

    turns: list[Turn]
    are_exact: bool
    unread_tiers: tuple[str, ...] = ()
    subtitles: Subtitles | None = None


def seconds_of(clock: str, path: str | Path, line: int) -> float:
    """From 1:02:03.5, 02:03,5 or 123.5."""
    total = 0.0
    if re.fullmatch(_CLOCK, clock):
        for part in clock.replace(",", ".").split(":"):
            total = 60 * total + float(part)
        if total <= LATEST:
            return total
    raise InputError(path, f'"{clock[:30]}" is no time', line)


def check_span(start: float, end: float, path: str | Path, line: int) -> None:
    if end < start:
        raise InputError(path, f"this ends at {end:g} s, before it starts at {start:g} s", line)
