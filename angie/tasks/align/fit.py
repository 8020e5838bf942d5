"""What an alignment's pieces say of the transcript: how well it fits, and what it lacks."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence

import numpy as np

from angie.tasks.align.doubt import Doubt, Fit
from angie.tasks.align.script import Script
from angie.tasks.align.windows import Piece

_SAME_STRETCH = 1.0  # seconds of pause within one stretch of untranscribed speech
_LEAST_LEFT = 0.2  # seconds of other speech that count, beside another turn's words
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


def untranscribed(channels: Sequence[Sequence[Piece]]) -> list[Span]:
    """In order, and apart. Stretches with only a short pause between them are one."""
    starts = sorted(piece.start for own in channels for piece in own if piece.word >= 0)
    spans: list[Span] = []
    for start, end in sorted(span for own in channels for span in _other_speech(own)):
        last_end = spans[-1][1] if spans else -_SAME_STRETCH
        words_between = bisect.bisect_left(starts, start) - bisect.bisect_left(starts, last_end)
        if start - last_end < _SAME_STRETCH and words_between <= 0:
            spans[-1] = (spans[-1][0], max(end, last_end))
        else:
            spans.append((start, end))
    return spans


def _seconds(pieces: Sequence[Piece]) -> float:
    return sum(piece.end - piece.start for piece in pieces)


def fit_of(doubt: Doubt, script: Script, pieces: Sequence[Piece]) -> Fit:
    """Short words fit anywhere, so letters count."""
    letters = [len("".join(token.readings[0])) if token.readings else 0 for token in script.tokens]
    words = [piece for piece in pieces if piece.word >= 0 and script.words[piece.word].entries]
    found = [piece for piece in words if doubt.confidence(piece.shortfall) >= doubt.plausible]
    tokens = {script.words[piece.word].token for piece in found}
    of_tokens = np.full(len(letters), doubt.other_cost)
    lost = doubt.other_cost * _seconds([piece for piece in pieces if piece.word < 0])
    for piece in words:
        shortfall = min(piece.shortfall, doubt.other_cost)
        of_tokens[script.words[piece.word].token] = shortfall
        lost += shortfall * (piece.end - piece.start)
    speech = _seconds(pieces)
    return Fit(
        text_share=sum(letters[token] for token in tokens) / sum(letters),
        text_shortfall=float(np.average(of_tokens, weights=letters)),
        speech_shortfall=lost / max(speech, 0.01),
        found_seconds=_seconds(found),
        speech_seconds=speech,
    )


def mismatch_of(doubt: Doubt, script: Script, pieces: Sequence[Piece]) -> str | None:
    """Why the transcript is refused, if it is."""
    return doubt.mismatch(fit_of(doubt, script, pieces))
