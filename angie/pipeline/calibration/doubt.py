"""Fits the aligner's confidences and its test for a mismatch, and scores them.

Each recording is aligned with its own transcript, with another recording's, and with its own in
which one word is replaced.
"""

from __future__ import annotations

import itertools
import logging
import math
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter

from angie.acoustic.graph import SegmentGraph
from angie.formats.stored import write_json
from angie.model.parts import Parts
from angie.pipeline.english.subsets import by_condition
from angie.pipeline.features.reading import read_heard
from angie.tasks.align.doubt import DOUBTFUL, Doubt, Fit, doubt_of
from angie.tasks.align.fit import fit_of, mismatch_of
from angie.tasks.align.pieces import Piece
from angie.tasks.align.script import Script
from angie.tasks.align.windows import align_graph
from angie.text.tokens import tokens

_SHORTEST_REPLACED = 4  # letters
_FLAGGED = 0.05  # the share of right words, in the hardest condition
# The shares of right transcripts refused and of wrong ones accepted that count as equally bad.
_REFUSED, _ACCEPTED = 0.01, 0.05
_OTHER_COSTS = (95.0, 130.0)
_PLAUSIBLE_SHORTFALLS = tuple(range(15, 90, 5))
# A higher share would refuse transcripts that only have a few words too many.
_SHARES_OF_TEXT = (0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65)
_MEAN_SHORTFALLS = tuple(range(36, 72, 2))
# A text that fits as well as this share of the hardest right ones may leave speech unwritten.
_FITTING = 0.9


class Trial(NamedTuple):
    condition: str
    graph: SegmentGraph
    right: Script
    other: Script
    changed: Script
    replaced: int  # the token that differs in `changed`


def _trials(parts: Parts, data: Path, features: Sequence[Path]) -> Iterator[Trial]:
    groups = by_condition(data)
    places = {own.id: (name, n) for name, group in groups.items() for n, own in enumerate(group)}
    for key, heard in read_heard(features, places):
        condition, number = places[key]
        group = groups[condition]
        words = group[number].words
        later = (own.words for own in (*group[number + 1 :], *group[:number]))
        other = next(own for own in later if own != words)
        long = [n for n, word in enumerate(words) if len(word) >= _SHORTEST_REPLACED] or [0]
        replaced = long[zlib.crc32(key.encode()) % len(long)]
        stranger = max(other, key=lambda word: (word not in words, len(word)))
        changed = [*words[:replaced], stranger, *words[replaced + 1 :]]
        right_script, other_script, changed_script = (
            Script(parts, tokens(" ".join(own), set(own)), {}) for own in (words, other, changed)
        )
        graph = parts.acoustics.score_heard(heard)
        yield Trial(condition, graph, right_script, other_script, changed_script, replaced)


class _Aligned(NamedTuple):
    script: Script
    pieces: list[Piece]

    def shortfalls(self) -> list[float]:
        """Each token's; that of one which was not found is infinite."""
        found = {self.script.words[p.word].token: p.shortfall for p in self.pieces if p.word >= 0}
        return [found.get(token, math.inf) for token in range(len(self.script.tokens))]


def _flagged_above(right: Sequence[_Aligned]) -> float:
    """The shortfall that flags the wanted share of words, with those that were not found at all."""
    shortfalls = np.array([value for own in right for value in own.shortfalls()])
    is_found = np.isfinite(shortfalls)
    share = max(_FLAGGED - (1 - is_found.mean()), _FLAGGED / 2)
    return float(np.quantile(shortfalls[is_found], 1 - share))


def _fitted(
    doubt: Doubt, right: Mapping[str, list[_Aligned]], other: Mapping[str, list[_Aligned]]
) -> tuple[float, Doubt]:
    """How bad the best limits are for these alignments, and `doubt` with those limits."""
    flagged_above = max(map(_flagged_above, right.values()))
    doubt = doubt._replace(tolerance=round(flagged_above / math.sqrt(-math.log(DOUBTFUL)), 1))

    @cache
    def fits(plausible: float) -> list[list[Fit]]:
        """Each condition's right transcripts, and then each one's wrong ones."""
        limits, groups = doubt._replace(plausible=plausible), (*right.values(), *other.values())
        return [[fit_of(limits, *own) for own in group] for group in groups]

    def badness(limits: Doubt) -> float:
        shares = [
            np.mean([bool(limits.mismatch(fit)) for fit in g]) for g in fits(limits.plausible)
        ]
        refused, wrong_refused = np.reshape(shares, (2, -1))
        return float(np.hypot(refused / _REFUSED, (1 - wrong_refused) / _ACCEPTED).sum())

    shortfalls = (
        [fit.text_shortfall for fit in own] for own in fits(doubt.plausible)[: len(right)]
    )
    most_shortfall = round(max(float(np.quantile(own, _FITTING)) for own in shortfalls), 1)
    axes = (_PLAUSIBLE_SHORTFALLS, _SHARES_OF_TEXT, _MEAN_SHORTFALLS)
    grid = [
        doubt._replace(
            plausible=round(doubt.confidence(plausible), 4),
            least_of_text=share,
            most_shortfall=most_shortfall,
            most_mean_shortfall=mean,
        )
        for plausible, share, mean in itertools.product(*axes)
    ]
    # Errors are few, so a point is judged with its neighbours.
    table = np.reshape([badness(limits) for limits in grid], [len(axis) for axis in axes])
    smoothed = uniform_filter(table, 3, mode="nearest").ravel()
    logging.info("%s: badness %.2f", grid[smoothed.argmin()], smoothed.min())
    return float(smoothed.min()), grid[smoothed.argmin()]


def tune(untuned: Path, data: Path, features: list[Path], out: Path) -> None:
    parts = Parts(untuned)
    doubts = [Doubt(other_cost=cost) for cost in _OTHER_COSTS]
    right: dict[Doubt, dict[str, list[_Aligned]]] = {own: defaultdict(list) for own in doubts}
    other: dict[Doubt, dict[str, list[_Aligned]]] = {own: defaultdict(list) for own in doubts}
    for trial, doubt in ((t, own) for t in _trials(parts, data, features) for own in doubts):
        for kept, script in ((right, trial.right), (other, trial.other)):
            pieces = align_graph(parts, doubt, script, trial.graph)
            kept[doubt][trial.condition].append(_Aligned(script, pieces))
    _, best = min(_fitted(doubt, right[doubt], other[doubt]) for doubt in doubts)
    write_json(out, "summary", {"alignment": best._asdict()})


def _flagged(script: Script, pieces: Sequence[Piece]) -> set[int]:
    """The tokens that are doubtful, or were not found."""
    sure = (p for p in pieces if p.word >= 0 and p.confidence >= DOUBTFUL)
    return set(range(len(script.tokens))) - {script.words[piece.word].token for piece in sure}


def score(trained: Path, data: Path, features: list[Path], out: Path) -> None:
    """For each condition: how often, and of how many, each thing happens."""
    parts = Parts(trained)
    doubt = doubt_of(parts)
    counts = {condition: np.zeros((4, 2), int) for condition in by_condition(data)}
    for trial in _trials(parts, data, features):
        right, other, changed = (
            align_graph(parts, doubt, script, trial.graph)
            for script in (trial.right, trial.other, trial.changed)
        )
        counts[trial.condition] += [
            (mismatch_of(doubt, trial.right, right) is not None, 1),
            (len(_flagged(trial.right, right)), len(trial.right.tokens)),
            (mismatch_of(doubt, trial.other, other) is not None, 1),
            (trial.replaced in _flagged(trial.changed, changed), 1),
        ]
    names = ("right_refused", "right_words_flagged", "wrong_refused", "wrong_words_flagged")
    figures = {
        condition: {
            name: {"rate": round(100 * count / total, 1), "count": count, "total": total}
            for name, (count, total) in zip(names, rows.tolist(), strict=True)
        }
        for condition, rows in counts.items()
    }
    write_json(out, "summary", figures)
