"""The fitted numbers of spoken understanding, as a model's tuning holds them.

The defaults were chosen on held-out speech. An acoustic scale here is a multiple of the model's
*usual* one, with which it recognises words under a general n-gram.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from angie.model.tuning import Tuning
from angie.search.second_stage import StageTwoWeights
from angie.tasks.understand.evidence import Evidence, SlotEvidence

# A tight grammar holds nearly all that is said to it. An open one is large, or has unknown words.
Kind = Literal["tight", "open"]


class Balance(NamedTuple):
    """How far the sound counts against a grammar: "understand_tight" and "understand_open"."""

    scale: float  # of the acoustics
    angie: float  # the weight of ANGIE's score
    bonus: float  # for each word
    passing: float  # for each stretch that is passed over
    unlisted: float  # for each phone that is in no known word
    novel: float  # for a syllable that the first stage's words lack
    negation: float  # for a negation that the rules cannot place
    opening_negation: float  # before the first word; so cheap within, it would take false starts

    def weights(self, usual_scale: float, durations: float) -> StageTwoWeights:
        return StageTwoWeights(
            scale=self.scale * usual_scale,
            bonus=self.bonus,
            angie=self.angie,
            duration=durations,
            passing=self.passing,
            unlisted=self.unlisted,
        )


_BALANCES = {
    "tight": Balance(
        scale=0.46,
        angie=0.4,
        bonus=-1.0,
        passing=-4.0,
        unlisted=0.5,
        novel=-5.0,
        negation=-6.5,
        opening_negation=-3.0,
    ),
    "open": Balance(
        scale=0.62,
        angie=0.55,
        bonus=-0.5,
        passing=-8.0,
        unlisted=-0.3,
        novel=-3.0,
        negation=-22.0,
        opening_negation=-22.0,
    ),
}


# The groups "understand_confidence" and "understand_slots": the weights of the evidence. A model
# that has none gets the default model's.
_CONFIDENCE = Evidence(
    constant=-0.02,
    log_phones=1.18,
    shortfall=-0.41,
    short_shortfall=1.46,
    worst_word=-0.56,
    in_pauses=-0.54,
    cost=-3.75,
    behind_general=-1.07,
    above_noise=1.11,
    doubt=-2.45,
    passed_share=-0.91,
    passed_phones=-3.21,
    unknown_share=-3.33,
    name_share=0.95,
    mended=-1.05,
    haste=0.76,
    worst_step=-0.34,
    negation=-0.21,
)
_SLOTS = SlotEvidence(
    constant=0.32,
    shortfall=-0.32,
    doubt=-3.81,
    log_phones=1.5,
    is_unknown=-7.21,
    is_name=-2.11,
    utterance=2.25,
)


class GeneralScales(NamedTuple):
    """The group "understand_general": the acoustic scales of the general first stage's searches."""

    morphs: float = 1.0
    any_phones: float = 0.5


def balance_of(tuning: Tuning, kind: Kind) -> Balance:
    return tuning.numbers(f"understand_{kind}", _BALANCES[kind])


def confidence_of(tuning: Tuning) -> Evidence:
    return tuning.numbers("understand_confidence", _CONFIDENCE)


def slot_confidence_of(tuning: Tuning) -> SlotEvidence:
    return tuning.numbers("understand_slots", _SLOTS)


def general_scales_of(tuning: Tuning) -> GeneralScales:
    return tuning.numbers("understand_general", GeneralScales())
