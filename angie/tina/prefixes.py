"""TINA as a deterministic automaton of spoken words: each state is all the parses of a prefix."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping

from angie.tina.parser import Parser, Prefix
from angie.tina.probabilities import ANY_WORD
from angie.tina.words import UNHEARD_OF, UNKNOWN, keys


class State:
    """States are equal if the same can follow them, with the same probabilities."""

    __slots__ = ("_future", "_hash", "prefix")

    def __init__(self, parser: Parser, prefix: Prefix) -> None:
        self.prefix = Prefix([theory._replace(past=None) for theory in prefix.theories])
        self._future = parser.future(prefix)
        self._hash = hash(self._future)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._future == other._future


class Prefixes:
    """The `Sentences` that a parser reads in full. `boost` has a factor for some categories.

    A word of the `vocabulary` stands only for itself. UNKNOWN is any stretch of new words.
    """

    def __init__(
        self, parser: Parser, vocabulary: Iterable[str], boost: Mapping[str, float]
    ) -> None:
        self._parser, self._boost = parser, boost
        self.start = State(parser, parser.start)
        self.best_weight = sum(math.log(factor) for factor in boost.values() if factor > 1)
        self._keys = {word: keys(word) for word in vocabulary} | {UNKNOWN: [UNHEARD_OF]}
        self._starting_with: dict[str, list[str]] = defaultdict(list)
        for word, pieces in self._keys.items():
            if pieces:
                self._starting_with[UNKNOWN if word == UNKNOWN else pieces[0]].append(word)

    def words(self, state: State) -> Collection[str]:
        terminals = self._parser.next_terminals(state.prefix)
        return [word for key in terminals for word in self._starting_with.get(key, ())]

    def after(self, state: State, word: str) -> tuple[float, Hashable]:
        # The search scores an unknown word's sounds, so the parser's price for a word comes back.
        prefix, total = state.prefix, -math.log(ANY_WORD) * (word == UNKNOWN)
        for key in self._keys[word]:
            score, prefix = self._parser.advance(
                prefix, key, boost=self._boost, as_unknown=word == UNKNOWN
            )
            total += score
        return total, State(self._parser, prefix)

    def finish(self, state: State) -> float:
        return self._parser.finish(state.prefix)
