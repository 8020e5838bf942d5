"""One utterance as the searches see it: its graph, and where it is loud.

Whoever gives a command is nearer the microphone than a radio, or than other people who talk. So if
an utterance has much speech far below its loudest, that is *background*, and cheap to pass over.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from angie.acoustic.features import FRAME, FeatureSettings, levels
from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.grammar_loop import with_other_speech
from angie.search.future import future_scores

# Decibels below the loudest speech: down to the one it is foreground, and from the other on not.
FOREGROUND, _BACKGROUND = 6.0, 12.0
# A word so far below it is someone else's: in any case, and if there is background.
_FAINT, _FAINT_IN_BACKGROUND = 15.0, 8.0
# In frames:
_NEAR = 40  # a sound is as loud as the loudest so near
_EDGE = 8  # of a word, whose level is its neighbour's too
_APART, _SOFT_ENDING, _LEAST_TALK = 60, 260, 50
_MARGIN, _MARGIN_IN_BACKGROUND = 80, 30
_IN_SILENCE = 0.15  # of other speech's cost, so that a stretch does not spread into the pauses


class OtherSpeech(NamedTuple):
    """The group "understand_other": how far a second of it scores below the best phones."""

    foreground: float = 550.0
    background: float = 200.0
    unknown: float = 275.0  # as a word that no list has


def _has_background(times: Array, is_speech: Array, is_loud: Array) -> bool:
    """Whether soft speech goes on around the loud, or long after it.

    A speaker's own voice falls at the end, and soft words that lead into loud ones are theirs too.
    """
    loud = np.flatnonzero(is_speech & is_loud)
    if not len(loud):
        return False
    start, end = times[loud[0]], times[loud[-1] + 1]

    def has_talk(where: Array) -> bool:
        return bool(np.diff(times)[is_speech & where].sum() >= _LEAST_TALK)

    goes_on = has_talk(times[:-1] > end + _APART) or times[-1] - end < _APART + _LEAST_TALK
    is_around = goes_on and has_talk(times[1:] < start - _APART)
    return is_around or has_talk(times[:-1] > end + _SOFT_ENDING)


class Speech:
    """`plain` is its segment graph, and `graph` the same with other speech."""

    def __init__(
        self,
        samples: Array,
        energies: Array,
        plain: SegmentGraph,
        features: FeatureSettings,
        other: OtherSpeech,
    ) -> None:
        self.samples = samples
        self.plain, self.plain_future = plain, future_scores(plain)
        # Each (boundaries - 1,), for the intervals between them:
        frames = np.diff(plain.times)
        shortest = plain.segment_scores[plain.start == plain.ends - 1, : len(plain.pair_class)]
        self._is_speech = is_speech = shortest.argmax(axis=1) > 0
        level, middles = levels(energies, features), plain.times[:-1] + frames // 2
        loudest = level.take(middles, mode="clip").max(where=is_speech, initial=level.min())
        self._level, self._loudest = level, loudest

        is_loud = level.take(middles, mode="clip") > loudest - FOREGROUND
        self.has_background = _has_background(plain.times, is_speech, is_loud)
        near = maximum_filter1d(level, 2 * _NEAR).take(middles, mode="clip")
        self._below = (loudest - near) * self.has_background

        seconds = FRAME * frames * np.where(is_speech, 1.0, _IN_SILENCE)
        costs = other.foreground, other.background
        passed = seconds * np.interp(self._below, (FOREGROUND, _BACKGROUND), costs)
        self.graph, self.future = with_other_speech(
            plain, self.plain_future, passed, seconds * other.unknown
        )

    def boundaries_around(self, start: int, end: int) -> tuple[int, int]:
        """The frames of the nearest that enclose these."""
        times = self.plain.times
        first = times.take(times.searchsorted(start, "right") - 1, mode="clip")
        return int(first), int(times.take(times.searchsorted(end), mode="clip"))

    def is_faint(self, start: int, end: int) -> bool:
        """Whether a word between these frames is too quiet to be the same speaker's."""
        middle = self._level[start + _EDGE : max(end - _EDGE, start + _EDGE + 1)]
        least = _FAINT_IN_BACKGROUND if self.has_background else _FAINT
        return bool(middle.max(initial=-np.inf) < self._loudest - least)

    def foreground(self, *frames: int) -> tuple[int, int]:
        """The frames between which its foreground lies, and these frames too."""
        times, loud = self.plain.times, np.flatnonzero(self._is_speech & (self._below < FOREGROUND))
        edges = [*frames, *times[loud[:1]], *times[loud[-1:] + 1]] or [times[0], times[-1]]
        margin = _MARGIN_IN_BACKGROUND if self.has_background else _MARGIN
        return self.boundaries_around(min(edges) - margin, max(edges) + margin)
