import numpy as np
import pytest

from angie.sublexical.variant_rules import Line
from angie.tasks.variation.choices import Token
from angie.tasks.variation.report import wilson_interval
from angie.tasks.variation.speakers import Evidence, estimate, option_shifts

FRONTING = Line("fronting", ((("f",), 0.1),), frozenset(), False)
CLEAR_F, CLEAR_TH, UNCLEAR = [1e4, 1.0], [1.0, 1e4], [1.0, 1.0]


def chance_of_f(likelihoods, line=FRONTING):
    shifts = estimate([Evidence((line,), token) for token in likelihoods])
    token = Token(0, 0, "th", ("TH",), (line,), range(2), [("f",), ("th",)])
    weights = np.array([0.1, 0.9]) * np.exp(option_shifts([token], shifts))
    return weights[0] / weights.sum()


@pytest.mark.parametrize("line", [FRONTING, FRONTING._replace(is_inverse=True)])
def test_many_tokens_give_the_speakers_own_rate(line):
    assert chance_of_f([CLEAR_F] * 140 + [CLEAR_TH] * 60, line) == pytest.approx(0.7, abs=0.02)


def test_few_tokens_shrink_toward_the_rules_weight():
    assert (
        0.1 < chance_of_f([CLEAR_F]) < chance_of_f([CLEAR_F] * 5) < chance_of_f([CLEAR_F] * 50) < 1
    )
    assert chance_of_f([]) == pytest.approx(0.1)


def test_tokens_that_tell_nothing_change_nothing():
    assert chance_of_f([UNCLEAR] * 50) == pytest.approx(0.1)
    assert chance_of_f([CLEAR_F] * 3 + [UNCLEAR] * 50) == pytest.approx(
        chance_of_f([CLEAR_F] * 3), abs=1e-3
    )


def test_wilsons_interval():
    assert wilson_interval(5, 10) == pytest.approx((0.2366, 0.7634), abs=1e-4)
    assert wilson_interval(0, 8) == pytest.approx((0, 0.3244), abs=1e-4)
