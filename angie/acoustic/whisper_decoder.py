"""Whisper's decoder, as a `Decoder`: it proposes texts, and scores those of other searches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from angie.acoustic.decoder import Bonuses, Proposal, Style, Text
from angie.acoustic.token_search import Biasing, Hypothesis, beam_search
from angie.acoustic.token_tree import TokenTree
from angie.acoustic.whisper import RATE, ROW
from angie.acoustic.whisper_tokens import WhisperTokens
from angie.compute.arrays import Array

_POSITIONS = 448  # that the decoder has
_TOKENS_A_SECOND, _SPARE_TOKENS = 10, 12  # twice what quick speech needs
_AT_ONCE = 64  # nodes, each of which gives 200 kB of scores


@lru_cache(maxsize=2)
def _biasing(vocabulary: WhisperTokens, bonuses: Bonuses) -> Biasing:
    """A term may also begin a sentence."""
    forms = ((form, bonus) for t, bonus in bonuses for form in (t, t[:1].upper() + t[1:]))
    return Biasing({tuple(vocabulary.of_words(form)): bonus for form, bonus in forms})


class WhisperDecoding:
    """`audio` is as in `TokenTree`."""

    def __init__(
        self, session: Any, vocabulary: WhisperTokens, audio: Sequence[Array], seconds: float
    ) -> None:
        self._session, self._vocabulary = session, vocabulary
        self._audio = audio
        self._longest = min(round(_SPARE_TOKENS + _TOKENS_A_SECOND * seconds), _POSITIONS - 32)

    def _proposal(self, hypothesis: Hypothesis) -> Proposal:
        vocabulary = self._vocabulary
        words: list[list[int]] = []
        scores: list[float] = []
        for token, step in zip(hypothesis.tokens, hypothesis.steps, strict=True):
            if token == vocabulary.end:
                break
            if vocabulary.starts_word[token] or not words:
                words.append([])
                scores.append(0.0)
            words[-1].append(token)
            scores[-1] += 0.0 if vocabulary.is_punctuation[token] else step
        spelled = [
            (word, score)
            for tokens, score in zip(words, scores, strict=True)
            for word in vocabulary.decode(tokens).replace("\ufffd", "").split()
        ]
        return Proposal(
            [word for word, _ in spelled], [score for _, score in spelled], sum(hypothesis.steps)
        )

    def proposals(self, bonuses: Bonuses = ()) -> list[Proposal]:
        tree = TokenTree(self._session, self._audio)
        biasing = _biasing(self._vocabulary, bonuses)
        found = beam_search(tree, self._vocabulary, self._longest, biasing)
        return list(map(self._proposal, found))

    def greedy(self, style: Style) -> str:
        tree, unbiased = TokenTree(self._session, self._audio), Biasing({})
        (best,) = beam_search(tree, self._vocabulary, self._longest, unbiased, style, width=1)
        return " ".join(self._proposal(best).words)

    def scores(self, texts: Sequence[Text]) -> Array:
        vocabulary, tree = self._vocabulary, TokenTree(self._session, self._audio)
        paths = []
        for text in texts:
            prompt = vocabulary.prompts[text.style]
            tokens = [*prompt, *vocabulary.of_words(text.words), *[vocabulary.end] * text.is_whole]
            paths.append(tree.add(tokens[:_POSITIONS])[len(prompt) :])
        children = defaultdict(list)
        for node, path in enumerate(tree.paths):
            if len(path) > 1:
                children[path[-2]].append(node)
        parents, steps = sorted(children), np.zeros(len(tree.tokens))
        for first in range(0, len(parents), _AT_ONCE):
            nodes = parents[first : first + _AT_ONCE]
            tree.forget_all_but(parents[first:])
            for node, row in zip(nodes, tree.read(nodes), strict=True):
                steps[children[node]] = row[[tree.tokens[child] for child in children[node]]]
        return np.array([steps[path].sum() for path in paths], np.float64)

    def languages(self) -> Mapping[str, float]:
        tree, tokens = TokenTree(self._session, self._audio), self._vocabulary.languages
        (scores,) = tree.read(tree.add([self._vocabulary.start]))
        chances = np.exp(scores[list(tokens.values())], dtype=np.float64)
        return dict(zip(tokens, (chances / chances.sum()).tolist(), strict=True))


class WhisperDecoder:
    """The sessions run `whisper_graph`'s `decoder` and its `cross_attention`."""

    def __init__(self, steps: Any, attention: Any, vocabulary: WhisperTokens) -> None:
        self._steps, self._attention, self._vocabulary = steps, attention, vocabulary

    def decoding(self, encoded: Array, seconds: float | None = None) -> WhisperDecoding:
        """The encoder's last layer ends each row of `encoded`."""
        audio = self._attention.run(None, {"encoded": encoded.astype(np.float32)})
        seconds = len(encoded) * ROW / RATE if seconds is None else seconds
        return WhisperDecoding(self._steps, self._vocabulary, audio, seconds)
