"""Finds anchors: the places in a recording where a phrase of its transcript is surely heard.

Every phrase is matched against all the recording's free phones, so nothing depends on what was
found before. `chain` then chooses among the matches.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import FRAME
from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.graphs.automaton import column_phones
from angie.sublexical.probabilities import Grammar
from angie.tasks.align.chain import Matches, best_chain, without_strays
from angie.tasks.align.free_phones import FreePhones
from angie.tasks.align.script import Script

_PHRASE = 14  # phones, at the least
_LONGEST_ANCHOR = round(4 / FRAME)  # so that none hides an interruption that has few phones
_SOFTNESS = 3.0  # the shortfall at which a phone is 1 / e as likely as the best
_MISHEARD = 0.1  # the share of phones of which the sound tells nothing
_MISSING = np.float32(2.0)  # the cost of a phone that only the sound has, or only the text
_FREEDOM = 2.0  # what a phrase gains by chance, from its choice of missing phones
_LEAST_SCORE, _BEHIND_BEST, _MOST_MATCHES = 4.0, 15.0, 200  # of one phrase


class Stretch(NamedTuple):
    """Tokens from `first` up to `stop`, in the frames from `start` up to `end`."""

    first: int
    stop: int
    start: int
    end: int

    @property
    def tokens(self) -> int:
        return self.stop - self.first

    @property
    def frames(self) -> int:
        return self.end - self.start

    def up_to(self, later: Stretch) -> Stretch:
        """What lies between the two."""
        return Stretch(self.stop, later.first, self.end, later.start)

    def holds(self, other: Stretch) -> bool:
        in_text = self.first <= other.first and other.stop <= self.stop
        return in_text and self.start <= other.start and other.end <= self.end

    def edges(self) -> tuple[Stretch, Stretch]:
        """Its start and its end, as stretches with nothing in them."""
        return self._replace(stop=self.first, end=self.start), self._replace(
            first=self.stop, start=self.end
        )


@lru_cache(maxsize=20_000)
def _likeliest_columns(grammar: Grammar, row: int, upper: int) -> tuple[int, ...]:
    """Of one phoneme, chosen one after another."""
    columns: list[int] = []
    steps = grammar.into(row, upper) or grammar.into(grammar.columns.row_after_anything, upper)
    while steps and (column := max(steps, key=lambda step: step[1])[0]) not in columns:
        columns.append(column)
        steps = grammar.within(column)
        if grammar.row_closes[column] and sum(math.exp(score) for _, score in steps) < 0.5:
            break
    return tuple(columns)


def expected_phones(grammar: Grammar, script: Script, tokens: Sequence[int]) -> list[list[int]]:
    """Each token's likeliest phones, by its first reading. A mark has none."""
    phone_of = column_phones(grammar.columns).tolist()
    is_sounded = (grammar.columns.context[grammar.columns.terminal] < 0).tolist()
    expected: list[list[int]] = []
    for token in tokens:
        expected.append([])
        for _, pronunciations in script.readings(token)[0] if script.tokens[token].readings else ():
            columns = [grammar.columns.row_after_pause]
            for upper in pronunciations[0]:
                columns += _likeliest_columns(grammar, columns[-1], upper)
            expected[-1] += [phone_of[column] for column in columns[1:] if is_sounded[column]]
    return expected


def _phrases(expected: Sequence[Sequence[int]], tokens: range) -> Iterator[tuple[range, list[int]]]:
    """Runs of whole tokens, each with its phones."""
    first, phones = tokens.start, list[int]()
    for place in tokens:
        phones += expected[place]
        if len(phones) >= _PHRASE or (phones and place == tokens[-1]):
            yield range(first, place + 1), phones
            first, phones = place + 1, []


def evidence_of(heard: FreePhones, expected: Sequence[Sequence[int]]) -> Array:
    """(phones, P) the log likelihood ratio of each phone at each place, against chance.

    Chance is a phone drawn from the text. So where the common phones fit alike, as in some music,
    none of them has any evidence.
    """
    likely = np.exp(heard.shortfalls.T.astype(np.float32, order="C") / -_SOFTNESS)
    counts = 1 + np.bincount(np.fromiter(itertools.chain(*expected), int), minlength=len(likely))
    likely /= (counts / counts.sum()).astype(np.float32) @ likely
    likely *= 1 - _MISHEARD
    likely += _MISHEARD
    return np.asarray(np.log(likely, out=likely))


@kernel(fastmath=True)
def _match(evidence: Array, phones: Array, before: Array, after: Array) -> None:
    for place in range(len(before)):
        before[place] = 0
    for phone in phones:
        gains = evidence[phone]
        after[0] = before[0] - _MISSING
        for place in range(len(gains)):
            after[place + 1] = max(before[place] + gains[place], before[place + 1] - _MISSING)
        before[0] = after[0]
        for place in range(len(gains)):
            before[place + 1] = max(after[place + 1], after[place] - _MISSING)


def match_scores(evidence: Array, phones: Sequence[int]) -> Array:
    """(P + 1,) the best score of the phrase, if it ends after so many heard phones.

    It may start anywhere. Any of its phones may be missing, and each may be followed by one more.
    """
    scores, scratch = np.empty((2, evidence.shape[1] + 1), np.float32)
    _match(evidence, np.array(phones, np.int32), scores, scratch)
    return np.asarray(scores)


def _peaks(scores: Array) -> Array:
    """The ends of the matches that are worth a place in a chain, in order."""
    ends = np.flatnonzero(scores > max(_LEAST_SCORE, scores.max() - _BEHIND_BEST))
    around = scores.take(ends[:, None] + np.arange(-3, 4), mode="clip")
    ends = ends[scores[ends] >= around.max(axis=1)]
    return np.sort(ends[np.argsort(-scores[ends], kind="stable")[:_MOST_MATCHES]])


def find_anchors(
    expected: Sequence[Sequence[int]], gap: Stretch, heard: FreePhones
) -> list[Stretch]:
    """The best chain within a gap. `expected` has the phones of all the tokens."""
    phrases = list(_phrases(expected, range(gap.first, gap.stop)))
    if not phrases or not len(heard.end):
        return []
    evidence, matches = evidence_of(heard, expected), []
    for _, phones in phrases:
        scores = match_scores(evidence, phones) - _FREEDOM
        ends = _peaks(scores)
        matches.append(Matches(len(phones), ends, scores[ends]))
    anchors, done = [], 0
    chain = best_chain(matches, len(heard.end))
    for number, end, _ in without_strays(chain, matches, len(heard.end)):
        tokens, phones = phrases[number]
        start = min(max(end - len(phones), done), end - 1)
        last = int(heard.end[end - 1])
        first = max(int(heard.start[start]), gap.start, last - _LONGEST_ANCHOR)
        anchors.append(Stretch(tokens.start, tokens.stop, first, last))
        done = end
    return anchors
