import itertools

import numpy as np
import pytest
from builders import all_words, successors, toy_columns, toy_grammar
from hypothesis import given
from hypothesis import strategies as st

from angie.errors import AngieError
from angie.sublexical.counts import Counts
from angie.sublexical.perplexity import PhoneModel
from angie.sublexical.probabilities import Grammar, untrained


@given(st.integers(0, 1000))
def test_the_probabilities_out_of_every_column_sum_to_one(seed):
    grammar = toy_grammar(seed)
    for row in range(len(grammar.advance)):
        scores = [score for *_, score in successors(grammar, row)]
        assert np.exp([*scores, grammar.ending(row)]).sum() == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("terminals", ["letters", "phones"])
def test_they_do_in_the_bundled_grammars_too(parts, terminals):
    grammar = getattr(parts, terminals).grammar
    rows = np.random.default_rng(0).choice(len(grammar.advance), 300, replace=False)
    same, new = grammar.scores(rows, np.arange(len(grammar.columns)))
    totals = np.exp(same).sum(1) + np.exp(new).sum(1) + np.exp(grammar.advance[rows, -1])
    assert totals == pytest.approx(1, abs=1e-3)


def test_a_deletion_follows_only_its_own_context():
    grammar = toy_grammar(3)
    columns = grammar.columns
    before = {
        columns.terminals[grammar.row_terminal[row]]
        for row in range(columns.row_after_pause)
        for column, *_ in successors(grammar, row)
        if columns.name(column).endswith("-n")
    }
    assert before == {"n"}


def test_training_raises_what_was_seen_and_leaves_the_rest_possible():
    columns = toy_columns()
    flat, row = untrained(columns), columns.row_after_pause
    words = [steps for steps, _ in all_words(flat, row, 3)]
    counts = Counts(columns)
    for _ in range(50):
        counts.add_words([words[7]])
    scores = [sum(Grammar(counts).column_scores(steps, row)) for steps in words]
    assert np.argmax(scores) == 7
    assert np.isfinite(scores).all()


def test_counts_add_up_over_files_and_name_a_column_that_the_rules_lack(tmp_path, parts):
    columns = toy_columns()
    counts = Counts(columns)
    counts.add_words([next(all_words(untrained(columns), columns.row_after_pause, 3))[0]])
    counts.write(tmp_path / "a.npz")
    assert Counts.read(columns, [tmp_path / "a.npz"] * 2).table == counts.table + counts.table
    with pytest.raises(AngieError, match="which the rules lack"):
        Counts.read(parts.language.phones, [tmp_path / "a.npz"])


def test_the_phone_model_sums_over_parses_word_boundaries_and_deletions():
    grammar = toy_grammar(17)
    columns = grammar.columns

    def total(row, phones):
        found = 0.0 if phones else np.exp(grammar.ending(row))
        for steps, score in all_words(grammar, row, min(len(phones) + 2, 5)):
            terminals = [columns.terminal[column] for column, _ in steps]
            said = tuple(n for t in terminals if (n := columns.terminals[t])[0] != "-")
            if said == phones[: len(said)]:
                found += np.exp(score) * total(
                    columns.row_after(terminals[-1]), phones[len(said) :]
                )
        return found

    model = PhoneModel(grammar)
    for phones in [("a", "n", "i"), ("i", "n"), *itertools.product("ti", "ai")]:
        assert np.exp(model.score(phones)) == pytest.approx(
            total(columns.row_after_pause, phones), 1e-4
        )
