"""Finds the words on which the decoder and the recogniser agree, and the rival phrases between."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from angie.acoustic.features import FRAME
from angie.formats.lattice import Lattice
from angie.search.sentences import best_phrases
from angie.tasks.transcribe.words import (
    FILLED_PAUSES,
    Placed,
    Word,
    labels_of,
    recognised_words,
)

_PHRASES = 12  # of the lattice, in each stretch
_SAME_TIME = round(0.04 / FRAME)


class Anchor(NamedTuple):
    """A word of the draft that the recogniser has too, with the recogniser's frames."""

    number: int
    start: int
    end: int


class Dispute(NamedTuple):
    """A stretch between two anchors. The draft's own phrase is the first of the `rivals`."""

    before: Anchor
    after: Anchor
    rivals: list[list[Word]]

    @property
    def words(self) -> slice:
        """Of the draft."""
        return slice(self.before.number + 1, self.after.number)


def _anchors(draft: Sequence[Placed], recognised: Sequence[Placed]) -> Iterator[Anchor]:
    """Words that are the same, and are said at the same time."""
    labels, done = labels_of(placed.word for placed in recognised), 0
    for number, placed in enumerate(draft):
        size = len(placed.word.labels)
        for first in range(done, len(labels) - size + 1):
            if labels[first : first + size] == placed.word.labels:
                start, end = recognised[first].start, recognised[first + size - 1].end
                if (
                    start <= placed.middle <= end
                    and placed.start <= (start + end) / 2 <= placed.end
                ):
                    yield Anchor(number, start, end)
                    done = first + size
                    break


def _places_in(other: Sequence[Word], draft: Sequence[Word]) -> dict[int, int]:
    """Where another proposal has each of the draft's words, and its two ends."""
    places = {-1: -1, len(draft): len(other)}
    spellings = ([word.tokens[0].readings for word in words] for words in (draft, other))
    for block in Levenshtein.opcodes(*spellings):
        if block.tag == "equal":
            shift = block.dest_start - block.src_start
            places |= {n: n + shift for n in range(block.src_start, block.src_end)}
    return places


def _spliced(first: Sequence[Placed], second: Sequence[Placed]) -> Iterator[list[Word]]:
    """The one's beginning and the other's end, wherever a word starts in both."""
    for (cut, word), (other_cut, other) in itertools.product(enumerate(first), enumerate(second)):
        if (cut or other_cut) and abs(word.start - other.start) <= _SAME_TIME:
            yield [placed.word for placed in (*first[:cut], *second[other_cut:])]


def _fluent(labels: Sequence[str]) -> list[str]:
    return [label for label in labels if label not in FILLED_PAUSES]


def find_disputes(
    draft: Sequence[Placed],
    proposals: Sequence[Sequence[Word]],
    recognised: Sequence[Placed],
    lattice: Lattice,
) -> list[Dispute]:
    """`proposals` are the decoder's other texts, and `recognised` the lattice's best sentence."""
    words, frames = [placed.word for placed in draft], int(lattice.times[-1])
    anchors = [Anchor(-1, 0, 0), *_anchors(draft, recognised), Anchor(len(draft), frames, frames)]
    stretches = [
        (before, after, heard)
        for before, after in itertools.pairwise(anchors)
        if (heard := [word for word in recognised if before.end <= word.middle < after.start])
        or after.number > before.number + 1
    ]
    spans = [(before.end, after.start) for before, after, _ in stretches]
    places = [_places_in(proposal, words) for proposal in proposals]
    disputes = []
    for (before, after, heard), phrases in zip(
        stretches, best_phrases(lattice, spans, _PHRASES), strict=True
    ):
        drafted = draft[before.number + 1 : after.number]
        rivals = [[placed.word for placed in drafted]]
        for proposal, place in zip(proposals, places, strict=True):
            if before.number in place and after.number in place:
                rivals.append(list(proposal[place[before.number] + 1 : place[after.number]]))
        rivals += [list(recognised_words(_fluent(p.words), rivals[0])) for p in phrases]
        fluent = [placed for placed in heard if _fluent(placed.word.labels)]
        rivals += [*_spliced(drafted, fluent), *_spliced(fluent, drafted)]
        different: dict[tuple[str, ...], list[Word]] = {}
        for rival in rivals:
            different.setdefault(labels_of(rival), rival)
        disputes.append(Dispute(before, after, list(different.values())))
    return disputes
