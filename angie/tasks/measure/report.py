"""What the report shows of the measurements: each speaker's vowel space."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from angie.tasks.align.doubt import DOUBTFUL

_SHORTEST = 0.05  # seconds
_MOST_DOTS = 400  # for a speaker
_STEPS = (500, 200)  # Hz between the ticks of F2, and of F1


def _is_shown(row: Mapping[str, Any]) -> bool:
    is_clear = row["confidence"] >= DOUBTFUL and not row["overlap"] and row["duration"] >= _SHORTEST
    return bool(is_clear and row["stress"] and row["F1_50"] and row["F2_50"])


def _space(
    speaker: str, tokens: list[tuple[str, str, float, float]], ceiling: int
) -> dict[str, Any]:
    """Places are in percent. F2 falls to the right, and F1 rises downwards."""
    labels, words = (np.array([token[n] for token in tokens]) for n in (0, 1))
    hertz = np.array([token[2:] for token in tokens])
    low, high = np.floor(hertz.min(0) / _STEPS) * _STEPS, (hertz.max(0) // _STEPS + 1) * _STEPS

    def place(point: Any) -> list[float]:
        across, down = (100 * (point - low) / (high - low)).round(1).tolist()
        return [100 - across, down]

    vowels = sorted(set(labels.tolist()))
    step = math.ceil(len(tokens) / _MOST_DOTS)
    hues = {vowel: round(n * 137.5) % 360 for n, vowel in enumerate(vowels)}
    return {
        "speaker": speaker,
        "ceiling": ceiling,
        "tokens": len(tokens),
        "dots": [
            (*place(point), hues[label], f"{word}: {label}, {point[1]} and {point[0]} Hz")
            for point, label, word in zip(hertz[::step], labels[::step], words[::step], strict=True)
        ],
        "medians": [(*place(np.median(hertz[labels == v], axis=0)), hues[v], v) for v in vowels],
        "ticks": [
            [
                (place(np.array([f, f]))[n], f)
                for f in range(int(low[n]), int(high[n]) + 1, _STEPS[n])
            ]
            for n in (0, 1)
        ],
    }


def vowel_spaces(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """From the middles of the stressed vowels that are long and clear enough."""
    tokens, ceilings = defaultdict(list), {}
    for row in filter(_is_shown, rows):
        tokens[row["speaker"]].append((row["phoneme"], row["word"], row["F2_50"], row["F1_50"]))
        ceilings[row["speaker"]] = row["ceiling"]
    return [_space(speaker, tokens[speaker], ceilings[speaker]) for speaker in sorted(tokens)]
