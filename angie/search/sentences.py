"""What a word lattice says: its N best sentences, and how sure each word is."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from angie.compute.arrays import Array, offsets
from angie.compute.compiled import kernel
from angie.formats.lattice import Lattice


class Sentence(NamedTuple):
    words: list[str]
    arcs: list[int]  # the lattice's arc for each word
    score: float


@kernel()
def _sum_paths(
    source: Array, target: Array, score: Array, alpha: Array, beta: Array, best: Array
) -> None:
    for arc in range(len(score)):
        alpha[target[arc]] = np.logaddexp(alpha[target[arc]], alpha[source[arc]] + score[arc])
    for arc in range(len(score) - 1, -1, -1):
        beta[source[arc]] = np.logaddexp(beta[source[arc]], beta[target[arc]] + score[arc])
        best[source[arc]] = max(best[source[arc]], best[target[arc]] + score[arc])


def _totals(lattice: Lattice, sharpness: float) -> tuple[Array, Array, Array]:
    """For each node the summed paths to it and from it, and the best path from it."""
    arcs, (alpha, beta, best) = lattice.arcs, np.full((3, len(lattice.times)), -np.inf)
    alpha[0] = beta[-1] = best[-1] = 0
    source, target = arcs["source"].copy(), arcs["target"].copy()
    _sum_paths(source, target, sharpness * arcs["score"], alpha, beta, best)
    return alpha, beta, best


def best_sentences(lattice: Lattice, most: int) -> list[Sentence]:
    """The best different word sequences, by A* with the exact future."""
    future = _totals(lattice, 1.0)[2].tolist()
    targets, words, gains = (lattice.arcs[name].tolist() for name in ("target", "word", "score"))
    first = offsets(lattice.arcs["source"], len(lattice.times)).tolist()
    prefixes: dict[tuple[int, str], int] = {}
    seen: set[tuple[int, int]] = set()
    found: list[Sentence] = []
    # Hopes are rounded and later nodes go first, so that ties are followed to the end one by one.
    stack: list[tuple[float, int, int, int, int, float, Any]] = [(0.0, 0, 0, 0, -1, 0.0, None)]
    order = itertools.count()
    while stack and len(found) < most:
        _, back, _, prefix, last, score, past = heapq.heappop(stack)
        if (back, prefix) in seen:
            continue
        seen.add((back, prefix))
        past = (past, last) if last >= 0 and words[last] else past
        if -back == len(future) - 1:
            path = []
            while past:
                past, arc = past
                path.append(arc)
            path.reverse()
            found.append(Sentence([lattice.words[words[arc]] for arc in path], path, score))
        for arc in range(first[-back], first[1 - back]):
            target, word, gain = targets[arc], words[arc], gains[arc]
            key = (prefix, lattice.words[word])
            longer = prefixes.setdefault(key, len(prefixes) + 1) if word else prefix
            hope = round(score + gain + future[target], 6)
            heapq.heappush(stack, (-hope, -target, next(order), longer, arc, score + gain, past))
    return found


def _best_ways_in(lattice: Lattice) -> Array:
    """(nodes,) the score of the best path to each."""
    last, mirrored = len(lattice.times) - 1, lattice.arcs.copy()
    mirrored["source"], mirrored["target"] = (last - lattice.arcs[n] for n in ("target", "source"))
    mirrored = mirrored[np.argsort(mirrored["source"], kind="stable")]
    return _totals(lattice._replace(arcs=mirrored), 1.0)[2][::-1]


def _followed(lattice: Lattice, arc: int, next_arcs: Sequence[int], side: str) -> list[int]:
    """The arcs beyond one on this side, each of which is the next at its node."""
    path, nodes = [], lattice.arcs[side]
    while (arc := next_arcs[nodes[arc]]) >= 0:
        path.append(arc)
    return path


def detours(lattice: Lattice, beam: float) -> Iterator[Sentence]:
    """The best sentence, and then those that leave it once, within `beam` of it and best first.

    The N best would soon be only combinations of the same few differences.
    """
    arcs, way_in, way_out = lattice.arcs, _best_ways_in(lattice), _totals(lattice, 1.0)[2]
    totals = way_in[arcs["source"]] + arcs["score"] + way_out[arcs["target"]]
    order = np.argsort(totals, kind="stable")
    entering, leaving = np.full((2, len(lattice.times)), -1)  # each node's best arc
    for arc in order.tolist():
        entering[arcs["target"][arc]] = leaving[arcs["source"][arc]] = arc
    is_covered, seen = totals < totals.max() - beam, set()
    for arc in order[::-1].tolist():
        if is_covered[arc]:
            continue
        before = _followed(lattice, arc, entering.tolist(), "source")
        path = [*reversed(before), arc, *_followed(lattice, arc, leaving.tolist(), "target")]
        is_covered[path] = True
        said = [step for step in path if arcs["word"][step]]
        words = [lattice.words[word] for word in arcs["word"][said].tolist()]
        if tuple(words) not in seen:
            seen.add(tuple(words))
            yield Sentence(words, said, float(totals[arc]))


def best_phrases(
    lattice: Lattice, spans: Sequence[tuple[int, int]], most: int
) -> Iterator[list[Sentence]]:
    """For each span of frames, the best different sequences of words whose middles lie in it.

    A phrase has the score of the best whole sentence that holds it.
    """
    arcs, last = lattice.arcs, len(lattice.times) - 1
    way_in, way_out = _best_ways_in(lattice), _totals(lattice, 1.0)[2]
    middles = (arcs["start"] + lattice.times[arcs["target"]]) / 2
    for start, end in spans:
        is_before, is_after = middles < start, middles >= end
        inside = np.flatnonzero(~is_before & ~is_after)
        # All that comes before is one arc from the first node, and likewise all that comes after.
        entering = np.flatnonzero(
            is_before & np.isin(arcs["target"], np.append(arcs["source"][~is_before], last))
        )
        leaving = np.flatnonzero(
            is_after & np.isin(arcs["source"], np.append(arcs["target"][~is_after], 0))
        )
        entries, exits = arcs[entering], arcs[leaving]
        entries["score"] += way_in[entries["source"]]
        exits["score"] += way_out[exits["target"]]
        entries["source"], exits["target"] = 0, last
        entries["word"] = exits["word"] = 0
        local = np.concatenate([entries, arcs[inside], exits])
        order = np.argsort(local["source"], kind="stable")
        numbers = np.concatenate([entering, inside, leaving])[order]
        nodes = np.unique([0, last, *local["source"], *local["target"]])
        for name in ("source", "target"):
            local[name] = np.searchsorted(nodes, local[name])
        part = lattice._replace(arcs=local[order], times=lattice.times[nodes])
        found = best_sentences(part, most)
        yield [phrase._replace(arcs=numbers[phrase.arcs].tolist()) for phrase in found]


def arc_shares(lattice: Lattice, sharpness: float) -> Array:
    """(arcs,) the share of all paths that take each: its posterior probability."""
    arcs, (alpha, beta, _) = lattice.arcs, _totals(lattice, sharpness)
    through = alpha[arcs["source"]] + sharpness * arcs["score"] + beta[arcs["target"]]
    return np.asarray(np.exp(through - beta[0]))


def confidences(lattice: Lattice, sentence: Sentence, sharpness: float = 1.0) -> list[float]:
    """For each word, the share of all paths that have this word at its middle."""
    arcs, share = lattice.arcs, arc_shares(lattice, sharpness)
    word, start, end = arcs["word"], arcs["start"], lattice.times[arcs["target"]]
    order = np.argsort(word, kind="stable")
    first, found = offsets(word, int(word.max()) + 1), []
    for arc in sentence.arcs:
        alike, middle = order[first[word[arc]] : first[word[arc] + 1]], (start[arc] + end[arc]) / 2
        found.append(
            min(math.fsum(share[alike[(start[alike] <= middle) & (middle <= end[alike])]]), 1.0)
        )
    return found
