import numpy as np
import pytest
from angie.graphs.lexical_tree import LexicalTree

from angie.graphs.automaton import phone_set
from angie.graphs.ngram import NGram
from angie.search.beam import Pruning
from angie.search.network import ARC
from angie.search.second_stage import StageTwoWeights, decode
from angie.tasks.alignments import Vocabulary

TEXT = [["on", "next", "week"], ["in", "may"], ["in", "may"], ["in", "maine"], ["see", "me"]]


@pytest.fixture(scope="module")
def recognise(parts):
    phones, words = phone_set(parts.language.phones), NGram.train(TEXT, 2)
    vocabulary = Vocabulary(parts.lexicon, parts.language.phones)

    def run(said, prior=0, angie=1):
        """Each position is a phone, or several with their acoustic scores."""
        tree = LexicalTree(parts.phones.grammar, phones, prior)
        for word in words.words:
            for uppers in vocabulary.uppers(word):
                tree.add(word, uppers)
        arcs = [
            (at, at + 1, phones.index(phone), at, score)
            for at, options in enumerate(said)
            for phone, score in (options.items() if isinstance(options, dict) else [(options, 0)])
        ]
        return decode(
            np.array(arcs, ARC), tree, words, StageTwoWeights(1, 0, angie), Pruning(50, 50)
        )

    return run


def test_words_share_a_geminate_across_their_boundary(recognise):
    said = "sil aa n eh kcl k s w iy kcl sil".split()
    assert recognise(said).words == ["on", "next", "week"]


def test_the_lexicon_overrules_a_better_scoring_phone(recognise):
    assert recognise(["ih", "n", "m", {"ow": 2, "ey": 0}]).words == ["in", "may"]


def test_a_stretch_that_is_no_word_does_not_wreck_the_rest(recognise):
    assert recognise("s iy zh oy m iy".split()).words == ["see", "me"]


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
