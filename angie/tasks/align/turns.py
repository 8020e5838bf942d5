"""Aligns a transcript's turns: each within its own times or, lacking exact ones, all in a row."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from angie.acoustic.features import FRAME
from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.kaldi import SHORTEST
from angie.formats.transcripts.turns import Turn
from angie.model.parts import Parts
from angie.tasks.align.doubt import DOUBTFUL
from angie.tasks.align.pieces import Piece, merit
from angie.tasks.align.script import Script
from angie.tasks.align.stretches import align_stretch

Turns = Sequence[tuple[Turn, range]]

# In seconds:
_OVERLAP = 1.5  # how far a turn may reach into its neighbours
_LEEWAY = 3.0  # how far from its hint a turn is looked for, once the drift is taken out
_LONGEST_SEARCH = 120.0
_PER_TOKEN = 0.6  # the length of a turn whose hint has no end

_SAME_STRETCH = 0.6  # the share of each of two words
_NEIGHBOURS = 5  # on each side, whose hints tell the drift


def frames_within(start: float, end: float) -> tuple[int, int]:
    return max(math.ceil(start / FRAME - 1e-6), 0), int(end / FRAME + 1e-6)


def _is_taken(word: Piece, other: Piece, script: Script) -> bool:
    """One stretch of sound is one word. Of two that were said at once, one at most fits well."""
    shared = min(word.end, other.end) - max(word.start, other.start)
    if shared <= _SAME_STRETCH * max(word.end - word.start, other.end - other.start):
        return False
    is_alike = script.words[word.word].label == script.words[other.word].label
    return is_alike or min(word.confidence, other.confidence) >= DOUBTFUL


class TurnAligner:
    """For one channel's `samples`."""

    def __init__(self, parts: Parts, script: Script, samples: Array) -> None:
        self._parts, self._script, self._samples = parts, script, samples
        self._hop = parts.acoustics.features.hop
        self._frames = len(samples) // self._hop

    def _between(self, tokens: range, start: float, end: float) -> list[Piece]:
        first, last = frames_within(start, end)
        last = min(last, self._frames)
        if not tokens or (last - first) * FRAME < SHORTEST:
            return []
        samples = self._samples[: last * self._hop]
        return align_stretch(self._parts, self._script, samples, tokens, first)

    def exactly(self, turns: Turns) -> Iterator[Piece]:
        """Each turn is aligned alone, within its own interval."""
        for turn, tokens in turns:
            assert turn.start is not None
            assert turn.end is not None
            if frames_within(turn.start, turn.end)[0] >= self._frames:
                cause = f"the interval on line {turn.line} starts after the recording's end"
                raise AngieError(cause)
            yield from self._between(tokens, turn.start, turn.end)

    def in_a_row(self, turns: Turns) -> list[Piece]:
        """All the text at once, so that wrong hints do no harm. Then doubtful turns are retried.

        A row has no room for overlapping speech, and may take a short answer from the wrong place.
        """
        every = [token for _, tokens in turns for token in tokens]
        found: list[list[Piece]] = [[] for _ in turns]
        starts, other = [tokens.start for _, tokens in turns], []
        for piece in align_stretch(self._parts, self._script, self._samples, every):
            if piece.word < 0:
                other.append(piece)
            else:
                token = self._script.words[piece.word].token
                found[bisect.bisect_right(starts, token) - 1].append(piece)
        for number, hint in enumerate(self._hints(turns, found)):
            self._retry(turns, found, number, hint)
        return [*itertools.chain(*found), *other]

    def _hints(self, turns: Turns, found: list[list[Piece]]) -> list[tuple[float, float] | None]:
        """The transcript's times, moved by as much as those of the turns around them are off."""
        offsets = {
            number: placed[0].start - turn.start
            for number, ((turn, _), placed) in enumerate(zip(turns, found, strict=True))
            if turn.start is not None and merit(placed) > 0
        }
        numbers, hints = list(offsets), list[tuple[float, float] | None]()
        for number, (turn, tokens) in enumerate(turns):
            if turn.start is None:
                hints.append(None)
                continue
            at = bisect.bisect_left(numbers, number)
            around = numbers[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1]
            drift = float(np.median([offsets[n] for n in around if n != number] or [0.0]))
            end = turn.start + _PER_TOKEN * len(tokens) if turn.end is None else turn.end
            hints.append((turn.start + drift, end + drift))
        return hints

    def _is_whole(self, tokens: range, pieces: Sequence[Piece]) -> bool:
        """Whether its edges were found, where a neighbour's speech would have harmed them."""
        words = [token for token in tokens if self._script.tokens[token].readings]
        sure = {self._script.words[p.word].token for p in pieces if p.confidence >= DOUBTFUL}
        return sure.issuperset([*words[:2], *words[-2:]])

    def _room(
        self, turns: Turns, found: list[list[Piece]], number: int, is_lost: bool
    ) -> tuple[float, float]:
        """From the turn before to the turn after. One speaker's turns cannot overlap."""
        speaker, low, high = turns[number][0].speaker, [0.0], [self._frames * FRAME]
        for other in range(number - 1, -1, -1):
            if found[other]:
                is_same = turns[other][0].speaker == speaker
                # A short answer may lie anywhere within the turn that it follows.
                reach = found[other][-1].end - found[other][0].start if is_lost else _OVERLAP
                low.append(found[other][-1].end - (0 if is_same else max(reach, _OVERLAP)))
                if is_same or len(low) > _NEIGHBOURS:
                    break
        for other in range(number + 1, len(turns)):
            if found[other]:
                is_same = turns[other][0].speaker == speaker
                high.append(found[other][0].start + (0 if is_same else _OVERLAP))
                if is_same or len(high) > _NEIGHBOURS:
                    break
        return max(low), min(high)

    def _retry(
        self, turns: Turns, found: list[list[Piece]], number: int, hint: tuple[float, float] | None
    ) -> None:
        (turn, tokens), placed = turns[number], found[number]
        is_astray = bool(hint and placed and abs(placed[0].start - hint[0]) > _LEEWAY)
        if not is_astray and self._is_whole(tokens, placed):
            return
        is_lost = merit(placed) <= 0
        low, high = self._room(turns, found, number, is_lost)
        if hint and (is_astray or is_lost):
            low, high = hint[0] - _LEEWAY, hint[1] + _LEEWAY
        elif not is_lost:
            low, high = max(low, placed[0].start - _LEEWAY), min(high, placed[-1].end + _LEEWAY)
        if high - low > _LONGEST_SEARCH:
            return
        rest = (other for other in found if other and other is not placed)
        near = [p for other in rest if low < other[-1].end and other[0].start < high for p in other]
        again = [
            piece
            for piece in self._between(tokens, low, high)
            if piece.word >= 0 and not any(_is_taken(piece, other, self._script) for other in near)
        ]
        needed = max(merit(placed) * 0.8 if is_astray else merit(placed), 0)
        if again and merit(again) > needed:
            same = (found[n] for n, (other, _) in enumerate(turns) if other.speaker == turn.speaker)
            others = (pieces for pieces in same if pieces and pieces is not placed)
            if not any(p[0].start < again[-1].end and again[0].start < p[-1].end for p in others):
                found[number] = again
