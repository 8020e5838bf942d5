"""Putting a bundled model together."""

import pytest

from angie.model.parts import Parts
from angie.pipeline.english.folders import assemble
from angie.places import ENGLISH, LARGE


@pytest.mark.parametrize("scorer", [ENGLISH / "network.npz", LARGE / "head.npz"])
def test_a_rebuilt_model_starts_with_the_tuning_of_the_one_that_it_replaces(scorer, tmp_path):
    ngrams = ENGLISH / "word_ngram.npz", ENGLISH / "morph_ngram.npz"
    assemble(ENGLISH, scorer, *ngrams, tmp_path / "model")
    assert Parts(tmp_path / "model").tuning.groups == Parts(scorer.parent).tuning.groups
