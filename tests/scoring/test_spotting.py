import numpy as np
import pytest
from scipy.special import expit

from angie.scoring.spotting import Found, calibrate, figure_of_merit, judge

SAID = {("u", "cat"): [(0, 1), (2, 3), (4, 5), (6, 7)]}


def test_an_occurrence_is_hit_once_by_the_best_candidate_whose_middle_it_holds():
    found = [
        Found("u", "cat", 0, 1, 1),
        Found("u", "cat", 0, 1.2, 2),
        Found("u", "cat", 2.9, 3.9, 3),
    ]
    assert judge(found, SAID).tolist() == [False, True, False]


def test_the_figure_of_merit_follows_nists_formula():
    starts = [0, 9, 2, 9, 9, 4]  # a hit, an alarm, a hit, two alarms, a hit
    found = [Found("u", "cat", start, start + 1, -rank) for rank, start in enumerate(starts)]
    # With 10 T = 3.5: (p1 + p2 + p3 + 0.5 p4) / 3.5
    assert figure_of_merit(found, SAID, 0.35)["fom"] == pytest.approx(
        (25 + 50 + 50 + 37.5) / 3.5, abs=0.05
    )


def test_calibration_recovers_true_probabilities():
    random = np.random.default_rng(0)
    evidence = np.column_stack([random.normal(size=20_000), np.ones(20_000)])
    hits = random.random(20_000) < expit(evidence @ [2, -1])
    assert calibrate(evidence, hits) == pytest.approx([2, -1], abs=0.1)
