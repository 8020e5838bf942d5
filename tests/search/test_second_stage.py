from types import SimpleNamespace

import numpy as np
import pytest

from angie.graphs.automaton import phone_set
from angie.graphs.ngram import NGram
from angie.graphs.unweighted import Unweighted
from angie.search.beam import Pruning
from angie.search.network import ARC
from angie.search.second_stage import SecondStage, StageTwoWeights
from angie.search.word_models import NGramModel, Sentence, Shortlist
from angie.tasks.recognize.vocabularies import pronounced, words_with

TEXT = [["on", "next", "week"], ["in", "may"], ["in", "may"], ["in", "maine"], ["see", "me"]]


@pytest.fixture(scope="module")
def recognise(parts):
    phones, words = phone_set(parts.language.phones), NGram.train(TEXT, 2)

    def run(said, prior=0, durations=None, foresight=True):
        """Each position is a phone, or several with their acoustic scores."""
        loop = words_with(words, parts.phones.grammar, pronounced(parts, words.words), prior)
        stage = SecondStage(loop, parts.phone_counts, Pruning(50, 50), durations)
        arcs = [
            (at, at + 1, phones.index(phone), at + 1, score)
            for at, options in enumerate(said)
            for phone, score in (options.items() if isinstance(options, dict) else [(options, 0)])
        ]
        weights = StageTwoWeights(1, 0, 1, duration=bool(durations))
        model = NGramModel(loop)
        if not foresight:
            model = SimpleNamespace(start=model.start, moves=model.moves, finish=model.finish)
        return stage.decode(stage.access(np.array(arcs, ARC), 1), model, weights)

    return run


def test_words_share_a_geminate_across_their_boundary(recognise):
    said = "sil aa n eh kcl k s w iy kcl sil".split()
    assert recognise(said).words == ["on", "next", "week"]


def test_the_lexicon_overrules_a_better_scoring_phone(recognise):
    assert recognise(["ih", "n", "m", {"ow": 2, "ey": 0}]).words == ["in", "may"]


def test_a_stretch_that_is_no_word_does_not_wreck_the_rest(recognise):
    assert recognise("s iy zh oy m iy".split()).words == ["see", "me"]


def test_a_word_model_with_no_foresight_finds_the_same_path(recognise):
    said = ["ih", "n", "m", {"ow": 2, "ey": 0, "iy": 1}, {"n": 0, "sil": 0}]
    found = recognise(said, foresight=False)
    assert len(found.words) == 2
    assert found == recognise(said)


def test_an_empty_network_gives_no_words(recognise):
    assert recognise([]).words == []


def test_with_the_prior_a_theory_scores_what_the_parser_and_the_ngram_do(recognise, parts, english):
    grammar, columns = parts.phones.grammar, parts.language.phones
    first = columns.terminal_id["m"]
    parsed = english.parse("may", phones="m ey")[0].score
    parsed += np.diff(
        grammar.advance[[columns.row_after_anything, columns.row_after_pause], first]
    )[0]
    expected = parsed + NGram.train(TEXT, 2).score(["may"])
    assert recognise(["m", "ey"], prior=1).score == pytest.approx(expected, abs=1e-3)


def test_the_duration_model_has_its_say_on_each_word(recognise):
    said = ["ih", "n", "m", "ey", {"n": 0, "sil": 0}]
    for end, word in ((4, "may"), (5, "maine")):
        found = recognise(said, durations=lambda _, frames, end=end: 9.0 * (frames[-1] == end))
        assert found.words == ["in", word]


@pytest.fixture(scope="module")
def branching(parts):
    """A stage, its n-gram, and a network of "in may", "in maine" and a far worse "in me"."""
    phones, words = phone_set(parts.language.phones), NGram.train(TEXT, 2)
    loop = words_with(words, parts.phones.grammar, pronounced(parts, words.words))
    rows = [(0, 1, "ih", 0), (1, 2, "n", 0), (2, 3, "m", 0), (3, 4, "ey", 0), (3, 5, "iy", -25)]
    rows += [(4, 6, "n", 0), (4, 6, "sil", 0), (5, 6, "sil", 0)]
    arcs = [(a, b, phones.index(phone), b, score) for a, b, phone, score in rows]
    stage = SecondStage(loop, parts.phone_counts, Pruning(50, 50))
    return stage, NGramModel(loop), np.array(arcs, ARC), StageTwoWeights(1, 0, 1, passing=-60)


def test_foresight_changes_no_result(branching):
    stage, ngram, network, weights = branching
    blind = SimpleNamespace(start=ngram.start, moves=ngram.moves, finish=ngram.finish)
    found = [stage.decode(stage.access(network, 1), own, weights) for own in (ngram, blind)]
    assert found[0] == found[1]


def test_narrowing_keeps_the_rivals_and_drops_the_hopeless(branching):
    stage, ngram, network, weights = branching
    narrow, uses = stage.narrowed(network, ngram, weights, beam=12)
    assert {word for _, word in uses} == {"in", "may", "maine"}
    assert len(narrow) == len(network) - 2
    labels = {word: label for label, word in enumerate(stage.loop.labels)}
    found = stage.decode(stage.access(narrow, 1), Shortlist(ngram, uses, labels), weights)
    assert found.score == pytest.approx(
        stage.decode(stage.access(network, 1), ngram, weights).score
    )


def test_a_given_sentence_gets_its_own_best_path(branching):
    stage, ngram, network, weights = branching
    access, said = stage.access(network, 1), ["in", "me"]
    model = Sentence(ngram, said, [stage.loop.labels.index(word) for word in said])
    forced = stage.decode(access, model, weights)
    assert (forced.words, forced.acoustic) == (said, -25)
    assert forced.score < stage.decode(access, ngram, weights).score - 20


def test_the_unweighted_baseline_has_the_usual_variants_at_no_cost(parts):
    phones, words = phone_set(parts.language.phones), NGram.train([["city"]], 2)
    loop = words_with(words, Unweighted(parts.phone_counts), pronounced(parts, ["city"]), prior=1)
    stage = SecondStage(loop, parts.phone_counts, Pruning(50, 50))

    def heard(said):
        arcs = [(at, at + 1, phones.index(p), at + 1, 0) for at, p in enumerate(said.split())]
        access = stage.access(np.array(arcs, ARC), 1)
        return stage.decode(access, NGramModel(loop), StageTwoWeights(1, 0, 1))

    assert heard("s ih dx iy").score == pytest.approx(words.score(["city"]), abs=1e-4)
    assert heard("s q ih dx ix").words == []
