"""Chooses a phrase for each disputed stretch: the one with the fewest expected errors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.special import softmax

from angie.compute.arrays import Array
from angie.tasks.transcribe.ballots import Ballot
from angie.tasks.transcribe.words import Word, labels_of
from angie.tasks.transcribe.writing import closing_of, with_closing

_FLATTENING = 2.0  # weights that are fitted to choose well are about twice too sure


def accent_of(english: float) -> float:
    """From the decoder's chance that the speech is English: -4.4 if it is sure, up to 2.5."""
    return math.log(1.001 - english) + 2.5


class Weights(NamedTuple):
    """The group "transcription" of a model's tuning. The first four are for `ballots.Scores`.

    The decoder errs most on speech that it hardly takes for English, such as a learner's or a
    child's. So the `accent` shifts weight from it to ANGIE.
    """

    acoustic: float = 0.15
    ngram: float = 0.2
    words: float = -1.0
    decoder: float = 1.6
    accent: float = 0.1

    def totals(self, scores: Array, accent: Array | float) -> Array:
        """Of (options, 4) scores."""
        acoustic, ngram, words, decoder = (scores * self[:-1]).T
        trust = np.exp(self.accent * accent)
        return np.asarray(trust * (acoustic + ngram + words) + decoder / trust)


def _elected(ballot: Ballot, weights: Weights, accent: float) -> tuple[int, list[float]]:
    """The option's number, and the share of each of its words."""
    totals = weights.totals(np.array([option.scores for option in ballot.options]), accent)
    shares = softmax(totals / _FLATTENING)
    phrases = [labels_of(option.words) for option in ballot.options]
    distances = np.array([[Levenshtein.distance(a, b) for b in phrases] for a in phrases])
    best = int(np.lexsort((-shares, distances @ shares))[0])
    of_labels = np.zeros(len(phrases[best]))
    for phrase, share in zip(phrases, shares, strict=True):
        for block in Levenshtein.opcodes(phrases[best], phrase):
            if block.tag == "equal":
                of_labels[block.src_start : block.src_end] += share
    ends = np.cumsum([len(word.labels) for word in ballot.options[best].words], dtype=int)
    return best, [float(part.min()) for part in np.split(of_labels, ends)[:-1]]


def choose(
    draft: Sequence[Word], ballots: Sequence[Ballot], weights: Weights, accent: float
) -> list[Word]:
    chosen = list(draft)
    for ballot in reversed(ballots):
        number, shares = _elected(ballot, weights, accent)
        left, words, right, _ = ballot.options[number]
        if right:  # the next stretch has settled its punctuation
            closing = closing_of(chosen[ballot.words.stop])
            chosen[ballot.words.stop] = with_closing(right[0], closing)
        chosen[ballot.words] = [w._replace(share=s) for w, s in zip(words, shares, strict=True)]
        if left:
            chosen[ballot.words.start - 1] = left[0]
    return chosen
