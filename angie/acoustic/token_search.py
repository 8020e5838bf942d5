"""A beam search for Whisper's best texts, which favours listed terms and stops when it repeats."""

from __future__ import annotations

from collections.abc import Mapping
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from angie.acoustic.decoder import Style
from angie.acoustic.token_tree import TokenTree
from angie.acoustic.whisper_tokens import WhisperTokens
from angie.compute.arrays import Array

WIDTH = 5  # hypotheses, as Whisper has
_BEAM = 10.0  # in log probability
# It is a loop once some tokens have come so many times in a row, and are so many in all.
_LOOP_TIMES, _LOOP_TOKENS = 4, 16

Tokens = tuple[int, ...]


class Hypothesis(NamedTuple):
    tokens: Tokens
    steps: tuple[float, ...]  # each token's log probability
    score: float  # their sum, with any bonus
    node: int  # in the tree, of all but the last token
    term: Tokens = ()  # the beginning of a term, with which the tokens end

    @property
    def mean(self) -> float:
        """Whisper ranks whole texts so, since a sum favours those that stop early."""
        return self.score / len(self.tokens)


class Biasing:
    """Shallow fusion with a list of terms. A term's bonus comes in parts, one for each token.

    They are taken back if it is left unfinished.
    """

    def __init__(self, bonuses: Mapping[Tokens, float]) -> None:
        self._whole = set(bonuses)
        self._earned: dict[Tokens, float] = {(): 0.0}
        self._following: dict[Tokens, set[int]] = {(): set()}
        for term, bonus in bonuses.items():
            for length in range(1, len(term) + 1):
                begun = term[:length]
                self._earned[begun] = max(self._earned.get(begun, 0), bonus * length / len(term))
                self._following.setdefault(begun, set())
                self._following[begun[:-1]].add(begun[-1])

    def favoured(self, begun: Tokens) -> list[int]:
        return [*self._following[begun], *self._following[()]]

    def step(self, begun: Tokens, token: int, ends_word: bool) -> tuple[float, Tokens]:
        """The gain, and the term that is then begun. `ends_word` is said of the token before."""
        if token in self._following[begun]:
            longer = (*begun, token)
            return self._earned[longer] - self._earned[begun], longer
        lost = 0.0 if begun in self._whole and ends_word else self._earned[begun]
        fresh: Tokens = (token,) if token in self._following[()] else ()
        return self._earned[fresh] - lost, fresh


def is_looping(tokens: Tokens) -> bool:
    for period in range(1, len(tokens) // _LOOP_TIMES + 1):
        length = max(_LOOP_TIMES * period, _LOOP_TOKENS)
        tail = tokens[-length:]
        if len(tail) == length and tail[period:] == tail[:-period]:
            return True
    return False


def _extensions(
    before: Hypothesis, node: int, scores: Array, vocabulary: WhisperTokens, biasing: Biasing
) -> list[Hypothesis]:
    """`scores` (tokens,) are those after its `node`."""
    scores = np.where(vocabulary.is_allowed, scores[: vocabulary.end + 1], -np.inf)
    if not before.tokens:
        scores[vocabulary.end] = -np.inf  # whether anything was said is judged by the sound
    likely = np.flatnonzero(scores > scores.max() - _BEAM)
    favoured = np.array(biasing.favoured(before.term), int)
    best = (group[np.argsort(-scores[group])[: WIDTH + 1]] for group in (likely, favoured))
    found = []
    for token in np.union1d(*best).tolist():
        ends_word = vocabulary.starts_word[token] or vocabulary.is_punctuation[token]
        gain, term = biasing.step(before.term, token, ends_word)
        step = float(scores[token])
        total = before.score + step + gain
        found.append(Hypothesis((*before.tokens, token), (*before.steps, step), total, node, term))
    return found


def beam_search(
    tree: TokenTree,
    vocabulary: WhisperTokens,
    longest: int,
    biasing: Biasing,
    style: Style = "written",
    width: int = WIDTH,
) -> list[Hypothesis]:
    """Texts of up to `longest` tokens, best first. One that was stopped lacks the last token."""
    prompt = tree.add(vocabulary.prompts[style])
    alive, nodes = [Hypothesis((), (), 0.0, prompt[-1])], prompt[-1:]
    scores = tree.read(prompt)[-1:]
    ended: list[Hypothesis] = []
    stopped: list[Hypothesis] = []
    while True:
        longer = [
            extension
            for before, node, row in zip(alive, nodes, scores, strict=True)
            for extension in _extensions(before, node, row, vocabulary, biasing)
        ]
        longer.sort(key=attrgetter("score"), reverse=True)
        least = max(hypothesis.score for hypothesis in (longer[0], *ended)) - _BEAM
        alive = []
        for hypothesis in longer:
            if len(alive) == width or hypothesis.score < least:
                break
            if hypothesis.tokens[-1] == vocabulary.end:
                ended.append(hypothesis)
            elif len(hypothesis.tokens) >= longest or is_looping(hypothesis.tokens):
                stopped.append(hypothesis)
            else:
                alive.append(hypothesis)
        best_ended = max((hypothesis.score for hypothesis in ended), default=-np.inf)
        if not alive or (len(ended) + len(stopped) >= width and alive[0].score < best_ended):
            break
        nodes = [tree.child(hypothesis.node, hypothesis.tokens[-1]) for hypothesis in alive]
        scores = tree.read(nodes)
    # A loop predicts itself so well that its mean means nothing.
    ended.sort(key=attrgetter("mean"), reverse=True)
    stopped.sort(key=attrgetter("score"), reverse=True)
    return [*ended, *stopped][:width]
