"""Finds keywords in a segment graph, and in a recording of any length."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from angie.acoustic.graph import SegmentGraph
from angie.acoustic.network import WORDS
from angie.arrays import Array
from angie.errors import AngieError, InputError, raise_faults
from angie.formats import limits
from angie.formats.text import read_lines
from angie.formats.transcripts import spoken_words
from angie.graphs.fillers import Knowledge, spotter_loop
from angie.graphs.ngram import END, START
from angie.search.alternatives import Alternatives
from angie.search.beam import Pruning, Weights, future_scores, search
from angie.tasks.align.tiers import seconds
from angie.tasks.parts import Parts
from angie.tasks.pronounce import check_spelling, entries
from angie.tasks.spot.fillers import Filler
from angie.tasks.stretches import words_on

THRESHOLD = 0.5
_TOO_MANY = f"there are over {limits.KEYWORDS} keywords, which is the limit; split the list"
_VERY_SHORT = 3  # sounds
_CORE, _MARGIN = 5200, 600  # frames: a window reports on its core, and sees a margin on each side
# For a filler that the model has no calibration of: the plain posterior against the best rival.
_UNCALIBRATED = (1.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Detection:
    keyword: str
    start: float
    end: float
    score: float


class Candidate(NamedTuple):
    keyword: int
    start: int
    end: int
    path_score: float  # the paper's score; -inf off the best path
    duration_score: float
    evidence: tuple[float, ...]  # what the calibration weighs; the duration score comes last


def _words_of(keyword: str) -> tuple[str, ...]:
    words = tuple(spoken_words(keyword))
    if not 0 < len(words) <= limits.KEYWORD_WORDS:
        count = f"over {limits.KEYWORD_WORDS} words, which is the limit" if words else "no words"
        raise AngieError(f'"{keyword[:60]}" has {count}')
    for word in words:
        check_spelling(word)
    return words


def read_keywords(path: Path) -> list[str]:
    """One word or phrase a line."""
    faults: list[AngieError] = []
    lines = list(read_lines(path, limits.RULE_MEGABYTES))
    if len(lines) > limits.KEYWORDS:
        raise InputError(path, _TOO_MANY, lines[limits.KEYWORDS][0])
    for number, line in lines:
        try:
            _words_of(line)
        except AngieError as error:
            faults.append(InputError(path, str(error), number))
    raise_faults(faults)
    if keywords := [line for _, line in lines]:
        return keywords
    raise InputError(path, "there are no keywords; write one on each line")


class Spotter:
    """Keywords and a filler, made ready for any number of recordings."""

    def __init__(self, parts: Parts, keywords: Sequence[str], filler: Filler) -> None:
        self._parts, self._filler = parts, filler
        if len(keywords) > limits.KEYWORDS:
            raise AngieError(_TOO_MANY)
        spoken = {keyword: _words_of(keyword) for keyword in keywords}
        if not spoken:
            raise AngieError("there are no keywords")
        self.phrases = list(dict.fromkeys(spoken.values()))
        self._typed = [[k for k, words in spoken.items() if words == own] for own in self.phrases]
        needs_words = set(filler.units) - {"phones", "pseudo_words"}
        bigram = parts.filler_words if needs_words else []
        listed = [word for (word,) in (bigram[0] if bigram else ()) if word not in (START, END)]
        found = entries(parts, [*listed, *(word for words in self.phrases for word in words)])
        uppers = {
            w: [parts.structure.word(e.morphs, e.sounds) for e in own] for w, own in found.items()
        }
        known = Knowledge(
            parts.phones.grammar, parts.phone_counts, parts.language.syllables, bigram, uppers
        )
        self._loop = loop = spotter_loop(known, filler.units, self.phrases, filler.boost)
        self._sounds = [sum(len(found[word][0].sounds) for word in words) for words in self.phrases]
        # A keyword can end in the sounded states from which it is left without a further sound.
        net = loop.net
        source = np.repeat(np.arange(len(net.phone)), np.diff(net.first))
        silent, can_end = ~net.sounded[net.target] & (loop.keyword[source] >= 0), loop.keyword < 0
        for _ in range(2):
            can_end[source[silent & can_end[net.target]]] = True
        self._can_end = can_end & net.sounded & (loop.keyword >= 0)

    def warn_of_short_keywords(self, where: str = "") -> None:
        for typed, sounds in zip(self._typed, self._sounds, strict=True):
            if sounds < _VERY_SHORT:
                warnings.warn(
                    f'{where}"{typed[0]}" is very short, and will be found inside other words',
                    stacklevel=3,
                )

    def candidates(self, graph: SegmentGraph) -> Iterator[Candidate]:
        filler, net, weights = self._filler, self._loop.net, Weights(self._filler.scale)
        future = future_scores(graph)
        trellis = search(graph, net, weights, Pruning(filler.beam, filler.theories), future)
        near = Alternatives(graph, net, weights, trellis, filler.beam - 2)
        for keyword, theories, margin, is_best in near.keywords(self._loop.keyword, self._can_end):
            states, boundaries = near.state[theories], near.boundaries(theories)
            frames = graph.times[boundaries].tolist()
            words = words_on(
                self._parts.language.phones, self._loop.column, states.tolist(), frames
            )
            scores = [score for word in words for score in self._parts.durations.scores(word.timed)]
            duration, sounds = sum(scores) / max(len(scores), 1), self._sounds[keyword]
            gained = float(trellis.score[theories[-1]] - trellis.score[theories[0]])
            free = (
                -np.diff(future[boundaries[[0, -1]], net.phone[states[[0, -1]]]])[0] * filler.scale
            )
            margin -= filler.boost
            evidence = (
                margin,
                1.0,
                max(margin, 0.0),
                np.log(sounds),
                float(gained - free) / sounds,
                duration,
            )
            yield Candidate(
                keyword, frames[0], frames[-1], gained if is_best else -np.inf, duration, evidence
            )

    def detect(self, samples: Array, threshold: float) -> list[Detection]:
        """`samples` are at the model's rate."""
        hop, found = self._parts.acoustics.features.hop, []
        tuned = self._parts.tuning.get("fillers", {}).get(self._filler.name, {})
        weights = (
            tuned["weights"] if tuned.get("filler") == self._filler.described() else _UNCALIBRATED
        )
        for core in range(0, max(len(samples) // hop - _MARGIN, 1), _CORE):
            first, is_last = max(core - _MARGIN, 0), core + _CORE >= len(samples) // hop - _MARGIN
            graph = self._parts.acoustics.score(
                samples[first * hop : (core + _CORE + _MARGIN) * hop], WORDS
            )
            for own in self.candidates(graph):
                middle, score = (
                    first + (own.start + own.end) / 2,
                    float(expit(np.dot(weights, own.evidence))),
                )
                if core <= middle and (is_last or middle < core + _CORE) and score >= threshold:
                    times = seconds(first + own.start), seconds(first + own.end)
                    found += [
                        Detection(typed, *times, round(score, 4))
                        for typed in self._typed[own.keyword]
                    ]
        return sorted(found, key=lambda own: (own.start, own.keyword))
