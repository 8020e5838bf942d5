"""Segmentation as in SUMMIT: landmarks at peaks of spectral change, and segments between them."""

from __future__ import annotations

import itertools

import numpy as np

from angie.acoustic.features import FRAME, window_means
from angie.compute.arrays import Array

THRESHOLD = 0.55
_REACH = 3  # frames averaged on each side
_LONGEST_GAP = round(0.06 / FRAME)
_MAJOR = 2.4
_MOST_MAJORS = 3
_MOST_CROSSED = 15
_LONGEST_SEGMENT = round(0.6 / FRAME)


def spectral_change(cepstra: Array, filters: int) -> Array:
    """(frames + 1,) how far the smoothed log spectrum moves at each time, as a root mean square."""
    starts = np.arange(-_REACH, len(cepstra) + 1)
    means = window_means(cepstra, starts, starts + _REACH)
    before, after = means[:-_REACH], means[_REACH:]
    return np.asarray(np.sqrt(((after - before) ** 2).sum(axis=1) / filters))


def find_landmarks(cepstra: Array, filters: int, threshold: float = THRESHOLD) -> Array:
    """(landmarks, 2): each one's time in frames, and 1 if it is major. Both ends are included.

    Where nothing changes for long, the weaker peaks fill in, since a glide has boundaries too.
    """
    change = spectral_change(cepstra, filters)
    inner = change[1:-1]
    peaks = np.flatnonzero((inner > change[:-2]) & (inner >= change[2:]) & (inner > threshold)) + 1
    times = [0, *peaks.tolist(), len(cepstra)]
    gaps = [(a, b) for a, b in itertools.pairwise(times) if b - a > _LONGEST_GAP]
    while gaps:
        start, end = gaps.pop()
        margin = max((end - start) // 4, 3)
        middle = start + margin + int(change[start + margin : end - margin + 1].argmax())
        times.append(middle)
        gaps += [(a, b) for a, b in ((start, middle), (middle, end)) if b - a > _LONGEST_GAP]
    ordered = np.array(sorted(times), np.int32)
    return np.column_stack([ordered, change[ordered] > _MAJOR]).astype(np.int32)


def find_segments(landmarks: Array) -> tuple[Array, Array]:
    """The first and last landmark of each competing segment, sorted by the last.

    A segment may cross any minor landmarks, within limits, but only a few major ones.
    """
    times, majors = landmarks[:, 0], np.cumsum(landmarks[:, 1])
    end = np.repeat(np.arange(1, len(times)), _MOST_CROSSED + 1)
    start = end - np.tile(np.arange(1, _MOST_CROSSED + 2), len(times) - 1)
    start, end = start[start >= 0], end[start >= 0]
    allowed = majors[end - 1] - majors[start] <= _MOST_MAJORS
    allowed &= times[end] - times[start] <= _LONGEST_SEGMENT
    return start[allowed].astype(np.int32), end[allowed].astype(np.int32)
