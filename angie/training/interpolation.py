"""One back-off n-gram from several texts, each weighted by how well it predicts held-out text.

Counting the texts together would let the longest decide, however unlike speech it is.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from angie.compute.arrays import Array, log
from angie.compute.compiled import kernel
from angie.graphs.ngram import END, NGram
from angie.graphs.trie import START_ID, Trie, advance

Sentences = Sequence[Sequence[str]]
_STEPS = 30  # of EM


@kernel(allocates=True)
def _probabilities(trie: Trie, parents: Array, tokens: Array) -> Array:
    """What `trie` gives each n-gram of another tree, whose nodes have these parents and tokens."""
    found = np.zeros(len(parents), np.float32)
    states = np.zeros(len(parents), np.int64)
    for node in range(1, len(parents)):
        score, states[node] = advance(trie, states[parents[node]], tokens[node])
        found[node] = np.exp(score)
    return found


def _word_probabilities(ngram: NGram, sentences: Sentences) -> list[float]:
    """Of each word that the n-gram knows, and of each sentence's end."""
    found = []
    for sentence in sentences:
        state = ngram.start
        for word in (*sentence, END):
            score, state = ngram.advance(state, word)
            if word in ngram.ids:
                found.append(float(np.exp(score)))
    return found


def _shares(ngrams: Sequence[NGram], held_out: Sentences) -> Array:
    probabilities = np.array([_word_probabilities(ngram, held_out) for ngram in ngrams])
    shares = np.full(len(ngrams), 1 / len(ngrams))
    for _ in range(_STEPS):
        joint = shares[:, None] * probabilities  # (texts, words)
        shares = (joint / joint.sum(axis=0)).mean(axis=1)
    return shares


def interpolated(
    texts: Sequence[Sentences],
    held_out: Sentences,
    order: int,
    fewest: Sequence[int],
    extra: Iterable[str] = (),
) -> tuple[NGram, list[float]]:
    """The n-gram, and each text's share in it. `fewest` and `extra` are as in NGram.train."""
    listed = NGram.train(list(itertools.chain(*texts)), order, extra, fewest)
    ngrams = [NGram.train(text, order, listed.words) for text in texts]
    shares, parents, trie = _shares(ngrams, held_out), listed.parents(), listed.trie
    probability = np.zeros(len(parents))
    for share, ngram in zip(shares, ngrams, strict=True):
        probability += share * _probabilities(ngram.trie, parents, trie.token)
    probability[1 + START_ID] = 0
    # A history passes on what its listed words leave over, to the words that it does not list.
    longer = np.flatnonzero(parents)
    used = np.bincount(parents[longer], probability[longer], len(parents))
    covered = np.bincount(parents[longer], probability[trie.suffix[longer]], len(parents))
    backoff = np.maximum(1 - used, 1e-7) / np.maximum(1 - covered, 1e-7)
    probability[0] = 1
    mixed = trie._replace(score=log(probability).astype("f"), backoff=log(backoff).astype("f"))
    return NGram(listed.vocabulary, mixed), shares.round(3).tolist()
