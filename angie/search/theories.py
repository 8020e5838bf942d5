"""How the compiled searches keep theories: by automaton state and n-gram history."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.compute.compiled import inner, int64
from angie.graphs.trie import LabelModel, follow
from angie.graphs.word_arcs import arc_from, take

STATE, BACK, ARC, HISTORY = range(4)
_WITH_HISTORIES = 50_000  # with an n-gram, about this many theories fit at one boundary


class Pool(NamedTuple):
    """Theories by boundary, with room for more; those at b are first[b] up to first[b + 1]."""

    first: Array
    score: Array
    links: Array  # (theories, 4): state, the theory before, the arc between them, and history
    table: Array  # a hash table of theories, in which those of earlier boundaries count as gaps


def new_table(states: int, ngram: LabelModel) -> Array:
    most = _WITH_HISTORIES if ngram.has_histories else states
    return np.full(2 << most.bit_length(), -1, np.int32)


@inner
def cell(table: Array, links: Array, begin: int, end: int, state: int, history: int) -> int:
    """Where the table holds this theory of those from `begin` to `end`, or else would hold it."""
    mask = len(table) - 1
    place = (state + history * 40503) & mask
    while begin <= table[place] < end:
        at = table[place]
        if links[at, STATE] == state and links[at, HISTORY] == history:
            break
        place = (place + 7919) & mask
    return place


@inner
def offer(
    score: Array, links: Array, table: Array, begin: int, end: int, value: float,
    state: int, back: int, arc: int, history: int,
) -> tuple[int, int]:  # fmt: skip
    """Keep the better of two alike. Returns the new end, and where this one went or else -1.

    Every whole number must be an int64, or this would be compiled again for each mix of types.
    """
    place = cell(table, links, begin, end, state, history)
    at = int64(table[place])
    if at < begin:
        if 2 * (end - begin) >= len(table):
            return end, -1
        at = table[place] = end
        end += 1
    elif score[at] >= value:
        return end, -1
    score[at], links[at, STATE], links[at, HISTORY] = value, state, history
    links[at, BACK], links[at, ARC] = back, arc
    return end, at


@inner
def after_label(ngram: LabelModel, history: int, label: int) -> tuple[float, int]:
    """What the n-gram adds to the automaton's weight for a label, and the history after it.

    That history is below 0 if a grammar's arc is unresolved.
    """
    if label > 0 and len(ngram.arcs.final):
        return take(ngram.arcs, history, int64(label))
    if label == 0 or len(ngram.token) == 0:
        return 0.0, history
    if ngram.token[label] < 0:
        return 0.0, 0
    score, after = follow(ngram.trie, history, int64(ngram.token[label]))
    return score - ngram.ahead[label], after


@inner
def is_viable(ngram: LabelModel, history: int, state: int) -> bool:
    """Whether the state leads to any word that may follow the history."""
    arcs = ngram.arcs
    if len(arcs.final):
        return arc_from(arcs, history, int64(arcs.lowest[state]), int64(arcs.highest[state])) >= 0
    return len(ngram.viable) == 0 or ngram.viable[history, state]


def new_pool(first: Array, table: Array, room: int) -> Pool:
    return Pool(first, np.empty(room), np.empty((room, 4), np.int32), table)


@inner
def has_room(pool: Pool, used: int) -> bool:
    """For one more boundary's theories."""
    return used + len(pool.table) // 2 < len(pool.score)


def with_room(pool: Pool, used: int) -> Pool:
    """The pool, or a larger one with its first `used` theories."""
    if has_room(pool, used):
        return pool
    larger = new_pool(pool.first, pool.table, 2 * used + len(pool.table))
    larger.score[:used], larger.links[:used] = pool.score[:used], pool.links[:used]
    return larger
