"""The left-branching transducer from phones to units, of the two-stage paper's section 4."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from angie.acoustic.graph import SILENCE

EPSILON, BACKOFF = "<eps>", "#0"


class Variant(NamedTuple):
    """One way to say a unit: its terminals, and the score of each one's column."""

    unit: str
    terminals: tuple[str, ...]
    scores: tuple[float, ...]


@dataclass
class Transducer:
    """Arcs are (source, target, input, output, log probability). It starts at state 0."""

    arcs: list[tuple[int, int, str, str, float]]
    final: dict[int, float]
    ahead: dict[int, float]  # the weight that lies between a state and the end of its unit

    def pushed(self) -> Transducer:
        """The same paths with each unit's whole weight on its first arc, where pruning sees it."""
        ahead = self.ahead
        arcs = [(a, b, i, o, w + ahead.get(b, 0) - ahead.get(a, 0)) for a, b, i, o, w in self.arcs]
        return Transducer(arcs, self.final, {})


def left_branching(
    variants: Iterable[Variant], junction: Callable[[str, str], float], credits: Mapping[str, float]
) -> Transducer:
    """Emit each unit's label first, and let units that end alike share their last arcs.

    An arc's weight is the gain, over the arcs to its right, in the best score of any phone
    sequence through it. The label's arc takes what is left, so a path weighs exactly what its
    variant scores, plus any credit for its unit. `junction(left, right)` scores a unit's first
    terminal, or a silence, after the terminal or silence before it.

    Each unit ends in a mark (#1, or #2 and up for units that sound alike) and #0 lets a language
    model back off, which makes the composition with that model determinisable.
    """
    ids: dict[Hashable, int] = {}

    def state(*key: Hashable) -> int:
        return ids.setdefault(key, len(ids))

    start = state("start")
    best: dict[tuple[int, Sequence[str]], float] = {}
    homophones: Counter[Sequence[str]] = Counter()
    marked = []
    for variant in sorted(variants):
        homophones[variant.terminals] += 1
        mark = homophones[variant.terminals]
        marked.append((mark, variant))
        for at in range(len(variant.terminals)):
            key = (mark, variant.terminals[at:])
            best[key] = max(best.get(key, -math.inf), sum(variant.scores[at:]))

    arcs = []
    for mark, (unit, terminals, scores) in marked:
        rest = sum(scores) - best[mark, terminals] + credits.get(unit, 0.0)
        arcs.append((state("first", terminals[0]), state(mark, terminals), EPSILON, unit, rest))
    for (mark, (terminal, *following)), score in best.items():
        source, after = state(mark, (terminal, *following)), tuple(following)
        if after:
            arcs.append((source, state(mark, after), terminal, EPSILON, score - best[mark, after]))
        else:
            end = state("end", mark, terminal)
            arcs.append((source, end, terminal, EPSILON, score))
            arcs.append((end, state("after", terminal), f"#{mark}", EPSILON, 0.0))

    firsts = sorted({variant.terminals[0] for _, variant in marked})
    lasts = sorted({variant.terminals[-1] for _, variant in marked})
    pause = state("after", SILENCE)
    final = {}
    junctions = [(state("after", left), left) for left in lasts]
    for source, left in [(start, SILENCE), (pause, SILENCE), *junctions]:
        final[source] = 0.0 if left == SILENCE else junction(left, SILENCE)
        if source != pause:
            arcs.append((source, pause, SILENCE, EPSILON, final[source]))
        arcs.append((source, source, BACKOFF, BACKOFF, 0.0))
        for right in firsts:
            if (score := junction(left, right)) > -math.inf:
                arcs.append((source, state("first", right), EPSILON, EPSILON, score))
    return Transducer(arcs, final, {state(*key): score for key, score in best.items()})
