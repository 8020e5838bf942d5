"""The short-context phone classifier: a network that hears 90 ms at a time.

The scorers' networks see whole words, and so have learnt to hear what the dictionary says. This
one knows sounds and no words. It tells which variant was said, and how well.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.special import log_softmax

from angie.acoustic.features import FeatureSettings
from angie.acoustic.network import standardised
from angie.acoustic.outputs import NOISE_STATE, SILENCE_STATE, THIRDS
from angie.compute.arrays import Array
from angie.compute.dense import Dense
from angie.formats.stored import read_arrays, write_arrays

# Finer in frequency than the scorers', since an r or a vowel is told by where a formant lies.
FEATURES = FeatureSettings(filters=64, window=0.02)
# How many steps of 10 ms the first layer reads on each side, and each block after it.
FRONT_REACH, BLOCK_REACHES = 2, (1, 1, 0)
PEAK_PERCENTILE = 97
_KIND = "phone-classifier"


def peaks_of(normalised: Array) -> Array:
    """(filters,) how loud each band gets in some speech. A weak sound is weak only beside these."""
    return np.asarray(np.percentile(normalised, PEAK_PERCENTILE, axis=0), np.float32)


@dataclass(frozen=True)
class PhoneClassifier:
    """`weights` are the parameters of the module that was trained, and the classes' log priors."""

    phones: list[str]
    features: FeatureSettings
    weights: Mapping[str, Array]

    @cached_property
    def _layers(self) -> dict[str, Dense]:
        names = (name.removesuffix(".bias") for name in self.weights if name.endswith(".bias"))
        return {n: Dense(self.weights[f"{n}.weight"], self.weights[f"{n}.bias"]) for n in names}

    @property
    def priors(self) -> Array:
        """(phones, thirds) log probabilities."""
        return self.weights["state_priors"].astype(np.float32).reshape(-1, THIRDS)

    def posteriors(self, normalised: Array, peaks: Array) -> Array:
        """From (frames, filters) to (steps, phones, thirds) log probabilities.

        `peaks` are those of the speaker's speech. A step is two frames. Each third of a pause has
        the probability of silence or noise.
        """
        layers, frames = self._layers, len(normalised) + len(normalised) % 2
        steps = normalised.take(np.arange(frames), axis=0, mode="clip").reshape(frames // 2, -1)
        hidden = layers["front"](steps, reach=FRONT_REACH)
        hidden = np.maximum(hidden + layers["peaks"](peaks[None]), 0)
        for number, reach in enumerate(BLOCK_REACHES):
            inner = layers[f"blocks.{number}"](standardised(hidden), reach=reach, rectified=True)
            hidden += layers[f"mixers.{number}"](inner)
        states = log_softmax(layers["states"](standardised(hidden)), axis=1)
        states[:, :THIRDS] = np.logaddexp(states[:, SILENCE_STATE], states[:, NOISE_STATE])[:, None]
        return np.asarray(states.reshape(len(states), -1, THIRDS))

    def write(self, path: Path) -> None:
        arrays = {f"weights.{name}": value for name, value in self.weights.items()}
        facts = {"phones": np.array(self.phones), "features": self.features.as_json()}
        write_arrays(path, _KIND, facts | arrays, compress=True)

    @classmethod
    def read(cls, path: Path) -> PhoneClassifier:
        arrays = read_arrays(path, _KIND)
        phones, features = arrays.pop("phones").tolist(), arrays.pop("features")
        weights = {name.removeprefix("weights."): value for name, value in arrays.items()}
        return cls(phones, FeatureSettings.from_json(features), weights)
