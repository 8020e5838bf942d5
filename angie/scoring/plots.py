"""The report's figures, as PNG data."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from angie.arrays import Array

_INK, _ACCENT = "#44546a", "#c0392b"
_CURVES = {
    "acoustic_score": "Acoustic score per second",
    "column_perplexity": "Grammar perplexity per column",
    "phones_changed": "Phones changed since the last iteration (%)",
}


def _png(figure: Figure) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=110)
    return data.getvalue()


def convergence(iterations: Sequence[Mapping[str, Any]]) -> bytes:
    figure = Figure(figsize=(11, 2.8), layout="constrained")
    for axes, (key, title) in zip(figure.subplots(1, 3), _CURVES.items(), strict=True):
        points = [(row["iteration"], row[key]) for row in iterations if row[key] is not None]
        axes.plot([x for x, _ in points], [y for _, y in points], "o-", color=_INK)
        axes.set(xlabel="iteration", xticks=[row["iteration"] for row in iterations])
        axes.set_title(title, fontsize=10)
        axes.grid(alpha=0.3)
    return _png(figure)


def spectrogram(axes: Axes, samples: Array, rate: int) -> None:
    width = round(0.006 * rate)
    dither = np.random.default_rng(0).normal(0, 1e-6, len(samples))
    emphasised = np.append(0, np.diff(samples)) + dither
    *_, image = axes.specgram(
        emphasised, NFFT=width, Fs=rate, noverlap=width * 3 // 4, pad_to=512, cmap="Greys"
    )
    top = image.get_clim()[1]
    image.set_clim(top - 55, top)
    axes.set_ylabel("Hz")


def utterance(
    samples: Array,
    rate: int,
    landmarks: Array,
    segments: Array,
    phones: Sequence[tuple[str, float, float]],
) -> bytes:
    """The spectrogram, over the competing segments (start, end) with the chosen ones marked."""
    figure = Figure(figsize=(11, 5.4), layout="constrained")
    top, middle, bottom = figure.subplots(3, 1, sharex=True, height_ratios=[5, 5, 1])
    spectrogram(top, samples, rate)
    top.vlines(landmarks, 0, rate / 25, color=_ACCENT, linewidth=0.7)

    def lines(spans: Array) -> Array:
        first, last = np.searchsorted(landmarks, spans.T - 1e-6)
        height = last - first + 0.8 * (first % (last - first)) / (last - first)
        return np.stack([spans + np.array([0.002, -0.002]), np.column_stack([height] * 2)], axis=2)

    chosen = np.array([(start, end) for _, start, end in phones])
    middle.add_collection(LineCollection(list(lines(segments)), color="#9aa7b8", linewidth=0.5))
    middle.add_collection(LineCollection(list(lines(chosen)), color=_ACCENT, linewidth=2.5))
    middle.autoscale_view()
    middle.set_ylabel("landmarks spanned")
    for number, (label, start, end) in enumerate(phones):
        bottom.axvspan(start, end, facecolor="#fdf3dc", edgecolor=_INK, linewidth=0.5)
        height = 0.72 if number % 2 else 0.28
        bottom.text((start + end) / 2, height, label, ha="center", va="center", fontsize=8)
    bottom.set(yticks=[], xlabel="seconds", xlim=(0, len(samples) / rate))
    return _png(figure)
