"""Estimates mixtures of diagonal Gaussians, and the projection that suits them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
import scipy.linalg

from angie.acoustic.mixtures import Mixtures, expand, linear_form
from angie.compute.arrays import Array, offsets
from angie.compute.compiled import kernel

_EXAMPLES_PER_COMPONENT = 50
_PRIOR_EXAMPLES = 8.0  # how strongly a variance is drawn to the pooled one
_STEPS = 4
_UNIT = 2.0**20  # statistics are whole numbers of one over this


def _estimate(sums: Array, pooled: Array) -> tuple[Array, Array, Array]:
    """One mixture from each component's sums of x, x squared and 1. Empty components go."""
    sums, size = sums[sums[:, -1] >= min(2.0, sums[:, -1].max())], len(pooled)
    count = sums[:, -1:]
    means = sums[:, :size] / count
    scatter = np.maximum(sums[:, size:-1] - count * means**2, 0)
    variances = (scatter + _PRIOR_EXAMPLES * pooled) / (count + _PRIOR_EXAMPLES)
    return count[:, 0] / count.sum(), means, np.maximum(variances, 0.05 * pooled)


@kernel(allocates=True, fastmath=True)
def _accumulate(expanded: Array, labels: Array, first: Array, form: Array, sums: Array) -> None:
    shares = np.empty(len(form))
    for at in range(len(labels)):
        low, high, top, total = first[labels[at]], first[labels[at] + 1], -1e30, 0.0
        for component in range(low, high):
            score = np.float32(0)
            for axis in range(form.shape[1]):
                score += form[component, axis] * expanded[at, axis]
            shares[component], top = score, max(top, float(score))
        for component in range(low, high):
            shares[component] = np.exp(shares[component] - top)
            total += shares[component]
        for component in range(low, high):
            share = shares[component] / total * _UNIT
            for axis in range(form.shape[1] if share > _UNIT / 1000 else 0):
                sums[component, axis] += np.int64(share * expanded[at, axis])


def _fit(vectors: Array, components: int, pooled: Array) -> tuple[Array, Array, Array]:
    """Grow one mixture by splitting its heaviest components, with EM after each round."""
    expanded = expand(vectors)

    def maximise(shares: Array) -> tuple[Array, Array, Array]:
        return _estimate((shares.T @ expanded).astype(np.float64), pooled)

    weights, means, variances = maximise(np.ones((len(vectors), 1), np.float32))
    for _ in range((components - 1).bit_length()):
        heaviest = np.argsort(-weights, kind="stable")[: components - len(weights)]
        step = 0.2 * np.sqrt(variances[heaviest])
        weights[heaviest] /= 2
        means = np.vstack([means, means[heaviest] + step])
        means[heaviest] -= step
        weights = np.append(weights, weights[heaviest])
        variances = np.vstack([variances, variances[heaviest]])
        for _ in range(_STEPS):
            scores = linear_form(weights, means, variances).T @ expanded.T
            shares = np.exp(np.maximum(scores - scores.max(axis=0), -30))
            weights, means, variances = maximise((shares / shares.sum(axis=0)).T)
    return weights, means, variances


def class_sums(vectors: Array, labels: Array, classes: int) -> Array:
    """(classes, dimensions) the sum of each class's vectors."""
    return np.column_stack([np.bincount(labels, axis, classes) for axis in vectors.T])


def discriminant_projection(vectors: Array, labels: Array, size: int) -> Array:
    """Linear discriminants, scaled to unit variance within a class.

    The shape is (dimensions + 1, size); the last row is the offset.
    """
    labels = np.unique(labels, return_inverse=True)[1]
    count = np.bincount(labels)[:, None]
    mean = vectors.mean(axis=0, dtype=np.float64)
    centred = vectors - mean.astype(np.float32)
    means = class_sums(centred, labels, len(count)) / count
    between = (means * count).T @ means / len(vectors)
    within = (centred.T @ centred).astype(np.float64) / len(vectors) - between
    within += (1e-3 * within.diagonal().mean() + 1e-8) * np.eye(len(within))
    directions = scipy.linalg.eigh(between, within)[1][:, ::-1][:, :size]
    return np.vstack([directions, -mean @ directions]).astype(np.float32)


def _joined(fitted: Sequence[tuple[Array, Array, Array]]) -> Mixtures:
    """From each class's weights, means and variances."""
    first = np.cumsum([0, *(len(weights) for weights, _, _ in fitted)])
    return Mixtures(
        first, *(np.concatenate(part).astype("f") for part in zip(*fitted, strict=True))
    )


def fit_mixtures(vectors: Array, labels: Array, components: Sequence[int]) -> Mixtures:
    """Give class c up to components[c] components, as its examples allow."""
    order = np.argsort(labels, kind="stable")
    groups = np.split(vectors[order], offsets(labels, len(components))[1:-1])
    scatter = np.sum([len(g) * g.var(axis=0) for g in groups if len(g)], axis=0)
    pooled = scatter / len(vectors) + 1e-6
    fitted = [
        _fit(group, max(1, min(most, len(group) // _EXAMPLES_PER_COMPONENT)), pooled)
        if len(group)
        else (np.zeros(0), group, group)
        for group, most in zip(groups, components, strict=True)
    ]
    return _joined(fitted)


def no_sums(mixtures: Mixtures) -> Array:
    """(components, 2 D + 1) zeros, for `add_to_sums`."""
    return np.zeros(mixtures.form.shape, np.int64)


def add_to_sums(mixtures: Mixtures, vectors: Array, labels: Array, sums: Array) -> None:
    """Add each vector, its square and 1 to its own class's components, by their shares."""
    _accumulate(expand(vectors), labels.astype(np.int64), mixtures.first, mixtures.form, sums)


def reestimated(mixtures: Mixtures, sums: Array) -> Mixtures:
    """One step of EM. A class that had no examples stays as it is."""
    spans, size = list(itertools.pairwise(mixtures.first)), mixtures.means.shape[1]
    totals = np.array([sums[low:high].sum(axis=0) for low, high in spans]) / _UNIT
    scatter = totals[:, size:-1] - totals[:, :size] ** 2 / np.maximum(totals[:, -1:], 1)
    pooled = scatter.sum(axis=0) / max(totals[:, -1].sum(), 1) + 1e-6
    return _joined(
        [
            _estimate(sums[low:high] / _UNIT, pooled)
            if total[-1]
            else (
                mixtures.weights[low:high],
                mixtures.means[low:high],
                mixtures.variances[low:high],
            )
            for (low, high), total in zip(spans, totals, strict=True)
        ]
    )
