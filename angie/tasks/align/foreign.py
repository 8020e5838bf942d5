"""What other speech costs in a gap that is known to hold some, such as an advert or music.

Elsewhere it is so dear that a word which fits badly is still placed. In an advert, that would draw
words in, and draw them out to cover it. So there it is paid for by the phone, and by how clear
the phone is. Its edges are dear, so that words are found next to the anchors, and not strewn about.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from angie.acoustic.features import FRAME
from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.tolerant import with_free_other
from angie.tasks.align.free_phones import SCALE, FreePhones, free_phones
from angie.tasks.align.hearing import Frames

# In the grammar's units:
_PER_NAT = 5.5  # of what a free phone tells, beyond the least
_PER_PAUSED_SECOND = -10.0  # so a word after a long pause is no longer next to its anchor
_EDGE = 35.0
_SOFTNESS, _LEAST_NATS = 4.0, 1.5


def _costs(heard: FreePhones, times: Array) -> Array:
    """What other speech pays from each of these frames to the last."""
    likely = np.exp(heard.shortfalls.astype(np.float32) / -_SOFTNESS)
    nats = np.log(likely.shape[1] / likely.sum(axis=1))
    edges = np.concatenate([[0], np.column_stack([heard.start, heard.end]).ravel(), times[-1:]])
    steps = _PER_PAUSED_SECOND * FRAME * np.diff(edges)  # pauses and phones in turn
    steps[1::2] = _PER_NAT * (nats - _LEAST_NATS).clip(0)
    return np.asarray(np.interp(times, edges, np.append(steps[::-1].cumsum()[::-1], 0)))


def with_foreign(
    tolerant: SegmentGraph, plain: SegmentGraph, future: Array, foreign: Sequence[Frames]
) -> SegmentGraph:
    """`tolerant` is `plain` with other speech, and `future` has the plain graph's future scores."""
    times = plain.times
    is_foreign = np.any([(start <= times) & (times < end) for start, end in foreign], axis=0)
    costs = _costs(free_phones(plain, future), times)
    return with_free_other(tolerant, future, costs / SCALE, is_foreign, _EDGE / SCALE)
