"""The words of a transcription, as they are written and as they were said."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

from angie.acoustic.decoder import Proposal
from angie.text.abbreviations import ends_sentence
from angie.text.tokens import Token, by_writing

FILLED_PAUSES = ("uh", "um")


class Word(NamedTuple):
    """What stands between two spaces. "$135" is one, with several `labels`."""

    written: str
    tokens: tuple[Token, ...]
    labels: tuple[str, ...]  # the reading that was heard, or else the commonest
    decoder_score: float | None = None  # if the decoder proposed it
    has_known_case: bool = False  # not if the decoder wrote it at the start of a sentence
    runs_on: bool = False  # if the decoder went on in lower case after its dot
    share: float | None = None  # of the rivals that have it, if it was chosen among some
    restored: float | None = None  # the chance of a filled pause or a repeat that was put back

    @classmethod
    def of(cls, label: str) -> Word:
        """From one of the recogniser's words."""
        return cls(label, (Token(label, ((label,),)),), (label,))

    def as_written(self, written: str) -> Word:
        """The same word with other capitals or punctuation."""
        return self._replace(written=written)


class Placed(NamedTuple):
    """A word between two frames."""

    word: Word
    start: int
    end: int

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def closes_sentence(word: Word) -> bool:
    return ends_sentence(word.written) and not word.runs_on


def labels_of(words: Iterable[Word]) -> tuple[str, ...]:
    return tuple(label for word in words for label in word.labels)


def text_of(words: Iterable[Word]) -> str:
    return " ".join(word.written for word in words)


def proposed_words(proposal: Proposal, known: Container[str]) -> list[Word]:
    """What cannot be read aloud, such as a dash or a word in another script, is left out."""
    words: list[Word] = []
    scores = iter(proposal.word_scores)
    for written, tokens in by_writing(" ".join(proposal.words), known):
        score = sum(next(scores) for _ in written.split())
        labels = tuple(label for token in tokens for label in token.readings[0])
        if labels:
            if words and written[:1].islower() and ends_sentence(words[-1].written):
                words[-1] = words[-1]._replace(runs_on=True)
            is_within = bool(words) and not closes_sentence(words[-1])
            words.append(Word(written, tuple(tokens), labels, score, is_within))
    return words


def recognised_words(labels: Sequence[str], proposed: Sequence[Word]) -> Iterator[Word]:
    """The recogniser's words. Where they say a proposed one, they are written as that is."""
    at, left = 0, list(proposed)
    while at < len(labels):
        saying = (n for n, w in enumerate(left) if w.labels == tuple(labels[at:][: len(w.labels)]))
        number = next(saying, None)
        word = Word.of(labels[at]) if number is None else left.pop(number)
        at += len(word.labels)
        yield word
