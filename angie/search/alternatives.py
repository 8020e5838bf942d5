"""What lies near the best path of a trellis: keywords, and detours."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.graphs.automaton import Automaton
from angie.search.beam import Weights
from angie.search.near_best import near_best
from angie.search.theories import BACK, STATE
from angie.search.trellis import Trellis, best_path

# In frames: a rival's phone may begin before a keyword, and its path rejoin the best a word later.
_BEFORE, _AFTER = 40, 160


class Occurrence(NamedTuple):
    """A keyword on a good path. `theories` starts with the one before it."""

    keyword: int
    theories: list[int]
    margin: float  # over the best path that has something else at its middle
    sound_margin: float  # over the best that has other sounds anywhere, or other ends to its words
    is_best: bool


class Detour(NamedTuple):
    """Theories to put between two places of the best path, and what that costs."""

    leaves: int
    rejoins: int
    theories: list[int]
    loss: float


class _Links(NamedTuple):
    """Phones on paths near the best, in order of their start. Each array is (links,)."""

    before: Array  # the theory from which it starts
    after: Array
    start: Array  # a boundary
    end: Array
    total: Array  # the score of the best path through it


def _word_ends(graph: SegmentGraph, net: Automaton, trellis: Trellis) -> Array:
    """The frames at which the best path ends a word or a pause, and the last frame."""
    path = best_path(trellis, net, partial=True)
    if path is None:
        return graph.times[-1:]
    is_end = (path.labels > 0) | (net.phone[path.states] == 0)
    return np.append(graph.times[path.boundaries[is_end]], graph.times[-1])


def around_keywords(
    graph: SegmentGraph, net: Automaton, trellis: Trellis, owner: Array, can_end: Array
) -> Array:
    """(boundaries,) marks where the paths that differ over a whole keyword may lie apart.

    The arrays are as for `Alternatives.keywords`.
    """
    state, back = trellis.links[:, STATE], trellis.links[:, BACK]
    last = np.flatnonzero(can_end[state])
    if not len(last):
        return np.zeros(len(graph.times), bool)
    first = back[last]
    while (is_inside := owner[state[first]] >= 0).any():
        first = np.where(is_inside, back[first], first)
    starts = graph.times[trellis.first.searchsorted(first, "right") - 1] - _BEFORE
    ends = graph.times[trellis.first.searchsorted(last, "right") - 1] + _AFTER
    # Two paths meet again where a word ends, however long it is.
    word_ends = _word_ends(graph, net, trellis)
    ends = word_ends.take(word_ends.searchsorted(ends), mode="clip")

    # Each stretch adds 1 from its start on, and takes it away again after its end.
    size = len(graph.times) + 1
    changes = np.bincount(graph.times.searchsorted(starts), minlength=size)
    changes -= np.bincount(graph.times.searchsorted(ends, "right"), minlength=size)
    return np.asarray(changes.cumsum()[:-1] > 0)


class Alternatives:
    """`beam` is as for `near_best`."""

    def __init__(
        self,
        graph: SegmentGraph,
        net: Automaton,
        weights: Weights,
        trellis: Trellis,
        beam: float | Array,
    ) -> None:
        self.trellis, self._net = trellis, net
        self.state, self.boundary = trellis.links[:, STATE], trellis.boundaries()
        near = near_best(graph, net, weights, trellis, beam)
        sounded = np.flatnonzero(near.sounded)[::-1]
        before, after, total = (near.links[name][sounded] for name in ("before", "after", "total"))
        self._links = links = _Links(
            before, after, self.boundary[before], self.boundary[after], total
        )
        self._longest = int((links.end - links.start).max(initial=0))
        self._best_total = float(total.max(initial=-np.inf))
        self._least_total = self._best_total - float(np.max(beam))

    def _around(self, first: int, last: int) -> _Links:
        """The links that start no later than boundary `last`, and may end after `first`."""
        low, high = self._links.start.searchsorted([first - self._longest + 1, last + 1]).tolist()
        return _Links._make(column[low:high] for column in self._links)

    def _best_first(self, links: Array) -> Iterator[tuple[int, int, float]]:
        """The theories before and after each of these links, and its total."""
        before, after, _, _, total = self._links
        links = links[::-1]
        links = links[np.argsort(-total[links], kind="stable")]
        return zip(
            before[links].tolist(), after[links].tolist(), total[links].tolist(), strict=True
        )

    def _back(self, theory: int, goes_on: Callable[[int], bool]) -> list[int]:
        """The theory and those before it, in order, from the first at which `goes_on` fails."""
        theories = [theory]
        while theories[-1] and goes_on(theories[-1]):
            theories.append(self.trellis.links.item(theories[-1], BACK))
        return theories[::-1]

    def keywords(
        self, owner: Array, can_end: Array, sound: Array, earliest: int = 0
    ) -> Iterator[Occurrence]:
        """The best of each keyword's overlapping occurrences, if it ends at `earliest` or later.

        The arrays are by state. `sound` numbers the phonemes, and is -1 outside words.
        """
        state, boundary = self.state.item, self.boundary.item
        # For each keyword and boundary: whether an occurrence covers the time before it.
        covered: dict[int, bytearray] = defaultdict(lambda: bytearray(len(self.trellis.first)))
        endings = np.flatnonzero(can_end[self.state[self._links.after]])
        for before, last, total in self._best_first(endings):
            keyword, end = owner.item(state(last)), boundary(last)
            if covered[keyword][end]:
                continue
            inside = self._back(before, lambda t, k=keyword: owner.item(state(t)) == k)  # type: ignore[misc]
            start = boundary(inside[0])
            if any(covered[keyword][start + 1 : end + 1]):
                continue
            covered[keyword][start + 1 : end + 1] = [True] * (end - start)
            if end < earliest:
                continue
            theories, links = [*inside, last], self._around(start, end)
            is_other = (owner[self.state[links.after]] != keyword) & (links.end > start)
            others = _Links._make(column[is_other] for column in links)
            middle = (start + end) / 2
            across = (others.start <= middle) & (middle < others.end)
            rival = float(others.total[across].max(initial=self._least_total))
            by_sound = self._rival_sounds(theories, others, sound)
            is_best = total > self._best_total - 1e-3
            yield Occurrence(keyword, theories, total - rival, total - by_sound, is_best)

    def _rival_sounds(self, theories: list[int], others: _Links, sound: Array) -> float:
        """The best total of the paths that deny a keyword's sounds.

        A path that says the same sounds, by whatever model, is no rival. Its phones may lie a
        little earlier or later.
        """
        states, boundaries = self.state[theories], self.boundary[theories]
        starts, ends = others.start, others.end
        before, after = self.state[others.before], self.state[others.after]

        steps = np.flatnonzero((np.diff(boundaries) > 0) & (self._net.phone[states[1:]] > 0)) + 1
        own = states[steps]
        # (links, steps)
        middles = (boundaries[steps - 1] + boundaries[steps]) / 2
        spans = (starts[:, None] <= middles) & (middles < ends[:, None])
        same = self._net.phone[after, None] == self._net.phone[own]
        same |= (sound[after, None] == sound[own]) & (sound[own] >= 0)
        nearly = same.copy()
        nearly[:, 1:] |= same[:, :-1]
        nearly[:, :-1] |= same[:, 1:]
        denies = (spans & ~nearly).any(axis=1)

        # The same sounds within a longer word, as "cat" is in "catalogue".
        runs_on = (sound[before] >= 0) & (sound[after] >= 0) & (sound[before] != sound[after])
        runs_in = (sound[after] == sound[own[0]]) & (starts <= middles[0])
        runs_out = (sound[before] == sound[own[-1]]) & (starts >= middles[-1])
        denies |= runs_on & (runs_in | runs_out)
        return float(others.total[denies].max(initial=self._least_total))

    def pauses_at(self, boundary: int) -> bool:
        """Whether the best path that goes on from this boundary, or over it, is silent there."""
        links = self._around(boundary, boundary)
        onward = np.flatnonzero(boundary < links.end)[::-1]
        if not len(onward):
            return True
        return not self._net.phone[self.state[links.after[onward[links.total[onward].argmax()]]]]

    def best(self) -> list[int]:
        endings = np.flatnonzero(self._links.after >= self.trellis.first[-2])
        for _, last, _ in self._best_first(endings):
            return self._back(last, lambda _: True)
        return [0]

    def detours(self, best: list[int], most: int) -> Iterator[Detour]:
        """The best ways to leave the best path once and come back to it."""
        place = {theory: at for at, theory in enumerate(best)}
        onward: dict[int, list[int]] = {}
        links = list(self._best_first(np.arange(len(self._links.total))))
        for before, after, _ in links:
            origin, *silent = self._back(before, lambda t: not self._net.sounded[self.state[t]])
            onward.setdefault(origin, [*silent, after])
        seen: set[tuple[int, int]] = set()
        for before, after, total in links:
            if (before, after) in seen or (before in place and after in place) or not most:
                continue
            theories = [*self._back(before, lambda t: t not in place), after]
            while theories[-1] not in place and theories[-1] in onward:
                theories += onward[theories[-1]]
            seen.update(itertools.pairwise(theories))
            if theories[-1] in place:
                most -= 1
                yield Detour(
                    place[theories[0]],
                    place[theories[-1]],
                    theories[1:-1],
                    self._best_total - total,
                )
