"""Mel-frequency cepstral coefficients, one frame every 5 ms as in SUMMIT."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from functools import cache

import numpy as np
import scipy.fft
from python_speech_features import get_filterbanks, hz2mel

from angie.compute.arrays import Array

FRAME = 0.005  # seconds; frame i is centred on the span from i to i + 1 frames
_FRAMES_A_SECOND = round(1 / FRAME)
PREEMPHASIS = 0.97
FLOOR = 1e-7  # of the mean energy, so that digital silence stays finite at any gain
_LEVEL_REACH = 10  # frames
_BLOCK = 2000


@dataclass(frozen=True)
class FeatureSettings:
    sample_rate: int = 16000
    low_hz: float = 60.0
    high_hz: float = 7600.0
    filters: int = 40
    cepstra: int = 14
    window: float = 0.016

    def __post_init__(self) -> None:
        whole = all(type(n) is int for n in (self.sample_rate, self.filters, self.cepstra))
        sizes = 4000 <= self.sample_rate <= 48000 and 0 < self.cepstra <= self.filters <= 200
        band = 0 <= self.low_hz < self.high_hz <= self.sample_rate / 2
        if not (whole and sizes and band and FRAME <= self.window <= 0.1):
            raise ValueError("the feature settings are out of range")

    @classmethod
    def for_band(cls, sample_rate: int, low_hz: float, high_hz: float) -> FeatureSettings:
        """With as many filters as keep them equally spaced in any band."""
        return cls(
            sample_rate, low_hz, high_hz, max(16, round((hz2mel(high_hz) - hz2mel(low_hz)) / 67))
        )

    @classmethod
    def from_json(cls, text: object) -> FeatureSettings:
        return cls(**json.loads(str(text)))

    def as_json(self) -> str:
        return json.dumps(asdict(self))

    @property
    def hop(self) -> int:
        return round(FRAME * self.sample_rate)

    @property
    def width(self) -> int:
        return round(self.window * self.sample_rate)

    @property
    def fft_size(self) -> int:
        return 1 << (self.width - 1).bit_length()


def seconds(frames: int) -> float:
    return frames / _FRAMES_A_SECOND


@cache
def _filterbank(settings: FeatureSettings) -> Array:
    s = settings
    bank = get_filterbanks(s.filters, s.fft_size, s.sample_rate, s.low_hz, s.high_hz)
    return np.asarray(bank.T / s.fft_size, np.float32)


def log_mel(samples: Array, settings: FeatureSettings) -> Array:
    """(frames, filters) log filterbank energies."""
    hop, width = settings.hop, settings.width
    emphasised = np.append(samples[:1], samples[1:] - PREEMPHASIS * samples[:-1]).astype(np.float32)
    padded = np.pad(emphasised, ((width - hop) // 2, width), "symmetric")
    frames = np.lib.stride_tricks.sliding_window_view(padded, width)[::hop]
    frames = frames[: max(len(samples) // hop, 1)]
    window = np.hamming(width).astype(np.float32)
    blocks = []
    for start in range(0, len(frames), _BLOCK):
        spectrum = scipy.fft.rfft(frames[start : start + _BLOCK] * window, settings.fft_size)
        blocks.append((spectrum.real**2 + spectrum.imag**2) @ _filterbank(settings))
    energies = np.concatenate(blocks)
    return np.log(energies + max(FLOOR * energies.mean(), 1e-30))


@cache
def _without_emphasis(settings: FeatureSettings) -> Array:
    """(filters,) factors that undo the pre-emphasis."""
    filterbank = _filterbank(settings)
    angles = np.linspace(0, np.pi, len(filterbank))
    gains = np.abs(1 - PREEMPHASIS * np.exp(1j * angles)) ** 2
    return np.asarray(filterbank.sum(axis=0) / (gains @ filterbank))


def levels(energies: Array, settings: FeatureSettings) -> Array:
    """(frames,) in decibels, over a tenth of a second around each, from log mel energies."""
    power = np.exp(energies, dtype=np.float64) @ _without_emphasis(settings)
    around = np.convolve(
        np.pad(power, _LEVEL_REACH, "edge"), np.ones(2 * _LEVEL_REACH + 1), "valid"
    )
    return np.asarray(10 * np.log10(around))


@cache
def _cosines(filters: int, cepstra: int) -> Array:
    return np.asarray(scipy.fft.dct(np.eye(filters), norm="ortho")[:, :cepstra])


def cepstra_of(energies: Array, settings: FeatureSettings) -> Array:
    return np.asarray(
        energies @ _cosines(energies.shape[1], settings.cepstra).astype(energies.dtype)
    )


def mfcc(samples: Array, settings: FeatureSettings) -> Array:
    """(frames, cepstra), with c0 first."""
    return cepstra_of(log_mel(samples, settings), settings)


def window_means(features: Array, starts: Array, ends: Array) -> Array:
    """The mean of the frames from each start up to its end: shape (*starts.shape, dimensions).

    Windows are moved inside the utterance, and hold at least one frame.
    """
    sums = np.zeros((len(features) + 1, features.shape[1]))
    np.cumsum(features, axis=0, out=sums[1:])
    starts = np.clip(starts, 0, len(features) - 1)
    ends = np.clip(ends, starts + 1, len(features))
    return (
        (sums.take(ends, axis=0) - sums.take(starts, axis=0)) / (ends - starts)[..., None]
    ).astype(np.float32)
