"""Products of 8-bit matrices with x86's VNNI instructions, which Numba does not use by itself."""

from __future__ import annotations

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, codegen
from numba.extending import intrinsic

from angie.compute.arrays import Array
from angie.compute.compiled import kernel

DEPTH = 4  # products that one instruction adds into each lane
OFFSET = 128  # the left matrix is unsigned, and holds its numbers plus this


def _lanes() -> int:
    chosen = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
    features = (codegen.get_host_cpu_features() if chosen is None else chosen).split(",")
    return 16 if "+avx512vnni" in features else 8 if "+avxvnni" in features else 0


LANES = _lanes()  # 0 on a processor that lacks the instructions
ROWS, COLUMNS = 8 if LANES == 16 else 6, 2 * LANES  # of a tile, whose sums stay in registers


def _tile_code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """For each row and each half of the columns: start, add all the products, store as floats."""
    word = ir.IntType(32)
    words, floats = ir.VectorType(word, LANES), ir.VectorType(ir.FloatType(), LANES)
    left, right, start, out = (
        context.make_array(kind)(context, builder, own)
        for kind, own in zip(signature.args, arguments, strict=True)
    )
    dot = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(words, [words] * 3),
        f"llvm.x86.avx512.vpdpbusd.{32 * LANES}",
    )
    steps = builder.extract_value(right.shape, 0)

    def place(array: Any, row: Any, column: Any, kind: Any) -> Any:
        row, column = (steps.type(n) if isinstance(n, int) else n for n in (row, column))
        before = builder.mul(row, builder.extract_value(array.strides, 0))
        offset = builder.add(before, builder.mul(column, steps.type(4)))
        return cgutils.pointer_add(builder, array.data, offset, kind.as_pointer())

    def halves(array: Any, row: Any) -> list[Any]:
        return [builder.load(place(array, row, at, words), align=4) for at in (0, LANES)]

    sums = [[cgutils.alloca_once_value(builder, v) for v in halves(start, 0)] for _ in range(ROWS)]
    with cgutils.for_range(builder, steps) as loop:
        weights = halves(right, loop.index)
        for row, own in enumerate(sums):
            four = builder.load(place(left, row, loop.index, word), align=1)
            four = builder.insert_element(words(None), four, word(0))
            four = builder.shuffle_vector(four, four, words(None))
            for total, weight in zip(own, weights, strict=True):
                builder.store(builder.call(dot, [builder.load(total), four, weight]), total)
    for row, own in enumerate(sums):
        for total, at in zip(own, (0, LANES), strict=True):
            result = builder.sitofp(builder.load(total), floats)
            builder.store(result, place(out, row, at, floats), align=4)
    return context.get_dummy_value()


@intrinsic
def _tile(_: Any, left: Any, right: Any, start: Any, out: Any) -> Any:
    return numba.void(left, right, start, out), _tile_code


@kernel()
def _tiles(left: Array, right: Array, starts: Array, out: Array) -> None:
    for block in range(0, len(left), 8 * ROWS):
        for panel in range(len(right)):
            for row in range(block, min(block + 8 * ROWS, len(left)), ROWS):
                corner = out[row:, panel * COLUMNS :]
                _tile(left[row:], right[panel], starts[panel:], corner)  # type: ignore[call-arg]


class Packed:
    """An (inputs, outputs) matrix of signed bytes; `inputs` is a multiple of DEPTH."""

    def __init__(self, matrix: Array) -> None:
        matrix = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % COLUMNS)))
        self._inputs, self._outputs = matrix.shape
        panels = matrix.reshape(self._inputs // DEPTH, DEPTH, -1, COLUMNS).transpose(2, 0, 3, 1)
        self._panels = np.ascontiguousarray(panels, np.int8)
        self._starts = -OFFSET * matrix.sum(axis=0, dtype=np.int32).reshape(-1, COLUMNS)

    def times(self, left: Array) -> Array:
        """The product with unsigned bytes on the left, in a multiple of ROWS rows.

        It has more columns than the matrix, where those are no multiple of COLUMNS.
        """
        if len(left) % ROWS or left.shape[1] != self._inputs:
            raise ValueError("the matrices do not fit")
        out = np.empty((len(left), self._outputs), np.float32)
        _tiles(np.ascontiguousarray(left, np.uint8), self._panels, self._starts, out)
        return out
