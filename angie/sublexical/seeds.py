"""The likeliest realisations of a word, before any speech has been heard."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

from angie.sublexical.constraints import chains, string
from angie.sublexical.parser import Parser
from angie.sublexical.rewrite import Rewrites
from angie.sublexical.trees import base

_MOST = 6


class Seed(NamedTuple):
    steps: list[tuple[int, int]]
    score: float


def seed_realisations(rules: Rewrites, parser: Parser, uppers: Sequence[int]) -> list[Seed]:
    """The best few combinations of the seed rules' allophones that the grammar allows."""
    columns = parser.columns
    phonemes = [columns.uppers[upper].phoneme for upper in uppers]
    best: list[tuple[float, tuple[str, ...]]] = [(0.0, ())]
    for position, phoneme in enumerate(phonemes):
        rule = rules.at(phonemes, position)
        choices = rule.results if rule else (((base(phoneme),), 1.0),)
        longer = [
            (score + math.log(weight), (*before, *phones))
            for score, before in best
            for phones, weight in choices
        ]
        best = heapq.nlargest(_MOST, longer)
    track, _ = chains([(uppers, 0.0)])
    seeds = []
    for score, phones in best:
        if all(phone in columns.terminal_id for phone in phones):
            text = string([columns.terminal_id[phone] for phone in phones])
            seeds += [Seed(parse.steps, score) for parse in parser.parse(text, track)]
    return seeds
