import itertools

import numpy as np
import pytest

from angie.formats.lattice import WORD_ARC, Lattice
from angie.search.sentences import best_phrases


def paths(lattice, node=0):
    if node == len(lattice.times) - 1:
        yield []
    for arc in lattice.arcs[lattice.arcs["source"] == node]:
        yield from ([arc, *rest] for rest in paths(lattice, arc["target"]))


@pytest.mark.parametrize("seed", range(10))
def test_the_phrases_in_a_span_are_those_of_an_exhaustive_search(seed):
    random, times = np.random.default_rng(seed), 10 * np.arange(7)
    arcs = [
        (source, target, random.integers(4), times[source], 0, -random.random())
        for source, target in itertools.combinations(range(len(times)), 2)
        if target == source + 1 or random.random() < 0.5
    ]
    lattice = Lattice(np.array(arcs, WORD_ARC), times, ["", "a", "b", "c"], 1)
    spans = [(0, 60), (0, 0), (60, 60), (20, 20), (0, 25), (12, 41), (35, 60)]
    for (start, end), found in zip(spans, best_phrases(lattice, spans, 4), strict=True):
        best = {}
        for path in paths(lattice):
            inside = (a for a in path if start <= (a["start"] + times[a["target"]]) / 2 < end)
            words = tuple(lattice.words[arc["word"]] for arc in inside if arc["word"])
            best[words] = max(best.get(words, -np.inf), sum(arc["score"] for arc in path))
        wanted = sorted(best, key=best.get, reverse=True)[:4]
        assert [tuple(phrase.words) for phrase in found] == wanted
        assert [phrase.score for phrase in found] == pytest.approx([best[w] for w in wanted])
