"""The array type and the helpers that the numerical modules share."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def offsets(keys: Array, size: int) -> Array:
    """Where each key's run starts once `keys` is sorted: shape (size + 1,)."""
    return np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=size))]).astype(np.int64)


def owners(first: Array) -> Array:
    """The reverse of `offsets`: the key of each item."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def log(values: Array) -> Array:
    """The natural logarithm, with no warning for log(0) = -inf."""
    with np.errstate(divide="ignore"):
        return np.log(values)
