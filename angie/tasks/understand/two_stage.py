"""The search of large domains: a first stage for them all, and a second with each one's parser."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.formats.lattice import Lattice
from angie.graphs.word_loop import WordLoop, grafted
from angie.model.parts import Parts
from angie.search.beam import Pruning, Weights
from angie.search.near_best import near_best
from angie.search.network import phone_network
from angie.search.resuming import Searches
from angie.search.second_stage import SecondStage, StageTwoWeights, WordModel
from angie.search.stretches import duration_scorer
from angie.tasks.understand import graphs
from angie.tasks.understand.domains import Compiled, Domain
from angie.tasks.understand.speech import Speech
from angie.tina.speech import Boosted, TinaWordModel

_FIRST_STAGE = Pruning(beam=12.0, theories=400)
_NETWORK_BEAM = 10.0  # a phone network holds the paths this near the best
_ADAPTED_ARCS, _GENERAL_ARCS = 8, 40  # of the phone network, for each boundary
# An unknown word pays its price only when it ends, so until then it leads a listed name by that
# much, and a narrower beam would lose the rare ones.
_SECOND_STAGE = Pruning(beam=16.0, theories=8)
_WITH_TEMPLATES = Pruning(beam=12.0, theories=24)  # whose names lie in many classes
_MOST_WORDS = 50  # that start at one node


class Balance(NamedTuple):
    """The group "understand_open": how far the sound counts against a grammar.

    An acoustic scale is a multiple of the model's usual one, with which it recognises words.
    """

    scale: float = 0.6
    angie: float = 0.55  # the weight of ANGIE's score
    bonus: float = -0.5  # for each word
    passing: float = -8.0  # for each stretch that is passed over
    unlisted: float = -0.3  # for each phone that is in no known word
    novel: float = -3.0  # for a syllable that the first stage's words lack


class GeneralScales(NamedTuple):
    """The group "understand_general": the acoustic scales of the general first stage's searches."""

    morphs: float = 1.0
    any_phones: float = 0.5


def general_scales(parts: Parts) -> GeneralScales:
    return parts.tuning.numbers("understand_general", GeneralScales())


class _Ready(NamedTuple):
    """What is searched with, for the domains as they are at one moment."""

    domains: Sequence[Compiled]
    first_stage: list[tuple[WordLoop, float]]  # each loop with its acoustic scale
    second_stage: SecondStage
    word_models: list[TinaWordModel]  # one for each domain


class TwoStageSearch:
    """Its graphs keep in step with the domains' classes, which may change between utterances."""

    def __init__(self, parts: Parts, domains: Sequence[Domain], is_general: bool) -> None:
        self._parts, self.domains = parts, domains
        self._balance = balance = parts.tuning.numbers("understand_open", Balance())
        self._words = graphs.domain_words(parts, domains)
        self._is_general = is_general
        if is_general:
            # General English is a poor guide to a domain, so a phone bigram fills its networks out.
            scales = general_scales(parts)
            self._first_stage = [
                (graphs.general_morphs(parts), scales.morphs),
                (graphs.any_phones(parts), scales.any_phones),
            ]
        else:
            syllables = graphs.any_syllable(parts, balance.novel)
            self._first_stage = [(grafted(self._words, syllables), balance.scale)]
        self._ready: _Ready | None = None
        self._lock = threading.Lock()

    def _current(self, now: Sequence[Compiled]) -> _Ready:
        with self._lock:
            if self._ready is None or now != self._ready.domains:
                self._ready = self._made_ready(now)
            return self._ready

    def _made_ready(self, now: Sequence[Compiled]) -> _Ready:
        parts, words, first_stage = self._parts, self._words, self._first_stage
        added = [domain.added for domain in now]
        if any(phrases for classes in added for phrases in classes.values()):
            new_words = graphs.added_words(parts, self.domains, added)
            words = grafted(words, new_words)
            if not self._is_general:
                first_stage = [(grafted(loop, new_words), scale) for loop, scale in first_stage]
        durations = duration_scorer(parts.language.phones, words.column, lambda: parts.durations)
        has_templates = any(domain.grammar.has_templates for domain in now)
        pruning = _WITH_TEMPLATES if has_templates else _SECOND_STAGE
        second_stage = SecondStage(words, parts.phone_counts, pruning, durations, _MOST_WORDS)
        return _Ready(now, first_stage, second_stage, [self._word_model(domain) for domain in now])

    def _word_model(self, domain: Compiled) -> TinaWordModel:
        """A domain that has not changed keeps its model, with the parses that it has worked out."""
        if self._ready and domain in self._ready.domains:
            return self._ready.word_models[self._ready.domains.index(domain)]
        grammar = domain.grammar
        vocabulary = graphs.rule_words(grammar, hosts=graphs.rule_words(grammar))
        vocabulary.update(graphs.class_words(grammar.classes.values()))
        parser = domain.strict if grammar.is_strict else domain.robust
        return TinaWordModel(grammar, parser, vocabulary)

    def _scaled(self, scale: float) -> Weights:
        return Weights(scale * self._parts.search_weights.scale)

    def search_ahead(self, graph: SegmentGraph, searches: Searches) -> None:
        """Only the first stage's searches, for a longer graph's to go on from."""
        for loop, scale in self._current([domain._now for domain in self.domains]).first_stage:
            searches.run(graph, loop, self._scaled(scale), _FIRST_STAGE)

    def _phone_network(self, ready: _Ready, speech: Speech, searches: Searches) -> Array:
        graph, paths = speech.plain, []
        for loop, scale in ready.first_stage:
            weights = self._scaled(scale)
            trellis = searches.run(graph, loop, weights, _FIRST_STAGE, speech.plain_future)
            near = near_best(graph, loop.net, weights, trellis, _NETWORK_BEAM, loop.ngram)
            paths.append((loop.net, near))
        arcs = _GENERAL_ARCS if self._is_general else _ADAPTED_ARCS
        return phone_network(graph, paths, arcs * len(graph.times))

    def lattices(
        self,
        speech: Speech,
        now: Sequence[Compiled],
        boosts: Sequence[Mapping[str, float]],
        durations: float,
        searches: Searches,
    ) -> list[Lattice]:
        """One for each domain. `durations` is the weight of the duration model."""
        ready, balance = self._current(now), self._balance
        weights = StageTwoWeights(
            scale=self._scaled(balance.scale).scale,
            bonus=balance.bonus,
            angie=balance.angie,
            duration=durations,
            passing=balance.passing,
            unlisted=balance.unlisted,
        )
        network = self._phone_network(ready, speech, searches)
        access, lattices = ready.second_stage.access(network, weights.scale), []
        for tina, boost in zip(ready.word_models, boosts, strict=True):
            model: WordModel = Boosted(tina, boost) if boost else tina
            lattice = ready.second_stage.decode(access, model, weights, lattice=True).lattice
            assert lattice is not None
            lattices.append(lattice)
        return lattices
