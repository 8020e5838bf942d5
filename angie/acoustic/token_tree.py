"""Runs Whisper's decoder on a tree of tokens, with a cache of each node's keys and values.

A beam search and a list of texts are both such trees. A beginning that texts share is computed
once, and no cache is copied or reordered when a hypothesis branches.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from angie.compute.arrays import Array

ROOT = -1  # the parent of a first token
_HIDDEN = -1e4  # added to the attention that a token must not pay


class TokenTree:
    """`audio` has each layer's keys and then its values, from `whisper_graph.cross_attention`."""

    def __init__(self, session: Any, audio: Sequence[Array]) -> None:
        self._session = session
        self._audio = {f"audio{number}": array for number, array in enumerate(audio)}
        self._nodes: dict[tuple[int, int], int] = {}  # by parent and token
        self.tokens: list[int] = []
        self.paths: list[list[int]] = []  # each node's ancestors, and itself
        heads, _, head_size = audio[1].shape
        self._shape = len(audio), heads, head_size
        self._cache: dict[int, Array] = {}  # of that shape, for each node that was read

    def child(self, parent: int, token: int) -> int:
        """A node's number is above its parent's."""
        node = self._nodes.setdefault((parent, token), len(self._nodes))
        if node == len(self.tokens):
            self.tokens.append(token)
            self.paths.append([node] if parent == ROOT else [*self.paths[parent], node])
        return node

    def add(self, tokens: Iterable[int]) -> list[int]:
        """The path of these tokens from the root."""
        node = ROOT
        for token in tokens:
            node = self.child(node, token)
        return self.paths[node]

    def read(self, nodes: Sequence[int]) -> Array:
        """(nodes, tokens) the log probability of what follows each.

        Each one's ancestors are among these nodes, or have been read before.
        """
        sees = np.zeros((len(nodes), len(self.tokens)), bool)
        for row, node in enumerate(nodes):
            sees[row, self.paths[node]] = True
        past = np.setdiff1d(np.flatnonzero(sees.any(axis=0)), nodes)
        mask = np.where(sees[:, np.append(past, nodes)], 0, _HIDDEN)  # (nodes, past + nodes)
        arrays, heads, head_size = self._shape
        cached = np.empty((arrays, heads, len(past), head_size), np.float32)
        for place, node in enumerate(past.tolist()):
            cached[:, :, place] = self._cache[node]
        inputs = {
            "tokens": np.array([self.tokens[node] for node in nodes], np.int64),
            "positions": np.array([len(self.paths[node]) - 1 for node in nodes], np.int64),
            "mask": mask.astype(np.float32),
            **{f"past{number}": array for number, array in enumerate(cached)},
        }
        scores, *fresh = self._session.run(None, inputs | self._audio)
        stacked = np.stack(fresh)  # as `cached`, of these nodes
        self._cache |= {node: stacked[:, :, row].copy() for row, node in enumerate(nodes)}
        return np.asarray(scores)

    def forget_all_but(self, nodes: Iterable[int]) -> None:
        """Keeps only the keys and values that these nodes will need."""
        needed = set().union(*(self.paths[node] for node in nodes))
        self._cache = {node: self._cache[node] for node in self._cache.keys() & needed}
