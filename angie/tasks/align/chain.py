"""Chooses the best chain of matches: those that are in the same order in text and in sound.

Lengths and places are counted in phones, and scores are log likelihood ratios.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array

_UNEVEN = 0.5  # for each phone by which the sound between two matches differs from the text
_UNMATCHED = 0.1  # for each phone of the text between them
_RECENT = 12  # phrases; a match further back can only be jumped from
# Stock phrases recur, so the best score of a chance match grows this much faster than the log of
# the number of places, which it would follow if phones were independent.
_CHANCE = 2.5
_SURE = 15.0  # a score that chance does not give beside a jump


class Matches(NamedTuple):
    """Of one phrase."""

    length: int
    ends: Array  # in the sound
    scores: Array


class Link(NamedTuple):
    phrase: int
    end: int
    score: float = 0.0


# The best chain that ends with one match.
_CHAIN = np.dtype([("number", "i8"), ("text_end", "i8"), ("end", "i8"), ("total", "f8")])


def _unbeaten(chains: Array) -> Array:
    """Those that score more than any which ends no later in the sound, in order of their ends."""
    chains = chains[np.argsort(chains["end"], kind="stable")]
    best_before = np.maximum.accumulate(np.append(-np.inf, chains["total"][:-1]))
    return np.asarray(chains[chains["total"] > best_before])


def jump_cost(text: int, sound: int) -> float:
    """Of leaving out any amount of either. What chance could match does not pay for it."""
    return _CHANCE * math.log(1 + text * sound)


def _best_before(
    recent: Array, unbeaten: Array, jump: float, text_start: int, length: int, ends: Array
) -> tuple[Array, Array]:
    """For each match of one phrase: the chain to add it to, and that one's total less the link."""
    middles = (ends - length // 2).clip(0)  # a match must be mostly after the one before
    far = unbeaten[np.searchsorted(unbeaten["end"], middles, "right") - 1]
    in_text = text_start - recent["text_end"]
    in_sound = (ends - length)[:, None] - recent["end"]  # (matches, recent)
    stepped = recent["total"] - _UNMATCHED * in_text - _UNEVEN * np.abs(in_sound - in_text)
    stepped[recent["end"] > middles[:, None]] = -np.inf
    totals = np.column_stack([stepped, far["total"] - jump])
    numbers = np.column_stack([np.broadcast_to(recent["number"], stepped.shape), far["number"]])
    best = np.arange(len(ends)), totals.argmax(axis=1)
    return numbers[best], totals[best]


def best_chain(phrases: Sequence[Matches], sound: int) -> list[Link]:
    """From the start of the text and of the `sound` to their ends."""
    jump = jump_cost(sum(phrase.length for phrase in phrases), sound)
    unbeaten = np.zeros(1, _CHAIN)  # at first, the empty chain
    recent = deque([unbeaten], _RECENT)
    links, link_before, text_end = [Link(-1, 0)], [0], 0
    the_end = Matches(0, np.array([sound]), np.zeros(1))
    for phrase, (length, ends, scores) in enumerate([*phrases, the_end]):
        before, totals = _best_before(
            np.concatenate(recent), unbeaten, jump, text_end, length, ends
        )
        text_end += length
        chains = np.zeros(len(ends), _CHAIN)
        chains["number"] = len(links) + np.arange(len(ends))
        chains["text_end"], chains["end"], chains["total"] = text_end, ends, totals + scores
        links += [
            Link(phrase, *match) for match in zip(ends.tolist(), scores.tolist(), strict=True)
        ]
        link_before += before.tolist()
        recent.append(chains)
        unbeaten = _unbeaten(np.concatenate([unbeaten, chains]))

    chain, number = [], link_before[-1]
    while number:
        chain.append(links[number])
        number = link_before[number]
    return chain[::-1]


def without_strays(chain: Sequence[Link], phrases: Sequence[Matches], sound: int) -> list[Link]:
    """Less each weak match that has a jump on one side, and not the next phrase on the other.

    Beside a jump there is room for chance, since one jump pays for whatever it leaves out.
    """
    text_ends = np.cumsum([0, *(phrase.length for phrase in phrases), 0]).tolist()
    jump = jump_cost(text_ends[-1], sound)

    def step_cost(before: Link, after: Link) -> float:
        in_text = text_ends[after.phrase] - text_ends[before.phrase + 1]
        in_both = text_ends[after.phrase + 1] - text_ends[before.phrase + 1]
        return float(_UNMATCHED * in_text + _UNEVEN * abs(after.end - before.end - in_both))

    links, kept = [Link(-1, 0), *chain, Link(len(phrases), sound)], []
    for before, link, after in zip(links, links[1:], links[2:], strict=False):
        is_alone = before.phrase + 1 < link.phrase < after.phrase - 1
        is_by_jump = max(step_cost(before, link), step_cost(link, after)) > jump
        if not (is_alone and is_by_jump and link.score < _SURE):
            kept.append(link)
    return kept
