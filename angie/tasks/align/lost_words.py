"""Finds the time within which each turn's lost words must lie, and forces them in there."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from angie.acoustic.features import FRAME
from angie.compute.arrays import Array
from angie.formats.transcripts import Transcript
from angie.formats.transcripts.turns import Turn
from angie.model.parts import Parts
from angie.tasks.align.forcing import Forcer
from angie.tasks.align.hearing import Frames
from angie.tasks.align.pieces import ByChannel, Piece
from angie.tasks.align.script import Script
from angie.tasks.align.turns import frames_within

_HINT_LEEWAY = 0.5  # seconds
_ROOMY = round(0.15 / FRAME)  # for each token of a lost turn, if its hints are to be followed


@dataclass
class _Row:
    """Turns whose words follow each other on one channel, and so can make room for each other."""

    turns: list[Turn]
    tokens: range
    channel: int | None
    words: list[Piece]
    hint: Frames | None = None  # where a lost turn was said

    def is_continued_by(self, row: _Row) -> bool:
        overlaps = self.words and row.words and row.words[0].start < self.words[-1].end
        return self.channel == row.channel and not (overlaps or self.hint or row.hint)

    def extend(self, row: _Row) -> None:
        self.turns += row.turns
        self.tokens = range(self.tokens.start, row.tokens.stop)
        self.words += row.words

    def speakers(self) -> set[str]:
        return {turn.speaker for turn in self.turns}


def _turn_rows(script: Script, written: Transcript, by_channel: ByChannel) -> list[_Row]:
    turns = written.turns or [(Turn("", None, None, "", "", 0), range(len(script.tokens)))]
    starts, words, channels = [tokens.start for _, tokens in turns], defaultdict(list), {}
    for channel, pieces in by_channel.items():
        for piece in (piece for piece in pieces if piece.word >= 0):
            number = bisect.bisect_right(starts, script.words[piece.word].token) - 1
            words[number].append(piece)
            channels[turns[number][0].speaker, turns[number][0].stm_channel] = channel
    usual = next(iter(by_channel))
    return [
        _Row([turn], tokens, channels.get((turn.speaker, turn.stm_channel), usual), words[number])
        for number, (turn, tokens) in enumerate(turns)
    ]


def _next_start(rows: Iterator[_Row], frames: int) -> int:
    return next((row.words[0].start_frame for row in rows if row.words), frames)


def _joined(rows: Sequence[_Row], frames: int) -> list[_Row]:
    """A lost turn stays apart if its hints point into the gap between its neighbours."""
    joined: list[_Row] = []
    last_end, is_nested = 0, False  # nested within an earlier turn, as a short answer may be
    for number, row in enumerate(rows):
        (turn,), follows_nested, is_nested = row.turns, is_nested, False
        if row.words:
            is_nested = row.words[-1].end_frame < last_end
            last_end = max(last_end, row.words[-1].end_frame)
        elif turn.start is not None and turn.end is not None:
            low, high = frames_within(turn.start - _HINT_LEEWAY, turn.end + _HINT_LEEWAY)
            following = _next_start((rows[n] for n in range(number, len(rows))), frames)
            low, high = max(low, last_end), min(high, following)
            if high - low > _ROOMY * len(row.tokens):
                row.hint, last_end = (low, high), high - round(_HINT_LEEWAY / FRAME)
        if joined and not follows_nested and joined[-1].is_continued_by(row):
            joined[-1].extend(row)
        else:
            joined.append(row)
    return joined


def _room(rows: Sequence[_Row], number: int, ends: Mapping[str, int], frames: int) -> Frames:
    """Between its neighbours, and never across its own speakers' words, which last `ends`."""
    row, speakers, later = rows[number], rows[number].speakers(), range(number + 1, len(rows))
    earliest = max(ends[speaker] for speaker in speakers)
    latest = _next_start((rows[n] for n in later if rows[n].speakers() & speakers), frames)
    previous = max(ends[speaker] for speaker in rows[number - 1].speakers()) if number else 0
    start, end = row.hint or sorted((previous, _next_start((rows[n] for n in later), frames)))
    start, end = max(start, earliest), min(end, latest)
    if row.words:
        return min(start, row.words[0].start_frame), max(end, row.words[-1].end_frame)
    return start, max(start, end)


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
    rows, ends = _turn_rows(script, written, by_channel), defaultdict[str, int](int)
    rows = rows if written.are_exact else _joined(rows, frames)
    for number, row in enumerate(rows):
        if written.are_exact:
            start, end = frames_within(row.turns[0].start or 0.0, row.turns[0].end or 0.0)
        else:
            start, end = _room(rows, number, ends, frames)
        readings = (script.tokens[token].readings for token in row.tokens)
        needed = sum(map(len, itertools.chain(*(each[:1] for each in readings))))
        if is_all and (lacking := needed - (min(end, frames) - start)) > 0:
            start = max(min(start - math.ceil(lacking / 2), frames - needed), 0)
            end = start + needed
        forcer = Forcer(parts, script, samples[row.channel], row.tokens, start, min(end, frames))
        words = forcer.with_lost_words(row.words, other[row.channel], is_all)
        mended[row.channel] += words
        if words:
            ends |= dict.fromkeys(row.speakers(), words[-1].end_frame)
    return mended
