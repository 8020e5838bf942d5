"""A sentence's parse in one domain, and the rules for what it may skip."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from angie.tasks.understand.domains import Compiled
from angie.tina import training
from angie.tina.frames import frame_of
from angie.tina.grammar import FRAGMENT
from angie.tina.trees import SKIPPED, Branch
from angie.tina.words import HESITATIONS, UNKNOWN, Word, is_of_a_number

Frame = dict[str, Any]
UNSPELLED = "<unk>"  # as recognisers write a word that they cannot spell
# Words that may be skipped even where a slot could stand.
HARMLESS = HESITATIONS | frozenset(
    """a actually an hello hey hi just kindly like oh ok okay please so thank thanks the well yeah
    you""".split()
)
_MOST_SKIPPED = 0.5  # of the words, in a robust parse
# A typed confidence is multiplied by one of these for each harmless word that is skipped, and for
# each other word, fragment or unfinished ending. They rank parses, and were fitted to nothing.
_AFTER_HARMLESS, _AFTER_MENDING = 0.98, 0.85


def is_unspelled(slot: Mapping[str, Any]) -> bool:
    return UNSPELLED in str(slot["value"]).lower()


@dataclass(frozen=True)
class Parse:
    """The `trees` are over the `words`. A strict parse has its `hesitations` taken out first."""

    domain: Compiled
    text: str
    words: Sequence[Word]
    trees: Sequence[Branch]
    score: float = 0.0
    ending: float = 0.0  # the log probability that the sentence ends after these words
    hesitations: Sequence[Word] = ()

    @classmethod
    def of(
        cls,
        domain: Compiled,
        text: str,
        words: Sequence[Word],
        boost: Mapping[str, float],
        is_strict: bool,
        knows_its_words: bool = False,
    ) -> Parse:
        """A full parse or, unless it or the domain is strict, a robust one if that is likelier."""
        parser, hesitations = domain.robust, []
        if is_strict or domain.grammar.is_strict:
            parser = domain.strict
            hesitations = [w for w in words if w.key in HESITATIONS and not parser.knows(w.key)]
            words = [word for word in words if word not in hesitations]
        outcome = training.parse(domain.grammar, parser, words, None, boost, knows_its_words)
        score = outcome.score if outcome.trees else -math.inf
        return cls(domain, text, words, outcome.trees, score, outcome.ending, hesitations)

    @cached_property
    def branches(self) -> list[Branch]:
        return [branch for tree in self.trees for branch in tree.walk()]

    def places(self, label: str) -> list[int]:
        """The numbers of the words at which the branches with this label start."""
        return [branch.start for branch in self.branches if branch.label == label]

    def frame(self, now: datetime | None = None) -> Frame:
        frame = frame_of(self.domain.grammar, self.text, self.words, self.trees, now)
        frame["skipped"] += [self.text[word.start : word.end] for word in self.hesitations]
        frame["full_parse"] &= not self.hesitations
        return frame

    def restated(self, frame: Frame) -> tuple[str, Frame] | None:
        """The text and the frame as the domain gives them out; None if it finds no meaning.

        Words that nobody could spell fill no slot, and a template cannot do without one.
        """
        grammar = self.domain.grammar
        around = (self.text[max(slot["start"] - 1, 0) : slot["end"] + 1] for slot in frame["slots"])
        spelled = [
            slot
            for slot, text in zip(frame["slots"], around, strict=True)
            if UNSPELLED not in text.lower()
        ]
        if grammar.has_templates and len(spelled) < len(frame["slots"]):
            return None
        return grammar.restated(self.text, self.words, self.trees, frame | {"slots": spelled})

    @property
    def _is_finished(self) -> bool:
        return all(branch.finished for branch in self.branches)

    @property
    def confidence(self) -> float:
        """1 for a full parse."""
        skipped = [self.words[place].key for place in self.places(SKIPPED)]
        harmless = sum(word in HARMLESS for word in skipped)
        mendings = len(skipped) - harmless + len(self.places(FRAGMENT)) + (not self._is_finished)
        return _AFTER_HARMLESS ** (harmless + len(self.hesitations)) * _AFTER_MENDING**mendings

    @cached_property
    def makes_sense(self) -> bool:
        """A full parse does. A robust one must say enough, and may skip nothing that matters."""
        grammar, skipped = self.domain.grammar, [self.words[at].key for at in self.places(SKIPPED)]
        if not self.trees or not grammar.never_skipped.isdisjoint(skipped):
            return False
        is_whole = self._is_finished and not self.places(FRAGMENT)
        if is_whole and HESITATIONS.issuperset(skipped):
            return len(skipped) < len(self.words)
        if not self._says_enough():
            return False
        return grammar.skip_anywhere or not self._may_change_a_command()

    def _says_enough(self) -> bool:
        """It fills a slot, and knows more than half of the words.

        A word that training found skippable counts as known.
        """
        skipped = (self.words[place].key for place in self.places(SKIPPED))
        unread = sum(word not in self.domain.robust.mending.skippable for word in skipped)
        unread += len(self.places(UNKNOWN))
        return bool(self.frame()["slots"]) and unread < _MOST_SKIPPED * len(self.words)

    def _may_change_a_command(self) -> bool:
        """Whether it lacks an intent, divides a number, or skips a word that could be a value's."""
        domain, keys = self.domain, [word.key for word in self.words]
        intents = domain.grammar.intents
        if intents and not any(b.label in intents and b.children for b in self.branches):
            return True
        for place in filter(None, self.places(FRAGMENT)):
            if is_of_a_number(keys[place - 1]) and is_of_a_number(keys[place]):
                return True
        telling = [place for place in self.places(SKIPPED) if keys[place] not in HARMLESS]
        if any(is_of_a_number(keys[at]) or keys[at] in domain.slot_words for at in telling):
            return True
        prefixes = [domain.robust.start]
        for key in keys[: max(telling, default=0)]:
            prefixes.append(domain.robust.advance(prefixes[-1], key)[1])
        return any(domain.robust.expects_slot(prefixes[place]) for place in telling)
