"""From a network's last hidden layer to a segment graph.

Three output layers read it. Every 10 ms *step*, one gives the probability of each third of each
phone, and of noise. Every 5 ms frame, one gives that of a boundary. At the graph's boundaries, one
tells which tied pair of phones meets there, which gives each phone its context on both sides.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.acoustic.landmarks import find_segments
from angie.compute.arrays import Array, offsets
from angie.compute.compiled import kernel
from angie.compute.dense import Dense

THIRDS = 3
SILENCE_STATE, NOISE_STATE = 0, 1  # silence has no thirds, so noise takes one of their places

# Log probabilities of a boundary: the least for a peak to be a landmark, and to be a major one.
_PEAK, _MAJOR = np.log([0.01, 0.35])
_LONGEST_GAP = 60  # frames between boundaries
_AT_THE_END = -20  # the logit of a boundary after the last frame

# What a graph is for. The thirds of phones place boundaries best, and pairs tell words apart best.
# The priors that suit a large vocabulary's n-gram do not suit a domain, so those are kept apart.
Use = Literal["timing", "words", "domains"]
TIMING: Use = "timing"
WORDS: Use = "words"
DOMAINS: Use = "domains"


class Mix(NamedTuple):
    """How much each output counts in a score, and how much of each class's prior is taken off."""

    states: float
    boundary: float
    pairs: float
    state_prior: float
    pair_prior: float
    hopeless: float  # a landmark less likely than this to be a boundary is left out


# For a model whose tuning has none of its own.
_FOR_WORDS = Mix(
    states=0.35, boundary=1.0, pairs=2.1, state_prior=0.85, pair_prior=0.9, hopeless=0.01
)
DEFAULT_MIXES: Mapping[Use, Mix] = {
    TIMING: Mix(
        states=1.0, boundary=2.0, pairs=0.6, state_prior=0.6, pair_prior=0.6, hopeless=0.002
    ),
    WORDS: _FOR_WORDS,
    DOMAINS: _FOR_WORDS,
}


@kernel(fastmath=True)
def _sum_segments(thirds: Array, starts: Array, ends: Array, running: Array, scores: Array) -> None:
    _, steps, phones = thirds.shape
    for third in range(THIRDS):
        for frame in range(2 * steps):
            before = running[third, frame]
            after = running[third, frame + 1]
            step = thirds[third, frame // 2]
            for phone in range(phones):
                after[phone] = before[phone] + step[phone] / 2
    for segment in range(len(ends)):
        start = starts[segment]
        length = ends[segment] - start
        total = scores[segment]
        for third in range(THIRDS):
            before = running[third, start + (length * third + 1) // THIRDS]
            after = running[third, start + (length * (third + 1) + 1) // THIRDS]
            for phone in range(phones):
                total[phone] += after[phone] - before[phone]


def segment_sums(thirds: Array, starts: Array, ends: Array) -> Array:
    """From (thirds, steps, phones) scores, each segment's (phones,) sums. A step is two frames."""
    _, steps, phones = thirds.shape
    running = np.empty((THIRDS, 2 * steps + 1, phones), np.float32)
    running[:, 0] = 0
    scores = np.zeros((len(ends), phones), np.float32)
    _sum_segments(thirds, starts, ends, running, scores)
    return scores


def _log_softmax(values: Array) -> Array:
    values -= values.max(axis=1, keepdims=True)
    values -= np.log(np.exp(values).sum(axis=1, keepdims=True))
    return values


def _with_peaks(spectral: Array, likely: Array) -> Array:
    """The spectral landmarks' times, and the network's own peaks where none is next to them."""
    inner = likely[1:-1]
    is_peak = (inner > likely[:-2]) & (inner >= likely[2:]) & (inner > _PEAK)
    peaks = 1 + np.flatnonzero(is_peak)
    has_landmark = np.isin(peaks, spectral[:, None] + np.arange(-1, 2))
    return np.union1d(spectral, peaks[~has_landmark])


def _without_hopeless(times: Array, likely: Array, hopeless: float) -> Array:
    """Both ends stay, and so does any landmark whose loss would leave a long gap."""
    around = likely.take(times[:, None] + np.arange(-1, 2), mode="clip")
    kept = np.exp(around.max(axis=1)) >= hopeless
    kept[0] = True
    kept[-1] = True
    last_kept = 0
    for number, (time, following) in enumerate(itertools.pairwise(times.tolist())):
        if kept[number] or following - last_kept > _LONGEST_GAP:
            kept[number] = True
            last_kept = time
    return np.asarray(times[kept])


def boundary_times(spectral: Array, likely: Array, hopeless: float) -> Array:
    """A graph's boundaries, from the spectral landmarks and each frame's log probability of one."""
    return _without_hopeless(_with_peaks(spectral, likely), likely, hopeless).astype(np.int32)


class Outputs:
    """The output layers and their classes' log priors, from a network's weights."""

    LAYERS = ("states", "boundary", "pairs")

    def __init__(self, weights: Mapping[str, Array], pair_class: Array) -> None:
        self._pair_class = pair_class
        self._states, self._boundary, self._pairs = (
            Dense(weights[f"{name}.weight"], weights[f"{name}.bias"]) for name in self.LAYERS
        )
        self._state_priors = weights["state_priors"].astype(np.float32)
        self._pair_priors = weights["pair_priors"].astype(np.float32)
        self._boundary_prior = weights["boundary_prior"].astype(np.float32)

    def states(self, hidden: Array) -> Array:
        """(steps, phones * thirds) log probabilities."""
        return _log_softmax(self._states(hidden))

    def pairs(self, hidden: Array, times: Array) -> Array:
        """(times, classes) the log probability of each class, for a boundary at each frame."""
        return _log_softmax(self._pairs(hidden.take(times // 2, axis=0, mode="clip")))

    def graph(self, hidden: Array, spectral: Array, mix: Mix) -> SegmentGraph:
        """`hidden` is (steps, size). `spectral` holds the landmarks' frames, with both ends."""
        likely = self._boundary_scores(hidden, int(spectral[-1]))
        times = boundary_times(spectral, likely, mix.hopeless)
        start, end = find_segments(np.column_stack([times, likely[times] > _MAJOR]))
        segments = segment_sums(self._third_scores(hidden, mix), times[start], times[end])
        boundaries = self._pair_scores(hidden, times, likely, mix)
        first = offsets(end, len(times))
        return SegmentGraph(times, first, start, segments, boundaries, self._pair_class)

    def _boundary_scores(self, hidden: Array, frames: int) -> Array:
        """(frames + 1,) the log probability of a boundary before each frame."""
        logits = np.append(self._boundary(hidden).ravel()[:frames], _AT_THE_END)
        return np.asarray(-np.logaddexp(0, -logits))

    def _third_scores(self, hidden: Array, mix: Mix) -> Array:
        """(thirds, steps, phones + 1). A pause is silence or noise; the last column is noise."""
        states = self.states(hidden)
        noise = states[:, NOISE_STATE, None].repeat(THIRDS, axis=1)
        states[:, :THIRDS] = np.logaddexp(states[:, SILENCE_STATE, None], noise)
        priors = np.append(self._state_priors, self._state_priors[:THIRDS])
        scores = np.hstack([states, noise]) - mix.state_prior * priors
        by_third = scores.reshape(len(hidden), -1, THIRDS).transpose(2, 0, 1)
        return np.ascontiguousarray(mix.states * by_third, np.float32)

    def _pair_scores(self, hidden: Array, times: Array, likely: Array, mix: Mix) -> Array:
        """(boundaries, classes) for there being a boundary at each time, and one of each class."""
        scores = self.pairs(hidden, times)
        scores -= mix.pair_prior * self._pair_priors
        scores *= mix.pairs
        scores += mix.boundary * (likely[times, None] - self._boundary_prior).astype(np.float32)
        scores[0] = 0
        scores[-1] = 0
        scores[:, self._pair_class[0, 0]] = 0  # a long pause is several segments, with no event
        return scores
