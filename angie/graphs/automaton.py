"""The weighted automaton that constrains a beam search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SILENCE
from angie.compute.arrays import Array, offsets, table_of
from angie.sublexical.columns import Columns

_MANY_ARCS = 16  # a state with fewer would gain nothing from runs


class Automaton(NamedTuple):
    """Phones stand on states, so that a theory's state tells its left phone. It starts at 0.

    Entering a sounded state takes a segment of its phone. Entering any other takes no time, and its
    `phone` is the one last sounded. Weights are log probabilities; label 0 is no output.

    A state's arcs into sounded states come in *runs* of one phone, so that a search can pass over
    the phones that do not fit the sound. The runs, and the arcs in each, come heaviest first.
    """

    first: Array  # (states + 1,) where a state's arcs into sounded states start
    first_silent: Array  # (states,) where its arcs into the other states start
    target: Array
    weight: Array
    label: Array
    phone: Array
    sounded: Array
    final: Array  # (states,) -inf where the search cannot end
    run: Array  # (arcs,) the length of the run that starts at this arc

    @classmethod
    def of(cls, arrays: Mapping[str, Array]) -> Automaton:
        """From a file's arrays. If it has no runs, each arc is one."""
        singles = {"run": np.ones(len(arrays["target"]), np.int32)}
        return cls._make({**singles, **arrays}[name] for name in cls._fields)


ARC = np.dtype([("source", "i4"), ("target", "i4"), ("weight", "f8"), ("label", "i4")])


def _gather_runs(bounds: Array, order: Array, target: Array, phone: Array) -> Array:
    """Change the `order` of the arcs, which is heaviest first, into runs. Returns their lengths.

    `bounds` (2 * states + 1,) tells where each state's sounded arcs start, and its silent ones.
    """
    run = np.ones(len(order), np.int32)
    starts, counts = bounds[:-1:2], np.diff(bounds)[::2]
    starts, counts = starts[counts >= _MANY_ARCS], counts[counts >= _MANY_ARCS]
    # (those states' arcs,)
    state = np.repeat(np.arange(len(counts)), counts)
    places = np.arange(len(state)) + (starts - (np.cumsum(counts) - counts))[state]
    phones = int(phone.max(initial=0)) + 1
    kind = state * phones + phone[target[order[places]]]
    heaviest = np.full(len(counts) * phones, len(order))
    np.minimum.at(heaviest, kind, places)
    by_run = np.argsort(heaviest[kind], kind="stable")
    order[places] = order[places[by_run]]

    sizes = np.diff(np.flatnonzero(np.diff(kind[by_run], prepend=-1, append=-1)))
    run[places] = np.repeat(sizes, sizes)
    return run


def assemble(arcs: Array, phone: Array, sounded: Array, final: Array) -> Automaton:
    """An automaton from arcs in any order: an array of ARC, or rows of the same four numbers."""
    source, target, weight, label = (arcs[n] for n in ARC.names or ()) if arcs.ndim == 1 else arcs.T
    target = target.astype(np.int32)
    keys = 2 * source.astype(np.int32) + ~sounded[target]
    order = np.argsort(keys * 4096.0 - weight.clip(-2000, 2000) * sounded[target], kind="stable")
    bounds = offsets(keys, 2 * len(phone))
    run = _gather_runs(bounds, order, target, phone.astype(np.int32))
    return Automaton(
        bounds[0::2].copy(),
        bounds[1::2].copy(),
        target[order],
        weight.astype(np.float32)[order],
        label.astype(np.int32)[order],
        phone.astype(np.int32),
        sounded,
        final.astype(np.float32),
        run,
    )


def _arcs_of(sources: Array, targets: Array, weights: Array, labels: Array | int) -> Array:
    arcs = np.empty(len(weights), ARC)
    arcs["source"], arcs["target"], arcs["weight"] = sources, targets, weights
    arcs["label"] = labels
    return arcs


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
        self._packed.append(_arcs_of(*table_of(self.arcs, 4).T))
        self.arcs.clear()

    def add_arcs(
        self, sources: Array, targets: Array, weights: Array, labels: Array | int = 0
    ) -> None:
        """Many at once."""
        self._pack()
        self._packed.append(_arcs_of(sources, targets, weights, labels))

    def build(self) -> Automaton:
        final = np.full(len(self.phones), -np.inf)
        final[list(self.final)] = list(self.final.values())
        self._pack()
        # Joined as bytes, which is several times as quick.
        self._packed = [np.concatenate([arcs.view(np.uint8) for arcs in self._packed]).view(ARC)]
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
