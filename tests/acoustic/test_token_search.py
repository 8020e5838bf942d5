from types import SimpleNamespace

import numpy as np
import pytest

from angie.acoustic.token_search import Biasing, beam_search, is_looping
from angie.acoustic.token_tree import TokenTree

END = 4
VOCABULARY = SimpleNamespace(
    end=END,
    prompts={"written": [9]},
    is_allowed=np.array([True, True, True, False, True]),
    starts_word=np.array([True, True, False, True, True]),
    is_punctuation=np.zeros(5, bool),
)


class Table(TokenTree):
    """A decoder that looks the next token's chances up by the tokens so far."""

    def __init__(self, chances):
        super().__init__(None, [np.zeros((1, 1, 1))] * 2)
        self._chances = chances

    def read(self, nodes):
        texts = (tuple(self.tokens[n] for n in self.paths[node][1:]) for node in nodes)
        return np.log(np.array([self._chances(text) for text in texts]) + 1e-12)


def best(table, bonuses=(), longest=50):
    def chances(text):
        return table.get(text, [0, 0, 0, 0, 1])

    tree = Table(table if callable(table) else chances)
    return beam_search(tree, VOCABULARY, longest, Biasing(dict(bonuses)))[0].tokens


def test_the_beam_finds_a_text_whose_first_token_is_not_the_likeliest():
    table = {(): [0.6, 0.4, 0, 0, 0], (0,): [0.3, 0.3, 0.3, 0, 0.1], (1,): [0, 0, 1, 0, 0]}
    assert best(table) == (1, 2, END)


def test_no_text_is_empty_or_has_a_token_that_is_not_speech():
    assert best({(): [0.01, 0, 0, 0.49, 0.5]}) == (0, END)


def test_a_term_wins_by_its_bonus_but_only_if_it_is_finished():
    table = {(): [0.9, 0.1, 0, 0, 0], (1,): [0, 0, 1, 0, 0]}
    assert best(table) == (0, END)
    assert best(table, {(1, 2): 4.0}) == (1, 2, END)
    assert best(table, {(1, 0): 4.0}) == (0, END)
    assert best(table, {(1,): 4.0}) == (0, END)  # it would be only the start of a word


def test_a_decoder_that_repeats_itself_is_stopped():
    assert best(lambda text: np.eye(5)[len(text) % 2], longest=400) == (0, 1) * 8


@pytest.mark.parametrize("tokens", [(1,) * 10, (1, 2, 3, 4, 5, 6) * 3, (1, 2) * 8 + (3,)])
def test_what_people_repeat_is_no_loop(tokens):
    assert not is_looping(tokens)
