"""Finds the time within which each turn's lost words must lie, and forces them in there."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.formats.transcripts import Transcript
from angie.formats.transcripts.turns import Turn
from angie.model.parts import Parts
from angie.tasks.align.forcing import Forcer
from angie.tasks.align.pieces import ByChannel, Piece
from angie.tasks.align.script import Script
from angie.tasks.align.turns import frames_within

_HINT_LEEWAY = 0.5  # seconds


class _Row(NamedTuple):
    """One turn, or several in a row of which no word was found."""

    turns: list[Turn]
    tokens: range
    channel: int | None
    words: list[Piece]


def _rows(script: Script, written: Transcript, by_channel: ByChannel) -> Iterator[_Row]:
    turns = written.turns or [(Turn("", None, None, "", "", 0), range(len(script.tokens)))]
    starts, words, channels = [tokens.start for _, tokens in turns], defaultdict(list), {}
    for channel, pieces in by_channel.items():
        for piece in (piece for piece in pieces if piece.word >= 0):
            number = bisect.bisect_right(starts, script.words[piece.word].token) - 1
            words[number].append(piece)
            channels[turns[number][0].speaker, turns[number][0].stm_channel] = channel
    row = None
    for number, (turn, tokens) in enumerate(turns):
        channel = channels.get((turn.speaker, turn.stm_channel), next(iter(by_channel)))
        is_alone = written.are_exact or words[number]
        if row and not is_alone and not row.words and row.channel == channel:
            row = _Row([*row.turns, turn], range(row.tokens.start, tokens.stop), channel, [])
            continue
        if row:
            yield row
        row = _Row([turn], tokens, channel, words[number])
    assert row is not None
    yield row


def _room(row: _Row, later: Sequence[_Row], start: int, frames: int) -> tuple[int, int]:
    """From `start` to the next turn's first word; for a lost turn, no more than its hints say."""
    end = next((other.words[0].start_frame for other in later if other.words), frames)
    if row.words:
        return min(start, row.words[0].start_frame), max(end, row.words[-1].end_frame)
    start, end = sorted((start, end))
    first, last = row.turns[0].start, row.turns[-1].end
    if first is not None and last is not None:
        low, high = frames_within(first - _HINT_LEEWAY, last + _HINT_LEEWAY)
        if max(start, low) < min(end, high):
            return max(start, low), min(end, high)
    return start, end


def with_lost_words(
    parts: Parts,
    script: Script,
    written: Transcript,
    by_channel: ByChannel,
    samples: Mapping[int | None, Array],
    is_all: bool,
) -> ByChannel:
    """As `Forcer.with_lost_words`, for each turn. `samples` has those of each channel."""
    frames = min(map(len, samples.values())) // parts.acoustics.features.hop
    mended = {key: [p for p in pieces if p.word < 0] for key, pieces in by_channel.items()}
    other = {
        key: np.reshape([(piece.start_frame, piece.end_frame) for piece in pieces], (-1, 2))
        for key, pieces in mended.items()
    }
    rows, last_end = list(_rows(script, written, by_channel)), 0
    for number, row in enumerate(rows):
        if written.are_exact:
            start, end = frames_within(row.turns[0].start or 0.0, row.turns[0].end or 0.0)
        else:
            start, end = _room(row, rows[number + 1 :], last_end, frames)
        readings = (script.tokens[token].readings for token in row.tokens)
        needed = sum(map(len, itertools.chain(*(each[:1] for each in readings))))
        if is_all and (lacking := needed - (min(end, frames) - start)) > 0:
            start = max(min(start - math.ceil(lacking / 2), frames - needed), 0)
            end = start + needed
        forcer = Forcer(parts, script, samples[row.channel], row.tokens, start, min(end, frames))
        words = forcer.with_lost_words(row.words, other[row.channel], is_all)
        mended[row.channel] += words
        last_end = words[-1].end_frame if words else last_end
    return mended
