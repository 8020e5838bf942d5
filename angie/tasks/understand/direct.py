"""The search of a small domain, or one of templates: one stage, under the whole grammar.

Nothing is narrowed between stages, so the sentence that scores best is found.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Mapping

from angie.formats.lattice import Lattice
from angie.graphs.grammar_loop import OTHER, Unfolding, Vocabulary
from angie.graphs.word_loop import grafted
from angie.model.parts import Parts
from angie.search.beam import Pruning, Weights, search
from angie.search.near_best import near_best
from angie.search.word_lattice import word_lattice
from angie.tasks.forcing import PASSING
from angie.tasks.understand import graphs
from angie.tasks.understand.domains import Compiled, Domain
from angie.tasks.understand.speech import Speech
from angie.tina.grammar import ROOT
from angie.tina.parser import Parser
from angie.tina.prefixes import Prefixes
from angie.tina.probabilities import Probabilities

PRUNING = Pruning(beam=22.0, theories=3000)
_WIDENINGS = (1, 2)  # if no sentence reaches the end
_SMALL = 500  # words
_MOST_STATES, _MOST_ARCS = 12_000, 2_000_000  # that are kept from one utterance to the next


def is_searched_directly(domain: Domain) -> bool:
    """A large grammar has too many states, and one that skips words anywhere has all at once."""
    grammar = domain._loaded.grammar
    is_small = len(grammar.words_below([ROOT])) <= _SMALL
    return grammar.has_templates or (is_small and not grammar.skip_anywhere)


class DirectSearch:
    """Its graphs keep in step with the domain's classes, which may change between utterances."""

    def __init__(self, parts: Parts, domain: Domain, scale: float) -> None:
        self._parts, self._domain, self._weights = parts, domain, Weights(scale)
        self._words = graphs.grammar_words(parts, domain)
        self._compiled, self._vocabulary = domain._loaded, Vocabulary.of(self._words)
        self._unfolded: tuple[Mapping[str, float], Unfolding] | None = None
        self._lock = threading.Lock()

    def _unfolding(self, compiled: Compiled, boost: Mapping[str, float]) -> Unfolding:
        if compiled is not self._compiled:
            added = graphs.added_grammar_words(self._parts, self._domain, compiled.added)
            self._compiled, self._unfolded = compiled, None
            self._vocabulary = Vocabulary.of(grafted(self._words, added))
        if self._unfolded:
            its_boost, kept = self._unfolded
            if its_boost == boost and len(kept.states) < _MOST_STATES and kept.arcs < _MOST_ARCS:
                return kept
        # It has a parser to itself, so that what the parser remembers is forgotten with it.
        grammar, counts = compiled.grammar, compiled.probabilities.counts
        parser = Parser(grammar, Probabilities(grammar.networks, counts, grammar.rule_words), False)
        prefixes = Prefixes(parser, self._vocabulary.labels.keys() - {OTHER}, boost)
        self._unfolded = dict(boost), Unfolding(self._vocabulary, prefixes, PASSING)
        return self._unfolded[1]

    def lattice(
        self, speech: Speech, compiled: Compiled, boost: Mapping[str, float], beam: float
    ) -> Lattice:
        """The sentences within `beam` of the best. Other speech that is passed over is no word."""
        graph, weights = speech.graph, self._weights
        with self._lock:
            grammar = self._unfolding(compiled, boost)
            loop = grammar.vocabulary.loop
            for factor in _WIDENINGS:
                pruning = PRUNING._replace(beam=factor * max(PRUNING.beam, beam))
                trellis = search(
                    graph, loop.net, weights, pruning, speech.future, grammar.model,
                    resolve=grammar.resolve,
                )  # fmt: skip
                if trellis.final.max(initial=-math.inf) > -math.inf:
                    break
            near = near_best(graph, loop.net, weights, trellis, beam, grammar.model)
        lattice = word_lattice(graph, loop.net, near, loop.labels, weights.scale)
        words = lattice.arcs["word"]
        words[words == loop.labels.index(OTHER)] = 0
        return lattice
