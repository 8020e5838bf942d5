"""The stretches of a recording for which its transcript has nothing: other speech, and music."""

from __future__ import annotations

import bisect
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from angie.compute.arrays import Array, runs_of
from angie.tasks.align.pieces import Piece

# In seconds:
_SAME_STRETCH = 5.0  # of pause within one stretch
_LEAST_LEFT = 0.2  # of other speech that count, beside another turn's words
_BLOCK, _LEAST_LOUD = 0.1, 4.0
# In decibels:
_BELOW_WORDS, _ABOVE_PAUSES = 20.0, 10.0
_SPEAKING_AT_ONCE = 4

Span = tuple[float, float]


def _other_speech(pieces: Sequence[Piece]) -> Iterator[Span]:
    """What no turn has words for. One turn's other speech may be the next turn's words."""
    words = sorted((piece.start, piece.end) for piece in pieces if piece.word >= 0)
    starts = [start for start, _ in words]
    for whole in ((piece.start, piece.end) for piece in pieces if piece.word < 0):
        start, end = whole
        first = max(bisect.bisect_left(starts, start) - _SPEAKING_AT_ONCE, 0)
        for word_start, word_end in [*words[first : bisect.bisect_left(starts, end)], (end, end)]:
            if (start, word_start) == whole or word_start - start >= _LEAST_LEFT:
                yield start, word_start
            start = max(start, word_end)


def loud_pauses(pieces: Iterable[Piece], samples: Array, rate: int) -> Iterator[Span]:
    """Sound between the words that is about as loud as they are. Music often has no phones.

    Steady noise is as loud in the short pauses, so it does not count.
    """
    size = round(_BLOCK * rate)
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    variances = np.einsum("ij,ij->i", blocks, blocks) / size - blocks.mean(axis=1) ** 2
    levels = 10 * np.log10(variances.clip(1e-12))
    has_word = np.zeros(len(levels), bool)
    for piece in (piece for piece in pieces if piece.word >= 0):
        has_word[int(piece.start / _BLOCK) : int(piece.end / _BLOCK) + 1] = True
    pauses = [run for run in runs_of(~has_word) if (run[1] - run[0]) * _BLOCK >= _LEAST_LOUD]
    if not pauses or not has_word.any():
        return
    is_talk = np.ones(len(levels), bool)
    for first, stop in pauses:
        is_talk[first:stop] = False
    quiet, usual = np.percentile(levels[is_talk], 3), np.median(levels[has_word])
    is_loud = levels > max(usual - _BELOW_WORDS, quiet + _ABOVE_PAUSES)
    for first, stop in pauses:
        if is_loud[first:stop].sum() * _BLOCK >= _LEAST_LOUD:
            for start, end in runs_of(is_loud[first:stop]):
                yield round((first + start) * _BLOCK, 3), round((first + end) * _BLOCK, 3)


def untranscribed(channels: Sequence[Sequence[Piece]], loud: Iterable[Span] = ()) -> list[Span]:
    """In order, and apart. Stretches with only a short pause between them are one."""
    starts = sorted(piece.start for pieces in channels for piece in pieces if piece.word >= 0)
    spans: list[Span] = []
    for start, end in sorted([*loud, *(s for pieces in channels for s in _other_speech(pieces))]):
        last_end = spans[-1][1] if spans else -_SAME_STRETCH
        words_between = bisect.bisect_left(starts, start) - bisect.bisect_left(starts, last_end)
        if start - last_end < _SAME_STRETCH and words_between <= 0:
            spans[-1] = (spans[-1][0], max(end, last_end))
        else:
            spans.append((start, end))
    return spans
