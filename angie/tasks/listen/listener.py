"""One first stage, a second stage for each domain, and the selector among them."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from angie.acoustic.graph import SegmentGraph
from angie.acoustic.network import WORDS
from angie.arrays import Array
from angie.errors import AngieError
from angie.formats.limits import UTTERANCE_SECONDS
from angie.graphs.word_loop import WordLoop, grafted, novel_syllables
from angie.search.beam import Pruning, future_scores, search
from angie.search.near_best import near_best
from angie.search.network import phone_network
from angie.search.second_stage import Decoded, SecondStage, StageTwoWeights, WordModel
from angie.tasks.domains import Compiled, Domain
from angie.tasks.listen import graphs
from angie.tasks.listen.meanings import Reading, Speller, meaning_of, read
from angie.tasks.parts import Parts
from angie.tasks.recognize import Recognition, recognition_of
from angie.tasks.stretches import duration_scorer
from angie.tasks.understand import Meaning, boosted_categories
from angie.tina.speech import Boosted, Listening
from angie.tina.words import UNKNOWN

FIRST_STAGES = ("adapted", "general")
_ARCS_PER_BOUNDARY = 8


class Settings(NamedTuple):
    first: Pruning = Pruning(13.0, 600)
    network_beam: float = 12.0
    second: Pruning = Pruning(14.0, 10)
    angie: float = 0.4
    duration: float = 0.0
    passing: float = -8.0
    unlisted: float = -0.5
    novel: float = -5.0
    scale: float = 0.35  # times the model's own
    margin: float = 6.0  # how much worse than a rejected reading an accepted one may score


class _Ready(NamedTuple):
    domains: list[Compiled]
    first: WordLoop
    second: SecondStage
    models: list[Listening]


class Listener:
    """It follows the domains as words are added to them and removed."""

    def __init__(
        self,
        parts: Parts,
        domains: Sequence[Domain],
        first_stage: str,
        settings: Settings | None = None,
    ) -> None:
        if first_stage not in FIRST_STAGES:
            raise AngieError(f"first_stage must be one of {', '.join(FIRST_STAGES)}")
        self._parts, self._domains, self._settings = parts, domains, settings or Settings()
        self._words, self._is_adapted = (
            graphs.domain_words(parts, domains),
            first_stage == "adapted",
        )
        if self._is_adapted:
            novel = novel_syllables(parts.syllable_grammar, self._settings.novel)
            self._first = grafted(self._words, novel)
        else:
            self._first = graphs.general_morphs(parts)
        self._lock, self._speller = threading.Lock(), Speller(parts)
        self._ready: _Ready | None = None

    @cached_property
    def _vocabularies(self) -> list[set[str]]:
        grammars = (domain._loaded.grammar for domain in self._domains)
        return [graphs.rule_words(own, graphs.rule_words(own)) for own in grammars]

    def _current(self) -> _Ready:
        with self._lock:
            now = [domain._now for domain in self._domains]
            if self._ready and all(a is b for a, b in zip(now, self._ready.domains, strict=True)):
                return self._ready
            words, first, parts = self._words, self._first, self._parts
            if any(phrases for own in now for phrases in own.added.values()):
                added = graphs.added_words(parts, self._domains, [own.added for own in now])
                words, first = grafted(words, added), grafted(first, added)
            timing = duration_scorer(parts.language.phones, words.column, lambda: parts.durations)
            models = [
                Listening(
                    own.grammar, own.robust, said | graphs.class_words(own.grammar.classes).keys()
                )
                for own, said in zip(now, self._vocabularies, strict=True)
            ]
            second = SecondStage(words, parts.phone_counts, self._settings.second, timing)
            self._ready = _Ready(now, first, second, models)
            return self._ready

    def score(self, samples: Array) -> SegmentGraph:
        if len(samples) > UTTERANCE_SECONDS * self._parts.acoustics.features.sample_rate:
            raise AngieError(f"an utterance may last {UTTERANCE_SECONDS} s; cut the recording up")
        return self._parts.acoustics.score(samples, WORDS)

    def readings(
        self, graph: SegmentGraph, boost: Mapping[str, float], lattice: bool = False
    ) -> list[Reading]:
        """Each domain's, best first."""
        ready, own, future = self._current(), self._settings, future_scores(graph)
        weights, first = self._parts.search_weights, ready.first
        weights = weights._replace(scale=own.scale * weights.scale, bonus=0.0)
        trellis = search(graph, first.net, weights, own.first, future, first.ngram)
        near = near_best(graph, first.net, weights, trellis, own.network_beam, first.ngram)
        network = phone_network(graph, first.net, near, _ARCS_PER_BOUNDARY * len(graph.times))
        access, found = ready.second.access(network, weights.scale), []
        later = StageTwoWeights(
            weights.scale, 0.0, own.angie, own.duration, own.passing, own.unlisted
        )
        boosts = boosted_categories(self._domains, boost)
        for parser, factors in zip(ready.models, boosts, strict=True):
            model: WordModel = Boosted(parser, factors) if factors else parser
            decoded = ready.second.decode(access, model, later, lattice)
            found.append(read(parser, decoded, graph, future, weights.scale))
        return sorted(found, key=lambda reading: -reading.decoded.score)

    def select(self, readings: Sequence[Reading]) -> Reading:
        """The best that makes sense, unless one that does not is much better."""
        floor = readings[0].decoded.score - self._settings.margin
        return next((r for r in readings if r.is_accepted and r.decoded.score > floor), readings[0])

    def understand(self, graph: SegmentGraph, boost: Mapping[str, float]) -> Meaning:
        return meaning_of(self.select(self.readings(graph, boost)), graph, self._speller)

    def recognise(self, graph: SegmentGraph, nbest: int) -> Recognition:
        decoded: Decoded = self.select(self.readings(graph, {}, True)).decoded
        assert decoded.lattice is not None
        lattice = decoded.lattice
        words = list(lattice.words)
        if UNKNOWN in words:
            # Unknown words get the spelling of the best path's at that time, if it has one.
            arcs, unknown = lattice.arcs, words.index(UNKNOWN)
            words[unknown] = "<unk>"
            for step in (step for step in decoded.steps if step.word == UNKNOWN):
                inside = (arcs["start"] < step.end) & (lattice.times[arcs["target"]] > step.start)
                arcs["word"][(arcs["word"] == unknown) & inside] = len(words)
                words.append(self._speller.spell(graph, step)[1][0])
        return recognition_of(lattice._replace(words=words), nbest)
