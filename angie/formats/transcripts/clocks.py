"""The many ways in which programs write a time."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

from angie.formats.transcripts.turns import LATEST

# 1:02, 1:02:03.5, 2:03 PM, and a video's 00:01:02:12, whose last field counts frames.
CLOCK = r"\d{1,4}(?:(?::\d\d?){1,3}|(?:;\d\d){3})(?:[.,]\d{1,20})?(?: ?[AaPp][Mm]\b)?"
UNTIL = r" {0,3}(?:-{1,2}>|[-\u2013\u2014]|to) {0,3}"
_CLOCK = re.compile(CLOCK)
_NUMBER = re.compile(r"(-?(?:\d{1,15}(?:[.,]\d{0,20})?|\.\d{1,20})(?:[eE][-+]?\d{1,3})?)(?: ?s)?")
_UNSPEAKABLE = re.compile(r"00?:|.*[:;].*[:;]|.*[.,]")
_FRAMES = 30  # in a second. A video may have 24 or 25, but a hint need not be exact
_ORDERED = 0.8  # the share of times that must not go back


def number_in(written: str) -> float | None:
    """The seconds of a clock, or a plain number in whatever unit. What is negative counts as 0."""
    if number := _NUMBER.fullmatch(written):
        return max(float(number[1].replace(",", ".")), 0.0)
    if not _CLOCK.fullmatch(written):
        return None
    digits = written.rstrip("AaPpMm ")
    fields = [float(field) for field in re.split("[:;]", digits.replace(",", "."))]
    if digits != written:
        fields = [fields[0] % 12 + 12 * ("p" in written.lower()), *fields[1:], 0.0][:3]
    total = 0.0
    for field in fields[:3]:
        total = 60 * total + field
    return total + sum(fields[3:]) / _FRAMES


def seconds_in(written: str | None) -> float | None:
    """None also for what no recording's clock would show."""
    seconds = number_in(written) if written else None
    return seconds if seconds is not None and seconds <= LATEST else None


def counts_frames(written: str) -> bool:
    return written.count(":") + written.count(";") == 3


def is_unspeakable(clock: str) -> bool:
    """Prose has "10:30" and "John 3:16", but not "0:04" or "14:03:21"."""
    return bool(_UNSPEAKABLE.match(clock))


def are_ordered(times: Iterable[float | None]) -> bool:
    steps = list(pairwise(time for time in times if time is not None))
    return sum(before <= after for before, after in steps) >= _ORDERED * len(steps)


def thousandths(whole: str) -> str:
    """Milliseconds as seconds, in writing, so that nothing is rounded."""
    digits = whole.strip().zfill(4)
    return f"{digits[:-3]}.{digits[-3:]}"
