"""Finds a recording's speech, and divides it into *passages* that the decoder can hear at once."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.ndimage import binary_opening, maximum_filter1d, uniform_filter1d

from angie.acoustic.features import FRAME, log_mel
from angie.acoustic.network import NeuralModel, normalise
from angie.acoustic.outputs import THIRDS
from angie.compute.arrays import Array, runs_of
from angie.formats.audio import in_blocks
from angie.tasks.align.excerpts import Excerpt
from angie.tasks.align.hearing import STEP

_STEPS_A_SECOND = round(1 / (STEP * FRAME))


def _steps(seconds: float) -> int:
    return round(seconds * _STEPS_A_SECOND)


_BLOCK = _steps(6)  # is normalised by itself
_SHORTEST_SPEECH = _steps(0.08)
_MARGIN = _steps(1.0)  # is kept on each side of speech; the rest of a pause is left out
_SHORTEST, _LONGEST, _LEAST_LEFT = _steps(12), _steps(29.9), _steps(2)  # of a passage
_PAUSE = _steps(0.5)  # over which a cut is judged
_EARLY_CUT = 0.15  # the cost of the earliest cut, as a chance of speech


def voice_activity(network: NeuralModel, samples: Iterable[Array]) -> Array:
    """(steps,) the chance that each has a phone, and not silence or noise.

    `samples` come in any parts, at the network's rate.
    """
    chances, size = [np.zeros(0, np.float16)], STEP * network.features.hop
    for block in in_blocks(samples, _BLOCK * size):
        hidden = network.hidden(normalise(log_mel(block, network.features)))
        is_pause = np.exp(network.outputs.states(hidden)[:, :THIRDS]).sum(axis=1)
        steps = np.arange(-(-len(block) // size))
        chances.append((1 - is_pause).take(steps, mode="clip").astype(np.float16))
    return np.concatenate(chances)


def _best_cut(activity: Array) -> int:
    """In the middle of a long pause, and rather late than early."""
    around = activity[: _LONGEST + _PAUSE].astype(np.float32)
    costs = uniform_filter1d(uniform_filter1d(around, _PAUSE), _PAUSE // 2) + around
    costs = costs[_SHORTEST : min(_LONGEST, len(activity) - _LEAST_LEFT)]
    return _SHORTEST + int((costs + np.linspace(_EARLY_CUT, 0, len(costs))).argmin())


def plan_passages(activity: Array) -> list[Excerpt]:
    """Each holds up to 30 s of speech, with its long pauses shortened."""
    is_speech = binary_opening(activity > 0.5, np.ones(_SHORTEST_SPEECH))
    kept = np.flatnonzero(maximum_filter1d(is_speech, 2 * _MARGIN + 1))
    activity, cuts = activity[kept], [0]
    while cuts[-1] < len(kept):
        left = activity[cuts[-1] :]
        cuts.append(cuts[-1] + (len(left) if len(left) <= _LONGEST else _best_cut(left)))
    passages = []
    for first, stop in itertools.pairwise(cuts):
        steps = kept[first:stop]
        runs = steps[0] + np.array(runs_of(np.bincount(steps - steps[0]) > 0))
        passages.append(Excerpt([(start, end) for start, end in (STEP * runs).tolist()]))
    return passages


def samples_of(passages: Sequence[Excerpt], samples: Iterable[Array], hop: int) -> Iterator[Array]:
    """Each passage's parts, end to end. The recording's `samples` come in any parts."""
    parts, part, offset = iter(samples), np.zeros(0, np.float32), 0  # of `part` in the recording
    for passage in passages:
        found = []
        for start, end in hop * np.array(passage.parts):
            found.append(part[max(start - offset, 0) : end - offset])
            while offset + len(part) < end and (following := next(parts, None)) is not None:
                offset, part = offset + len(part), following
                found.append(part[max(start - offset, 0) : end - offset].copy())
        yield np.concatenate(found)
