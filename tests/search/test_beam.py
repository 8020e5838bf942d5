import numpy as np
import pytest
from builders import all_paths, random_automaton, random_graph
from hypothesis import given, settings
from hypothesis import strategies as st

from angie.graphs.automaton import Builder
from angie.search.beam import Pruning, Weights, best_path, future_scores, search
from angie.search.near_best import near_best
from angie.search.network import arcs_by_node, phone_network

WEIGHTS, WIDE = Weights(0.7, 0.3), Pruning(1e6, 1000)


def case(seed):
    random = np.random.default_rng(seed)
    graph, net = random_graph(random, boundaries=5), random_automaton(random)
    return graph, net, sorted(all_paths(graph, net, WEIGHTS), reverse=True)


def near(graph, net, beam):
    return near_best(graph, net, WEIGHTS, search(graph, net, WEIGHTS, WIDE), beam)


def network_paths(leaving, node=0):
    if not leaving[node]:
        yield ()
    for _, target, phone, end, _ in leaving[node]:
        yield from (((phone, end // 3), *rest) for rest in network_paths(leaving, target))


@settings(max_examples=100)
@given(st.integers(0, 10_000))
def test_the_best_path_is_that_of_an_exhaustive_search(seed):
    graph, net, paths = case(seed)
    path = best_path(search(graph, net, WEIGHTS, WIDE), net)
    assert (path is None) == (not paths)
    if paths:
        heard = net.sounded[path.states]
        assert path.score == pytest.approx(paths[0][0], abs=1e-4)
        assert (
            tuple(zip(net.phone[path.states][heard], path.boundaries[heard], strict=True))
            == paths[0][1]
        )


@given(st.integers(0, 10_000))
def test_the_future_score_is_the_best_of_any_phones(seed):
    graph, loop = random_graph(np.random.default_rng(seed), boundaries=4), Builder()
    states = [loop.state(0, False), *(loop.state(phone, True) for phone in range(3))]
    loop.arcs = [(a, b, 0.0, 0) for a in states for b in states[1:]]
    loop.final = dict.fromkeys(states, 0.0)
    best, _ = max(all_paths(graph, loop.build(), Weights(1)))
    assert future_scores(graph)[0, 0] == pytest.approx(best, abs=1e-4)


@given(st.integers(0, 10_000), st.integers(4, 12))
def test_a_network_keeps_the_best_path_within_its_limit_and_has_no_dead_end(seed, most):
    graph, net, paths = case(seed)
    if paths:
        network = phone_network(graph, net, near(graph, net, 50), most)
        found = set(network_paths(arcs_by_node(network)))
        assert paths[0][1] in found
        assert len(network) <= most
        assert {path[-1][1] for path in found} == {4}


@given(st.integers(0, 10_000))
def test_a_network_holds_only_phones_of_paths_within_its_beam(seed):
    graph, net, paths = case(seed)
    if paths:
        network = phone_network(graph, net, near(graph, net, 1.0), 1000)
        good = {step for score, steps in paths if score > paths[0][0] - 1.001 for step in steps}
        assert set(zip(network["phone"], network["end"] // 3, strict=True)) <= good
