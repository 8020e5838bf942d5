"""Finds the words that one channel has only picked up from the other, as in a live room."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence

import numpy as np
from rapidfuzz.distance import Indel

from angie.compute.arrays import Array
from angie.tasks.align.sides import BLOCK
from angie.tasks.transcribe.transcription import TimedWord

_LONG_PAUSE, _LONG_RUN = 1.0, 1.0  # seconds
# A run is an echo if its level and its letters both follow the other side's, or, if it is
# long, either does closely.
_ALIKE, _VERY_ALIKE = 0.5, 0.65


def _blocks(words: Sequence[TimedWord], margin: int = 0) -> slice:
    first, last = int(words[0].phrase.start / BLOCK), int(words[-1].phrase.end / BLOCK)
    return slice(max(first - margin, 0), last + 1 + margin)


def _letters(words: Sequence[TimedWord]) -> str:
    return "".join(spoken.label for word in words for spoken in word.tiers["words"])


def _fainter_runs(words: Sequence[TimedWord], near: Array, far: Array) -> Iterator[list[TimedWord]]:
    run: list[TimedWord] = []
    for word in words:
        is_fainter = near[_blocks([word])].sum() < far[_blocks([word])].sum()
        if run and not (is_fainter and word.phrase.start - run[-1].phrase.end < _LONG_PAUSE):
            yield run
            run = []
        if is_fainter:
            run.append(word)
    if run:
        yield run


def without_echoes(
    words: Sequence[TimedWord], others: Sequence[TimedWord], near: Array, far: Array
) -> list[TimedWord]:
    """Of one side, whose (blocks,) energies are `near`. The other side's are `far`."""
    middles, echoes = [(word.phrase.start + word.phrase.end) / 2 for word in others], set()
    for run in _fainter_runs(words, near, far):
        start, end = run[0].phrase.start, run[-1].phrase.end
        beside = others[bisect.bisect(middles, start) : bisect.bisect(middles, end)]
        levels = [np.log(side[_blocks(run, margin=2)] + 1e-12) for side in (near, far)]
        if not beside or min(level.std() for level in levels) == 0:
            continue
        in_level = np.corrcoef(levels)[0, 1]
        in_letters = Indel.normalized_similarity(_letters(run), _letters(beside))
        is_long = end - start >= _LONG_RUN
        if min(in_level, in_letters) > _ALIKE or (
            is_long and max(in_level, in_letters) > _VERY_ALIKE
        ):
            echoes |= {word.phrase for word in run}
    return [word for word in words if word.phrase not in echoes]
