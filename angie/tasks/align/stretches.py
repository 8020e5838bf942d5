"""Aligns a stretch of any length: finds anchors all over it, and then aligns between them."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from angie.acoustic.features import FRAME
from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.model.parts import Parts
from angie.tasks.align.anchors import Stretch, expected_phones, find_anchors
from angie.tasks.align.doubt import DOUBTFUL, doubt_of
from angie.tasks.align.excerpts import (
    LONGEST_WHOLE,
    MOST_TOKENS,
    NEAR_TOKENS,
    Excerpt,
    excerpt_of,
    offered,
    speech_in,
)
from angie.tasks.align.faint import faint_anchors
from angie.tasks.align.free_phones import FreePhones
from angie.tasks.align.hearing import STEP, Hearing
from angie.tasks.align.pieces import Piece, seconds_in, without_phones
from angie.tasks.align.script import Script
from angie.tasks.align.windows import Window

_WINDOW, _SHORT_STRETCH = round(30 / FRAME), round(36 / FRAME)
_MUCH_OTHER = 3.0  # seconds of other speech, for which even a short stretch gets anchors
# A block is normalised by itself, so music or a louder voice spoils the rest of it. A gap is
# therefore heard again, in short blocks.
_SHORT_BLOCK = round(4 / FRAME)
_CLOSE_FRAMES, _CLOSE_TOKENS = round(6 / FRAME), 20  # a gap with more of either is *wide*
# A gap is taken for speech that is hard to hear if it has so few tokens, and if the phones in its
# text and in its sound differ in number by less than this factor.
_HARD_TOKENS, _UNEVEN = 60, 1.6
_MOST_WIDE_GAPS = 3  # in a window
_CUT_WITHIN = round(4 / FRAME)  # a window ends up to this much sooner, for a pause
_INTO_PAUSE = round(0.2 / FRAME)
_USUAL_ANCHORS = 8  # on each side of a window with a long gap, whose sound it is normalised by
_LEAST_GROWTH = 12  # sure words


def _gaps(anchors: Sequence[Stretch]) -> list[Stretch]:
    return [before.up_to(after) for before, after in itertools.pairwise(anchors)]


def _is_wide(gap: Stretch) -> bool:
    return gap.frames > _CLOSE_FRAMES or gap.tokens > _CLOSE_TOKENS


def _window_length(anchors: Sequence[Stretch]) -> int:
    """How many of the anchors make up the window that starts with the first.

    The one before the last should have close neighbours, since a phrase at the edge of a wide gap
    may be matched by only some of its words.
    """
    here, wide_gaps, length = anchors[0], 0, None
    for last in range(2, len(anchors)):
        before, middle, after = anchors[last - 2 : last + 1]
        is_full = after.end - here.start > _WINDOW or after.stop - here.first > MOST_TOKENS
        if is_full and length:
            return length
        wide_gaps += _is_wide(before.up_to(middle))
        is_inner = not _is_wide(before.up_to(middle)) and not _is_wide(middle.up_to(after))
        if is_inner or wide_gaps >= _MOST_WIDE_GAPS:
            length = last + 1
    return len(anchors)


class _StretchAligner:
    """A token's *place* is its index in `tokens`. Stretches count places."""

    def __init__(
        self, parts: Parts, script: Script, hearing: Hearing, tokens: Sequence[int], whole: Stretch
    ) -> None:
        self._parts, self._script, self._hearing = parts, script, hearing
        self._tokens, self._whole, self._doubt = tokens, whole, doubt_of(parts)
        self._foreign: list[Stretch] = []  # the gaps that were so at first

    @cached_property
    def _expected(self) -> list[list[int]]:
        return expected_phones(self._parts.phones.grammar, self._script, self._tokens)

    @cached_property
    def _heard(self) -> FreePhones:
        return self._hearing.phones(self._whole.start, self._whole.end, _WINDOW)

    def _place(self, piece: Piece) -> int:
        """-1 for other speech."""
        if piece.word < 0:
            return -1
        return bisect.bisect_left(self._tokens, self._script.words[piece.word].token)

    def align(self, graph: SegmentGraph | None) -> list[Piece]:
        whole, at_once = self._whole, None
        if whole.frames <= _SHORT_STRETCH and whole.tokens <= MOST_TOKENS:
            excerpt = Excerpt([(whole.start, whole.end + 1)])  # with any part of a frame at the end
            graph = graph or self._hearing.graph(excerpt.parts)
            window = Window(self._parts, self._doubt, self._script, graph)
            at_once = list(excerpt.placed(window.align(self._tokens)))
            if seconds_in(piece for piece in at_once if piece.word < 0) < _MUCH_OTHER:
                return at_once
        anchors = self._with_more(whole, find_anchors(self._expected, whole, self._heard))
        if at_once is not None and not anchors:
            return at_once
        start, end = whole.edges()
        return list(self._whole_tokens(self._between([start, *anchors, end])))

    def _whole_tokens(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """A cut or a hole may take one of a number's words. The others then count as lost too."""
        for place, group in itertools.groupby(pieces, self._place):
            words = list(group)
            if place < 0 or self._script.is_whole([word.word for word in words]):
                yield from words
            else:
                yield without_phones(-1, words[0].start_frame, words[-1].end_frame)

    def _with_more(
        self, stretch: Stretch, anchors: list[Stretch], heard: FreePhones | None = None
    ) -> list[Stretch]:
        """A stretch's anchors, with those of its gaps. In less space, less evidence will do."""
        start, end = stretch.edges()
        every = list(anchors)
        for gap in _gaps([start, *anchors, end]):
            if gap.tokens and gap.frames > _CLOSE_FRAMES:
                again = heard or self._hearing.phones(gap.start, gap.end, _SHORT_BLOCK)
                phones = again.between(gap.start, gap.end)
                if more := find_anchors(self._expected, gap, phones):
                    every += self._with_more(gap, more, again)
                else:
                    every += faint_anchors(self._expected, gap, phones)
        return sorted(every)

    def _between(self, anchors: list[Stretch]) -> Iterator[Piece]:
        """The first and last anchors are the stretch's edges.

        A window ends with an anchor. What it finds before that one is kept, and the next starts
        there. So an anchor's own times, which are rough, are never a word's.
        """
        passed: list[Stretch] = []
        self._foreign = [gap for gap in _gaps(anchors) if self._is_foreign(gap)]
        while True:
            length = _window_length(anchors)
            around = [*passed[-_USUAL_ANCHORS:], *anchors[: length + _USUAL_ANCHORS]]
            pieces = self._window(anchors[:length], around)
            if grown := self._growth(anchors[:length], pieces):
                anchors = sorted([*anchors, *grown])
            elif length == len(anchors):
                yield from pieces
                return
            else:
                here = self._cut(pieces, anchors[length - 2], anchors[1])
                yield from self._before(here, pieces)
                inner = anchors[1 : length - 1]
                done = sum(a == here or a.first < here.first or a.start < here.start for a in inner)
                passed += anchors[1 : done + 1]
                anchors = [here, *anchors[done + 1 :]]

    def _before(self, cut: Stretch, pieces: Sequence[Piece]) -> Iterator[Piece]:
        """A word that the next window will look for again counts as other speech."""
        for piece in pieces:
            if self._place(piece) < cut.first and piece.end_frame <= cut.start:
                yield piece
            elif piece.start_frame < cut.start:
                yield without_phones(-1, piece.start_frame, min(piece.end_frame, cut.start))

    def _is_foreign(self, gap: Stretch) -> bool:
        if gap.frames <= _CLOSE_FRAMES:
            return False
        in_text = sum(map(len, self._expected[gap.first : gap.stop]))
        in_sound = len(self._heard.between(gap.start, gap.end).end)
        is_even = in_text / _UNEVEN < in_sound < in_text * _UNEVEN
        return gap.tokens > _HARD_TOKENS or not is_even

    def _window(self, anchors: Sequence[Stretch], around: Sequence[Stretch]) -> list[Piece]:
        stretch = Stretch(anchors[0].first, anchors[-1].stop, anchors[0].start, anchors[-1].end)
        gaps = _gaps(anchors)
        excerpt = excerpt_of(stretch, gaps, self._heard)
        foreign = [
            (excerpt.joined(before.start), excerpt.joined(after.end))
            for before, after in itertools.pairwise(anchors)
            if self._is_foreign(before.up_to(after))
        ]
        like = [(anchor.start, anchor.end) for anchor in around if foreign and anchor.frames > 0]
        low, high = stretch.start - _WINDOW, stretch.end + _WINDOW
        if excerpt.holes() or any(gap.start < high and low < gap.end for gap in self._foreign):
            graph = self._hearing.graph(excerpt.parts, like)
        else:
            graph = self._hearing.graph_as_heard(stretch.start, stretch.end)
        window = Window(self._parts, self._doubt, self._script, graph, foreign)
        tokens = [self._tokens[place] for place in offered(stretch, gaps)]
        said = set(tokens if foreign else ())
        for before, after in itertools.pairwise(anchors):
            if before.up_to(after).tokens > _CLOSE_TOKENS:
                said -= set(self._tokens[before.first : after.stop])
        pieces = list(excerpt.placed(window.align(tokens, said)))
        wordless = excerpt.holes()
        if foreign:  # there, other speech covers pauses too
            wordless += [(p.start_frame, p.end_frame) for p in pieces if p.word < 0]
            pieces = [piece for piece in pieces if piece.word >= 0]
        pieces += [piece for frames in wordless for piece in speech_in(self._heard, *frames)]
        return sorted(pieces, key=lambda piece: piece.start_frame)

    def _growth(self, anchors: Sequence[Stretch], pieces: Sequence[Piece]) -> list[Stretch]:
        """New anchors, where words carry on far into a gap whose middle was left out."""
        sure = {
            (place := self._place(piece)): Stretch(
                place, place + 1, piece.start_frame, piece.end_frame
            )
            for piece in pieces
            if piece.word >= 0 and piece.confidence >= DOUBTFUL
        }
        grown = []
        for gap in _gaps(anchors):
            inside = [word for word in sure.values() if gap.holds(word)]
            has_hole = gap.frames > LONGEST_WHOLE or gap.tokens > 2 * NEAR_TOKENS
            if has_hole and len(inside) >= _LEAST_GROWTH:
                grown += inside
        return grown

    def _cut(self, pieces: Sequence[Piece], anchor: Stretch, first: Stretch) -> Stretch:
        """Where the next window starts: between sure words near `anchor`, and best in a pause.

        It is within or after the window's `first` anchor, so that the next has fewer to go.
        """
        cuts = [((False, False, False, 0), anchor.edges()[1])]
        for word, following in itertools.pairwise(piece for piece in pieces if piece.word >= 0):
            place, pause = self._place(word), following.start_frame - word.end_frame
            frame = word.end_frame + min(pause // 2, _INTO_PAUSE)
            frame = max(frame - (frame - self._whole.start) % STEP, word.end_frame)
            is_near = anchor.end - _CUT_WITHIN < frame <= anchor.end
            if (
                is_near
                and first.first <= place < anchor.stop
                and self._place(following) == place + 1
            ):
                is_sure = min(word.confidence, following.confidence) >= DOUBTFUL
                is_on_step = (frame - self._whole.start) % STEP == 0
                worth = is_sure, pause > 0, is_on_step, frame
                cuts.append((worth, Stretch(place + 1, place + 1, frame, frame)))
        return max(cuts)[1]


def whole_graph(parts: Parts, samples: Array) -> SegmentGraph | None:
    """Of a recording that is short enough to be searched at once."""
    is_short = len(samples) // parts.acoustics.features.hop <= _SHORT_STRETCH
    return parts.acoustics.score(samples) if is_short else None


def align_stretch(
    parts: Parts,
    script: Script,
    samples: Array,
    tokens: Sequence[int],
    frame: int = 0,
    graph: SegmentGraph | None = None,
) -> list[Piece]:
    """The pieces of these tokens, from `frame` on. `graph` is the `whole_graph`, if at hand."""
    frames = max(len(samples) // parts.acoustics.features.hop, frame + 1)
    with Hearing(parts.acoustics, samples) as hearing:
        whole = Stretch(0, len(tokens), frame, frames)
        return _StretchAligner(parts, script, hearing, tokens, whole).align(graph)
