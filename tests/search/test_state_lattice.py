import numpy as np
import pytest
from builders import all_paths, random_graph
from hypothesis import given
from hypothesis import strategies as st

from angie.graphs.automaton import assemble
from angie.search.beam import Weights
from angie.search.state_lattice import decide, state_lattice


def sausage(random, slots=3, phones=3):
    """Each slot is any of the phones. State 0 is the start."""
    phone = np.append(0, np.tile(np.arange(phones), slots))
    slot = np.append(-1, np.arange(slots).repeat(phones))
    arcs = [(a, b, -random.random(), 0) for a, b in np.argwhere(slot[:, None] + 1 == slot)]
    return np.array(arcs), phone, slot >= 0, np.where(slot == slots - 1, 0, -np.inf)


@given(st.integers(0, 10_000))
def test_a_lattice_decided_again_agrees_with_an_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    graph, (arcs, *states) = random_graph(random), sausage(random)
    lattice = state_lattice(graph, assemble(arcs, *states), beam=100)
    if not list(all_paths(graph, assemble(arcs, *states), Weights(1.0))):
        assert lattice is None
        return
    favoured = random.integers(1, len(states[0]))
    arcs[arcs[:, 1] == favoured, 2] += 5
    score, steps = max(all_paths(graph, assemble(arcs, *states), Weights(1.0)))
    decision = decide(lattice, 5.0 * (lattice["state"] == favoured))
    path = decision.path(lattice)
    assert decision.totals.max() == pytest.approx(score, abs=1e-3)
    said = zip(states[0][path["state"]].tolist(), path["end"].tolist(), strict=True)
    assert list(said) == [(phone, graph.times[end]) for phone, end in steps]
