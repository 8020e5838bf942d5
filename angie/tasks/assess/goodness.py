"""Goodness of pronunciation: how well each phoneme's phones fit, beside those of other sounds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.outputs import THIRDS
from angie.compute.arrays import Array
from angie.formats.dictionary import CONSONANTS, VOWELS
from angie.tasks.variation.runs import Run

SOUNDS = sorted(VOWELS | CONSONANTS)
# The sounds of the phones that do not have a sound's own name.
_SOUND_OF = {"ax": "AH", "ax-h": "AH", "ix": "IH", "axr": "ER", "ux": "UW", "hv": "HH", "el": "L"}
_SOUND_OF |= {"em": "M", "en": "N", "nx": "N", "eng": "NG", "tr": "T", "scl": "T", "dx": "D"}
_SOUND_OF |= {f"{stop}cl": stop.upper() for stop in "ptkbdg"}
_FLOOR = -12.0  # of a log probability for a frame


class Goodness(NamedTuple):
    """Of P phones. Scores are log probabilities or their ratios, for each frame."""

    frames: Array  # (P,)
    by_classifier: Array  # (P, phones) with each third in its place
    by_scorer: Array  # (P, phones) less that of the best
    edges: Array  # (P, 2) the scorer's for the phone's two boundaries, less that of the best pair


def sound_of(phone: str) -> str | None:
    """None for such as a pause or a glottal stop."""
    return _SOUND_OF.get(phone) or (phone.upper() if phone.upper() in SOUNDS else None)


def goodness_of(run: Run, phones: Sequence[int], edges: Array) -> Goodness:
    """Of phones in a row, with no pause between. `edges` (P + 1,) are in the run's frames."""
    graph, count = run.graph, run.posteriors.shape[1]
    frames = np.diff(edges)
    owner = np.repeat(np.arange(len(phones)), frames)
    within = np.arange(edges[0], edges[-1]) - edges[owner]
    third = THIRDS * (2 * within + 1) // (2 * frames[owner])
    steps = np.minimum((edges[owner] + within) // 2, len(run.posteriors) - 1)
    scores = np.maximum(run.posteriors[steps, :, third], _FLOOR)
    by_classifier = np.add.reduceat(scores, edges[:-1] - edges[0]) / frames[:, None]

    # A long recording was heard again, so its graph may lack a boundary that the alignment has.
    nearest = np.abs(graph.times - edges[:, None]).argmin(axis=1)
    start = np.minimum(nearest[:-1], len(graph.times) - 2)
    end = np.maximum(nearest[1:], start + 1)
    segments = graph.segments_between(start, end)
    scores = graph.segment_scores[segments, :count]
    lengths = np.maximum(graph.times[end] - graph.times[graph.start[segments]], 1)
    by_scorer = (scores - scores.max(axis=1, keepdims=True)) / lengths[:, None]

    padded, pairs = np.pad(phones, 1), graph.boundary_scores[nearest]
    classes = graph.pair_class[padded[:-1], padded[1:]]
    shortfalls = pairs[np.arange(len(pairs)), classes] - pairs.max(axis=1)
    return Goodness(
        frames, by_classifier, by_scorer, np.column_stack([shortfalls[:-1], shortfalls[1:]])
    )
