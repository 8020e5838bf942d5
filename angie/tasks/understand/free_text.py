"""What may stand for UNKNOWN or in a wildcard: everyday things, any English, or a new spelling."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cached_property

from angie.formats.text import read_lines
from angie.graphs.grammar_loop import Listed, Unfolding
from angie.model.parts import Parts
from angie.places import THINGS
from angie.tasks.forcing import Forcer, Words
from angie.tasks.understand.english import English
from angie.tasks.understand.speech import Speech
from angie.tasks.understand.speller import Speller
from angie.tina.words import UNKNOWN

_OF_EACH_KIND = 5  # phrases that are tried
# Log probabilities. Free text is mostly the names of things, so a common word is no likelier in it
# than a middling one. A listed thing costs less than any other word.
_MIDDLING, _THING, _STRETCH = -10.0, -3.0, -8.0
_WEIGHT = 0.8  # of those, since the sound too counts for less here than in recognition


def _plurals(word: str) -> tuple[str, ...]:
    return word + "s", word + "es", word.removesuffix("y") + "ies"


class FreeText:
    """`forcer` has the model's own pronunciations."""

    def __init__(self, parts: Parts, english: English, forcer: Forcer) -> None:
        self._parts, self._english, self._forcer = parts, english, forcer
        self.speller = Speller(parts)

    @cached_property
    def _things(self) -> Collection[Words]:
        lines = (line for _, line in read_lines(THINGS) if not line.startswith("#"))
        listed = [tuple(phrase.split()) for line in lines for phrase in line.split(",")]
        plurals = [(*words[:-1], last) for words in listed for last in _plurals(words[-1])]
        lexicon = self._parts.lexicon
        return {words for words in (*listed, *plurals) if all(word in lexicon for word in words)}

    @cached_property
    def _grammar_of_things(self) -> Unfolding:
        return self._forcer.unfolded(Listed(self._things), set().union(*self._things))

    def prepare(self) -> None:
        """Do now what would hold up the first utterance."""
        self.speller.prepare()
        _ = self._grammar_of_things

    def phrases(self, speech: Speech, start: int, end: int) -> Iterator[Words]:
        """For the sounds between two boundaries' frames."""
        heard = filter(None, self._english.heard(speech, start, end, _OF_EACH_KIND))
        yield from (tuple(span.word for span in sentence) for sentence in heard)
        things = self._forcer.search(speech.graph.between(start, end), self._grammar_of_things)
        yield from sorted(things, key=lambda words: -things[words].score)[:_OF_EACH_KIND]
        spellings = self.speller.spell(speech.plain, start, end).spellings
        yield from ((spelling,) for spelling in spellings[:1])

    def score(self, words: Words) -> float:
        """Of one stretch, beside a grammar's log probabilities."""
        if words in self._things:
            return _STRETCH + _WEIGHT * _THING
        known = [word for word in words if word != UNKNOWN]
        total = 0.0
        for word, in_context in zip(known, self._english.in_context(known), strict=True):
            alone = self._english.log_probability(word)
            total += _MIDDLING if alone > _MIDDLING else max(alone, in_context)
        return _STRETCH + _WEIGHT * total
