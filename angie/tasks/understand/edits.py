"""The ways in which an open transcription differs from a command, each taken alone."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from angie.formats.dictionary import Sounds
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


def _resembles(sounds: Sounds, others: Sounds) -> bool:
    matched = SequenceMatcher(None, sounds, others).get_matching_blocks()
    return sounds[:1] == others[:1] and 2 * sum(block.size for block in matched) >= len(sounds)


def _is_false_start(edit: Edit, pronouncer: Pronouncer) -> bool:
    """Whether it only adds the beginning of the next word, or the last word again."""
    if edit.old or edit.is_twin or any(map(is_of_a_number, edit.new)):
        return False
    if edit.new == edit.command[: edit.start][-len(edit.new) :]:
        return True
    following = pronouncer.sounds(edit.command[edit.end : edit.end + len(edit.new)])
    return any(
        _resembles(added, word[: len(added) + 1])
        for added in pronouncer.sounds(edit.new)
        for word in following
    )


def is_slight(edit: Edit, pronouncer: Pronouncer) -> bool:
    """Whether it is the same command, but for homophones, articles and stumbling."""
    old, new = ([word for word in words if word not in _SLIGHT] for words in (edit.old, edit.new))
    if not pronouncer.sounds(old).isdisjoint(pronouncer.sounds(new)):
        return True
    return _is_false_start(edit._replace(new=tuple(new)), pronouncer)
