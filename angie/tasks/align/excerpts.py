"""The parts of a long gap that are worth a search: those next to its anchors.

Words that lay further in would have given anchors of their own, unless they are very hard to hear.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import FRAME
from angie.compute.arrays import runs_of
from angie.tasks.align.anchors import Stretch
from angie.tasks.align.free_phones import FreePhones
from angie.tasks.align.hearing import Frames
from angie.tasks.align.pieces import Piece, without_phones

LONGEST_WHOLE = round(45 / FRAME)  # a window up to this long is searched whole
NEAR_TOKENS, MOST_TOKENS = 40, 180  # of a long gap, on each side; of a window
_STEP = round(0.5 / FRAME)  # audio is kept or left out in such steps
# In steps:
_NEAR_SPEECH, _NEAR_ANYTHING, _AROUND_SPEECH = 24, 6, 2
_LEAST_SPEECH = 3  # phones


class Excerpt(NamedTuple):
    """A window's audio, less some holes."""

    parts: list[Frames]

    def holes(self) -> list[Frames]:
        return [(before[1], after[0]) for before, after in itertools.pairwise(self.parts)]

    def joined(self, frame: int) -> int:
        """From a time of the recording to that of the joined parts."""
        return sum(min(max(frame, start), end) - start for start, end in self.parts)

    def placed(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """From the times of the joined parts to the recording's. No word lies across a hole."""
        starts, ends = np.array(self.parts).T
        joins = np.cumsum(ends - starts)
        shifts = (ends - joins).tolist()
        for piece in pieces:
            first = int(np.searchsorted(joins, piece.start_frame, "right"))
            last = int(np.searchsorted(joins, piece.end_frame, "left"))
            if first == last:
                rows = piece.rows.copy()
                rows["start"] += shifts[first]
                rows["end"] += shifts[first]
                yield piece._replace(rows=rows)
                continue
            for part in range(first, last + 1):
                start = max(piece.start_frame + shifts[part], starts[part])
                yield without_phones(-1, start, min(piece.end_frame + shifts[part], ends[part]))


def excerpt_of(window: Stretch, gaps: Sequence[Stretch], heard: FreePhones) -> Excerpt:
    """Leaves out the middle of each long gap, and long pauses."""
    if window.frames <= LONGEST_WHOLE:
        return Excerpt([(window.start, window.end)])
    is_kept = np.zeros(-(-window.frames // _STEP), bool)
    is_kept[(heard.between(window.start, window.end).end - 1 - window.start) // _STEP] = True
    is_kept = np.convolve(is_kept, np.ones(2 * _AROUND_SPEECH + 1), "same") > 0
    is_kept[0] = is_kept[-1] = True
    for gap in gaps:
        first, last = (max(frame - window.start, 0) // _STEP for frame in (gap.start, gap.end))
        steps = is_kept[first:last]
        steps &= np.minimum(steps.cumsum(), steps[::-1].cumsum()[::-1]) <= _NEAR_SPEECH
        steps[:_NEAR_ANYTHING] = steps[-_NEAR_ANYTHING:] = True
    frames = np.minimum(window.start + _STEP * np.array(runs_of(is_kept)), window.end)
    return Excerpt([(start, end) for start, end in frames.tolist()])


def offered(window: Stretch, gaps: Sequence[Stretch]) -> list[int]:
    """The window's tokens, less the middle of each long gap."""
    is_kept = np.ones(window.stop, bool)
    is_kept[: window.first] = False
    for gap in gaps:
        is_kept[gap.first + NEAR_TOKENS : max(gap.stop - NEAR_TOKENS, 0)] = False
    return list(np.flatnonzero(is_kept).tolist())


def speech_in(heard: FreePhones, start: int, end: int) -> Iterator[Piece]:
    """As other speech, each run of phones between two frames."""
    phones = heard.between(start, end)
    pauses = np.flatnonzero(phones.start[1:] > phones.end[:-1]) + 1
    for first, stop in itertools.pairwise([0, *pauses.tolist(), len(phones.end)]):
        if stop - first >= _LEAST_SPEECH:
            yield without_phones(-1, max(phones.start[first], start), phones.end[stop - 1])
