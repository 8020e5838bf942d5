"""From what speaks for an utterance's best sentence, and against it, to a confidence.

That is the product of three probabilities: that a command of the domains was said at all; that it
was none of the best sentence's near misses; and that it was no other command.

A *shortfall* is how far words score below the best phones of all: their goodness of pronunciation.
In noise it is large, and so are the differences between sentences, so they are divided by it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from angie.compute.arrays import Array

SPARE_PHONES = 2  # added where a mean is taken, so that a short word's is less wild
_MOST_RIVALS, _MOST_MARGINS = 12, 12
_FEW = math.log(10)  # the chance of a near miss is shared among about a tenth as many
_NONE = -1e3  # in place of a rival's lead, where there are fewer


class Rival(NamedTuple):
    """An edit of the best sentence that its domain lacks."""

    sound: float  # how much higher it scores
    decoder: float  # the same, by Whisper's decoder
    english: float  # the log probability of its new words
    is_of_a_value: bool  # whether it changes a slot's words, or adds some where a slot could stand
    is_twin: bool  # whether it was listened for; else an open transcription has it
    is_one_of_few: bool = False  # as "off" is for "on", and no number or negation is


class Evidence(NamedTuple):
    shortfall: float  # for each phone of the words
    phones: int
    frames: int
    language: float  # the sentence's log probability in its domain
    rivals: Sequence[Rival]
    margins: Sequence[float]  # over each other action


class Weights(NamedTuple):
    """The groups "understand_evidence" and, with Whisper's decoder, "understand_rescored".

    A model that has none gets about the default model's.
    """

    # Of the log odds that a command was said:
    constant: float = 3.6
    shortfall: float = -1.49
    log_phones: float = 1.25
    language: float = 3.94  # for each phone
    log_pace: float = 1.58
    # Of those that a rival was:
    sound: float = 0.31
    decoder: float = 0.3
    english: float = 0.11
    value: float = 1.56
    twin: float = -3.18  # in place of `english` and `value`
    twin_sound: float = 0.22  # besides `sound`
    # Of those of another command:
    margin: float = 0.59


class Batch(NamedTuple):
    """The evidence of N utterances, as arrays."""

    whole: Array  # (N, 5), as the first weights
    rivals: Array  # (N, _MOST_RIVALS, 6), as a Rival
    margins: Array  # (N, _MOST_MARGINS)

    @classmethod
    def of(cls, evidence: Sequence[Evidence]) -> Batch:
        whole = np.zeros((len(evidence), 5))
        rivals = np.zeros((len(evidence), _MOST_RIVALS, len(Rival._fields)))
        rivals[:, :, 0] = _NONE
        margins = np.full((len(evidence), _MOST_MARGINS), -_NONE)
        for row, each in enumerate(evidence):
            phones, spread = each.phones + SPARE_PHONES, temperature(each)
            pace = max(each.frames, 1) / max(each.phones, 1) / 16 if each.phones else 1.0
            whole[row] = 1, each.shortfall, math.log(phones), each.language / phones, math.log(pace)
            for place, rival in enumerate(sorted(each.rivals, reverse=True)[:_MOST_RIVALS]):
                rivals[row, place] = rival[0] / spread, *rival[1:]
            nearest = each.margins[:_MOST_MARGINS]
            margins[row, : len(nearest)] = np.maximum(nearest, 0) / spread
        return cls(whole, rivals, margins)

    def in_domain(self, weights: Weights) -> Array:
        """(N,) the first two of the probabilities, multiplied."""
        sound, decoder, english, is_of_a_value, is_twin, is_one_of_few = np.moveaxis(
            self.rivals, 2, 0
        )
        # The decoder drops words that surprise it, so it may speak for a twin, but not against one.
        decoder = np.where(is_twin > 0, np.maximum(decoder, 0), decoder)
        leads = weights.sound * sound + weights.decoder * decoder
        as_open = leads + weights.english * english + weights.value * is_of_a_value
        as_twin = leads + weights.twin_sound * sound + weights.twin + _FEW * is_one_of_few
        is_open = (is_twin == 0) & (sound > _NONE)
        best_open = as_open.max(axis=1, where=is_open, initial=_NONE)
        best_twin = as_twin.max(axis=1, where=is_twin > 0, initial=_NONE)
        log_odds = self.whole @ weights[:5] - np.logaddexp(0, best_open)
        return np.asarray(expit(log_odds) * expit(-best_twin))

    def confidences(self, weights: Weights) -> Array:
        """(N,)"""
        others = np.exp(-abs(weights.margin) * self.margins).sum(axis=1)
        return np.asarray(self.in_domain(weights) / (1 + others))


def temperature(evidence: Evidence) -> float:
    return (1 + max(evidence.shortfall, 0.0)) / 2


def shares(weights: Weights, evidence: Evidence, margins: Sequence[float]) -> Array:
    """The probability of each of several candidates, by how far the best scores above them."""
    chances = np.exp(-abs(weights.margin) * np.maximum(margins, 0) / temperature(evidence))
    return np.asarray(chances / chances.sum())
