"""What the report shows of the rules: each speaker's rates, and examples to play."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from angie.compute.arrays import Array
from angie.tasks.align.clips import playable

Row = Mapping[str, Any]  # of variation.csv
_AROUND = 0.35  # seconds heard on each side of a token
_NORMAL_95 = 1.96


def _clearness(row: Row) -> float:
    return float(abs(row["applied_probability"] - 0.5))


def _clearest(rows: Iterable[Row]) -> list[Row]:
    """For each rule and speaker, one that is applied and one that is not."""
    ranked = sorted(rows, key=_clearness)
    return list({(row["rule"], row["speaker"], row["applied"]): row for row in ranked}.values())


def examples(rows: Sequence[Row], samples: Array, rate: int) -> list[dict[str, Any]]:
    """Of one recording, for the rules that were applied in it at all."""
    applied = {row["rule"] for row in rows if row["applied"]}
    found = []
    for row in _clearest(row for row in rows if row["rule"] in applied):
        start, end = max(row["time"] - _AROUND, 0), row["end"] + _AROUND
        found.append(
            {**row, "audio": playable(samples[round(start * rate) : round(end * rate)], rate)}
        )
    return found


def wilson_interval(count: int, total: int) -> tuple[float, float]:
    """The 95% interval of a proportion."""
    square = _NORMAL_95**2
    middle = (count + square / 2) / (total + square)
    half = _NORMAL_95 * math.sqrt(count * (total - count) / total + square / 4) / (total + square)
    return max(middle - half, 0.0), min(middle + half, 1.0)


def rates(rows: Iterable[Row], played: Iterable[Row]) -> list[dict[str, Any]]:
    """For each rule, the most applied first: its speakers' rates, the highest first."""
    tokens: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        tokens[row["rule"]][row["speaker"]].append(row["applied"])
    clips = {(row["rule"], row["speaker"], row["applied"]): row for row in _clearest(played)}
    rules: list[dict[str, Any]] = []
    for rule, by_speaker in tokens.items():
        speakers: list[dict[str, Any]] = [
            {
                "name": speaker,
                "applied": sum(said),
                "tokens": len(said),
                "rate": sum(said) / len(said),
                "interval": wilson_interval(sum(said), len(said)),
                "examples": [clips.get((rule, speaker, applied)) for applied in (True, False)],
            }
            for speaker, said in sorted(by_speaker.items())
        ]
        speakers.sort(key=lambda speaker: -speaker["rate"])
        counts = {name: sum(s[name] for s in speakers) for name in ("applied", "tokens")}
        rules.append({"name": rule, "speakers": speakers, **counts})
    return sorted(rules, key=lambda rule: (-rule["applied"], rule["name"]))
