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
from angie.tina.parser import Parser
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
        knows = domain.strict.knows

        def is_known(key: str) -> bool:
            return key in HESITATIONS or (knows_its_words and knows(key))

        def by(parser: Parser, hesitations: Sequence[Word]) -> Parse:
            kept = [word for word in words if word not in hesitations]
            outcome = training.parse(domain.grammar, parser, kept, None, boost, is_known)
            score = outcome.score if outcome.trees else -math.inf
            return cls(domain, text, kept, outcome.trees, score, outcome.ending, hesitations)

        hesitations = [word for word in words if word.key in HESITATIONS and not knows(word.key)]
        if is_strict or domain.grammar.is_strict:
            return by(domain.strict, hesitations)
        robust = by(domain.robust, [])
        if hesitations and not robust._is_only_hesitant:  # it skips none within a slot
            whole = by(domain.strict, hesitations)
            return whole if whole.trees else robust
        return robust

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
    def _is_only_hesitant(self) -> bool:
        """Whether it is a full parse, but for any hesitations."""
        is_whole = bool(self.trees) and self._is_finished and not self.places(FRAGMENT)
        return is_whole and all(self.words[at].key in HESITATIONS for at in self.places(SKIPPED))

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
        if self._is_only_hesitant:
            return len(skipped) < len(self.words)
        if not self._says_enough():
            return False
        return grammar.skip_anywhere or not self._may_change_a_command()

    def _says_enough(self) -> bool:
        """It fills a slot, and knows more than half of the words. A bare value needs an intent.

        A word that training found skippable counts as known.
        """
        skipped = (self.words[place].key for place in self.places(SKIPPED))
        unread = sum(word not in self.domain.robust.mending.skippable for word in skipped)
        unread += len(self.places(UNKNOWN))
        frame = self.frame()
        if len(frame["slots"]) == 1 and self.domain.grammar.intents and not frame["intent"]:
            return False
        return bool(frame["slots"]) and unread < _MOST_SKIPPED * len(self.words)

    def _may_change_a_command(self) -> bool:
        intents = self.domain.grammar.intents
        if intents and not any(b.label in intents and b.children for b in self.branches):
            return True
        keys = [word.key for word in self.words]
        telling = [place for place in self.places(SKIPPED) if keys[place] not in HARMLESS]
        return (
            self._skips_a_value(keys, telling)
            or self._has_a_stray_fragment(keys, bool(telling))
            or self._breaks_off_early(keys)
        )

    def _skips_a_value(self, keys: Sequence[str], places: Sequence[int]) -> bool:
        """Whether one of these words is a number's or a slot's, or stands where a slot could."""
        slot_words = self.domain.slot_words
        is_of_a_value = (is_of_a_number(keys[at]) or keys[at] in slot_words for at in places)
        return any(is_of_a_value) or self.expects_slot(places)

    def expects_slot(self, places: Sequence[int]) -> bool:
        """Whether a slot could begin or go on before any of the words with these numbers."""
        parser = self.domain.robust
        prefixes = [parser.start]
        for word in self.words[: max(places, default=0)]:
            prefixes.append(parser.advance(prefixes[-1], word.key)[1])
        return any(parser.expects_slot(prefixes[at]) for at in places if prefixes[at].theories)

    def _has_a_stray_fragment(self, keys: Sequence[str], has_skips: bool) -> bool:
        """One that gives a slot a second value, or that may be the rest of a number."""
        fragments = [branch for branch in self.branches if branch.label == FRAGMENT]
        frame = self.frame() if fragments else {"slots": []}
        for fragment in fragments:
            start, end = self.words[fragment.start].start, self.words[fragment.end - 1].end
            inside = {slot["name"] for slot in frame["slots"] if start <= slot["start"] < end}
            outside = {slot["name"] for slot in frame["slots"] if not start <= slot["start"] < end}
            follows_a_number = any(map(is_of_a_number, keys[: fragment.start][-2:]))
            is_doubtful = has_skips or follows_a_number
            has_a_number = any(map(is_of_a_number, keys[fragment.start : fragment.end]))
            if inside & outside or (has_a_number and is_doubtful):
                return True
        return False

    def _breaks_off_early(self, keys: Sequence[str]) -> bool:
        """Whether it lacks more than a last word, or a slot could have followed.

        A fragment may be what was lacking.
        """
        if self._is_finished or self.places(FRAGMENT):
            return False
        parser, prefix = self.domain.strict, self.domain.strict.start
        left_out = self.places(SKIPPED)
        for key in (key for place, key in enumerate(keys) if place not in left_out):
            prefix = parser.advance(prefix, key)[1]
        if not prefix.theories or parser.expects_slot(prefix):
            return True
        longer = (parser.advance(prefix, word)[1] for word in parser.next_terminals(prefix))
        return not any(map(parser.endings, longer))
