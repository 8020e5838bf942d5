import kaldifst
import pytest
from builders import all_words, spoken, toy_grammar

from angie.graphs import openfst
from angie.graphs.angie_fst import angie_fst
from angie.graphs.automaton import phone_set
from angie.graphs.left_branching import Variant, left_branching
from angie.graphs.ngram import NGram
from angie.search.beam import Weights, force
from angie.sublexical.columns import TERMINAL

GRAMMAR = toy_grammar(23)
COLUMNS = GRAMMAR.columns


def paths(transducer, state, budget):
    """(inputs, outputs, weight) of the paths that read one unit."""
    for source, target, read, written, weight in transducer.arcs:
        if source == state and read not in ("sil", "#0") and budget:
            rests = [((), (), 0.0)] if read[0] == "#" else paths(transducer, target, budget - 1)
            for inputs, outputs, rest in rests:
                own = (read,) * (read[0] not in "<#"), (written,) * (written != "<eps>")
                yield own[0] + inputs, own[1] + outputs, weight + rest


def terminals(steps):
    return tuple(COLUMNS.terminals[COLUMNS.terminal[column]] for column, _ in steps)


def test_a_paths_weight_equals_the_parsers_score():
    words = list(all_words(GRAMMAR, COLUMNS.row_after_pause, 3))[::3]
    fst = angie_fst(
        GRAMMAR, [], [(str(n), steps) for n, (steps, _) in enumerate(words)], 1, prior=1
    )
    expected = {(terminals(steps), (str(n),)): score for n, (steps, score) in enumerate(words)}
    for transducer in (fst, fst.pushed()):
        found = {(inputs, outputs): weight for inputs, outputs, weight in paths(transducer, 0, 8)}
        assert found == pytest.approx(expected, abs=1e-4)


def test_generation_adds_variants_that_training_never_saw():
    steps = max(
        all_words(GRAMMAR, COLUMNS.row_after_pause, 3), key=lambda w: "c" in terminals(w[0])
    )[0]
    uppers = [int(COLUMNS.upper[column]) for column, level in steps if level != TERMINAL]
    seen = {inputs for inputs, *_ in paths(angie_fst(GRAMMAR, [], [("m", steps)], 4, 1), 0, 9)}
    more = {
        inputs
        for inputs, *_ in paths(angie_fst(GRAMMAR, [("m", uppers)], [("m", steps)], 4, 1), 0, 9)
    }
    assert {terminals(steps)} == seen < more


def test_units_that_end_alike_share_arcs_weighted_by_the_best_of_them():
    variants = [Variant("at", ("a", "t"), (-1, -2)), Variant("it", ("i", "t"), (-3, -5))]
    arcs = left_branching(variants, lambda *_: 0.0, {}).arcs
    assert sorted((read, w) for _, _, read, _, w in arcs if read in "ait") == [
        ("a", -1),
        ("i", -6),
        ("t", -2),
    ]


def test_the_composed_graph_scores_lexicon_and_ngram_and_tells_homophones_apart(tmp_path):
    variants = [
        Variant("an", ("a", "n"), (-1, -1)),
        Variant("ann", ("a", "n"), (-1, -1)),
        Variant("ti", ("t", "i"), (-1, 0)),
        Variant("ti", ("-n", "i"), (-2, 0)),
    ]
    ngram = NGram.train([["ann", "ti"], ["ann", "ti"], ["ti", "an"], ["ti", "an"]], 2)
    lexicon = left_branching(
        variants, lambda left, right: -0.5 if right != "-n" or left == "n" else -1e9, {}
    )
    composed = openfst.compose(openfst.compile_lexicon(lexicon.pushed()), ngram)
    phones = phone_set(COLUMNS)
    net = openfst.to_automaton(composed, phones)
    for said, words, weight in [
        ("a n i", ["ann", "ti"], -5.5),
        ("t i a n sil sil", ["ti", "an"], -4.5),
    ]:
        path = force(spoken(phones, said.split()), net, Weights(1), 30)
        assert [composed.outputs[label] for label in path.labels if label] == words
        assert path.score == pytest.approx(weight + ngram.score(words), abs=0.02)

    composed.write(tmp_path / "a.fst")
    stored = kaldifst.StdVectorFst.read(str(tmp_path / "a.fst"))
    assert stored.num_states == composed.size()["states"]
    assert stored.output_symbols.find("ann") == composed.outputs.index("ann")
