"""The weighted automaton that constrains a beam search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SILENCE
from angie.compute.arrays import Array, offsets
from angie.sublexical.columns import Columns


class Automaton(NamedTuple):
    """Phones stand on states, so that a theory's state tells its left phone. It starts at 0.

    Entering a sounded state takes a segment of its phone. Entering any other takes no time, and its
    `phone` is the one last sounded. Weights are log probabilities; label 0 is no output.
    """

    first: Array  # (states + 1,) where a state's arcs into sounded states start, heaviest first
    first_silent: Array  # (states,) where its arcs into the other states start
    target: Array
    weight: Array
    label: Array
    phone: Array
    sounded: Array
    final: Array  # (states,) -inf where the search cannot end


ARC = np.dtype([("source", "i4"), ("target", "i4"), ("weight", "f8"), ("label", "i4")])


def assemble(arcs: Array, phone: Array, sounded: Array, final: Array) -> Automaton:
    """An automaton from arcs in any order: an array of ARC, or rows of the same four numbers."""
    source, target, weight, label = (arcs[n] for n in ARC.names or ()) if arcs.ndim == 1 else arcs.T
    target = target.astype(np.int32)
    keys = 2 * source.astype(np.int32) + ~sounded[target]
    order = np.argsort(keys * 4096.0 - weight.clip(-2000, 2000) * sounded[target], kind="stable")
    bounds = offsets(keys, 2 * len(phone))
    return Automaton(
        bounds[0::2].copy(),
        bounds[1::2].copy(),
        target[order],
        weight.astype(np.float32)[order],
        label.astype(np.int32)[order],
        phone.astype(np.int32),
        sounded,
        final.astype(np.float32),
    )


class Builder:
    def __init__(self) -> None:
        self.phones: list[int] = []
        self.sounded: list[bool] = []
        self.arcs: list[tuple[int, int, float, int]] = []
        self.final: dict[int, float] = {}
        self._packed: list[Array] = []  # the arcs that were added before those in `arcs`

    def state(self, phone: int, sounded: bool) -> int:
        self.phones.append(phone)
        self.sounded.append(sounded)
        return len(self.phones) - 1

    def _pack(self) -> None:
        self._packed.append(np.array(self.arcs, ARC))
        self.arcs.clear()

    def add_arcs(
        self, sources: Array, targets: Array, weights: Array, labels: Array | int = 0
    ) -> None:
        """Many at once."""
        self._pack()
        arcs = np.zeros(len(weights), ARC)
        arcs["source"], arcs["target"], arcs["weight"] = sources, targets, weights
        arcs["label"] = labels
        self._packed.append(arcs)

    def build(self) -> Automaton:
        final = np.full(len(self.phones), -np.inf)
        final[list(self.final)] = list(self.final.values())
        self._pack()
        self._packed = [np.concatenate(self._packed)]
        return assemble(self._packed[0], np.array(self.phones), np.array(self.sounded), final)


def phone_set(columns: Columns) -> list[str]:
    """The phones that have acoustic models."""
    return [SILENCE, *columns.sounded()]


def terminal_phones(columns: Columns, phones: Sequence[str]) -> list[tuple[int, bool]]:
    """For each terminal its phone, and whether it is sounded. A deletion has its context's."""
    return [(phones.index(name.removeprefix("-")), name[0] != "-") for name in columns.terminals]


def column_phones(columns: Columns) -> Array:
    """Each column's phone. The negative numbers that stand for no column give silence."""
    own = np.array([phone for phone, _ in terminal_phones(columns, phone_set(columns))])
    return np.append(own[columns.terminal], [0, 0])
