"""The hierarchical duration model (Chung and Seneff 1997).

Durations are normalised up the parse tree: a node's is the sum of its children's, scaled to remove
the effect of which children it has. What is then modelled is each child's share of its parent. The
word's normalised duration gives a speaking rate, which is folded back into its phonemes' absolute
durations. Everything is in logarithms.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from angie.formats.stored import read_json, write_json
from angie.sublexical.columns import MORPH, PHONEME
from angie.sublexical.trees import Column

# A word's columns, and each one's duration in frames.
Timed = tuple[Sequence[Column], Sequence[int]]

_WORD = MORPH + 1
_PRIOR = 4  # examples' worth of "no effect" in each scaling
_FEWEST, _NARROWEST, _WORST = 12, 0.05, 9.0


@dataclass
class _Node:
    label: str
    frames: float = 0.0
    children: list[_Node] = field(default_factory=list)
    normalised: float = 0.0

    @property
    def pattern(self) -> str:
        return " ".join([self.label, *(child.label for child in self.children)])


def _layers(word: Timed) -> list[list[_Node]]:
    """The nodes of each layer from the terminals up to the word, without deletions."""
    layers: list[list[_Node]] = [[] for _ in range(_WORD + 1)]
    opened = _WORD
    for column, frames in zip(*word, strict=True):
        opened = max(opened, column.level)
        if frames:
            for level in range(opened, -1, -1):
                layers[level].append(
                    _Node("WORD" if level == _WORD else str(column[MORPH - level]))
                )
                if level < _WORD:
                    layers[level + 1][-1].children.append(layers[level][-1])
            for layer in layers:
                layer[-1].frames += frames
            layers[0][-1].normalised, opened = math.log(frames), 0
    return layers


def _summed(node: _Node) -> float:
    return math.log(sum(math.exp(child.normalised) for child in node.children))


def _moments(values: Iterable[tuple[str, float]]) -> dict[str, list[float]]:
    """Each key's count, mean and standard deviation."""
    sums: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    for key, value in values:
        own = sums[key]
        own[:] = own[0] + 1, own[1] + value, own[2] + value * value
    return {k: [n, a / n, math.sqrt(max(b / n - (a / n) ** 2, 0))] for k, (n, a, b) in sums.items()}


@dataclass
class DurationModel:
    scalings: dict[str, float] = field(default_factory=dict)  # by a node's pattern
    usual_word: float = 0.0
    gaussians: dict[str, list[float]] = field(default_factory=dict)

    def _normalise(self, layer: Iterable[_Node]) -> None:
        for node in layer:
            node.normalised = _summed(node) + self.scalings.get(node.pattern, 0.0)

    def _measurements(self, layers: list[list[_Node]]) -> Iterator[tuple[str, float]]:
        for node in (node for layer in layers[PHONEME:] for node in layer):
            for at, child in enumerate(node.children if len(node.children) > 1 else ()):
                yield f"{at} of {node.pattern}", child.normalised - _summed(node)
        slowness = layers[_WORD][0].normalised - self.usual_word
        for node in layers[PHONEME] if len(layers[PHONEME]) > 1 else ():
            yield node.label, math.log(node.frames) - slowness

    @classmethod
    def train(cls, words: Iterable[Timed]) -> DurationModel:
        model, trees = cls(), [layers for word in words if (layers := _layers(word))[0]]
        for level in range(PHONEME, _WORD + 1):
            nodes = [node for layers in trees for node in layers[level]]
            by_label = _moments((node.label, _summed(node)) for node in nodes)
            for pattern, (count, mean, _) in _moments(
                (n.pattern, _summed(n)) for n in nodes
            ).items():
                usual = by_label[pattern.partition(" ")[0]][1]
                # A word's length must not pass for slowness, however rare its pattern is.
                trust = 1.0 if level == _WORD else count / (count + _PRIOR)
                model.scalings[pattern] = round((usual - mean) * trust, 3)
            model._normalise(nodes)
        model.usual_word = by_label["WORD"][1]
        moments = _moments(pair for layers in trees for pair in model._measurements(layers))
        model.gaussians = {
            key: [round(mean, 3), round(max(deviation, _NARROWEST), 3)]
            for key, (count, mean, deviation) in sorted(moments.items())
            if count >= _FEWEST
        }
        return model

    def _normalised(self, word: Timed) -> list[list[_Node]]:
        layers = _layers(word)
        for layer in layers[PHONEME:]:
            self._normalise(layer)
        if layers[0] and (top := layers[_WORD][0]).pattern not in self.scalings:
            top.normalised -= math.log(len(top.children))
        return layers

    def speaking_rate(self, word: Timed) -> float:
        """1 is the training speakers' usual rate for such a word, and 2 twice as fast."""
        return math.exp(self.usual_word - self._normalised(word)[_WORD][0].normalised)

    def scores(self, word: Timed) -> list[float]:
        """For each measurement, its log likelihood less that of a typical one."""
        layers = self._normalised(word)
        known = (
            (v, self.gaussians[k])
            for k, v in (self._measurements(layers) if layers[0] else ())
            if k in self.gaussians
        )
        return [
            0.5 * (1 - min(((value - mean) / spread) ** 2, _WORST))
            for value, (mean, spread) in known
        ]

    def write(self, path: Path) -> None:
        write_json(path, "durations", vars(self))

    @classmethod
    def read(cls, path: Path) -> DurationModel:
        own = read_json(path, "durations")
        scalings = {pattern: float(scaling) for pattern, scaling in own["scalings"].items()}
        gaussians = {
            k: [float(mean), max(spread, _NARROWEST)]
            for k, (mean, spread) in own["gaussians"].items()
        }
        return cls(scalings, float(own["usual_word"]), gaussians)
