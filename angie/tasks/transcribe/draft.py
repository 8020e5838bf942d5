"""The decoder's best text, without the words that have no sound, and with the speech it dropped."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from angie.acoustic.features import FRAME
from angie.tasks.align.pieces import merit, without_phones
from angie.tasks.transcribe.checking import Aligned
from angie.tasks.transcribe.words import Placed, Word

# Speech with no word on it is heard again if it is so long, and the recogniser has so many words.
_LEAST_FRAMES, _LEAST_WORDS = round(0.8 / FRAME), 3
_MOST_HEARINGS = 3  # for a passage, since each costs as much as the first
_MOST_SLURRED = 2  # words
_MARGIN = round(0.3 / FRAME)


class Gap(NamedTuple):
    """What lies between two words that were found."""

    unfound: slice  # of the words
    start: int
    end: int
    speech: list[tuple[int, int]]  # the frames of other speech


def _gaps(aligned: Aligned, frames: int) -> Iterator[Gap]:
    found = [
        (number, pieces[0].start_frame, pieces[-1].end_frame)
        for number, pieces in enumerate(aligned.by_word)
        if pieces
    ]
    edges = [(-1, 0, 0), *found, (len(aligned.words), frames, frames)]
    other = [(piece.start_frame, piece.end_frame) for piece in aligned.pieces if piece.word < 0]
    for (before, _, start), (after, end, _) in itertools.pairwise(edges):
        speech = [span for span in other if start <= span[0] < end]
        yield Gap(slice(before + 1, after), start, end, speech)


def _dropped(gap: Gap, recognised: Sequence[Placed]) -> tuple[int, int] | None:
    """The frames of its speech, if it has much. The aligner may take faint speech for a pause."""
    words = [(word.start, word.end) for word in recognised if gap.start <= word.middle < gap.end]
    longer = max(sum(end - start for start, end in spans) for spans in (words, gap.speech))
    if longer < _LEAST_FRAMES or len(words) < _LEAST_WORDS:
        return None
    edges = [edge for span in (*words, *gap.speech) for edge in span]
    return max(min(edges), gap.start), min(max(edges), gap.end)


def with_wordless_speech(aligned: Aligned, frames: int, recognised: Sequence[Placed]) -> Aligned:
    """With a piece of other speech wherever so much is still without words."""
    spans = filter(None, (_dropped(gap, recognised) for gap in _gaps(aligned, frames)))
    pieces = list(aligned.pieces)
    for start, end in spans:
        pieces = [piece for piece in pieces if not start <= piece.start_frame < end]
        pieces.append(without_phones(-1, start, end))
    return aligned._replace(pieces=sorted(pieces, key=lambda piece: piece.start_frame))


def with_dropped_speech(
    aligned: Aligned,
    frames: int,
    recognised: Sequence[Placed],
    propose: Callable[[int, int], list[Word]],
    align: Callable[[Sequence[Word]], Aligned],
) -> Aligned:
    """Has the decoder `propose` words for such speech alone. They stay if they fit it better."""
    tried = {(0, frames)}
    for _ in range(_MOST_HEARINGS):
        spans = (
            (gap, max(span[0] - _MARGIN, gap.start), min(span[1] + _MARGIN, gap.end))
            for gap in _gaps(aligned, frames)
            if (span := _dropped(gap, recognised))
        )
        fresh = [(gap, start, end) for gap, start, end in spans if (start, end) not in tried]
        if not fresh:
            break
        gap, start, end = max(fresh, key=lambda span: span[2] - span[1])
        tried.add((start, end))
        words = list(aligned.words)
        words[gap.unfound] = propose(start, end)
        again = align(words)
        if merit(again.pieces) > merit(aligned.pieces):
            aligned = again
    return aligned


def sounded_words(aligned: Aligned, frames: int) -> list[Placed]:
    """Words that were not found go, unless there is speech in their gap, which they then share.

    A word or two within fluent speech stay as well, since they may have been slurred.
    """
    placed: list[Placed] = []
    for gap in _gaps(aligned, frames):
        unfound = aligned.words[gap.unfound]
        is_slurred = len(unfound) <= _MOST_SLURRED and gap.end - gap.start < _MARGIN
        if unfound and (gap.speech or is_slurred):
            start, end = (gap.speech[0][0], gap.speech[-1][1]) if gap.speech else gap[1:3]
            cuts = [start + (end - start) * n // len(unfound) for n in range(len(unfound) + 1)]
            placed += map(Placed, unfound, cuts, cuts[1:])
        if gap.unfound.stop < len(aligned.words):
            pieces = aligned.by_word[gap.unfound.stop]
            placed.append(Placed(aligned.words[gap.unfound.stop], gap.end, pieces[-1].end_frame))
    return placed
