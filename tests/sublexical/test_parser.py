import pytest
from builders import all_words, toy_grammar
from hypothesis import given
from hypothesis import strategies as st

from angie.sublexical import parser
from angie.sublexical.columns import TERMINAL
from angie.sublexical.constraints import any_terminals, chains, lattice
from angie.sublexical.parser import Parser


def best_scores(parses, count):
    return pytest.approx(sorted((score for _, score in parses), reverse=True)[:count], abs=1e-3)


@given(st.integers(0, 20), st.lists(st.sampled_from("ainnct"), min_size=1, max_size=3))
def test_the_nbest_are_those_of_an_exhaustive_search(seed, text):
    grammar = toy_grammar(seed)
    columns = grammar.columns
    wanted = [
        (steps, score)
        for steps, score in all_words(grammar, columns.row_after_pause, len(text) + 2)
        if [n for c, _ in steps if (n := columns.terminals[columns.terminal[c]])[0] != "-"] == text
    ]
    spans = [(at, at + 1, columns.terminal_id[name]) for at, name in enumerate(text)]
    found = Parser(grammar).parse(lattice(columns, spans, len(text)), nbest=3, beam=1000)
    assert [parse.score for parse in found] == best_scores(wanted, 3)
    assert all(parse.steps in [steps for steps, _ in wanted] for parse in found)


@given(st.integers(0, 20), st.integers(0, 10_000))
def test_generation_finds_the_best_realisations_of_given_phonemes(seed, pick):
    grammar = toy_grammar(seed)
    columns = grammar.columns
    words = list(all_words(grammar, columns.row_after_pause, 4))

    def uppers(steps):
        return [int(columns.upper[column]) for column, level in steps if level != TERMINAL]

    target = uppers(words[pick % len(words)][0])
    found = Parser(grammar).parse(any_terminals(columns, 4), chains([(target, 0.0)])[0], 4, 1000)
    assert [parse.score for parse in found] == best_scores(
        [w for w in words if uppers(w[0]) == target], 4
    )


def test_a_parse_that_runs_out_of_room_starts_again_with_more(monkeypatch):
    grammar = toy_grammar(1)
    text = any_terminals(grammar.columns, 4)
    wanted = Parser(grammar).parse(text, nbest=30, beam=10**9)
    monkeypatch.setattr(parser, "_ROOM", 1)
    assert len(wanted) == 30
    assert Parser(grammar).parse(text, nbest=30, beam=10**9) == wanted
