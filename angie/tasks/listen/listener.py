"""One first stage, a second stage for each domain, and the selector among them."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.acoustic.network import WORDS
from angie.arrays import Array
from angie.errors import AngieError
from angie.formats.limits import UTTERANCE_SECONDS
from angie.graphs.loops import LoopBuilder
from angie.graphs.word_loop import WordLoop, grafted, novel_syllables, precomposed
from angie.search.beam import Pruning, Weights, future_scores, search
from angie.search.near_best import near_best
from angie.search.network import phone_network
from angie.search.second_stage import Decoded, SecondStage, StageTwoWeights, WordModel
from angie.tasks.domains import Compiled, Domain
from angie.tasks.listen import graphs
from angie.tasks.listen.meanings import Reading, Speller, meaning_of, read
from angie.tasks.parts import Parts
from angie.tasks.recognize import Recognition, recognition_of
from angie.tasks.stretches import duration_scorer
from angie.tasks.understand import Meaning, boosted_categories, without_collection
from angie.tina.grammar import Grammar
from angie.tina.speech import Boosted, Listening
from angie.tina.words import UNKNOWN

FIRST_STAGES = ("adapted", "general")
_FIRST, _SECOND = Pruning(12.0, 400), Pruning(12.0, 8)
_NETWORK_BEAM, _ARCS_PER_BOUNDARY = 10.0, (40, 8)  # for the general first stage, and the adapted
_FREE = 0.5
_PASSING, _SMALL = -8.0, 150


class Balance(NamedTuple):
    """How far the sound counts against the grammar. The weights were chosen on held-out speech."""

    scale: float  # times the model's own, for recognising words with a general n-gram
    angie: float
    bonus: float
    unlisted: float
    novel: float
    negation: float
    most_surprise: float

    def weights(self, usual: float) -> StageTwoWeights:
        return StageTwoWeights(
            self.scale * usual, self.bonus, self.angie, 0.0, _PASSING, self.unlisted
        )


# A small grammar with no unknown words says nearly all that people say to it, and can be trusted.
TIGHT, OPEN = (
    Balance(0.4, 0.4, -1.0, -0.5, -5.0, -10.0, 2.0),
    Balance(0.62, 0.55, -0.5, -0.3, -3.0, -17.0, 2.1),
)


def _balance(grammar: Grammar) -> Balance:
    symbols = {symbol for own in grammar.networks.values() for symbol in own.symbols}
    return OPEN if UNKNOWN in symbols or len(symbols) > _SMALL else TIGHT


class _Ready(NamedTuple):
    domains: list[Compiled]
    first: WordLoop
    second: SecondStage
    models: list[Listening]


class Listener:
    """It follows the domains as words are added to them and removed."""

    def __init__(self, parts: Parts, domains: Sequence[Domain], first_stage: str) -> None:
        if first_stage not in FIRST_STAGES:
            raise AngieError(f"first_stage must be one of {', '.join(FIRST_STAGES)}")
        self._parts, self._domains, self._words = (
            parts,
            domains,
            graphs.domain_words(parts, domains),
        )
        self._balances = [_balance(domain._loaded.grammar) for domain in domains]
        # The first stage serves every domain, and the selector weighs them alike.
        self._shared = Balance(*np.mean(list(set(self._balances)), axis=0).tolist())
        self._is_adapted = first_stage == "adapted"
        if self._is_adapted:
            self._first = grafted(
                self._words, novel_syllables(parts.syllable_grammar, self._shared.novel)
            )
        else:
            self._first = graphs.general_morphs(parts)
        self._lock, self._speller = threading.Lock(), Speller(parts)
        self._ready: _Ready | None = None

    def _listening(self, number: int, own: Compiled) -> Listening:
        said = graphs.rule_words(own.grammar, graphs.rule_words(own.grammar))
        said.update(graphs.class_words(own.grammar.classes))
        return Listening(own.grammar, own.robust, said, self._balances[number].negation)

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
            kept = (
                dict(zip(map(id, self._ready.domains), self._ready.models, strict=True))
                if self._ready
                else {}
            )
            models = [kept.get(id(own)) or self._listening(at, own) for at, own in enumerate(now)]
            second = SecondStage(words, parts.phone_counts, _SECOND, timing)
            self._ready = _Ready(now, first, second, models)
            return self._ready

    def score(self, samples: Array) -> SegmentGraph:
        if len(samples) > UTTERANCE_SECONDS * self._parts.acoustics.features.sample_rate:
            raise AngieError(f"an utterance may last {UTTERANCE_SECONDS} s; cut the recording up")
        return self._parts.acoustics.score(samples, WORDS)

    @cached_property
    def _any_phones(self) -> WordLoop:
        """General English is a poor guide to a domain, so a phone bigram fills its networks out."""
        builder = LoopBuilder(self._parts.phones.grammar)
        builder.add_phones(self._parts.phone_counts)
        return precomposed(builder.build().net, [])

    def _network(self, graph: SegmentGraph, first: WordLoop, future: Array) -> Array:
        usual, searches = self._parts.search_weights.scale, []
        for loop, scale in (
            [(first, self._shared.scale)]
            if self._is_adapted
            else [(first, 1), (self._any_phones, _FREE)]
        ):
            weights = Weights(scale * usual)
            trellis = search(graph, loop.net, weights, _FIRST, future, loop.ngram)
            searches.append(
                (loop.net, near_best(graph, loop.net, weights, trellis, _NETWORK_BEAM, loop.ngram))
            )
        return phone_network(
            graph, searches, _ARCS_PER_BOUNDARY[self._is_adapted] * len(graph.times)
        )

    @without_collection()
    def select(
        self,
        graph: SegmentGraph,
        boost: Mapping[str, float],
        durations: float = 0.0,
        lattice: bool = False,
    ) -> Reading:
        """The best of the domains' readings that make sense, or else the best of all."""
        ready, future, usual = (
            self._current(),
            future_scores(graph),
            self._parts.search_weights.scale,
        )
        access = cache(partial(ready.second.access, self._network(graph, ready.first, future)))
        boosts, found = boosted_categories(self._domains, boost), []
        for parser, balance, factors in zip(ready.models, self._balances, boosts, strict=True):
            model: WordModel = Boosted(parser, factors) if factors else parser
            weights = balance.weights(usual)._replace(duration=durations)
            decoded = ready.second.decode(access(weights.scale), model, weights, lattice)
            reading = read(parser, decoded, graph, future, usual, balance.most_surprise)
            score = decoded.score + (self._shared.scale * usual - weights.scale) * decoded.acoustic
            found.append((reading.is_accepted, score, reading))
        return max(found, key=lambda own: own[:2])[2]

    def understand(
        self, graph: SegmentGraph, boost: Mapping[str, float], durations: float
    ) -> Meaning:
        return meaning_of(self.select(graph, boost, durations), graph, self._speller)

    def recognise(self, graph: SegmentGraph, nbest: int) -> Recognition:
        decoded: Decoded = self.select(graph, {}, lattice=True).decoded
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
