"""The names and terms that a user lists: how much each is favoured, and how it is spelled."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from angie.acoustic.decoder import Bonuses
from angie.tasks.recognize.vocabularies import listed_weight
from angie.tasks.transcribe.language_model import LanguageModel
from angie.tasks.transcribe.words import Word, closes_sentence, labels_of
from angie.tasks.transcribe.writing import closing_of
from angie.text.tokens import by_writing

_MOST_BONUS = 6.0  # in the decoder's log probability
_ORDINARY = -10.0  # in the n-gram's


class Term(NamedTuple):
    words: list[Word]
    bonus: float
    is_ordinary: bool  # as "US" and "Bill" are, when they are no names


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
            likelihood = model.out_of_context(labels_of(words))
            if words:
                bonus = min(max(listed_weight(len(typed)) - likelihood, 0.0), _MOST_BONUS)
                self._terms.setdefault(labels_of(words), Term(words, bonus, likelihood > _ORDINARY))
        self.longest = max(map(len, self._terms), default=0)  # in spoken words
        self.bonuses: Bonuses = tuple(
            (" ".join(word.written for word in words), bonus)
            for words, bonus, _ in self._terms.values()
            if bonus
        )

    def _found(self, words: Sequence[Word]) -> Iterator[tuple[int, int, Term]]:
        """The start and stop of each, the longest first, and none within another."""
        start = 0
        while start < len(words):
            for stop in range(min(start + self.longest, len(words)), start, -1):
                term = self._terms.get(labels_of(words[start:stop]))
                if term and not any(map(closes_sentence, words[start : stop - 1])):
                    yield start, stop, term
                    start = stop - 1
                    break
            start += 1

    def bonus(self, words: Sequence[Word]) -> float:
        return sum(term.bonus for _, _, term in self._found(words))

    def spelled(self, words: Sequence[Word]) -> list[Word]:
        """With each term as it is in the list.

        One in lower case may keep its capitals, and an ordinary word stays as the decoder wrote it.
        """
        changed = list(words)
        for start, stop, term in reversed(list(self._found(words))):
            old, new = words[start:stop], term.words
            is_alike = [word.written.lower().removesuffix(closing_of(word)) for word in old] == [
                word.written for word in new
            ]
            scores = [word.decoder_score for word in old]
            if is_alike or (term.is_ordinary and None not in scores):
                continue
            score = None if None in scores else sum(filter(None, scores))
            share = min((word.share for word in old if word.share is not None), default=None)
            closing = "" if closing_of(new[-1]) else closing_of(old[-1])
            new = [*new[:-1], new[-1].as_written(new[-1].written + closing)]
            changed[start:stop] = [word._replace(decoder_score=score, share=share) for word in new]
        return changed
