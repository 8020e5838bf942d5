import numpy as np
import pytest
from builders import all_paths, random_automaton, random_graph
from hypothesis import given, settings
from hypothesis import strategies as st

from angie.compute.arrays import owners
from angie.graphs.automaton import Automaton, Builder
from angie.graphs.ngram import NGram
from angie.graphs.trie import LabelModel
from angie.search.beam import Pruning, Weights, search
from angie.search.future import future_scores
from angie.search.near_best import near_best
from angie.search.network import phone_network
from angie.search.sentences import best_sentences, confidences
from angie.search.theories import STATE
from angie.search.trellis import best_path
from angie.search.two_pass import phone_lattice
from angie.search.word_lattice import word_lattice

WEIGHTS, WIDE = Weights(0.7, 0.3), Pruning(1e6, 1000)


def case(seed):
    random = np.random.default_rng(seed)
    graph, net = random_graph(random, boundaries=5), random_automaton(random)
    return graph, net, sorted(all_paths(graph, net, WEIGHTS), reverse=True)


def near(graph, net, beam):
    return near_best(graph, net, WEIGHTS, search(graph, net, WEIGHTS, WIDE), beam)


def network_paths(arcs, node=0):
    if not (leaving := [arc for arc in arcs if arc[0] == node]):
        yield ()
    for _, target, phone, end, _ in leaving:
        yield from (((phone, end // 3), *rest) for rest in network_paths(arcs, target))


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
        network = phone_network(graph, [(net, near(graph, net, 50))], most)
        found = set(network_paths(network.tolist()))
        assert paths[0][1] in found
        assert len(network) <= most
        assert {path[-1][1] for path in found} == {4}


@given(st.integers(0, 10_000))
def test_a_network_holds_only_phones_of_paths_within_its_beam(seed):
    graph, net, paths = case(seed)
    if paths:
        network = phone_network(graph, [(net, near(graph, net, 1.0))], 1000)
        good = {step for score, steps in paths if score > paths[0][0] - 1.001 for step in steps}
        assert set(zip(network["phone"], network["end"] // 3, strict=True)) <= good


def test_a_walk_that_runs_out_of_room_starts_again_with_more(monkeypatch):
    graph, net, _ = next(own for own in map(case, range(99)) if len(own[2]) > 50)
    monkeypatch.setattr("angie.search.near_best._ROOM", 1000)
    roomy = near(graph, net, 50)
    monkeypatch.setattr("angie.search.near_best._ROOM", 1)
    assert len(roomy.links) > len(roomy.trellis.score)
    assert near(graph, net, 50).links.tolist() == roomy.links.tolist()


def fan(branches):
    """One phone, then one of many states of another, each a little less likely than the last."""
    builder = Builder()
    start, first = builder.state(0, False), builder.state(1, True)
    builder.arcs.append((start, first, 0.0, 0))
    for number in range(branches):
        state = builder.state(2, True)
        builder.arcs += [(first, state, -number / branches, 0), (state, state, 0.0, 0)]
        builder.final[state] = 0.0
    return builder.build()


def test_only_about_so_many_theories_go_on_and_they_are_the_best():
    graph, net = random_graph(np.random.default_rng(0), boundaries=5), fan(500)
    whole, few = (search(graph, net, WEIGHTS, Pruning(50, most)) for most in (10_000, 1))
    assert np.diff(whole.first).max() > 500 > 1.5 * np.diff(few.first).max()
    assert best_path(few, net).score == best_path(whole, net).score


def near_steps(graph, net, beam):
    """Each link near the best path as its states, its boundaries and its total."""
    trellis = search(graph, net, WEIGHTS, Pruning(4.0, 1000))
    links = near_best(graph, net, WEIGHTS, trellis, beam).links
    theories = np.column_stack([links["before"], links["after"]])
    columns = trellis.links[theories, STATE], trellis.boundaries()[theories], links["total"]
    return np.array(sorted(np.column_stack(columns).tolist()))


@given(st.integers(0, 10_000))
def test_arcs_in_runs_of_one_phone_give_what_they_do_singly(seed):
    random = np.random.default_rng(seed)
    graph, net = random_graph(random), random_automaton(random, states=80)
    assert net.run.max() > 1
    # As in a file from before there were runs: heaviest first, and then the silent ones.
    is_sounded = net.sounded[net.target]
    order = np.lexsort((-net.weight * is_sounded, ~is_sounded, owners(net.first)))
    arrays = net._asdict() | {
        name: getattr(net, name)[order] for name in ("target", "weight", "label")
    }
    del arrays["run"]
    singly = Automaton.of(arrays)
    assert near_steps(graph, net, 0.5) == pytest.approx(near_steps(graph, singly, 0.5), abs=1e-4)


def test_a_search_that_runs_out_of_room_goes_on_with_more(monkeypatch):
    graph, net = random_graph(np.random.default_rng(0), boundaries=12), fan(500)
    monkeypatch.setattr("angie.search.beam._USUAL", 10_000)
    roomy = search(graph, net, WEIGHTS, WIDE)
    monkeypatch.setattr("angie.search.beam._USUAL", 0)
    assert len(roomy.score) > 4000
    assert search(graph, net, WEIGHTS, WIDE).links.tolist() == roomy.links.tolist()


def word_case(seed):
    """Three words of one or two phones under a trigram, and every sentence's best score."""
    random, loop = np.random.default_rng(seed), Builder()
    between = [loop.state(phone, False) for phone in range(3)]
    for label in (1, 2, 3):
        sources = between
        for phone in random.integers(3, size=random.integers(1, 3)):
            state = loop.state(phone, True)
            loop.arcs += [(source, state, -random.random(), 0) for source in sources]
            sources = [state]
        loop.arcs.append((state, between[phone], 0.0, label))
    loop.final = dict.fromkeys(between, 0.0)
    ngram = NGram.train([list(random.choice(list("abc"), 4)) for _ in range(5)], 3, "abc")
    scored = LabelModel(ngram.trie, np.array([-1, 2, 3, 4], "i"), np.zeros(4, "f"))
    graph, net, best = random_graph(random, boundaries=5), loop.build(), {}
    for score, labels in all_paths(graph, net, WEIGHTS, labels=True):
        words = tuple(" abc"[label] for label in labels)
        best[words] = max(best.get(words, -np.inf), score + ngram.score(words))
    trellis = search(graph, net, WEIGHTS, WIDE, ngram=scored)
    lattice = word_lattice(
        graph, net, near_best(graph, net, WEIGHTS, trellis, 99, scored), " abc", 0.7
    )
    return best, best_path(trellis, net), lattice


@given(st.integers(0, 10_000))
def test_an_ngram_on_the_fly_scores_as_it_would_on_every_finished_sentence(seed):
    best, path, _ = word_case(seed)
    assert path.score == pytest.approx(max(best.values()), abs=1e-4)
    assert tuple(" abc"[label] for label in path.labels if label) == max(best, key=best.get)


@given(st.integers(0, 10_000))
def test_the_n_best_are_different_real_sentences_from_the_best_on(seed):
    best, path, lattice = word_case(seed)
    found = best_sentences(lattice, 5)
    assert len({tuple(own.words) for own in found}) == len(found) > min(len(best) - 1, 1)
    assert found[0].score == pytest.approx(path.score, abs=1e-4)
    assert [own.score for own in found] == pytest.approx(
        sorted((own.score for own in found), reverse=True)
    )
    assert all(own.score <= best[tuple(own.words)] + 1e-4 for own in found)
    assert all(0 < share <= 1 for share in confidences(lattice, found[0]))


@given(st.integers(0, 10_000))
def test_a_phone_lattice_keeps_just_the_phones_on_near_best_paths(seed):
    graph, loop = random_graph(np.random.default_rng(seed), boundaries=4), Builder()
    states = [loop.state(0, False), *(loop.state(phone, True) for phone in range(3))]
    loop.arcs = [(a, b, 0.0, 0) for a in states for b in states[1:]]
    loop.final = dict.fromkeys(states, 0.0)
    graph.boundary_scores[[0, -1]] = 0
    lattice = phone_lattice(graph, 1.0)
    paths = list(
        all_paths(lattice._replace(segment_scores=graph.segment_scores), loop.build(), Weights(1))
    )
    near = {step for score, steps in paths if score > max(paths)[0] - 1.0 for step in steps}
    segments, phones = np.nonzero(lattice.segment_scores > -100)
    assert set(zip(phones, graph.ends[segments], strict=True)) == near


@given(st.integers(0, 10_000), st.integers(1, 4))
def test_a_resumed_search_finds_what_a_fresh_one_does(seed, unchanged):
    random = np.random.default_rng(seed)
    graph, net = random_graph(random, boundaries=7), random_automaton(random)
    earlier = search(graph.between(0, graph.times[4]), net, WEIGHTS, WIDE)
    fresh = search(graph, net, WEIGHTS, WIDE)
    resumed = search(graph, net, WEIGHTS, WIDE, earlier=earlier, unchanged=unchanged)
    links = [near_best(graph, net, WEIGHTS, own, 3.0).links for own in (fresh, resumed)]
    assert sorted(links[1]["total"]) == pytest.approx(sorted(links[0]["total"]))


def test_a_resumed_search_does_not_search_the_unchanged_part_again():
    random = np.random.default_rng(3)
    graph, loop = random_graph(random, boundaries=7), Builder()
    states = [loop.state(0, False), *(loop.state(phone, True) for phone in range(3))]
    loop.arcs = [(a, b, 0.0, 0) for a in states for b in states[1:]]
    loop.final = dict.fromkeys(states, 0.0)
    net = loop.build()
    earlier = search(graph.between(0, graph.times[5]), net, WEIGHTS, WIDE)
    marked = earlier._replace(score=earlier.score + 100)
    resumed = search(graph, net, WEIGHTS, WIDE, earlier=marked, unchanged=4)
    fresh = best_path(search(graph, net, WEIGHTS, WIDE), net)
    assert best_path(resumed, net).score == pytest.approx(fresh.score + 100, abs=1e-4)
