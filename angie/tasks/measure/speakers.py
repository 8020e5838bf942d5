"""What is measured over all of a speaker's recordings: the formant ceiling, and the norms."""

from __future__ import annotations

import math
import threading
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.tasks.measure.phonemes import CEILINGS, POINTS, Measured
from angie.tasks.measure.praat import FORMANTS

_FORMANT_COLUMNS = [f"F{n + 1}_{point}" for point in POINTS for n in range(FORMANTS)]
_NORMALISED_COLUMNS = [f"{name}_norm" for name in _FORMANT_COLUMNS]
COLUMNS = [
    *"""recording speaker word_number word word_start word_end phoneme stress position previous
    following realisation deleted start end duration overlap confidence pitch pitch_norm intensity
    intensity_norm ceiling""".split(),
    *sorted(_FORMANT_COLUMNS),
    *sorted(_NORMALISED_COLUMNS),
]
# The ceilings for a voice below each pitch. Too low a one would win with steady, false formants.
_BY_PITCH = {165.0: (4500, 5500), 250.0: (5000, 6500), math.inf: (5500, 8000)}
_MIDDLE, _INNER = len(POINTS) // 2, slice(1, -1)
_QUIET = threading.Lock()  # two threads that both catch warnings would leave them off
_LOST = 0.5  # the deviation that a formant which was not found counts as


class _Norms(NamedTuple):
    pitch: float
    intensity: float
    ceiling: int  # its place among the CEILINGS
    mean: Array  # (formants,)
    deviation: Array


def choose_ceiling(formants: Array, vowels: Sequence[str], pitch: float) -> int:
    """The place of the one under which each vowel's formants vary least, as Escudero et al. chose.

    `formants` is (tokens, ceilings, points, formants). The spread within a token counts too, so a
    few tokens will do.
    """
    logs, labels = np.log(formants[:, :, _INNER]), np.array(vowels)
    spread = np.zeros(len(CEILINGS))
    for vowel in set(vowels):
        tokens = logs[labels == vowel]
        deviations = np.abs(tokens - np.nanmedian(tokens, axis=(0, 2), keepdims=True))
        spread += np.fmin(deviations, _LOST).sum(axis=(0, 2, 3))
    low, high = next((r for top, r in _BY_PITCH.items() if pitch < top), (0, CEILINGS[-1]))
    return min((n for n, c in enumerate(CEILINGS) if low <= c <= high), key=spread.__getitem__)


def _norms(vowels: Sequence[Mapping[str, Any]], formants: Array) -> _Norms:
    """From a speaker's vowels. NaN stands for what too few of them cannot tell."""
    with _QUIET, warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        pitch, intensity = (
            float(np.nanmedian(np.array([row[name] for row in vowels], float)))
            for name in ("pitch", "intensity")
        )
        ceiling = choose_ceiling(formants, [row["vowel"] for row in vowels], pitch)
        middles = formants[:, ceiling, _MIDDLE].astype(float)
        deviation = np.nanstd(middles, axis=0, ddof=1)
        mean = np.nanmean(middles, axis=0)
    return _Norms(pitch, intensity, ceiling, mean, np.where(deviation > 0, deviation, np.nan))


def _number(value: float, digits: int | None) -> float | None:
    return None if math.isnan(value) else round(value, digits)


def _finished(row: Mapping[str, Any], formants: Array | None, norms: _Norms) -> dict[str, Any]:
    hertz = (
        np.full((len(POINTS), FORMANTS), np.nan) if formants is None else formants[norms.ceiling]
    )
    scores = ((hertz - norms.mean) / norms.deviation).ravel().tolist()
    pitch, intensity = (math.nan if row[n] is None else row[n] for n in ("pitch", "intensity"))
    whole = {
        **row,
        "pitch_norm": _number(12 * math.log2(pitch / norms.pitch), 2),
        "intensity_norm": _number(intensity - norms.intensity, 1),
        "ceiling": None if formants is None else CEILINGS[norms.ceiling],
        **{
            n: _number(f, None)
            for n, f in zip(_FORMANT_COLUMNS, hertz.ravel().tolist(), strict=True)
        },
        **{n: _number(z, 3) for n, z in zip(_NORMALISED_COLUMNS, scores, strict=True)},
    }
    return {name: whole[name] for name in COLUMNS}


def _with_formants(recordings: Sequence[Measured]) -> Iterator[tuple[dict[str, Any], Array | None]]:
    for rows, formants in recordings:
        left = iter(np.asarray(formants, np.float32))
        yield from ((row, next(left) if row["vowel"] else None) for row in rows)


def table_of(recordings: Sequence[Measured]) -> Iterator[dict[str, Any]]:
    """The rows of measurements.csv. Formants are normalised by Lobanov's z-scores."""
    vowels: dict[str, list[dict[str, Any]]] = defaultdict(list)
    formants: dict[str, list[Array]] = defaultdict(list)
    for row, values in _with_formants(recordings):
        if values is not None:
            vowels[row["speaker"]].append(row)
            formants[row["speaker"]].append(values)
    norms = {speaker: _norms(vowels[speaker], np.array(formants[speaker])) for speaker in vowels}
    unknown = _Norms(math.nan, math.nan, 0, *np.full((2, FORMANTS), np.nan))
    for row, values in _with_formants(recordings):
        yield _finished(row, values, norms.get(row["speaker"], unknown))
