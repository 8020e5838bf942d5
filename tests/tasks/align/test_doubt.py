"""When a short transcript is taken for another recording's."""

import pytest

from angie.tasks.align.doubt import Doubt, Fit

LIMITS = Doubt(most_shortfall=25.0, most_mean_shortfall=47.0)


@pytest.mark.parametrize(
    ("of_text", "of_speech", "is_refused"),
    [
        pytest.param(35.0, 70.0, True, id="other words that fit a part of the speech fairly"),
        pytest.param(40.0, 45.0, False, id="the right words in a strong accent"),
        pytest.param(12.0, 90.0, False, id="the right words for a part of the speech"),
        pytest.param(90.0, 12.0, False, id="the right words and many more"),
    ],
)
def test_it_must_fit_badly_both_as_text_and_as_speech(of_text, of_speech, is_refused):
    fit = Fit(0.7, of_text, of_speech, found_seconds=1.5, speech_seconds=3.0)
    assert bool(LIMITS.mismatch(fit)) == is_refused
