"""The array type and the helpers that the numerical modules share."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets(keys: Array, size: int) -> Array:
    """Where each key's run starts once `keys` is sorted: shape (size + 1,)."""
    counts = np.bincount(keys, minlength=size)
    first = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=first[1:])
    return first


def owners(first: Array) -> Array:
    """The reverse of `offsets`: the key of each item."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def runs_of(is_marked: Array) -> list[list[int]]:
    """The start and the stop of each run of True."""
    edges = np.flatnonzero(np.diff(is_marked, prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())


def table_of(rows: Sequence[Sequence[float]], width: int) -> Array:
    """(rows, width) floats. NumPy takes twice as long when it must find the shape itself."""
    return np.fromiter(chain.from_iterable(rows), float, len(rows) * width).reshape(-1, width)


def log(values: Array) -> Array:
    """The natural logarithm, with no warning for log(0) = -inf."""
    with np.errstate(divide="ignore"):
        return np.log(values)
