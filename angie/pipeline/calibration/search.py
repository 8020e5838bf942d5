"""Fits the weights with which a model recognises words, and counts its errors.

The scale of the acoustics stays as it is, since fillers and domains presume it. The mix of the
network's outputs is fitted to it.
"""

from __future__ import annotations

import itertools
import logging
from pathlib import Path

from angie.acoustic.features import FRAME
from angie.acoustic.network import NeuralModel, normalise
from angie.acoustic.outputs import DEFAULT_MIXES, WORDS, Mix
from angie.formats.kaldi import Utterance
from angie.formats.stored import write_json
from angie.model.parts import Parts
from angie.pipeline.english.subsets import by_condition
from angie.pipeline.features.reading import read_heard
from angie.scoring.error_rates import distance, error_rate
from angie.search.beam import Weights
from angie.search.sentences import best_sentences
from angie.tasks.recognize.recogniser import Recogniser
from angie.tasks.recognize.rescoring import LONGEST_PIECE, Rescorer, Rescoring
from angie.training.descent import descend

_SCALE = 0.2
_TUNING_WORDS = 1200  # of each condition
_GAINS = (0.58, 0.67, 0.77, 0.88, 1.0)
_STATES = (0.2, 0.27, 0.35, 0.45, 0.55)
_BOUNDARIES = (0.6, 0.9, 1.2, 1.6, 2.1)
_PRIORS = (0.66, 0.78, 0.9, 1.02, 1.14)
_BONUSES = (-3.0, -2.25, -1.5, -0.75, 0.0)
_DECODERS = (0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0)
_WORD_BONUSES = (-8.0, -6.0, -4.0, -2.0, 0.0, 2.0)


def _said(utterance: Utterance) -> list[str]:
    """In lower case, and otherwise as the corpus writes it."""
    return utterance.text.lower().split()


def _setting(values: tuple[float, ...]) -> tuple[Mix, Weights]:
    gain, bonus, prior, states, boundary = values
    usual = DEFAULT_MIXES[WORDS]
    mix = usual._replace(
        states=round(gain * states, 3),
        boundary=round(gain * boundary, 3),
        pairs=round(gain * usual.pairs, 3),
        state_prior=round(prior * usual.state_prior, 3),
        pair_prior=round(prior * usual.pair_prior, 3),
    )
    return mix, Weights(_SCALE, bonus)


def _tuning_words(data: Path) -> dict[str, list[str]]:
    """Of utterances that hold equally many words of each condition."""
    said = {}
    for group in by_condition(data).values():
        count = 0
        for utterance in group:
            if count < _TUNING_WORDS:
                said[utterance.id] = _said(utterance)
                count += len(said[utterance.id])
    return said


def tune(untuned: Path, data: Path, features: list[Path], out: Path) -> None:
    parts, said = Parts(untuned), _tuning_words(data)
    network, recogniser = parts.acoustics.scorer, Recogniser(parts, None, None)
    assert isinstance(network, NeuralModel)
    cases = [
        (network.hidden(normalise(energies), codes), network.landmarks(energies), said[key])
        for key, (energies, codes) in read_heard(features, said)
    ]

    def errors(values: tuple[float, ...]) -> int:
        mix, weights = _setting(values)
        count = 0
        for hidden, landmarks, words in cases:
            lattice = recogniser.lattice(network.outputs.graph(hidden, landmarks, mix), weights)
            count += distance(words, best_sentences(lattice, 1)[0].words)
        return count

    mix, weights = _setting(descend([_GAINS, _BONUSES, _PRIORS, _STATES, _BOUNDARIES], errors))
    write_json(out, "summary", {"words_mix": mix._asdict(), "words": weights._asdict()})


def tune_rescoring(trained: Path, data: Path, features: list[Path], out: Path) -> None:
    """On the utterances that are short enough to be rescored in one piece."""
    parts, said = Parts(trained), _tuning_words(data)
    recogniser, rescorer = Recogniser(parts, None, None), Rescorer(parts)
    cases = []
    for key, heard in read_heard(features, said):
        if FRAME * len(heard.energies) <= LONGEST_PIECE:
            lattice = recogniser.wide_lattice(parts.acoustics.score_heard(heard, WORDS))
            sentences, scores = rescorer.judge(lattice, heard)
            cases.append((sentences, scores, [distance(said[key], own.words) for own in sentences]))

    def errors(weights: Rescoring) -> int:
        count = 0
        for sentences, scores, wrong in cases:
            totals = weights.gains(sentences, scores) + [own.score for own in sentences]
            count += wrong[int(totals.argmax())]
        return count

    best = min(
        itertools.starmap(Rescoring, itertools.product(_DECODERS, _WORD_BONUSES)), key=errors
    )
    fewest = sum(min(wrong) for *_, wrong in cases)
    logging.info(
        "errors: %d before, %d after, %d at best", errors(Rescoring(0, 0)), errors(best), fewest
    )
    write_json(out, "summary", {"rescoring": best._asdict()})


def score(trained: Path, data: Path, features: list[Path], out: Path) -> None:
    """Each condition's word error."""
    parts = Parts(trained)
    recogniser, heard_words = Recogniser(parts, None, None), {}
    for key, heard in read_heard(features):
        lattice = recogniser.lattice(
            parts.acoustics.score_heard(heard, WORDS), parts.search_weights
        )
        heard_words[key] = list(best_sentences(lattice, 1)[0].words)
    figures = {
        condition: error_rate([(_said(own), heard_words[own.id]) for own in group])
        for condition, group in by_condition(data).items()
    }
    write_json(out, "summary", figures)
