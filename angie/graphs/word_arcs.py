"""A deterministic automaton of words as the compiled searches read it. It may be unfinished.

A grammar has too many states to write out. So an arc may be there before it is known where it
leads. A search that wants to take such an arc notes that, stops, and has it *resolved*.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.compute.compiled import inner, int64

UNRESOLVED = -1


class WordArcs(NamedTuple):
    """A theory's history is a state of these, from 0. Their labels are those of a `WordLoop`."""

    first: Array  # (histories + 1,) history h's arcs are first[h] up to first[h + 1], by label
    label: Array
    weight: Array  # a log probability; of an unresolved arc, an upper bound on it
    target: Array  # a history, or UNRESOLVED
    final: Array  # (histories,) -inf where no sentence ends
    # (the loop's states,) the range of the labels that each leads to.
    lowest: Array
    highest: Array
    wanted: Array  # how many unresolved arcs a search has met, and then those arcs


def no_arcs() -> WordArcs:
    whole, real = np.zeros(0, np.int32), np.zeros(0, np.float32)
    return WordArcs(whole, whole, real, whole, real, whole, whole, np.zeros(1, np.int32))


@inner
def place_of(value: int, rising: Array, low: int, high: int) -> int:
    """The first place from `low` up to `high` that holds the value or more; or else `high`."""
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def arc_from(arcs: WordArcs, history: int, lowest: int, highest: int) -> int:
    """The history's first arc with a label in this range, or else -1."""
    stop = int64(arcs.first[history + 1])
    arc = place_of(lowest, arcs.label, int64(arcs.first[history]), stop)
    return arc if arc < stop and arcs.label[arc] <= highest else -1


@inner
def take(arcs: WordArcs, history: int, label: int) -> tuple[float, int]:
    """A label's weight, and the history after it; for an unresolved arc, -1 less that arc."""
    arc = arc_from(arcs, history, label, label)
    if arc < 0:
        return -np.inf, 0
    target = int64(arcs.target[arc])
    return np.float64(arcs.weight[arc]), -1 - arc if target == UNRESOLVED else target


@inner
def want(arcs: WordArcs, history: int) -> None:
    """Note the arc for which `take` gave this history. If there is no room, it is met again."""
    if arcs.wanted[0] + 1 < len(arcs.wanted):
        arcs.wanted[0] += 1
        arcs.wanted[arcs.wanted[0]] = -1 - history
