"""From a sentence's features to the scores that experts would give, by a few small networks.

One layer reads each phoneme. A second reads it with its neighbours and the means of its word and
sentence, so that a weak reader's doubtful sound counts as weak. Three outputs read that layer.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from angie.compute.arrays import Array
from angie.errors import InputError
from angie.formats.stored import digest, read_arrays, write_arrays
from angie.model.folders import SCORERS
from angie.model.parts import Parts
from angie.places import VARIATION

_KIND = "pronunciation-scorer"


class Scores(NamedTuple):
    """From 0 to 1."""

    phonemes: Array
    words: Array
    sentence: float


class Example(NamedTuple):
    """A sentence to train on, with its scores. Any may be NaN, for none."""

    features: Array  # (phonemes, features)
    sizes: Array  # (words,) their numbers of phonemes
    phonemes: Array
    words: Array
    sentence: float


class PronunciationScorer(NamedTuple):
    """Each of the `layers` has a first axis for the networks, whose scores are averaged."""

    mean: Array  # (features,)
    deviation: Array
    layers: Mapping[str, Array]
    fitted_with: str  # `acoustics_digest` of the model that gave the features

    def _layer(self, name: str, values: Array) -> Array:
        weights, bias = self.layers[f"{name}.weight"], self.layers[f"{name}.bias"]
        return np.asarray(values @ weights.transpose(0, 2, 1) + bias[:, None])

    def __call__(self, features: Array, sizes: Array) -> Scores:
        """`features` is (phonemes, features), and `sizes` (words,) counts each word's phonemes."""
        firsts = np.cumsum(sizes) - sizes

        def of_words(values: Array) -> Array:
            return np.asarray(np.add.reduceat(values, firsts, axis=1) / sizes[:, None])

        # (networks, phonemes, size)
        alone = self._layer("alone", (features - self.mean) / self.deviation).clip(0)
        padded = np.pad(alone, ((0, 0), (1, 1), (0, 0)))
        sentence = np.broadcast_to(alone.mean(axis=1, keepdims=True), alone.shape)
        around = [padded[:, :-2], padded[:, 2:], of_words(alone).repeat(sizes, axis=1), sentence]
        hidden = self._layer("in_context", np.concatenate([alone, *around], axis=2)).clip(0)
        words = np.concatenate([of_words(hidden), np.maximum.reduceat(hidden, firsts, axis=1)], 2)
        read = {"phoneme": hidden, "word": words, "sentence": hidden.mean(axis=1, keepdims=True)}
        scores = [
            expit(self._layer(name, values)).mean(axis=0)[:, 0] for name, values in read.items()
        ]
        return Scores(scores[0], scores[1], scores[2].item())

    def write(self, path: Path) -> None:
        arrays = {name: value for name, value in self._asdict().items() if name != "layers"}
        write_arrays(path, _KIND, arrays | dict(self.layers), compress=True)

    @classmethod
    def read(cls, path: Path) -> PronunciationScorer:
        arrays = read_arrays(path, _KIND)
        mean, deviation, fitted_with = map(arrays.pop, ("mean", "deviation", "fitted_with"))
        return cls(mean, deviation, arrays, str(fitted_with))


def acoustics_digest(parts: Parts) -> str:
    return digest(parts.own_folder / SCORERS[parts.acoustics.kind])


def scorer_path(parts: Parts) -> Path:
    """There is one for each kind of network."""
    return VARIATION / f"{parts.acoustics.kind}_scores.npz"


def scorer_for(parts: Parts) -> PronunciationScorer:
    if parts.acoustics.kind == "gaussians":
        raise InputError(parts.own_folder, "assessing needs a model with a network, not Gaussians")
    scorer = PronunciationScorer.read(scorer_path(parts))
    if scorer.fitted_with != acoustics_digest(parts):
        cause = "the scores were fitted with a bundled model's acoustics, and may be off with these"
        warnings.warn(f"{parts.own_folder}: {cause}", stacklevel=2)
    return scorer
