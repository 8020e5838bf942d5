"""Slot F1, and the understanding error rate over keys and values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from angie.scoring.error_rates import rate

Pairs = Sequence[tuple[str, str]]


def slot_f1(cases: Iterable[tuple[Sequence[Hashable], Sequence[Hashable]]]) -> dict[str, Any]:
    """Over all (reference, hypothesis) slots together; a slot is right only if it is identical."""
    right = wanted = found = 0
    for reference, hypothesis in cases:
        right += (Counter(reference) & Counter(hypothesis)).total()
        wanted, found = wanted + len(reference), found + len(hypothesis)
    shares = {
        "precision": right / max(found, 1),
        "recall": right / max(wanted, 1),
        "f1": 2 * right / max(found + wanted, 1),
    }
    return {name: round(100 * share, 1) for name, share in shares.items()} | {
        "right": right,
        "wanted": wanted,
        "found": found,
    }


def pair_errors(reference: Pairs, hypothesis: Pairs) -> int:
    """Substituted, deleted and inserted pairs. A wrong value under the right key is one error."""
    wanted, found = Counter(reference), Counter(hypothesis)
    missed, extra = (
        Counter(key for key, _ in own.elements()) for own in (wanted - found, found - wanted)
    )
    return (missed | extra).total()


def understanding_error(cases: Sequence[tuple[Pairs, Pairs]]) -> dict[str, Any]:
    return rate([pair_errors(*case) for case in cases], [len(reference) for reference, _ in cases])
