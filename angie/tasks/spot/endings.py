"""Whether a keyword was said to its end.

"Compu-" has most of the evidence for "computer", and the search squeezes the rest into the edge of
the silence. So the keyword's phones must fit better than the same phones without the last syllable.
"""

from __future__ import annotations

from collections.abc import Sequence

from scipy.special import expit

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.automaton import Builder
from angie.search.beam import Weights, force

_BEAM = 60.0
_BENEFIT_OF_DOUBT = 1.5  # log odds, since a last syllable is often weak


def _score(
    graph: SegmentGraph, phones: Sequence[int], fewest: int, rest: Array, scale: float
) -> float:
    """Of at least the `fewest` of the phones and then any silence. `rest` is by the last phone."""
    builder = Builder()
    states = [builder.state(0, False), *(builder.state(phone, True) for phone in phones)]
    silence = builder.state(0, True)
    builder.arcs += [(state, state + 1, 0.0, 0) for state in states[:-1]]
    builder.arcs += [(state, state, 0.0, 0) for state in states[1:] if not builder.phones[state]]
    builder.arcs += [(state, silence, 0.0, 0) for state in (*states[fewest:], silence)]
    for state in (*states[fewest:], silence):
        builder.final[state] = scale * float(rest[builder.phones[state]] - rest.max())
    path = force(graph, builder.build(), Weights(scale), _BEAM)
    return path.score if path else -float("inf")


def lead_of_whole(
    graph: SegmentGraph, phones: Sequence[int], vowels: Sequence[int], rest: Array, scale: float
) -> float:
    """How far the phones score above any beginning of them that lacks the last vowel.

    `graph` is of just their time, `vowels` has the place of each syllable's first vowel phone, and
    `rest` (phones,) the best score of what follows after each phone.
    """
    whole = _score(graph, phones, len(phones), rest, scale)
    return whole - _score(graph, phones[: vowels[-1]], vowels[-2] + 1, rest, scale)


def chance_of_whole(lead: float) -> float:
    return float(expit(lead + _BENEFIT_OF_DOUBT))
