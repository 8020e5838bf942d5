"""The names and terms that a user lists: how much each is favoured, and how it is spelled."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from angie.acoustic.decoder import Bonuses
from angie.tasks.recognize.vocabularies import listed_weight
from angie.tasks.transcribe.language_model import LanguageModel
from angie.tasks.transcribe.words import Word, labels_of
from angie.tasks.transcribe.writing import closing_of
from angie.text.tokens import by_writing

_MOST_BONUS = 6.0  # in the decoder's log probability


class Term(NamedTuple):
    words: list[Word]
    bonus: float


class Terms:
    """A term's bonus makes up for its rarity, so a common word in the list gains nothing."""

    def __init__(self, typed: Sequence[str], known: Container[str], model: LanguageModel) -> None:
        self._terms: dict[tuple[str, ...], Term] = {}
        for term in typed:
            words = [
                Word(written, tuple(tokens), labels, has_known_case=not term.islower())
                for written, tokens in by_writing(term, known)
                if (labels := tuple(label for token in tokens for label in token.readings[0]))
            ]
            rarity = listed_weight(len(typed)) - model.out_of_context(labels_of(words))
            if words:
                bonus = min(max(rarity, 0.0), _MOST_BONUS)
                self._terms.setdefault(labels_of(words), Term(words, bonus))
        self.longest = max(map(len, self._terms), default=0)  # in spoken words
        self.bonuses: Bonuses = tuple(
            (" ".join(word.written for word in words), bonus)
            for words, bonus in self._terms.values()
            if bonus
        )

    def _found(self, words: Sequence[Word]) -> Iterator[tuple[int, int, Term]]:
        """The start and stop of each, the longest first, and none within another."""
        start = 0
        while start < len(words):
            for stop in range(min(start + self.longest, len(words)), start, -1):
                if term := self._terms.get(labels_of(words[start:stop])):
                    yield start, stop, term
                    start = stop - 1
                    break
            start += 1

    def bonus(self, words: Sequence[Word]) -> float:
        return sum(term.bonus for _, _, term in self._found(words))

    def spelled(self, words: Sequence[Word]) -> list[Word]:
        """With each term as it is in the list. One in lower case may keep the capitals it has."""
        changed = list(words)
        for start, stop, term in reversed(list(self._found(words))):
            old, new = words[start:stop], term.words
            is_alike = [word.written.lower().removesuffix(closing_of(word)) for word in old] == [
                word.written for word in new
            ]
            if is_alike:
                continue
            scores = [word.decoder_score for word in old]
            score = None if None in scores else sum(filter(None, scores))
            share = min((word.share for word in old if word.share is not None), default=None)
            closing = "" if closing_of(new[-1]) else closing_of(old[-1])
            new = [*new[:-1], new[-1].as_written(new[-1].written + closing)]
            changed[start:stop] = [word._replace(decoder_score=score, share=share) for word in new]
        return changed
