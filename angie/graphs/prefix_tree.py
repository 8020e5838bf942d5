"""Rows of uppers that share their beginnings, in arrays, since a lexicon's tree is large."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from angie.compute.arrays import Array

ROOT = -1


def _nodes_of(uppers: Array, lengths: Array) -> tuple[Array, Array]:
    """For each upper of some sorted rows, end to end: its node, and whether that is a new one."""
    starts, places = np.cumsum(lengths) - lengths, np.arange(len(uppers))
    depth = places - starts.repeat(lengths)
    # A row has new nodes from where it first differs from the row before.
    length_before = np.append(0, lengths[:-1]).repeat(lengths)
    differs = (depth >= length_before) | (uppers != uppers[places - length_before])
    shared = np.minimum.reduceat(np.where(differs, depth, len(uppers)), starts)
    is_new = depth >= shared.repeat(lengths)

    # Any other upper has the node that was last made at its depth.
    by_depth = np.argsort(depth, kind="stable")
    made_at = by_depth[np.maximum.accumulate(places * is_new[by_depth])]
    node = np.empty_like(places)
    node[by_depth] = (np.cumsum(is_new) - 1)[made_at]
    return node, is_new


def _end_to_end(rows: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """All the uppers, and each row's length."""
    if not all(rows):
        raise ValueError("a pronunciation has no phonemes")
    return np.fromiter(chain(*rows), int), np.fromiter(map(len, rows), int)


class Tree(NamedTuple):
    """Nodes are numbered depth first, but with each one's children together. The root has none."""

    parent: Array
    upper: Array
    best: Array  # the best weight at or below each node
    ends: list[tuple[Any, float, int]]  # each row's name and weight, and its last node

    @classmethod
    def of(cls, items: Iterable[tuple[Sequence[int], Any, float]]) -> Tree:
        """From (uppers, name, weight) rows."""
        listed = sorted(items, key=itemgetter(0))
        if not listed:
            return cls.apart([])
        rows, names, weights = zip(*listed, strict=True)
        uppers, lengths = _end_to_end(rows)
        node, is_new = _nodes_of(uppers, lengths)
        lasts = np.cumsum(lengths) - 1
        above = np.roll(node, 1)
        above[lasts + 1 - lengths] = ROOT
        parent, upper = above[is_new], uppers[is_new]
        best = np.full(len(parent), -np.inf)
        np.maximum.at(best, node, np.array(weights, float).repeat(lengths))

        by_parent = np.argsort(parent, kind="stable")
        number = np.full(len(parent) + 1, ROOT)  # the last place is the root's own
        number[by_parent] = np.arange(len(parent))
        ends = list(zip(names, weights, number[node[lasts]].tolist(), strict=True))
        return cls(number[parent[by_parent]], upper[by_parent], best[by_parent], ends)

    @classmethod
    def apart(cls, rows: Sequence[Sequence[int]]) -> Tree:
        """Rows that share nothing, one after another. Each is named by its first node."""
        upper, lengths = _end_to_end(rows)
        firsts = np.cumsum(lengths) - lengths
        parent = np.arange(len(upper)) - 1
        parent[firsts] = ROOT
        ends = [
            (first, 0.0, first + len(row) - 1)
            for first, row in zip(firsts.tolist(), rows, strict=True)
        ]
        return cls(parent, upper, np.zeros(len(upper)), ends)
