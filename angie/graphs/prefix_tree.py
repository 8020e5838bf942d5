"""Rows of uppers that share their beginnings, in arrays, since a lexicon's tree is large."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from angie.compute.arrays import Array

ROOT = -1


def _padded(rows: Sequence[Sequence[int]]) -> Array:
    """(rows, the longest's length), with -1 after each row's end."""
    lengths = np.fromiter(map(len, rows), int, len(rows))
    table = np.full((len(rows), lengths.max()), -1, np.int32)
    table[np.arange(table.shape[1]) < lengths[:, None]] = np.fromiter(chain(*rows), np.int32)
    return table


class Tree(NamedTuple):
    """Nodes are numbered depth first, but with each one's children together. The root has none."""

    parent: Array
    upper: Array
    best: Array  # the best weight at or below each node
    ends: list[tuple[Any, float, int]]  # each row's name and weight, and its last node

    @classmethod
    def of(cls, items: Iterable[tuple[Sequence[int], Any, float]]) -> Tree:
        """From (uppers, name, weight) rows."""
        listed = list(items)
        if not listed:
            return cls(np.zeros(0, int), np.zeros(0, int), np.zeros(0), [])
        rows, names, weights = zip(*listed, strict=True)
        table = _padded(rows)
        order = np.lexsort(table.T[::-1])
        table = table[order]

        # Each is (rows, depths). A row has new nodes from where it differs from the row before.
        is_used = table >= 0
        is_new = np.logical_or.accumulate(np.diff(table, axis=0, prepend=-1) != 0, axis=1) & is_used
        node = np.maximum.accumulate((np.cumsum(is_new).reshape(table.shape) - 1) * is_new, axis=0)
        above = np.column_stack([np.full(len(table), ROOT), node[:, :-1]])

        parent, upper, lengths = above[is_new], table[is_new], is_used.sum(axis=1)
        best = np.full(len(parent), -np.inf)
        np.maximum.at(best, node[is_used], np.array(weights, float)[order].repeat(lengths))

        by_parent = np.argsort(parent, kind="stable")
        number = np.full(len(parent) + 1, ROOT)  # the last place is the root's own
        number[by_parent] = np.arange(len(parent))
        last = number[node[np.arange(len(table)), lengths - 1]].tolist()
        ends = [(names[n], weights[n], end) for n, end in zip(order.tolist(), last, strict=True)]
        return cls(number[parent[by_parent]], upper[by_parent].astype(int), best[by_parent], ends)

    @classmethod
    def apart(cls, rows: Sequence[Sequence[int]]) -> Tree:
        """Rows that share nothing, one after another. Each is named by its first node."""
        lengths = np.fromiter(map(len, rows), int, len(rows))
        upper = np.fromiter(chain(*rows), int)
        firsts = np.cumsum(lengths) - lengths
        parent = np.arange(len(upper)) - 1
        parent[firsts] = ROOT
        ends = [
            (first, 0.0, first + len(row) - 1)
            for first, row in zip(firsts.tolist(), rows, strict=True)
        ]
        return cls(parent, upper, np.zeros(len(upper)), ends)
