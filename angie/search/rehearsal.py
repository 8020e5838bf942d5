"""The searches, run on one silence, so that their kernels can be compiled before they are needed.

Two processes share the steps out, each claiming one by a file. The arrays must have the types of
real ones, or the kernels would be compiled twice.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import offsets
from angie.compute.process import keep_memory
from angie.graphs.automaton import Builder
from angie.graphs.trie import END_ID, NO_NGRAM, START_ID, advance, make_trie
from angie.graphs.word_loop import WordLoop, precomposed
from angie.search.beam import Pruning, Weights, search
from angie.search.future import future_scores
from angie.search.labelling import Choices, label_words
from angie.search.lexical_access import LexicalAccess
from angie.search.near_best import LINK, NearBest, near_best
from angie.search.network import ARC
from angie.search.sentences import best_sentences
from angie.search.trellis import Trellis
from angie.search.word_lattice import lattice_of, word_lattice

Step = Callable[[], object]

_SCORES, _ZERO = np.zeros((2, 1), np.float32), np.zeros(1, np.int32)
_GRAPH = SegmentGraph(
    np.array([0, 1], np.int32), offsets(_ZERO + 1, 2), _ZERO, _SCORES[:1], _SCORES, _ZERO[None]
)
_WEIGHTS = Weights(1.0)
_TRELLIS = Trellis(
    first=np.arange(3),
    score=np.zeros(2),
    links=np.array([[0, 0, 0, 0], [1, 0, 0, 0]], np.int32),
    final=np.zeros(1),
    entering=np.zeros((2, 1)),
)


def _loop() -> WordLoop:
    builder = Builder()
    start, silence = builder.state(0, False), builder.state(0, True)
    builder.arcs.append((start, silence, 0.0, 0))
    builder.final[silence] = 0.0
    return precomposed(builder.build(), [""])


def _beam() -> None:
    search(_GRAPH, _loop().net, _WEIGHTS, Pruning(1.0, 1), _SCORES)


def _future() -> None:
    future_scores(_GRAPH)


def _near_best() -> None:
    near_best(_GRAPH, _loop().net, _WEIGHTS, _TRELLIS, 1.0)


def _word_lattice() -> None:
    near = NearBest(_TRELLIS, np.array([(0, 1, 0, 0, 0, 0)], LINK), np.ones(1, bool))
    word_lattice(_GRAPH, _loop().net, near, [""], 1.0)


def _sentences() -> None:
    best_sentences(lattice_of(np.array([[0.0, 1, 0, 0, 0, 0]]), _GRAPH.times, [""], 1.0), 1)
    advance(NO_NGRAM.trie, 0, 0)


def _lexical_access() -> None:
    LexicalAccess(np.array([(0, 1, 0, 1, 0)], ARC), _loop(), _ZERO, 1.0, 1.0, None).words(0)


def _labelling() -> None:
    zeros = np.zeros(3, int)
    trie = make_trie(zeros, np.array([0, START_ID, END_ID]), zeros, zeros, zeros)
    choices = Choices(np.arange(2), np.zeros(1, int), np.array([END_ID]))
    label_words(choices, trie, None, np.zeros((1, 1), int), 0.0, 1.0, 1)


# The slowest to compile come first.
STEPS: dict[str, list[Step]] = {
    "letters": [_labelling],
    "align": [_beam, _future],
    "spot": [_beam, _near_best, _future],
    "recognize": [_beam, _near_best, _word_lattice, _sentences, _future],
    "understand": [_beam, _near_best, _word_lattice, _lexical_access, _sentences, _future],
}


def rehearse(steps: Iterable[Step], claims: Path) -> None:
    """Take those that no other process has claimed in this folder."""
    for step in steps:
        try:
            (claims / step.__name__).touch(exist_ok=False)
        except FileExistsError:
            continue
        step()


if __name__ == "__main__":
    keep_memory()
    rehearse(STEPS[sys.argv[1]], Path(sys.argv[2]))
