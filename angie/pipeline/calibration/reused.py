"""The stages of other rule files that this recipe runs too, on its own files."""

from angie.pipeline.phones import score as score_phones
from angie.pipeline.spotting.keywords import choose as choose_keywords
from angie.pipeline.spotting.keywords import score as score_spotter
from angie.pipeline.spotting.keywords import tune as tune_spotter

__all__ = ["choose_keywords", "score_phones", "score_spotter", "tune_spotter"]
