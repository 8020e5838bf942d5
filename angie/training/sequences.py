"""Maximum mutual information: trains a network on whole paths through its own segment graph.

Labelling each frame well is not quite recognising well. Here the paths that hold the right phones,
at any times, are raised against all the paths that a phone bigram allows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.acoustic.features import FeatureSettings, cepstra_of
from angie.acoustic.landmarks import find_landmarks, find_segments
from angie.acoustic.outputs import DEFAULT_MIXES, THIRDS, WORDS, boundary_times, segment_sums
from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.training.batches import Batch

_MIX, _SCALE = DEFAULT_MIXES[WORDS], 0.15  # about as the search for words weighs the outputs


@kernel(allocates=True)
def _shares(
    start: Array, end: Array, segments: Array, boundaries: Array, classes: Array, moves: Array,
    first: Array, last: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """The share of all paths through each (segment, state) and each (boundary, class); or zeros.

    Nothing is a logarithm. `segments` (S, states) are sorted by their `end`, and `boundaries` is
    (B, classes). `moves` and `classes` are (states, states); `first` and `last` are (states,).
    """
    count, states = len(boundaries), len(first)
    ended, entered = np.zeros((count, states)), np.zeros((count, states))
    entered[0] = first
    for segment in range(len(end)):
        at = end[segment]
        for state in range(states):
            ended[at, state] += entered[start[segment], state] * segments[segment, state]
        if segment + 1 == len(end) or end[segment + 1] != at:
            for left in range(states):
                for right in range(states):
                    step = moves[left, right] * boundaries[at, classes[left, right]]
                    entered[at, right] += ended[at, left] * step
    total = (ended[-1] * last).sum()
    in_segments, at_boundaries = np.zeros(segments.shape), np.zeros(boundaries.shape)
    if not 0 < total < np.inf:
        return in_segments, at_boundaries
    after_end, after_entry = np.zeros((count, states)), np.zeros((count, states))
    after_end[-1] = last / total
    for segment in range(len(end) - 1, -1, -1):
        at = end[segment]
        if at < count - 1 and end[segment + 1] != at:
            for left in range(states):
                for right in range(states):
                    step = moves[left, right] * boundaries[at, classes[left, right]]
                    after_end[at, left] += step * after_entry[at, right]
                    at_boundaries[at, classes[left, right]] += (
                        ended[at, left] * step * after_entry[at, right]
                    )
        for state in range(states):
            onward = segments[segment, state] * after_end[at, state]
            after_entry[start[segment], state] += onward
            in_segments[segment, state] = entered[start[segment], state] * onward
    return in_segments, at_boundaries


@kernel(allocates=True)
def _spread(shares: Array, starts: Array, ends: Array, frames: int) -> Array:
    """From (segments, phones) shares to (steps, phones, thirds): the reverse of `segment_sums`."""
    phones = shares.shape[1]
    changes = np.zeros((frames + 1, phones, THIRDS), np.float32)
    for segment in range(len(ends)):
        start, length = starts[segment], ends[segment] - starts[segment]
        for third in range(THIRDS):
            low = start + (length * third + 1) // THIRDS
            high = start + (length * (third + 1) + 1) // THIRDS
            for phone in range(phones):
                changes[low, phone, third] += shares[segment, phone]
                changes[high, phone, third] -= shares[segment, phone]
    steps = np.zeros((frames // 2, phones, THIRDS), np.float32)
    for frame in range(frames):
        for phone in range(phones):
            for third in range(THIRDS):
                steps[frame // 2, phone, third] += changes[frame, phone, third] / 2
                changes[frame + 1, phone, third] += changes[frame, phone, third]
    return steps


def _phones(states: Array, pairs: Array) -> Array:
    """The phones of one stretch, in order."""
    return np.asarray(states[np.append(0, 1 + np.flatnonzero(pairs[1:] >= 0))] // THIRDS)


class Slopes(NamedTuple):
    """How the loss rises with each log probability of one stretch."""

    states: Array  # (steps, phones * thirds)
    boundaries: Array  # (times,)
    pairs: Array  # (times, classes)


class Competition:
    """`priors` are the network's, and a `sample` of its speech gives the phone bigram."""

    def __init__(
        self, priors: dict[str, Array], pair_class: Array, settings: FeatureSettings, sample: Batch
    ) -> None:
        self._state_priors, self._pair_priors, self._boundary_prior = (
            priors[name].astype(np.float32)
            for name in ("state_priors", "pair_priors", "boundary_prior")
        )
        self._pair_class, self._settings = pair_class, settings
        counts = np.full(pair_class.shape, 0.1)
        for phones in map(_phones, sample.states, sample.pairs):
            np.add.at(counts, (phones[:-1], phones[1:]), 1)
        self._bigram = counts / counts.sum(axis=1, keepdims=True)
        self._bigram[0, 0] = 1  # a pause may be several segments

    def times(self, features: Array, pairs: Array, likely: Array) -> Array:
        """The graph's boundaries, with the aligned ones. `likely` is for each frame and the end."""
        energies = 3 * features  # as they were before `normalise`, but for their mean
        spectral = find_landmarks(cepstra_of(energies, self._settings), self._settings.filters)
        own = boundary_times(spectral[:, 0], likely, _MIX.hopeless)
        return np.union1d(own, np.flatnonzero(pairs >= 0)).astype(np.int32)

    def slopes(
        self, labels: tuple[Array, Array], times: Array, states: Array, likely: Array, pairs: Array
    ) -> Slopes:
        """`labels` are a stretch's in its Batch. The rest are log probabilities, as in Outputs."""
        start, end = find_segments(np.column_stack([times, np.zeros_like(times)]))
        scores = _SCALE * _MIX.states * (states - _MIX.state_prior * self._state_priors)
        thirds = scores.reshape(len(states), -1, THIRDS).transpose(2, 0, 1)
        segments = segment_sums(np.ascontiguousarray(thirds, np.float32), times[start], times[end])
        boundaries = _MIX.pairs * (pairs - _MIX.pair_prior * self._pair_priors)
        boundaries += _MIX.boundary * (likely[times, None] - self._boundary_prior)
        boundaries[:, self._pair_class[0, 0]] = 0
        segments, boundaries = np.exp(segments, dtype="d"), np.exp(_SCALE * boundaries, dtype="d")

        anywhere = np.ones(len(self._bigram))
        rivals = _shares(
            start, end, segments, boundaries, self._pair_class, self._bigram, anywhere, anywhere
        )
        said = _phones(*labels)
        places = np.eye(len(said))
        moves = np.eye(len(said), k=1) + np.diag(said == 0)
        classes, own_segments = self._pair_class[said[:, None], said], segments.take(said, axis=1)
        right = _shares(start, end, own_segments, boundaries, classes, moves, places[0], places[-1])

        in_segments, at_boundaries = rivals[0], rivals[1] - right[1]
        np.subtract.at(in_segments.T, said, right[0].T)
        at_boundaries[:, self._pair_class[0, 0]] = 0
        scale = _SCALE if right[0].any() and rivals[1].any() else 0.0  # else nothing is learnt
        in_steps = _spread(in_segments, times[start], times[end], 2 * len(states))
        return Slopes(
            (scale * _MIX.states * in_steps).reshape(states.shape),
            (scale * _MIX.boundary * at_boundaries.sum(axis=1)).astype(np.float32),
            (scale * _MIX.pairs * at_boundaries).astype(np.float32),
        )
