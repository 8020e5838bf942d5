"""Real speech goes through each verb with both models, and no figure may pass its bound."""

import click
import pytest
from real_speech.bounds import BOUNDS, MODELS
from real_speech.figures import TRIALS, Verbs

from angie.cli import main

HEAR_NO_SPEECH = {"g2p", "lm", "p2g", "parse", "run", "validate", "warm"}
# CI has no time for these. It runs each with the default model, and `large` on orders by `listen`.
SLOW = {("large", trial) for trial in ("align_accents", "understand_orders", "serve")}
CASES = [
    pytest.param(model, trial, marks=[pytest.mark.slow] * ((model, trial) in SLOW))
    for model in MODELS
    for trial, rows in BOUNDS.items()
    if any(row.bound(model) is not None for row in rows)
]


@pytest.mark.long
@pytest.mark.parametrize(("model", "trial"), CASES)
def test_no_figure_is_past_its_bound(slices, model, trial):
    if model == "large":
        pytest.importorskip("onnx", reason="the extra `large` is not installed")
    figures = TRIALS[trial](Verbs(model, slices))
    bounds = {row.figure: row.bound(model) for row in BOUNDS[trial]}
    assert figures.keys() == bounds.keys()
    lines = {name: f"{name}: {figures[name]} (at most {bounds[name]:g})" for name in bounds}
    print(*lines.values(), sep="\n")
    worse = [lines[name] for name in bounds if not figures[name] <= bounds[name]]
    assert not worse, "\n".join(worse)


def test_every_verb_that_hears_speech_has_a_trial_with_bounds():
    verbs = set(main.list_commands(click.Context(main))) - HEAR_NO_SPEECH
    assert BOUNDS.keys() == TRIALS.keys()
    assert {trial.partition("_")[0] for trial in TRIALS} == verbs
