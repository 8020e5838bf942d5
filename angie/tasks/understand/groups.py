"""Domains of one kind, which share a first stage and a vocabulary for the second."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import NamedTuple

from angie.graphs.word_loop import WordLoop, grafted
from angie.model.parts import Parts
from angie.search.beam import Pruning
from angie.search.second_stage import SecondStage
from angie.search.stretches import duration_scorer
from angie.tasks.understand import graphs
from angie.tasks.understand.domains import Compiled, Domain
from angie.tasks.understand.tuning import Kind, balance_of
from angie.tina.speech import TinaWordModel
from angie.tina.words import UNKNOWN


class Effort(NamedTuple):
    """How widely a group searches."""

    first_stage: Pruning
    arcs: int  # of the phone network, for each boundary
    second_stage: Pruning
    spares_words: bool = False  # whether the first stage counts only its theories in no known word


WIDE_FIRST_STAGE = Pruning(beam=12.0, theories=400)
_TIGHT = Effort(
    Pruning(beam=12.0, theories=40), 4, Pruning(beam=12.0, theories=6), spares_words=True
)
# An unknown word pays its price only when it ends, so until then it leads a listed name by that
# much, and a narrower beam would lose the rare ones.
_OPEN = Effort(WIDE_FIRST_STAGE, 8, Pruning(beam=16.0, theories=8))
# The names of templates lie in many classes.
_TEMPLATES = Effort(WIDE_FIRST_STAGE, 8, Pruning(beam=12.0, theories=24))
_MOST_WORDS = 50  # that start at one node
_SMALL = 150  # words and categories


def kind_of(domain: Domain) -> Kind:
    """A small grammar with no unknown words holds nearly all that is said to it, and is trusted."""
    networks = domain._loaded.grammar.networks.values()
    symbols = {symbol for network in networks for symbol in network.symbols}
    return "open" if UNKNOWN in symbols or len(symbols) > _SMALL else "tight"


class Ready(NamedTuple):
    """What a group searches with, for its domains as they are at one moment."""

    domains: list[Compiled]
    first_stage: WordLoop
    second_stage: SecondStage
    word_models: list[TinaWordModel]  # one for each domain


class Group:
    """Its graphs keep in step with the domains' classes, which may change between utterances."""

    def __init__(self, parts: Parts, domains: Sequence[Domain], kind: Kind) -> None:
        self._parts = parts
        self.domains = domains
        self.balance = balance_of(parts.tuning, kind)
        self.effort = _TIGHT if kind == "tight" else _OPEN
        if any(domain._loaded.grammar.has_templates for domain in domains):
            self.effort = _TEMPLATES
        self._words = graphs.domain_words(parts, domains)
        self._first_stage = grafted(self._words, graphs.any_syllable(parts, self.balance.novel))
        self.first_pruning = self.effort.first_stage
        if self.effort.spares_words:
            syllables = len(self._words.net.phone), len(self._first_stage.net.phone)
            self.first_pruning = self.first_pruning._replace(counted=syllables)
        self._ready: Ready | None = None
        self._lock = threading.Lock()

    def current(self) -> Ready:
        """With the words that the domains have now."""
        with self._lock:
            now = [domain._now for domain in self.domains]
            if self._ready is None or now != self._ready.domains:
                self._ready = self._made_ready(now)
            return self._ready

    def _made_ready(self, now: list[Compiled]) -> Ready:
        parts = self._parts
        words, first_stage = self._words, self._first_stage
        added = [domain.added for domain in now]
        if any(phrases for classes in added for phrases in classes.values()):
            new_words = graphs.added_words(parts, self.domains, added)
            words = grafted(words, new_words)
            first_stage = grafted(first_stage, new_words)
        durations = duration_scorer(parts.language.phones, words.column, lambda: parts.durations)
        pruning = self.effort.second_stage
        second_stage = SecondStage(words, parts.phone_counts, pruning, durations, _MOST_WORDS)
        return Ready(now, first_stage, second_stage, [self._word_model(domain) for domain in now])

    def _word_model(self, domain: Compiled) -> TinaWordModel:
        """A domain that has not changed keeps its model, with the parses that it has worked out."""
        if self._ready and domain in self._ready.domains:
            return self._ready.word_models[self._ready.domains.index(domain)]
        grammar = domain.grammar
        vocabulary = graphs.rule_words(grammar, hosts=graphs.rule_words(grammar))
        vocabulary.update(graphs.class_words(grammar.classes.values()))
        # Half a template means nothing, so it may not compete with a whole one.
        parser = domain.strict if grammar.has_templates else domain.robust
        costs = self.balance.negation, self.balance.opening_negation
        return TinaWordModel(grammar, parser, vocabulary, *costs)
