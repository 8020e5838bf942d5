"""The builders that work on arrays, against those that add one piece at a time."""

import numpy as np
import pytest
from builders import toy_grammar
from hypothesis import given
from hypothesis import strategies as st

from angie.compute.arrays import owners
from angie.graphs.loops import LoopBuilder
from angie.graphs.prefix_tree import ROOT, Tree

ROWS = st.lists(st.lists(st.integers(0, 3), min_size=1, max_size=4).map(tuple), max_size=8)


def spelled(tree, node):
    return () if node == ROOT else (*spelled(tree, tree.parent[node]), tree.upper[node])


def arcs_of(loop):
    net = loop.build().net
    arcs = zip(owners(net.first), net.target, net.weight, strict=True)
    return np.array(sorted(arcs))


@given(ROWS)
def test_a_tree_has_each_beginning_once_with_the_best_weight_below_it(rows):
    weights = [-float(number * 7 % 5) for number in range(len(rows))]
    tree = Tree.of(zip(rows, range(len(rows)), weights, strict=True))
    best = {}
    for row, weight in zip(rows, weights, strict=True):
        for size in range(1, len(row) + 1):
            best[row[:size]] = max(best.get(row[:size], -np.inf), weight)
    nodes = [(spelled(tree, node), weight) for node, weight in enumerate(tree.best)]
    assert sorted(nodes) == sorted(best.items())
    ends = [(name, weight, spelled(tree, node)) for name, weight, node in tree.ends]
    assert sorted(ends) == list(zip(range(len(rows)), weights, rows, strict=True))


@pytest.mark.parametrize("prior", [0.0, 1.0])
@given(rows=ROWS)
def test_words_made_and_linked_all_at_once_are_as_those_made_one_by_one(rows, prior):
    grammar = toy_grammar(17)
    singly, together = LoopBuilder(grammar, prior), LoopBuilder(grammar, prior)
    chains = [singly.chain(row) for row in rows]
    assert together.chains(rows) == chains

    starts = singly.word_starts(grammar.columns)
    links = [(starts[number:], first, -number) for number, (first, _) in enumerate(chains)]
    for link in links:
        singly.link(grammar, *link)
    together.link_words(links)
    assert arcs_of(together) == pytest.approx(arcs_of(singly), abs=1e-5)
