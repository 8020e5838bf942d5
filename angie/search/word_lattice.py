"""From the near-best paths of a search to a lattice of their words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array, offsets
from angie.compute.compiled import kernel
from angie.formats.lattice import WORD_ARC, Lattice
from angie.graphs.automaton import Automaton
from angie.graphs.word_loop import WordLoop
from angie.search.beam import Pruning, Weights
from angie.search.near_best import NearBest, near_best
from angie.search.network import connected
from angie.search.resuming import Searches
from angie.search.theories import STATE

_ORIGINS = 6  # how many different beginnings of a word one theory remembers
_END = -1


class _Work(NamedTuple):
    unmet: Array  # (nodes,) how many links into each have not been followed yet
    order: Array  # (nodes,) topological; it comes with the nodes that no link enters
    origins: Array  # (nodes, _ORIGINS + 1) where each way began, or -1; the last way begins here
    ways: Array  # (nodes, _ORIGINS + 1, 3) each one's first frame, acoustic score and score
    rows: Array  # as in WORD_ARC


def _new_work(target: Array, nodes: int) -> _Work:
    unmet = np.bincount(target, minlength=nodes)
    origins, ways = np.full((nodes, _ORIGINS + 1), -1), np.zeros((nodes, _ORIGINS + 1, 3))
    origins[0, _ORIGINS] = 0
    ways[:, _ORIGINS, 0] = -1
    order = np.argsort(unmet > 0, kind="stable")
    return _Work(unmet, order, origins, ways, np.empty((len(target) * (_ORIGINS + 1), 6)))


@kernel()
def _collapse(
    first: Array, target: Array, label: Array, sounds: Array, acoustics: Array, scores: Array,
    state: Array, time: Array, alpha: Array, work: _Work, ready: int,
) -> tuple[int, int]:  # fmt: skip
    """Fill the rows and the order, which has `ready` nodes so far. Returns how many each has.

    Links are sorted by source. Each node keeps the best way from the last label for each state in
    which such a way began, so paths that differ only in their timing give one arc.
    """
    unmet, order, origins, ways, rows = work
    count = place = 0
    while place < ready:
        node = order[place]
        place += 1
        for link in range(first[node], first[node + 1]):
            after = target[link]
            for way in range(_ORIGINS + 1):
                origin, start = origins[node, way], ways[node, way, 0]
                if origin < 0:
                    continue
                start = time[node] if start < 0 and (sounds[link] or label[link]) else start
                acoustic = ways[node, way, 1] + acoustics[link]
                score = ways[node, way, 2] + scores[link]
                if label[link]:
                    rows[count, 0], rows[count, 1], rows[count, 2] = origin, after, label[link]
                    rows[count, 3], rows[count, 4], rows[count, 5] = start, acoustic, score
                    origins[after, _ORIGINS], count = after, count + 1
                    continue
                slot, lowest = 0, np.inf
                for other in range(_ORIGINS):
                    rival = origins[after, other]
                    total = -np.inf if rival < 0 else alpha[rival] + ways[after, other, 2]
                    if rival < 0 or state[rival] == state[origin]:
                        slot, lowest = other, total
                        break
                    if total < lowest:
                        slot, lowest = other, total
                if alpha[origin] + score > lowest:
                    origins[after, slot], ways[after, slot, 0] = origin, start
                    ways[after, slot, 1], ways[after, slot, 2] = acoustic, score
            unmet[after] -= 1
            if not unmet[after]:
                order[ready] = after
                ready += 1
    return count, ready


def lattice_of(rows: Array, times: Array, words: Sequence[str], scale: float) -> Lattice:
    """From rows as in WORD_ARC, over nodes in topological order; dead ends and doubles go."""
    if not len(rows):
        return Lattice(np.array([(0, 1, 0, 0, 0, 0)], WORD_ARC), times[[0, -1]], words, scale)
    rows = rows[np.lexsort((-rows[:, 5], rows[:, 2], rows[:, 1], rows[:, 0]))]
    rows = rows[np.append(True, np.diff(rows[:, :3], axis=0).any(axis=1))]
    source, target = rows[:, 0].astype(np.int64), rows[:, 1].astype(np.int64)
    rows = rows[connected(source, target, len(times) - 1)]
    nodes, numbers = np.unique(rows[:, :2].astype(int), return_inverse=True)
    rows[:, :2] = numbers.reshape(-1, 2)
    arcs = np.zeros(len(rows), WORD_ARC)
    for name, column in zip(WORD_ARC.names or (), rows.T, strict=True):
        arcs[name] = column
    return Lattice(arcs, times[nodes], words, scale)


def word_lattice(
    graph: SegmentGraph, net: Automaton, near: NearBest, words: Sequence[str], scale: float
) -> Lattice:
    """Times are the words' own only if each label stands at the end of its word."""
    trellis, links = near.trellis, near.links
    if not len(links):
        return lattice_of(np.zeros((0, 6)), graph.times, words, scale)
    end, last = len(trellis.score), trellis.first[-2]
    endings = np.unique(links["after"][links["after"] >= last])
    endings = endings[np.isfinite(trellis.final[endings - last])]
    theories = np.unique(np.concatenate([[0], links["before"], links["after"]]))
    source = np.searchsorted(theories, np.append(links["before"], endings))
    order = np.argsort(source, kind="stable")

    def by_source(own: Array, ending: Array | float) -> Array:
        return np.asarray(np.append(own, np.broadcast_to(ending, len(endings)))[order])

    time = graph.times[trellis.boundaries()[theories]]
    time = np.append(time, graph.times[-1])
    target = np.searchsorted(theories, by_source(links["after"], end))
    work = _new_work(target, len(time))
    count, ordered = _collapse(
        offsets(source, len(theories) + 1),
        target,
        by_source(net.label[links["arc"]], _END),
        by_source(near.sounded & (net.phone[net.target[links["arc"]]] > 0), False),
        by_source(links["acoustic"], 0.0),
        by_source(links["score"], trellis.final[endings - last]),
        np.append(trellis.links[theories, STATE], -1),
        time,
        np.append(trellis.score[theories], 0),
        work,
        int(np.count_nonzero(work.unmet == 0)),
    )
    rows, rank = work.rows[:count], np.zeros(len(time), np.int64)
    rank[work.order[:ordered]] = np.arange(ordered)
    rank[-1] = len(rank)
    rows[:, :2], rows[:, 2] = rank[rows[:, :2].astype(int)], np.maximum(rows[:, 2], 0)
    times = np.zeros(len(rank) + 1, np.int64)
    times[rank] = time
    return lattice_of(rows, times, words, scale)


def lattice_from(
    graph: SegmentGraph,
    loop: WordLoop,
    weights: Weights,
    pruning: Pruning,
    beam: float,
    searches: Searches | None = None,
) -> Lattice:
    """Search, and keep the words on paths within `beam` of the best."""
    trellis = (searches or Searches()).run(graph, loop, weights, pruning)
    near = near_best(graph, loop.net, weights, trellis, beam, loop.ngram)
    return word_lattice(graph, loop.net, near, loop.labels, weights.scale)
