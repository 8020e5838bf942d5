"""The neural scorer: a time-delay network over log mel energies.

A *fine* stream keeps the detail of every 10 ms step. A *deep* stream, with one row for a
*stride* of a few steps, gathers the context of most of a second. They are merged for the layers in
`outputs`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from angie.acoustic.features import FeatureSettings, cepstra_of
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.landmarks import find_landmarks
from angie.acoustic.outputs import DEFAULT_MIXES, TIMING, Mix, Outputs, Use
from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.compute.dense import Dense
from angie.formats.stored import read_arrays, write_arrays

DILATIONS = (1, 2, 3, 1, 2, 3)  # of the deep blocks, for as many as a network has
CODES_PER_DEVIATION = 24  # an encoder's outputs come as bytes, with this many to a deviation
_LOUD = 5.0  # frames within this log energy of the loudest count as speech


def usual_spectrum(log_mel: Array) -> Array:
    """The mean of the loud frames, which long pauses do not move."""
    level = log_mel.max(axis=1)
    return np.asarray(log_mel[level >= np.percentile(level, 97) - _LOUD].mean(axis=0))


def normalise(log_mel: Array, usual: Array | None = None) -> Array:
    """Subtract the usual spectrum, by default that of these frames."""
    usual = usual_spectrum(log_mel) if usual is None else usual
    return np.asarray(np.clip(log_mel - usual, -14, 10) / 3, np.float32)


@kernel(fastmath=True)
def _standardise(values: Array, result: Array) -> None:
    size = np.float32(values.shape[1])
    for number in range(len(values)):
        row = values[number]
        total = np.float32(0)
        for column in range(len(row)):
            total += row[column]
        mean = total / size
        squares = np.float32(0)
        for column in range(len(row)):
            squares += (row[column] - mean) * (row[column] - mean)
        factor = np.float32(1 / np.sqrt(squares / size + 1e-5))
        for column in range(len(row)):
            result[number, column] = (row[column] - mean) * factor


def standardised(values: Array) -> Array:
    """Each row with mean 0 and variance 1."""
    result = np.empty_like(values)
    _standardise(values, result)
    return result


@dataclass(frozen=True)
class NeuralModel:
    """`weights` are the parameters of the module that was trained, and the classes' log priors."""

    kind: ClassVar[str] = "neural"
    stored_as: ClassVar[str] = "network"
    phones: list[str]
    features: FeatureSettings
    pair_class: Array
    weights: Mapping[str, Array]
    mixes: Mapping[Use, Mix] = field(default_factory=lambda: DEFAULT_MIXES)

    @cached_property
    def _layers(self) -> dict[str, Dense]:
        names = (name.removesuffix(".bias") for name in self.weights if name.endswith(".bias"))
        return {
            name: Dense(self.weights[f"{name}.weight"], self.weights[f"{name}.bias"])
            for name in names
            if name not in Outputs.LAYERS
        }

    @cached_property
    def outputs(self) -> Outputs:
        return Outputs(self.weights, self.pair_class)

    @property
    def stride(self) -> int:
        """In steps."""
        return self._layers["down"].inputs // self._layers["front"].outputs

    def hidden(self, normalised: Array, codes: Array | None = None) -> Array:
        """From (frames, filters) to (steps, size), with the end padded to a whole stride.

        A head on a pretrained encoder also reads that encoder's `codes`, one row for each stride.
        """
        layers, stride = self._layers, self.stride
        frames = len(normalised) + -len(normalised) % (2 * stride)
        padded = normalised.take(np.arange(frames), axis=0, mode="clip")
        steps = padded.reshape(frames // 2, -1)  # (steps, 2 * filters)
        fine = layers["front"](steps, reach=2, rectified=True)  # (steps, fine size)
        deep = layers["down"](fine.reshape(len(fine) // stride, -1))  # (strides, deep size)
        if "encoded" in layers:
            if codes is None:
                raise ValueError("a head needs its encoder")
            rows = codes.take(np.arange(len(deep)), axis=0, mode="clip")
            deep += layers["encoded"](rows / np.float32(CODES_PER_DEVIATION))
        blocks = sum(name.startswith("blocks.") for name in layers)
        for number in range(blocks):
            block, mixer = layers[f"blocks.{number}"], layers[f"mixers.{number}"]
            inner = block(standardised(deep), reach=1, step=DILATIONS[number], rectified=True)
            deep += mixer(inner)
        fine += layers["up"](standardised(deep)).reshape(fine.shape)
        return layers["merge"](fine, reach=1, rectified=True)

    def landmarks(self, log_mel: Array) -> Array:
        """The frames at which the spectrum changes."""
        return find_landmarks(cepstra_of(log_mel, self.features), self.features.filters)[:, 0]

    def score(
        self,
        log_mel: Array,
        use: Use = TIMING,
        codes: Array | None = None,
        like: Array | None = None,
    ) -> SegmentGraph:
        """Fill the segment graph of up to a minute or so, normalised by itself or by `like`."""
        usual = usual_spectrum(log_mel if like is None else like)
        hidden = self.hidden(normalise(log_mel, usual), codes)
        return self.outputs.graph(hidden, self.landmarks(log_mel), self.mixes[use])

    def arrays(self) -> dict[str, Any]:
        arrays = {
            "phones": np.array(self.phones),
            "features": self.features.as_json(),
            "pair_class": self.pair_class,
        }
        return arrays | {f"weights.{name}": value for name, value in self.weights.items()}

    @classmethod
    def fields(cls, arrays: dict[str, Array]) -> dict[str, Any]:
        """The reverse of `arrays`."""
        return {
            "phones": arrays["phones"].tolist(),
            "features": FeatureSettings.from_json(arrays["features"]),
            "pair_class": arrays["pair_class"],
            "weights": {
                name.removeprefix("weights."): value
                for name, value in arrays.items()
                if name.startswith("weights.")
            },
        }

    def write(self, path: Path) -> None:
        write_arrays(path, self.stored_as, self.arrays(), compress=True)

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(**cls.fields(read_arrays(path, cls.stored_as)))
