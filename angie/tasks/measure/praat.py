"""Praat's own algorithms, through parselmouth. It is GPL, and nothing else imports it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.errors import AngieError, lacking

try:
    import parselmouth
except ImportError:
    raise AngieError(lacking("measuring, with Praat's algorithms,", "measure")) from None

FORMANTS = 3
_SOUGHT, _FORMANT_STEP = 5, 0.005  # formants below the ceiling; seconds
_BAND, _EMPTY = 100, 10**-4.5  # Hz; the share of the loudest band below which one has no speech
_CONTEXT = 0.1  # seconds analysed on each side, since a window must fit


class Track(NamedTuple):
    times: Array
    values: Array  # NaN where there is none

    def between(self, start: float, end: float) -> Array:
        """The values in that time, or else the one at its middle."""
        first, last = np.searchsorted(self.times, [start, end])
        values = self.values[first:last]
        if first == last and len(self.times):
            values = np.interp([(start + end) / 2], *self, left=np.nan, right=np.nan)
        return np.asarray(values[~np.isnan(values)])


_NO_TRACK = Track(np.zeros(0), np.zeros(0))


class Stretch:
    """Part of a recording, at the recording's times. What is too short to analyse has no values."""

    def __init__(self, samples: Array, rate: int, start: float, end: float) -> None:
        first = max(round((start - _CONTEXT) * rate), 0)
        part = samples[first : round((end + _CONTEXT) * rate)].astype(np.float64)
        self._sound = parselmouth.Sound(part, rate, first / rate)

    def spectrum(self) -> Array:
        """The energy of the pre-emphasised sound, in bands of `_BAND` from 0 Hz up."""
        power = np.abs(np.fft.rfft(np.diff(self._sound.values[0], prepend=0))) ** 2
        hertz = np.linspace(0, self._sound.sampling_frequency / 2, len(power))
        return np.bincount((hertz // _BAND).astype(int), power)

    def pitch(self, floor: float, ceiling: float) -> Track:
        """In Hz, by autocorrelation."""
        with contextlib.suppress(parselmouth.PraatError):
            pitch = self._sound.to_pitch_ac(0.01, floor, pitch_ceiling=ceiling)
            hertz = pitch.selected_array["frequency"]
            return Track(pitch.xs(), np.where(hertz > 0, hertz, np.nan))
        return _NO_TRACK

    def intensity(self) -> Track:
        """In decibels."""
        with contextlib.suppress(parselmouth.PraatError):
            intensity = self._sound.to_intensity(time_step=0.005)
            return Track(intensity.xs(), intensity.values[0])
        return _NO_TRACK

    def formants(
        self, ceiling: float, times: Sequence[float], bandwidth: float = math.inf
    ) -> Array:
        """(times, FORMANTS) in Hz, by Burg's method. A narrower band has fewer formants in it."""
        top = min(ceiling, bandwidth, self._sound.sampling_frequency / 2)
        sought = round(2 * _SOUGHT * top / ceiling) / 2
        with contextlib.suppress(parselmouth.PraatError):
            if times and sought >= 1:
                value = self._sound.to_formant_burg(_FORMANT_STEP, sought, top).get_value_at_time
                return np.array([[value(n + 1, time) for n in range(FORMANTS)] for time in times])
        return np.full((len(times), FORMANTS), np.nan)


def bandwidth_of(stretches: Sequence[Stretch]) -> float:
    """In Hz. Above it there is next to nothing, as in a recording that was made at 8 kHz."""
    spectra = [stretch.spectrum() for stretch in stretches]
    energy = np.sum([spectrum[: min(map(len, spectra))] for spectrum in spectra], axis=0)
    return float(_BAND * (1 + np.flatnonzero(energy >= _EMPTY * energy.max())[-1]))
