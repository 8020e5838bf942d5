"""The ways in which an open transcription differs from a command, each taken alone."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from angie.tasks.forcing import Words
from angie.tasks.understand.english import Pronouncer
from angie.tina.words import HESITATIONS, is_of_a_number

# These are too faint to be heard for certain, and change no command.
_SLIGHT = HESITATIONS | {"a", "an", "the"}


class Edit(NamedTuple):
    """`new` words in place of a command's from `start` up to `end`."""

    command: Words
    start: int
    end: int
    new: Words
    is_twin: bool  # whether it is one of the `NearMisses`

    @property
    def old(self) -> Words:
        return self.command[self.start : self.end]

    @property
    def around(self) -> range:
        """The numbers of its old words, and of the one on either side."""
        return range(max(self.start - 1, 0), self.end + 1)

    @property
    def words(self) -> Words:
        return (*self.command[: self.start], *self.new, *self.command[self.end :])


def edits(command: Words, transcription: Words, is_twin: bool = False) -> Iterator[Edit]:
    matcher = SequenceMatcher(None, command, transcription, autojunk=False)
    for kind, start, end, first, last in matcher.get_opcodes():
        if kind != "equal":
            yield Edit(command, start, end, transcription[first:last], is_twin)


def is_slight(edit: Edit, pronouncer: Pronouncer) -> bool:
    """Whether it is the same command, but for homophones, articles and words said twice."""
    old, new = (tuple(w for w in words if w not in _SLIGHT) for words in (edit.old, edit.new))
    if not pronouncer.sounds(old).isdisjoint(pronouncer.sounds(new)):
        return True
    beside = edit.command[: edit.start][-len(new) :], edit.command[edit.end :][: len(new)]
    return not old and new in beside and not any(map(is_of_a_number, new))
