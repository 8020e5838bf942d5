"""Finds keywords in a segment graph, and in a recording of any length."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from angie.acoustic.features import seconds
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.outputs import WORDS
from angie.acoustic.scorers import Acoustics
from angie.compute.arrays import Array, owners
from angie.formats.dictionary import without_stress
from angie.graphs.automaton import Automaton
from angie.graphs.fillers import Knowledge, boost_for, spotter_loop
from angie.graphs.loops import NO_COLUMN, Loop
from angie.graphs.ngram import END, START
from angie.model.cache import cached
from angie.model.parts import Parts
from angie.search.alternatives import Alternatives, Occurrence, around_keywords
from angie.search.beam import Pruning, Weights, search
from angie.search.future import future_scores
from angie.search.stretches import words_on
from angie.sublexical.columns import Columns
from angie.tasks.pronounce.entries import entries
from angie.tasks.spot.calibration import (
    Evidence,
    calibration_of,
    duration_weight_of,
    probability,
    threshold_for,
)
from angie.tasks.spot.endings import chance_of_whole, lead_of_whole
from angie.tasks.spot.faint import FaintKeywords
from angie.tasks.spot.fillers import Filler, as_tuned
from angie.tasks.spot.keywords import Phrase, phrases_of

THRESHOLD = 0.5
_VERY_SHORT = 3  # sounds
# In frames: a window reports on its core, and sees a margin on each side.
_CORE = 5200
_MARGIN = 600
_USUAL_SOUND = 18
_WORST_PHONES = 3
_WITH_KEYWORDS = 100  # times the filler's theories, so that they crowd no faint keyword out
_WORTH_CHECKING = 0.02  # the probability from which a keyword's ending is checked
_ONLY_THE_BEST = 0.1  # the beam of the alternatives, away from any keyword


@dataclass(frozen=True)
class Detection:
    keyword: str
    start: float
    end: float
    score: float


class Candidate(NamedTuple):
    """A place where a keyword may have been said."""

    keyword: int  # its place among the spotter's phrases
    start: int  # in frames
    end: int
    path_score: float  # the paper's score; -inf off the best path
    duration_score: float
    evidence: Evidence
    lead_of_whole: float = math.inf  # over the keyword without its last syllable


def _keyword_ends(net: Automaton, keyword: Array) -> Array:
    """(states,) marks the sounded states from which a keyword is left without a further sound.

    `keyword` (states,) says which one each state lies in, and is below 0 for the others.
    """
    in_keyword = keyword >= 0
    source = owners(net.first)  # (arcs,)
    is_silent = ~net.sounded[net.target] & in_keyword[source]  # (arcs,)
    gets_out = ~in_keyword
    for _ in range(2):  # by up to two silent arcs
        gets_out[source[is_silent & gets_out[net.target]]] = True
    return np.asarray(gets_out & net.sounded & in_keyword)


def _sounds_of(columns: Columns, column: Array) -> Array:
    """(states,) a number for each state's phoneme, whatever its stress and place; -1 for none."""
    names = [re.sub(r"[\W_].*", "", upper.phoneme) for upper in columns.uppers]
    numbers = np.unique(names, return_inverse=True)[1]
    return np.where(column == NO_COLUMN, -1, numbers[columns.upper[column]]).astype(np.int16)


def _build(parts: Parts, phrases: Sequence[Phrase], filler: Filler) -> dict[str, Any]:
    """The loop's arrays, the states in which a keyword can end, and each phrase's length."""
    needs_words = set(filler.units) - {"phones", "pseudo_words"}
    bigram = parts.filler_words if needs_words else []
    unigrams = bigram[0] if bigram else ()
    filler_words = [word for (word,) in unigrams if word not in (START, END)]
    keyword_words = [word for phrase in phrases for word in phrase]
    entries_of = entries(parts, [*filler_words, *keyword_words])
    uppers = {
        word: [parts.structure.word(entry.morphs, entry.sounds) for entry in entries_of[word]]
        for word in entries_of
    }
    said = {word: {without_stress(own.sounds) for own in entries_of[word]} for word in entries_of}
    homophones = {
        word: [word, *(own for own in filler_words if own != word and said[own] <= said[word])]
        for word in keyword_words
    }
    knowledge = Knowledge(
        parts.phones.grammar,
        parts.phone_counts,
        parts.language.syllables,
        bigram,
        uppers,
        homophones,
    )
    net, column, keyword = spotter_loop(knowledge, filler.units, phrases, filler.boost)
    return net._asdict() | {
        "column": column,
        "keyword": keyword,
        "sound": _sounds_of(parts.language.phones, column),
        "boosts": [boost_for(knowledge, filler.units, own, filler.boost) for own in phrases],
        "can_end": _keyword_ends(net, keyword),
        "sounds": [sum(len(entries_of[word][0].sounds) for word in phrase) for phrase in phrases],
    }


class Spotter:
    """Keywords and a filler, made ready for any number of recordings."""

    def __init__(self, parts: Parts, keywords: Sequence[str], filler: Filler) -> None:
        typed = phrases_of(keywords)
        self._parts = parts
        self.filler = filler = as_tuned(filler, parts.tuning)
        self._calibration = calibration_of(parts.tuning, filler)
        self.duration_weight = duration_weight_of(parts.tuning, filler)  # in the search
        self.phrases = list(typed)
        self._typed = list(typed.values())  # for each phrase, the ways in which it was typed

        identity = f"{parts.digest} {self.phrases} {filler.units} {filler.boost}"
        built = cached("keywords", identity, lambda: _build(parts, self.phrases, filler))
        self._loop = Loop(Automaton.of(built), built["column"], built["keyword"])
        self._can_end = built["can_end"]  # (states,)
        self._boosts = built["boosts"].tolist()
        self._sound = built["sound"]  # (states,)
        self.sounds = built["sounds"].tolist()  # how many each phrase has

    @property
    def acoustics(self) -> Acoustics:
        return self._parts.acoustics

    def threshold_for(self, false_alarms: float) -> float:
        """For so many an hour, of all the keywords together."""
        return threshold_for(self._parts.tuning, self.filler, self.sounds, false_alarms)

    def warn_of_short_keywords(self, where: str = "") -> None:
        for typed, sounds in zip(self._typed, self.sounds, strict=True):
            if sounds < _VERY_SHORT:
                warnings.warn(
                    f'{where}"{typed[0]}" is very short, and will be found inside other words',
                    stacklevel=3,
                )

    def _duration_score(self, states: list[int], frames: list[int]) -> float:
        """The mean of the duration model's scores, over the words on a stretch of a path."""
        words = words_on(self._parts.language.phones, self._loop.column, states, frames)
        scores = [score for word in words for score in self._parts.durations.scores(word.timed)]
        return sum(scores) / max(len(scores), 1)

    def search(
        self, graph: SegmentGraph, future: Array, ending_after: int = -1
    ) -> tuple[list[Candidate], float]:
        """The keywords on the best path and on paths near it, and the best path's score.

        `future` (boundaries, phones) holds the graph's future scores.
        """
        filler, net = self.filler, self._loop.net
        weights = Weights(scale=filler.scale)
        pruning = Pruning(filler.beam, _WITH_KEYWORDS * filler.theories)
        trellis = search(graph, net, weights, pruning, future)
        matters = around_keywords(graph, net, trellis, self._loop.keyword, self._can_end)
        beams = np.where(matters, filler.beam - 2, _ONLY_THE_BEST)
        near = Alternatives(graph, net, weights, trellis, beams)
        earliest = int(np.searchsorted(graph.times, ending_after, "right"))
        occurrences = near.keywords(self._loop.keyword, self._can_end, self._sound, earliest)
        found = [self._candidate(graph, future, near, own) for own in occurrences]
        return found, float(trellis.score[near.best()[-1]])

    def candidates(self, graph: SegmentGraph, ending_after: int = -1) -> list[Candidate]:
        if self.duration_weight:
            graph = self._with_durations(graph)
        return self.search(graph, future_scores(graph), ending_after)[0]

    def _with_durations(self, graph: SegmentGraph) -> SegmentGraph:
        """Each segment also scores how well its length suits each phone."""
        lengths = graph.times[graph.ends] - graph.times[graph.start]
        ratios = self._parts.durations.phone_scores(self.acoustics.scorer.phones, lengths)
        scores = graph.segment_scores.copy()
        scores[:, : ratios.shape[1]] += self.duration_weight / self.filler.scale * ratios
        return graph._replace(segment_scores=scores)

    def _candidate(
        self, graph: SegmentGraph, future: Array, near: Alternatives, occurrence: Occurrence
    ) -> Candidate:
        filler, theories = self.filler, occurrence.theories  # from the one before the keyword
        states, boundaries = near.state[theories], near.boundary[theories]
        phones, frames = self._loop.net.phone[states], graph.times[boundaries].tolist()
        scores = near.trellis.score[theories]
        keyword_score = float(scores[-1] - scores[0])

        # How far each theory has fallen behind the best phones of all, since the keyword began.
        hopes = scores + filler.scale * future[boundaries, phones]
        sounded = hopes[1:][np.diff(boundaries) > 0]
        worst = (sounded[_WORST_PHONES:] - sounded[:-_WORST_PHONES]).min(initial=0.0)

        boost, sounds = self._boosts[occurrence.keyword], self.sounds[occurrence.keyword]
        margin = occurrence.margin - boost
        duration_score = self._duration_score(states.tolist(), frames)
        log_pace = math.log((frames[-1] - frames[0]) / sounds / _USUAL_SOUND)
        paused = float(phones[0] == 0) + near.pauses_at(int(boundaries[-1]))
        candidate = Candidate(
            keyword=occurrence.keyword,
            start=frames[0],
            end=frames[-1],
            path_score=keyword_score if occurrence.is_best else -np.inf,
            duration_score=duration_score,
            evidence=Evidence(
                margin=margin,
                constant=1.0,
                lead=max(margin, 0.0),
                log_sounds=math.log(sounds),
                fit=float(hopes[-1] - hopes[0]) / sounds,
                duration=duration_score,
                sound_margin=occurrence.sound_margin - boost,
                worst_fit=float(worst) / _WORST_PHONES,
                log_words=math.log(len(self.phrases[occurrence.keyword])),
                log_pace=log_pace,
                log_pace_squared=log_pace**2,
                paused=paused,
                boost=boost,
                alone=math.log(sounds) * (paused == 2),
            ),
        )
        if self.probability(candidate) < _WORTH_CHECKING:
            return candidate
        lead = self._lead_of_whole(graph, future, states[1:], boundaries)
        return candidate._replace(lead_of_whole=lead)

    def _lead_of_whole(
        self, graph: SegmentGraph, future: Array, states: Array, boundaries: Array
    ) -> float:
        """For a keyword's states, and the boundaries before and after each."""
        net, columns = self._loop.net, self._parts.language.phones
        sounded = states[net.sounded[states]]
        uppers = [-1 if c == NO_COLUMN else columns.upper[c] for c in self._loop.column[sounded]]
        vowels = [
            place
            for place, upper in enumerate(uppers)
            if upper >= 0 and "NUC" in columns.uppers[upper].part and [upper] != uppers[:place][-1:]
        ]
        if len(vowels) < 2:
            return math.inf
        part = graph.between(*graph.times[boundaries[[0, -1]]])
        phones, rest = net.phone[sounded].tolist(), future[boundaries[-1]]
        return lead_of_whole(part, phones, vowels, rest, self.filler.scale)

    def probability(self, candidate: Candidate) -> float:
        said = probability(self._calibration, candidate.evidence)
        return said * chance_of_whole(candidate.lead_of_whole)

    @cached_property
    def _faint(self) -> FaintKeywords:
        return FaintKeywords(self._parts, self.phrases)

    def _faint_candidate(self, keyword: int, start: int, end: int) -> Candidate:
        """All that is known of it is that it lies outside the beam."""
        boost, sounds = self._boosts[keyword], self.sounds[keyword]
        margin = -self.filler.beam - boost
        evidence = Evidence(
            margin=margin,
            constant=1.0,
            lead=0.0,
            log_sounds=math.log(sounds),
            fit=margin / sounds,
            duration=0.0,
            sound_margin=margin,
        )
        return Candidate(keyword, start, end, -math.inf, 0.0, evidence)

    def _with_faint(self, graph: SegmentGraph, found: list[Candidate]) -> list[Candidate]:
        return found + [
            self._faint_candidate(keyword, start, end)
            for keyword, start, end in self._faint.places(graph)
            if not any(c.keyword == keyword and c.start < end and start < c.end for c in found)
        ]

    def detections(self, candidate: Candidate) -> list[Detection]:
        """One for each way in which its keyword was typed."""
        start, end = seconds(candidate.start), seconds(candidate.end)
        score = round(self.probability(candidate), 4)
        return [Detection(typed, start, end, score) for typed in self._typed[candidate.keyword]]

    def _candidates_in(self, samples: Array, with_faint: bool) -> Iterator[Candidate]:
        """In overlapping windows. A candidate belongs to the one whose core holds its middle."""
        acoustics = self._parts.acoustics
        hop = acoustics.features.hop
        core_starts = range(0, max(len(samples) // hop - _MARGIN, 1), _CORE)
        for core_start in core_starts:
            core_end = core_start + _CORE
            is_last = core_start == core_starts[-1]  # its core takes in the margin after it
            first = max(core_start - _MARGIN, 0)
            graph = acoustics.score(samples[first * hop : (core_end + _MARGIN) * hop], WORDS)
            found = self.candidates(graph)
            for candidate in self._with_faint(graph, found) if with_faint else found:
                start, end = first + candidate.start, first + candidate.end
                middle = (start + end) / 2
                if core_start <= middle and (is_last or middle < core_end):
                    yield candidate._replace(start=start, end=end)

    def detect(self, samples: Array, threshold: float) -> list[Detection]:
        """`samples` are at the model's rate. The detections come in order of time."""
        found = self._candidates_in(samples, with_faint=threshold == 0)
        passing = (candidate for candidate in found if self.probability(candidate) >= threshold)
        detections = [detection for own in passing for detection in self.detections(own)]
        return sorted(detections, key=lambda detection: (detection.start, detection.keyword))
