"""Anchors in speech that is so hard to hear that no single phrase stands out, as in loud noise.

The gap's text as a whole may still match its sound far better than the same words in another order.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator, Sequence

import numpy as np

from angie.acoustic.features import FRAME
from angie.compute.arrays import Array
from angie.tasks.align.anchors import Stretch, evidence_of, match_scores
from angie.tasks.align.free_phones import FreePhones

_SLOWEST, _FASTEST = 4.0, 20.0  # phones a second
_EDGE_TOKENS = 4  # these may have been said whatever the rest of the gap holds
_SHUFFLES = 6
_LEAST_LEAD = 3.5  # over the shuffles' mean, in roots of the number of phones
_SPACING = 12  # tokens between anchors, at most

Expected = Sequence[Sequence[int]]


def _joined(expected: Expected) -> list[int]:
    return list(itertools.chain(*expected))


def _is_said(expected: Expected, evidence: Array) -> bool:
    dice = random.Random(0)
    orders = [expected, *(dice.sample(expected, len(expected)) for _ in range(_SHUFFLES))]
    score, *shuffled = (match_scores(evidence, _joined(order)).max() for order in orders)
    phones = min(len(_joined(expected)), evidence.shape[1])
    return bool(score - np.mean(shuffled) > _LEAST_LEAD * math.sqrt(phones))


def _halved(expected: Expected, evidence: Array, token: int, place: int) -> Iterator[list[int]]:
    """Tokens with the places where they start, by Hirschberg's method. Both count from those."""
    if len(expected) > _SPACING and evidence.shape[1]:
        half = len(expected) // 2
        before = match_scores(evidence.copy(), _joined(expected[:half]))
        after = match_scores(evidence[:, ::-1].copy(), _joined(expected[half:])[::-1])
        cut = int((before + after[::-1]).argmax())
        yield from _halved(expected[:half], evidence[:, :cut], token, place)
        yield [token + half, place + cut]
        yield from _halved(expected[half:], evidence[:, cut:], token + half, place + cut)


def faint_anchors(expected: Expected, gap: Stretch, heard: FreePhones) -> list[Stretch]:
    """Each has no length. `expected` has the phones of all the tokens."""
    in_gap = expected[gap.first : gap.stop]
    inner, rate = in_gap[_EDGE_TOKENS:-_EDGE_TOKENS], len(_joined(in_gap)) / (FRAME * gap.frames)
    if len(inner) < _SPACING or not _SLOWEST < rate < _FASTEST:
        return []
    evidence = evidence_of(heard, expected)
    if not _is_said(inner, evidence):
        return []
    frames = np.append(gap.start, heard.end).tolist()
    cuts = _halved(in_gap, evidence, gap.first, 0)
    return [Stretch(token, token, frames[place], frames[place]) for token, place in cuts]
