"""How far an alignment can be trusted: each word's confidence, and whether the text fits at all."""

from __future__ import annotations

import math
from typing import NamedTuple

from angie.model.parts import Parts

DOUBTFUL = 0.5  # a word below this confidence should be checked
_LEAST_SECONDS = 1.0  # a word or two will fit somewhere in any speech
_SHORT_SPEECH = 3.0  # seconds; a share of the speech counts only if it is longer

# Passages of so many seconds, and this share of the speech, outweigh any adverts and unsaid pages.
_LEAST_PASSAGES, _PASSAGES_SHARE = 8.0, 0.04


class Fit(NamedTuple):
    text_share: float  # that was found
    # Means. Words too many spoil the text's, words too few the speech's, and other text both.
    text_shortfall: float
    speech_shortfall: float
    found_seconds: float
    speech_seconds: float
    passage_seconds: float = 0.0  # in long runs of words that fit, which chance does not give


class Doubt(NamedTuple):
    """The group "alignment" of a model's tuning. Scores are in the grammar's units."""

    # A second of other speech costs a little more than right transcripts lose against free phones.
    other_cost: float = 95.0
    tolerance: float = 45.0  # the shortfall in score per second that gives a confidence of 1 / e
    plausible: float = 0.25  # the confidence at which a word counts as found
    # It is a mismatch unless found words make up this share of the text, or that of the speech.
    least_of_text: float = 0.4
    least_of_speech: float = 0.5
    # The text's share counts for nothing if both shortfalls pass the one, and their mean the other.
    most_shortfall: float = 1000.0
    most_mean_shortfall: float = 0.0
    most_of_one_word: float = 110.0  # the shortfall at which a recording's only word is refused

    def confidence(self, shortfall: float) -> float:
        """Of a word that scores this much a second below the best phones of all."""
        return math.exp(-((shortfall / self.tolerance) ** 2))

    def mismatch(self, fit: Fit) -> str | None:
        """Why a transcript that fits so is refused, if it is."""
        if fit.passage_seconds >= max(_LEAST_PASSAGES, _PASSAGES_SHARE * fit.speech_seconds):
            return None
        if fit.found_seconds < max(self.least_of_speech * fit.speech_seconds, _SHORT_SPEECH):
            question = "is it this recording's?"
            if fit.text_share < self.least_of_text:
                return f"only {fit.text_share:.0%} of the transcript was found; {question}"
            both = fit.text_shortfall, fit.speech_shortfall
            if min(both) > self.most_shortfall and sum(both) / 2 > self.most_mean_shortfall:
                return f"the transcript fits the speech badly; {question}"
        if fit.found_seconds < min(_LEAST_SECONDS, fit.speech_seconds / 8):
            return "the transcript fits next to none of the speech"
        return None


_DEFAULTS = {"gaussians": Doubt(other_cost=155.0)}


def doubt_of(parts: Parts) -> Doubt:
    return parts.tuning.numbers("alignment", _DEFAULTS.get(parts.acoustics.kind, Doubt()))
