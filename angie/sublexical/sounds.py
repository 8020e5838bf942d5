"""From a parse's phonemes to ARPAbet with stress."""

from __future__ import annotations

from collections.abc import Sequence

from angie.formats.dictionary import VOWELS
from angie.sublexical.columns import Upper
from angie.sublexical.rewrite import Rewrites
from angie.sublexical.trees import base


def stress_of(upper: Upper) -> str:
    """0, 1 or 2."""
    if not upper.phoneme.endswith("+"):
        return "0"
    return "2" if upper.part.endswith("2") else "1"


def sounds_of(rules: Rewrites, uppers: Sequence[Upper]) -> list[tuple[str, ...]]:
    """The sounds of each phoneme of a word."""
    phonemes = [upper.phoneme for upper in uppers]
    sounds = []
    for position, upper in enumerate(uppers):
        name = base(upper.phoneme).upper()
        if rule := rules.at(phonemes, position):
            sounds.append(rule.results[0][0])
        else:
            sounds.append((name + stress_of(upper) if name in VOWELS else name,))
    return sounds
