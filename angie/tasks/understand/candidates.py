"""A spoken sentence as one domain reads it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any

from angie.tasks.forcing import Words
from angie.tasks.understand.domains import Compiled
from angie.tasks.understand.parses import Parse
from angie.tina.probabilities import ANY_WORD
from angie.tina.trees import SKIPPED
from angie.tina.words import UNHEARD_OF, UNKNOWN, Word, keys

_SOME_DAY = datetime(2000, 1, 1)  # two dates are equal on every day, or nearly never


def written(words: Sequence[str]) -> dict[Word, int]:
    """The parser's words in the text of these, each with the number of the one that it is from.

    A spoken word may be several, as "what's" is.
    """
    pieces, start = {}, 0
    for owner, word in enumerate(words):
        end, parts = start + len(word), [UNHEARD_OF] if word == UNKNOWN else keys(word)
        for number, key in enumerate(parts, 1):
            stop = end if number == len(parts) else start + len(key)
            pieces[Word(key, start, stop, "")] = owner
            start = stop
        start = end + 1
    return pieces


class Candidate:
    """Its `words` may hold UNKNOWN, for sounds that have not been made into words yet.

    If it `knows_its_words`, none that the domain has is taken for free text.
    """

    def __init__(
        self,
        domain: Compiled,
        words: Words,
        boost: Mapping[str, float],
        is_strict: bool,
        knows_its_words: bool,
    ) -> None:
        self.domain, self.words = domain, words
        pieces = written(words)
        self.owners = {piece.start: owner for piece, owner in pieces.items()}
        self.parse = Parse.of(
            domain, " ".join(words), list(pieces), boost, is_strict, knows_its_words
        )

    @cached_property
    def free(self) -> set[int]:
        """The numbers of the words that are free text: those that stand for UNKNOWN."""
        return self._under(UNKNOWN)

    @property
    def skipped(self) -> set[int]:
        return self._under(SKIPPED)

    def is_of_a_value(self, start: int, end: int, new: int) -> bool:
        """Whether so many `new` words in place of these would change a slot, or might add one."""
        parse, slots = self.parse, self.domain.grammar.slots
        spans = (parse.words[b.start : b.end] for b in parse.branches if b.label in slots)
        if any(start <= self.owners[word.start] < end for span in spans for word in span):
            return True
        places = [
            at for at, word in enumerate(parse.words) if start <= self.owners[word.start] <= end
        ]
        return new > end - start and start > 0 and parse.expects_slot(places)

    def _under(self, label: str) -> set[int]:
        return {self.owners[self.parse.words[place].start] for place in self.parse.places(label)}

    @property
    def grammar_score(self) -> float:
        """Without the parser's flat price for each word of free text."""
        return self.parse.score - len(self.parse.places(UNKNOWN)) * math.log(ANY_WORD)

    @cached_property
    def outline(self) -> Words:
        """Its words, with UNKNOWN for each stretch of free text."""
        runs = itertools.groupby(enumerate(self.words), lambda pair: pair[0] in self.free)
        return tuple(
            itertools.chain(
                *([UNKNOWN] if is_free else [w for _, w in run] for is_free, run in runs)
            )
        )

    def free_stretches(self) -> Iterator[range]:
        for is_free, run in itertools.groupby(range(len(self.words)), self.free.__contains__):
            if is_free:
                numbers = list(run)
                yield range(numbers[0], numbers[-1] + 1)

    def action(self) -> tuple[Hashable, frozenset[tuple[str, str]]] | None:
        """What a program would do: the domain and intent, and the values, but not free text's.

        None if it has no meaning.
        """
        parse = self.parse
        restated = parse.restated(parse.frame(_SOME_DAY)) if parse.makes_sense else None
        if restated is None:
            return None
        values = frozenset(map(value_of, restated[1]["slots"]))
        return (self.domain.grammar.name, restated[1]["intent"]), values


def value_of(slot: Mapping[str, Any]) -> tuple[str, str]:
    """As an action has it."""
    return slot["name"], UNKNOWN if slot.get("unknown") else str(slot["typed"])
