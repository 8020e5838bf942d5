"""The networks' dense layers, in 8-bit arithmetic.

Each output's weights and each row of inputs are scaled to whole numbers up to 127. Their products
are exact in floats too, so a processor without 8-bit instructions gives the same results.
"""

from __future__ import annotations

import numpy as np

from angie.compute import vnni
from angie.compute.arrays import Array
from angie.compute.compiled import kernel

_TOP, _TINY = np.float32(127), np.float32(1e-20)


@kernel()
def _quantise(
    values: Array, bits: Array, reach: int, step: int, tops: Array, codes: Array, scales: Array
) -> None:
    """`bits` views the values as integers, whose largest is quicker to find than a float's."""
    rows, size = values.shape
    for row in range(rows):
        largest = np.int32(0)
        for at in range(size):
            largest = max(largest, np.int32(bits[row, at] & 0x7FFFFFFF))
        tops[row] = largest
    for row in range(rows):
        largest = np.int32(0)
        for near in range(row - reach * step, row + reach * step + 1, step):
            largest = max(largest, tops[near] if 0 <= near < rows else largest)
        scales[row] = max(np.int32(largest).view(np.float32), _TINY) / _TOP
        factor = np.float32(1) / scales[row]
        for tap in range(2 * reach + 1):
            near, own = row + (tap - reach) * step, codes[row, tap * size :]
            for at in range(size if 0 <= near < rows else 0):
                own[at] = np.int32(values[near, at] * factor + np.float32(vnni.OFFSET + 0.5))


@kernel()
def _rescale(sums: Array, rows: Array, columns: Array, bias: Array, low: float, out: Array) -> None:
    floor = np.float32(low)
    for row in range(len(out)):
        scale = rows[row]
        for at in range(len(bias)):
            value = sums[row, at] * scale * columns[at] + bias[at]
            out[row, at] = floor if value < floor else value


class Dense:
    """(outputs, inputs) weights, as PyTorch keeps them, and a bias."""

    def __init__(self, weights: Array, bias: Array | None = None) -> None:
        weights = weights.astype(np.float32)
        self.outputs, self.inputs = weights.shape
        self._bias = np.zeros(self.outputs, "f") if bias is None else bias.astype(np.float32)
        if self._bias.shape != (self.outputs,) or not np.isfinite(weights).all():
            raise ValueError("a layer's weights are damaged")
        self._scales = np.maximum(np.abs(weights).max(axis=1), _TINY) / _TOP
        whole = np.rint(weights / self._scales[:, None]).astype(np.int8)
        whole = np.pad(whole, ((0, 0), (0, -self.inputs % vnni.DEPTH))).T
        self._depth = len(whole)
        self._matrix = vnni.Packed(whole) if vnni.LANES else whole.astype(np.float32, order="C")

    def __call__(
        self, values: Array, reach: int = 0, step: int = 1, *, rectified: bool = False
    ) -> Array:
        """From (rows, size) to (rows, outputs).

        A row stands between `reach` neighbours on each side, `step` apart; past the end, zeros.
        """
        values = np.ascontiguousarray(values, np.float32)
        rows, size = values.shape
        if size * (2 * reach + 1) != self.inputs:
            raise ValueError("a layer does not fit the one before it")
        codes = np.full((rows + -rows % vnni.ROWS, self._depth), vnni.OFFSET, np.uint8)
        scales, out = np.empty(rows, np.float32), np.empty((rows, self.outputs), np.float32)
        _quantise(values, values.view(np.int32), reach, step, np.empty(rows, "i"), codes, scales)
        if isinstance(self._matrix, vnni.Packed):
            sums = self._matrix.times(codes)
        else:
            sums = np.subtract(codes, vnni.OFFSET, dtype=np.float32) @ self._matrix
        _rescale(sums, scales, self._scales, self._bias, 0.0 if rectified else -np.inf, out)
        return out
