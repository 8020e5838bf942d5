"""The tuned letter model's search: a beam over labels, for many words of one length at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.graphs.trie import END_ID, START_ID, Trie, follow
from angie.sublexical.letter_network import LetterNetwork


class Choices(NamedTuple):
    """Symbol s may take the labels from first[s] up to first[s + 1], each with its token."""

    first: Array
    label: Array
    token: Array


class Found(NamedTuple):
    """The surviving theories, grouped by word."""

    word: Array  # (theories,)
    choices: Array  # (theories, length) positions in Choices
    scores: Array  # (theories, 2) of the network and of the n-gram


@kernel()
def _extend(
    choices: Choices, trie: Trie, symbols: Array, word: Array, context: Array, scores: Array,
    logits: Array, weight: float, width: float, most: int, links: Array, parts: Array,
) -> int:  # fmt: skip
    """Keep each word's `most` best extensions within `width` of its best; returns their number.

    Each gets a row of `links`, (theory, choice, n-gram state), and of `parts`, its two scores and
    their total. `weight` is the network's share; without a network, `logits` has no rows.
    """
    totals = parts[:, 2]
    begin = end = 0
    for theory in range(len(word)):
        low, high = choices.first[symbols[word[theory]]], choices.first[symbols[word[theory]] + 1]
        norm, best = 0.0, low
        if len(logits):
            top = -np.inf
            for choice in range(low, high):
                if logits[theory, choices.label[choice]] > top:
                    top, best = logits[theory, choices.label[choice]], choice
            for choice in range(low, high):
                below = logits[theory, choices.label[choice]] - top
                norm += np.exp(below) if below > -12 else 0.0
            norm = top + np.log(norm)
        for turn in range(low, high):
            # The network's favourite goes first, so that the floor rises early.
            choice = best if turn == low else low if turn == best else turn
            heard = logits[theory, choices.label[choice]] - norm if len(logits) else 0.0
            heard += scores[theory, 0]
            floor = -np.inf if end == begin else totals[begin] - width
            floor = max(floor, totals[end - 1]) if end - begin == most else floor
            if weight * heard + (1 - weight) * scores[theory, 1] <= floor:
                continue
            gain, state = follow(trie, context[theory], choices.token[choice])
            total = weight * heard + (1 - weight) * (scores[theory, 1] + gain)
            if total <= floor:
                continue
            end += end - begin < most
            at = end - 1
            while at > begin and totals[at - 1] < total:
                for field in range(3):
                    links[at, field], parts[at, field] = links[at - 1, field], parts[at - 1, field]
                at -= 1
            links[at, 0], links[at, 1], links[at, 2] = theory, choice, state
            parts[at, 0], parts[at, 1], totals[at] = heard, scores[theory, 1] + gain, total
        if theory + 1 == len(word) or word[theory + 1] != word[theory]:
            while totals[end - 1] < totals[begin] - width:
                end -= 1
            begin = end
    return end


@kernel()
def _add_scores(trie: Trie, states: Array, rows: Array, totals: Array) -> None:
    for number in range(len(rows)):
        state = states[number]
        for at in range(rows.shape[1] + 1):
            gain, state = follow(trie, state, rows[number, at] if at < rows.shape[1] else END_ID)
            totals[number] += gain


def sentence_scores(trie: Trie, rows: Array, states: Array | None = None) -> Array:
    """The n-gram's log probability of each row of tokens, with its end; from `states` if given."""
    if states is None:
        states = np.full(len(rows), 1 + START_ID)
    totals = np.zeros(len(rows))
    _add_scores(trie, states, np.ascontiguousarray(rows, np.int64), totals)
    return totals


def label_words(
    choices: Choices,
    trie: Trie,
    network: LetterNetwork | None,
    symbols: Array,
    weight: float,
    width: float,
    most: int,
) -> Found:
    """Label (length, words) symbols from the first to the last."""
    count = symbols.shape[1]
    word, before, context = np.arange(count), np.arange(count), np.full(count, 1 + START_ID)
    scores, chosen = np.zeros((count, 2)), np.zeros((count, 0), np.int64)
    logits, labels = np.zeros((0, 0), np.float32), np.full(count, -1)
    state = cell = np.zeros((count, network.size if network else 0), np.float32)
    summary, gates = network.encode(symbols) if network else (logits, logits)
    room = np.empty((count * most, 3), np.int64), np.empty((count * most, 3))
    for at, row in enumerate(symbols):
        if network:
            logits, state, cell = network.step(
                summary[at], gates[at], word, labels, state, cell, before
            )
        kept = _extend(
            choices, trie, row.copy(), word, context, scores, logits, weight, width, most, *room
        )
        (before, choice, context), scores = room[0][:kept].T.copy(), room[1][:kept, :2].copy()
        word, labels = word[before], choices.label[choice]
        chosen = np.column_stack([chosen[before], choice])
    scores[:, 1] += sentence_scores(trie, chosen[:, :0], context)
    return Found(word, chosen, scores)
