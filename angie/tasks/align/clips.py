"""A few seconds of an alignment as the checking report shows them: sound, spectrogram and tiers."""

from __future__ import annotations

import base64
import io
import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import soundfile

from angie.compute.arrays import Array
from angie.formats.alignment import Interval
from angie.scoring.spectrograms import spectrogram_jpeg

# Lengths on the page are in characters of the labels' font. A clip may be shown wider.
_PER_SECOND = 75
_MARGIN = 0.6  # beside a label

Marked = tuple[Interval, bool]  # with whether it belongs to the word in question


def _address(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def playable(samples: Array, rate: int) -> str:
    """The sound as an address that a page can hold."""
    form, kind = ("MP3", "mpeg") if "MP3" in soundfile.available_formats() else ("WAV", "wav")
    data = io.BytesIO()
    soundfile.write(data, 0.8 * samples / (np.abs(samples).max() + 1e-9), rate, format=form)
    return _address(f"audio/{kind}", data.getvalue())


def _room_for(label: str) -> float:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in label)
    return len(label) + wide + _MARGIN


def _row(intervals: Iterable[Marked], start: float, end: float, width: int) -> dict[str, Any]:
    """One tier's boxes, with `left` and `width` in percent.

    A label that its box cannot hold goes on the first `line` below that has room, with its middle
    at `centre`. Line 0 is within the box.
    """
    cells, taken_until = [], list[float]()
    for interval, is_marked in intervals:
        left, right = (
            width * (min(max(time, start), end) - start) / (end - start)
            for time in (interval.start, interval.end)
        )
        if right <= left:
            continue
        half = _room_for(interval.label) / 2
        centre, line = min(max((left + right) / 2, half), width - half), 0
        if 2 * half > right - left:
            free = (at for at, until in enumerate(taken_until) if until <= centre - half)
            line = next(free, len(taken_until)) + 1
            taken_until[line - 1 : line] = [centre + half]
        places = {"left": left, "width": right - left, "centre": centre}
        percent = {name: round(100 * place / width, 2) for name, place in places.items()}
        cells.append({"label": interval.label, "is_marked": is_marked, "line": line, **percent})
    return {"cells": cells, "lines": len(taken_until)}


def clip(
    samples: Array, rate: int, start: float, end: float, tiers: Mapping[str, Sequence[Marked]]
) -> dict[str, Any]:
    """From `start` to `end` seconds. `width` is the least at which all labels fit."""
    sound = samples[round(start * rate) : round(end * rate)]
    labels = (interval.label for intervals in tiers.values() for interval, _ in intervals)
    width = math.ceil(max([_PER_SECOND * (end - start), *map(_room_for, labels)]))
    return {
        "start": start,
        "end": end,
        "width": width,
        "audio": playable(sound, rate),
        "spectrogram": _address("image/jpeg", spectrogram_jpeg(sound, rate)),
        "tiers": {name: _row(intervals, start, end, width) for name, intervals in tiers.items()},
    }
