"""Scores an alignment's phonemes, words and sentences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from angie.compute.arrays import Array
from angie.formats.alignment import Alignment, Interval
from angie.formats.dictionary import VOWELS
from angie.formats.writers.tiers import by_word
from angie.model.parts import Parts
from angie.tasks.assess.features import NOT_SAID, Fits, features_of, fits_of
from angie.tasks.assess.goodness import SOUNDS, goodness_of
from angie.tasks.assess.scorer import PronunciationScorer
from angie.tasks.variation.runs import Run, frame_of
from angie.tasks.variation.slots import phonemes_by_word
from angie.text.abbreviations import ends_sentence

# An expert gives a sound 1, or 0.5 if it is heavily accented, or 0. These lie between those.
ACCENTED, WRONG = 0.75, 0.4
_LONG_SENTENCE, _LONG_PAUSE = 30, 0.5  # words, after which so many seconds end one
_DIGITS = 3


def _is_end(word: Interval, following: Interval, length: int) -> bool:
    written, next_written = word.details["written"], following.details["written"]
    return (
        word.details.get("utterance") != following.details.get("utterance")
        or (ends_sentence(written) and written != next_written and not next_written[:1].islower())
        or (length >= _LONG_SENTENCE and following.start - word.end >= _LONG_PAUSE)
    )


def sentences_in(alignment: Alignment) -> list[list[int]]:
    """The numbers of each one's words. Marks are left out."""
    words, sentences = alignment.tiers["words"], list[list[int]]()
    for number in (number for number, word in enumerate(words) if not word.details["mark"]):
        if not sentences or _is_end(words[sentences[-1][-1]], words[number], len(sentences[-1])):
            sentences.append([])
        sentences[-1].append(number)
    return sentences


def _heard(phoneme: Interval, fits: Fits, score: float) -> str:
    """A sound that scores well was heard as itself. Nothing is "", and a vowel keeps its stress."""
    if score >= ACCENTED:
        return phoneme.label
    if phoneme.details["deleted"]:
        return ""
    heard = [*SOUNDS, ""][int(fits.sounds.sum(axis=0).argmax())]
    stress = phoneme.label[-1] if phoneme.label[-1].isdigit() else "0"
    return heard + stress * (heard in VOWELS)


def _with(interval: Interval, **details: Any) -> Interval:
    return replace(interval, details={**interval.details, **details})


class Assessment:
    """Let it `hear` each of the alignment's runs first."""

    def __init__(self, parts: Parts, alignment: Alignment) -> None:
        self._alignment, self._names = alignment, parts.phone_classifier.phones
        self._phones, self.phonemes = by_word(alignment, "phones"), phonemes_by_word(alignment)
        self._fits = [NOT_SAID] * len(alignment.tiers["phonemes"])

    def hear(self, run: Run) -> None:
        phones = [phone for word in run.span.words for phone in self._phones[word]]
        said = [self._names.index(phone.label) for phone in phones]
        edges = np.array([frame_of(phones[0].start), *(frame_of(phone.end) for phone in phones)])
        numbers = slice(
            self.phonemes[run.span.words[0]][0], self.phonemes[run.span.words[-1]][-1] + 1
        )
        phonemes = [
            (phoneme.label.rstrip("012"), len(phoneme.details["realisation"].split()))
            for phoneme in self._alignment.tiers["phonemes"][numbers]
        ]
        goodness = goodness_of(run, said, edges - run.span.start)
        self._fits[numbers] = fits_of(goodness, said, phonemes, self._names)

    def features(self, words: Sequence[int]) -> Array:
        """(phonemes, features) of a sentence's words."""
        return features_of(self._alignment, words, self.phonemes, self._fits)

    def _sentence_scores(
        self, scorer: PronunciationScorer
    ) -> Iterator[tuple[list[int], dict[int, float], dict[int, float], float]]:
        """Each one's words, their scores and their phonemes' by number, and its own score.

        A word that had no time for its phones was not said: it counts as 0 in its sentence.
        """
        for sentence in sentences_in(self._alignment):
            if not (said := [word for word in sentence if self.phonemes[word]]):
                yield sentence, {}, {}, 0.0
                continue
            scores = scorer(self.features(said), np.array([len(self.phonemes[w]) for w in said]))
            numbers = [number for word in said for number in self.phonemes[word]]
            yield (
                sentence,
                dict(zip(said, scores.words.tolist(), strict=True)),
                dict(zip(numbers, scores.phonemes.tolist(), strict=True)),
                scores.sentence * len(said) / len(sentence),
            )

    def scored(self, scorer: PronunciationScorer) -> Alignment:
        """Its own score is the mean of any sentences', each weighted by its words."""
        tiers = self._alignment.tiers
        words = [_with(word, score=None, sentence_score=None) for word in tiers["words"]]
        phonemes, totals = list(tiers["phonemes"]), []
        for sentence, of_words, of_phonemes, total in self._sentence_scores(scorer):
            totals += [total] * len(sentence)
            for at in sentence:
                score = round(of_words.get(at, 0.0), _DIGITS)
                words[at] = _with(words[at], score=score, sentence_score=round(total, _DIGITS))
            for at, score in of_phonemes.items():
                score = round(score, _DIGITS)
                heard = _heard(phonemes[at], self._fits[at], score)
                phonemes[at] = _with(phonemes[at], score=score, heard=heard)
        tiers = {**tiers, "words": words, "phonemes": phonemes}
        overall = round(float(np.mean(totals)), _DIGITS) if totals else None
        return replace(self._alignment, tiers=tiers, score=overall)
