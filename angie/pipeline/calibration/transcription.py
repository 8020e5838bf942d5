"""Fits how `transcribe` chooses among rival phrases, and then its words' confidences."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression

from angie.compute.arrays import Array
from angie.formats.audio import duration, read_audio
from angie.formats.kaldi import Utterance, read_data
from angie.formats.stored import read_json, write_json
from angie.model.folders import TUNING
from angie.pipeline.english.subsets import by_condition
from angie.places import ENGLISH, LARGE
from angie.scoring.error_rates import distance
from angie.tasks.model import load
from angie.tasks.transcribe.choice import Weights, choose
from angie.tasks.transcribe.confidence import Cues, cues_of
from angie.tasks.transcribe.transcriber import CONFIDENCE, WEIGHTS, Evidence, Transcriber
from angie.tasks.transcribe.words import labels_of
from angie.text.tokens import spoken_words

_TUNING_WORDS = 1200  # of each condition, at most
_LONGEST = 29.9  # seconds, which make one passage
# The loss is the expected errors, and so much of a likelihood that keeps it smooth. In that, each
# error makes a phrase so much less of a target.
_LIKELIHOOD, _SHARPNESS = 0.5, 2.0
_SHRINKAGE = 1.0
_CALLS = "calls"  # the only conversation among the conditions, so they count twice
_MODELS = {"default": ENGLISH, "large": LARGE}


class Case(NamedTuple):
    condition: str
    audio: Path
    said: list[str]
    evidence: Evidence


def _comparable(labels: Sequence[str]) -> list[str]:
    """Corpora write letters without their dots."""
    return [label.replace(".", "") for label in labels]


def _utterances(data: Path, calls: Path) -> Iterator[tuple[str, Utterance]]:
    for condition, group in (by_condition(data) | {_CALLS: read_data(calls)}).items():
        count = 0
        for utterance in group:
            if count < _TUNING_WORDS and duration(utterance.audio) < _LONGEST:
                count += len(utterance.text.split())
                yield condition, utterance


def _samples(transcriber: Transcriber, audio: Path) -> Array:
    return read_audio(audio, transcriber.parts.acoustics.features.sample_rate)


def _cases(transcriber: Transcriber, data: Path, calls: Path) -> Iterator[Case]:
    for condition, utterance in _utterances(data, calls):
        samples = _samples(transcriber, utterance.audio)
        if found := transcriber.evidence(samples, transcriber.graphs(samples)):
            said = _comparable(spoken_words(utterance.text))
            yield Case(condition, utterance.audio, said, found[0])


def fit_weights(cases: Sequence[Case]) -> Weights:
    """By minimum risk: each option's errors are those of the draft with it in its stretch."""
    scores, errors, accents, sizes = [], [], [], []
    calls = [case for case in cases if case.condition == _CALLS]
    for _, _, said, evidence in (*cases, *calls):
        for words, options in evidence.ballots:
            before, after = evidence.draft[: words.start], evidence.draft[words.stop :]
            texts = (labels_of([*before, *option.words, *after]) for option in options)
            wrong = np.array([distance(said, _comparable(text)) for text in texts])
            errors.append(wrong - wrong.min())
            scores += [option.scores for option in options]
            accents += [evidence.accent] * len(options)
            sizes.append(len(options))
    table, accent, error = np.array(scores), np.array(accents), np.concatenate(errors)
    firsts = np.cumsum([0, *sizes[:-1]])

    def loss(values: Array) -> float:
        totals = Weights(*values).totals(table, accent)
        shares = np.exp(totals - np.maximum.reduceat(totals, firsts).repeat(sizes))
        shares /= np.add.reduceat(shares, firsts).repeat(sizes)
        on_target = np.add.reduceat(shares * np.exp(-_SHARPNESS * error), firsts)
        likelihood = np.log(on_target + 1e-4).sum()
        return float(shares @ error - _LIKELIHOOD * likelihood + _SHRINKAGE * values @ values)

    return Weights(*minimize(loss, np.array(Weights())).x.round(4).tolist())


def _errors(cases: Sequence[Case], weights: Weights | None) -> int:
    """Without weights, those of the drafts."""
    count = 0
    for _, _, said, evidence in cases:
        draft, ballots, accent = evidence.draft, evidence.ballots, evidence.accent
        words = choose(draft, ballots, weights, accent) if weights else draft
        count += distance(said, _comparable(labels_of(words)))
    return count


def _log_errors(cases: Sequence[Case], weights: Weights) -> None:
    for condition in dict.fromkeys(case.condition for case in cases):
        within = [case for case in cases if case.condition == condition]
        others = [case for case in cases if case.condition != condition]
        logging.info(
            "%s, %d words: %d errors in the drafts, %d after choosing, %d by a fit on the others",
            condition,
            sum(len(case.said) for case in within),
            *(_errors(within, w) for w in (None, weights, fit_weights(others or within))),
        )


def fit_confidence(transcriber: Transcriber, cases: Sequence[Case], weights: Weights) -> Cues:
    cues: list[Cues] = []
    are_right: list[bool] = []
    for _, audio, said, evidence in cases:
        _, for_timing = transcriber.graphs(_samples(transcriber, audio))
        aligned = transcriber.chosen(evidence, for_timing, weights)
        labels = [aligned.script.words[p.word].label for word in aligned.by_word for p in word]
        edits = Levenshtein.editops(_comparable(labels), said)
        wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
        are_right += [number not in wrong for number in range(len(labels))]
        cues += cues_of(aligned, evidence.posteriors, evidence.accent)
    regression = LogisticRegression(fit_intercept=False, max_iter=1000).fit(cues, are_right)
    return Cues(*regression.coef_[0].round(4).tolist())


def tune(size: str, data: Path, calls: Path, out: Path) -> None:
    """For an installed model, with Whisper base."""
    transcriber = load(_MODELS[size])._transcriber(None, (), "base")
    cases = list(_cases(transcriber, data, calls / "dev"))
    weights = fit_weights(cases)
    _log_errors(cases, weights)
    confidence = fit_confidence(transcriber, cases, weights)
    write_json(out, "summary", {WEIGHTS: weights._asdict(), CONFIDENCE: confidence._asdict()})


def install(size: str, fitted: Path, out: Path) -> None:
    """Add the groups to the tuning of the package's own model."""
    path, groups = _MODELS[size] / TUNING, read_json(fitted, "summary")
    write_json(path, "tuning", read_json(path, "tuning") | groups)
    write_json(out, "summary", groups)
