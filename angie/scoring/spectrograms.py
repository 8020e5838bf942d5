"""Small spectrograms without axes, of which a page can hold hundreds. `plots` draws figures."""

from __future__ import annotations

import io

import numpy as np
from PIL import Image

from angie.compute.arrays import Array

TOP_HERTZ = 5000  # as Praat shows by default
_ROWS = 64
_WINDOW, _HOP = 0.006, 0.004  # seconds; so short a window shows formants, not harmonics
_RANGE = 50  # dB from black to white
_QUALITY = 45


def spectrogram_jpeg(samples: Array, rate: int) -> bytes:
    """From 0 Hz at the bottom to `TOP_HERTZ`. Its columns divide the samples' time evenly."""
    width, hop = round(_WINDOW * rate), round(_HOP * rate)
    emphasised = np.pad(np.diff(samples, prepend=samples[:1]), ((width - hop) // 2, width))
    frames = np.lib.stride_tricks.sliding_window_view(emphasised, width)[::hop]
    frames = frames[: max(round(len(samples) / hop), 1)] * np.hanning(width)
    spectra = np.abs(np.fft.rfft(frames, round(_ROWS * rate / TOP_HERTZ)))[:, :_ROWS]
    # Below 10 kHz a recording has nothing for the upper rows.
    spectra = np.pad(spectra, ((0, 0), (0, _ROWS - spectra.shape[1])))
    decibels = 20 * np.log10(spectra + 1e-9)
    lightness = np.clip((max(decibels.max(), -120) - decibels) / _RANGE, 0, 1)
    data = io.BytesIO()
    picture = Image.fromarray((255 * lightness.T[::-1]).astype(np.uint8))
    picture.save(data, "JPEG", quality=_QUALITY, optimize=True)
    return data.getvalue()
