"""Mixtures of diagonal Gaussians, one for each class, and the projection that suits them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from angie.compute.arrays import Array
from angie.compute.compiled import kernel

UNSEEN = -40.0  # the score, against the best class, of a class that had no examples
_BLOCK = 256  # vectors scored at once, so that their scores stay in the cache


@kernel(allocates=True, fastmath=True)
def _pool(scores: Array, first: Array) -> tuple[Array, Array]:
    """From (components, N) scores: each class's largest, and its sum of exp(score - largest)."""
    size, one = scores.shape[1], np.float32(1)
    tops = np.full((len(first) - 1, size), -1e30, np.float32)
    sums = np.zeros((len(first) - 1, size), np.float32)
    for label in range(len(first) - 1):
        top, total = tops[label], sums[label]
        for component in range(first[label], first[label + 1]):
            for at in range(size):
                top[at] = max(top[at], scores[component, at])
        for component in range(first[label], first[label + 1]):
            for at in range(size):
                # exp(x) as a series for x / 32, squared five times: unlike np.exp, it vectorises.
                y = max(scores[component, at] - top[at], np.float32(-32)) * np.float32(1 / 32)
                term = one + y * (one + y * (np.float32(1 / 2) + y * np.float32(1 / 6)))
                for _ in range(5):
                    term *= term
                total[at] += term
    return tops, sums


def linear_form(weights: Array, means: Array, variances: Array) -> Array:
    """The matrix that takes [x, x squared, 1] to each component's weighted log density."""
    constant = np.log(weights) - 0.5 * (np.log(2 * np.pi * variances) + means**2 / variances).sum(1)
    return np.column_stack([means / variances, -0.5 / variances, constant]).T.astype(np.float32)


def expand(vectors: Array) -> Array:
    """(N, D) vectors as (N, 2 D + 1) rows of x, x squared and 1."""
    return np.column_stack([vectors, vectors**2, np.ones(len(vectors), np.float32)])


def project(vectors: Array, projection: Array) -> Array:
    return np.asarray(vectors @ projection[:-1] + projection[-1])


@dataclass(frozen=True)
class Mixtures:
    """The components of class c are first[c] up to first[c + 1]."""

    first: Array
    weights: Array
    means: Array
    variances: Array

    @cached_property
    def form(self) -> Array:
        """(components, 2 D + 1) what takes an expanded vector to weighted log densities."""
        return np.ascontiguousarray(linear_form(self.weights, self.means, self.variances).T)

    def score(self, vectors: Array) -> Array:
        """(N, classes) log densities."""
        expanded, seen = expand(vectors), np.diff(self.first) > 0
        scores = np.empty((len(vectors), len(seen)), np.float32)
        for start in range(0, len(vectors), _BLOCK):
            tops, sums = _pool(self.form @ expanded[start : start + _BLOCK].T, self.first)
            tops[~seen], sums[~seen] = tops.max(axis=0) + UNSEEN, 1
            scores[start : start + _BLOCK] = (tops + np.log(sums)).T
        return scores

    def arrays(self, prefix: str) -> dict[str, Array]:
        return {f"{prefix}_{name}": getattr(self, name) for name in self.__dataclass_fields__}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array], prefix: str) -> Mixtures:
        return cls(*(arrays[f"{prefix}_{name}"] for name in cls.__dataclass_fields__))
