"""The near misses that people really say: a twin word, another number, a negation, a "tomorrow".

An open transcription often lacks them, since it has all of English to go wrong in. So each is
listened for in just the places where it could stand.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from functools import cache

from angie.formats.text import read_lines
from angie.places import TWINS
from angie.tasks.forcing import Words
from angie.tina.words import NUMBER_WORDS

_POSTPONING = ("tomorrow", "tonight", "later")
_POWERS = ("hundred", "thousand", "million")
_LONGEST_REPLACED = 4  # words
_UNCHANGED, _REPLACED, _NEGATED, _LENGTHENED = range(4)
# How many of the command's words have been passed, and how it has been changed.
_Place = tuple[int, int]


@cache
def twins() -> Mapping[str, set[str]]:
    found: dict[str, set[str]] = defaultdict(set)
    listed = (line.split() for _, line in read_lines(TWINS) if not line.startswith("#"))
    for words in (*listed, NUMBER_WORDS):
        for word in words:
            found[word].update(other for other in words if other != word)
    return dict(found)


def is_one_of_few(old: Words, new: Words, negations: Collection[str]) -> bool:
    """Whether one word stands for its twin, and is neither a number nor a negation."""
    if len(old) != 1 or len(new) != 1 or new[0] in NUMBER_WORDS or new[0] in negations:
        return False
    return new[0] in twins().get(old[0], ())


class NearMisses:
    """The `Sentences` that are a command with one change. A state is a set of places.

    Each kind of change ends in a state of its own, so that a search gives the best of each.
    """

    start = frozenset([(0, _UNCHANGED)])
    best_weight = 0.0

    def __init__(self, command: Words, negations: Collection[str]) -> None:
        self._command, self._negations = command, negations
        self._arcs = cache(self._arcs_from)

    @property
    def vocabulary(self) -> set[str]:
        places = ((passed, _UNCHANGED) for passed in range(len(self._command) + 1))
        return {word for place in places for word, _ in self._ways_on(place)}

    def _twins_at(self, place: int) -> Collection[str]:
        word, after = (*self._command[place:], "", "")[:2]
        return twins().get("one" if word == "a" and after in _POWERS else word, ())

    def _ways_on(self, place: _Place) -> Iterator[tuple[str, _Place]]:
        passed, change = place
        following = self._command[passed : passed + 1]
        yield from ((word, (passed + 1, change)) for word in following)
        if change != _UNCHANGED:
            return
        for twin in self._twins_at(passed):
            # "Without" is heard as "with a lot of", so a negation may take several words' place.
            most = _LONGEST_REPLACED if twin in self._negations else 1
            ends = range(passed + 1, min(passed + most, len(self._command)) + 1)
            yield from ((twin, (end, _REPLACED)) for end in ends)
        yield from ((word, (passed, _NEGATED)) for word in self._negations)
        if not NUMBER_WORDS.isdisjoint(self._command[max(passed - 1, 0) : passed + 1]):
            yield from ((word, (passed, _LENGTHENED)) for word in NUMBER_WORDS)
        if not following:
            yield from ((word, (passed, _LENGTHENED)) for word in _POSTPONING)

    def _arcs_from(self, state: frozenset[_Place]) -> dict[str, set[_Place]]:
        arcs: dict[str, set[_Place]] = defaultdict(set)
        for word, after in (way for place in state for way in self._ways_on(place)):
            arcs[word].add(after)
        return arcs

    def words(self, state: frozenset[_Place]) -> Collection[str]:
        return self._arcs(state).keys()

    def after(self, state: frozenset[_Place], word: str) -> tuple[float, Hashable]:
        return 0.0, frozenset(self._arcs(state)[word])

    def finish(self, state: frozenset[_Place]) -> float:
        is_whole = any(passed == len(self._command) for passed, _ in state)
        return 0.0 if is_whole else -math.inf
