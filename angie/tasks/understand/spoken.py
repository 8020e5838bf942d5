"""A first stage, a second stage for each domain, and the selector among them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.acoustic.outputs import DOMAINS
from angie.compute.arrays import Array
from angie.compute.process import without_collection
from angie.errors import AngieError
from angie.formats.lattice import Lattice
from angie.graphs.word_loop import WordLoop
from angie.limits import UTTERANCE_SECONDS
from angie.model.parts import Parts
from angie.search.beam import Pruning, Weights
from angie.search.future import future_scores
from angie.search.near_best import near_best
from angie.search.network import phone_network
from angie.search.resuming import Searches
from angie.search.second_stage import Decoded, WordModel
from angie.tasks.recognize.recogniser import Recognition, recognition_of
from angie.tasks.spot.fillers import DEFAULT_FILLER, read_filler
from angie.tasks.spot.spotter import Spotter
from angie.tasks.understand import graphs
from angie.tasks.understand.domains import Domain
from angie.tasks.understand.evidence import Heard
from angie.tasks.understand.groups import WIDE_FIRST_STAGE, Group, Ready, kind_of
from angie.tasks.understand.meaning import Meaning, boosted_categories
from angie.tasks.understand.readings import Reading
from angie.tasks.understand.speller import UNSPELLED, Speller
from angie.tasks.understand.tuning import confidence_of, general_scales_of, slot_confidence_of
from angie.tina.speech import Boosted
from angie.tina.words import UNKNOWN

FIRST_STAGES = ("adapted", "general")
LEAST_CONFIDENCE = 0.5
_NETWORK_BEAM = 10.0  # a phone network holds the paths this near the best
_GENERAL_ARCS = 40  # the general one has at most this many arcs for each boundary
_RIVALS = Pruning(beam=10.0, theories=50)  # negations are common words, and need no wider search
_SELECTING_SCALE = 0.45  # of the usual one; the domains' readings are compared at this


class _FirstSearch(NamedTuple):
    loop: WordLoop
    scale: float  # of the acoustics, as a multiple of the model's usual one
    pruning: Pruning = WIDE_FIRST_STAGE


def _adapted(group: Group, ready: Ready) -> _FirstSearch:
    return _FirstSearch(ready.first_stage, group.balance.scale, group.first_pruning)


class Understander:
    """A model and some domains, made ready for any number of utterances.

    Call `score`, and then `understand` or `recognise`. The general first stage feeds every domain.
    An adapted one feeds a group: the domains of one kind.
    """

    def __init__(self, parts: Parts, domains: Sequence[Domain], first_stage: str) -> None:
        if first_stage not in FIRST_STAGES:
            raise AngieError(f"first_stage must be one of {', '.join(FIRST_STAGES)}")
        self._parts = parts
        self._domains = domains
        self._speller = Speller(parts)
        self._weights = confidence_of(parts.tuning)
        self._slot_weights = slot_confidence_of(parts.tuning)
        negations = set().union(*(domain._loaded.grammar.never_skipped for domain in domains))
        listened_for = sorted(word for word in negations if word in parts.lexicon) or ["not"]
        self._rivals = Spotter(parts, listened_for, read_filler(DEFAULT_FILLER))
        usual = self._rivals.filler
        self._rivals.filler = usual._replace(
            beam=min(usual.beam, _RIVALS.beam), theories=min(usual.theories, _RIVALS.theories)
        )
        kinds = {domain: kind_of(domain) for domain in domains}
        self._groups = [
            Group(parts, [domain for domain in kinds if kinds[domain] == kind], kind)
            for kind in dict.fromkeys(kinds.values())
        ]
        self._general: list[_FirstSearch] = []
        if first_stage == "general":
            # General English is a poor guide to a domain, so a phone bigram fills its networks out.
            scales = general_scales_of(parts.tuning)
            self._general = [
                _FirstSearch(graphs.general_morphs(parts), scales.morphs),
                _FirstSearch(graphs.any_phones(parts), scales.any_phones),
            ]

    def prepare(self) -> None:
        """Do now what would hold up the first utterance: added words, and loading the kernels."""
        hiss = np.random.default_rng(0).normal(size=self._parts.acoustics.features.sample_rate // 4)
        self.select(self.score(hiss), boost={})

    def score(self, samples: Array) -> SegmentGraph:
        if len(samples) > UTTERANCE_SECONDS * self._parts.acoustics.features.sample_rate:
            raise AngieError(f"an utterance may last {UTTERANCE_SECONDS} s; cut the recording up")
        return self._parts.acoustics.score(samples, DOMAINS)

    def understand(
        self,
        graph: SegmentGraph,
        boost: Mapping[str, float],
        durations: float = 0.0,
        threshold: float = LEAST_CONFIDENCE,
        now: datetime | None = None,
    ) -> Meaning:
        reading = self.select(graph, boost, durations, threshold)
        if reading.is_accepted(threshold):
            return self.meaning_of(reading, graph, now)
        return reading.rejection()

    def meaning_of(self, reading: Reading, graph: SegmentGraph, now: datetime | None) -> Meaning:
        return reading.meaning(graph, self._speller, self._slot_weights, now)

    def recognise(self, graph: SegmentGraph, nbest: int) -> Recognition:
        decoded = self.select(graph, boost={}).decoded
        return recognition_of({0: self._spelled_lattice(graph, decoded)}, nbest)

    def select(
        self,
        graph: SegmentGraph,
        boost: Mapping[str, float],
        durations: float = 0.0,
        threshold: float = LEAST_CONFIDENCE,
        searches: Searches | None = None,
    ) -> Reading:
        """The likeliest of the domains' readings that are sure enough, or else the surest."""
        readings = self.readings(graph, boost, durations, searches)
        if sure := [own for own in readings if own[1].is_accepted(threshold)]:
            return max(sure, key=lambda own: own[0])[1]
        return max(readings, key=lambda own: (own[1].confidence, own[0]))[1]

    @without_collection()
    def readings(
        self,
        graph: SegmentGraph,
        boost: Mapping[str, float],
        durations: float,
        searches: Searches | None = None,
    ) -> list[tuple[float, Reading]]:
        """Both stages, for each domain in turn. Each reading comes after its score."""
        heard, found = Heard(self._parts, graph, self._rivals), []
        first_stage = partial(self._first_stage, searches or Searches(), graph, heard.future)
        factors = dict(zip(self._domains, boosted_categories(self._domains, boost), strict=True))
        if self._general:
            network = first_stage(self._general, _GENERAL_ARCS)
        for group in self._groups:
            ready = group.current()
            if not self._general:
                network = first_stage([_adapted(group, ready)], group.effort.arcs)
            weights = group.balance.weights(heard.scale, durations)
            access = ready.second_stage.access(network, weights.scale)
            for domain, now, tina in zip(
                group.domains, ready.domains, ready.word_models, strict=True
            ):
                model: WordModel = Boosted(tina, factors[domain]) if factors[domain] else tina
                decoded = ready.second_stage.decode(access, model, weights, lattice=True)
                rescaling = _SELECTING_SCALE * heard.scale - weights.scale
                score = decoded.score + rescaling * decoded.acoustic
                found.append((score, Reading(now, tina, decoded, heard, self._weights)))
        return found

    def search_ahead(self, graph: SegmentGraph, searches: Searches) -> None:
        """Only the first stage's searches, for a longer graph's to go on from."""
        adapted = (_adapted(group, group.current()) for group in self._groups)
        future = future_scores(graph)
        for loop, scale, pruning in self._general or adapted:
            searches.run(graph, loop, self._scaled(scale), pruning, future)

    def _scaled(self, scale: float) -> Weights:
        return Weights(scale * self._parts.search_weights.scale)

    def _first_stage(
        self,
        searches: Searches,
        graph: SegmentGraph,
        future: Array,
        wanted: Sequence[_FirstSearch],
        arcs: int,
    ) -> Array:
        """The phone network of the searches' near-best paths, with `arcs` for each boundary."""
        paths = []
        for loop, scale, pruning in wanted:
            weights = self._scaled(scale)
            trellis = searches.run(graph, loop, weights, pruning, future)
            near = near_best(graph, loop.net, weights, trellis, _NETWORK_BEAM, loop.ngram)
            paths.append((loop.net, near))
        return phone_network(graph, paths, arcs * len(graph.times))

    def _spelled_lattice(self, graph: SegmentGraph, decoded: Decoded) -> Lattice:
        """Unknown words get the spelling of the best path's at that time, if it has one."""
        lattice = decoded.lattice
        assert lattice is not None
        if UNKNOWN not in lattice.words:
            return lattice
        words = list(lattice.words)
        unknown = words.index(UNKNOWN)
        words[unknown] = UNSPELLED
        arcs = lattice.arcs
        ends = lattice.times[arcs["target"]]  # (arcs,) in frames
        for step in decoded.steps:
            if step.word == UNKNOWN:
                overlaps = (arcs["start"] < step.end) & (ends > step.start)
                arcs["word"][(arcs["word"] == unknown) & overlaps] = len(words)
                words.append(self._speller.spell(graph, step).spellings[0])
        return lattice._replace(words=words)
