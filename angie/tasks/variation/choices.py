"""Searches a run's variants, by the scorer and the phone classifier together."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.acoustic.outputs import segment_sums
from angie.compute.arrays import Array
from angie.formats.alignment import Alignment
from angie.formats.dictionary import Sounds
from angie.graphs.variants import PAUSE, Realiser, VariantGraph
from angie.model.parts import Parts
from angie.search.state_lattice import decide, state_lattice
from angie.sublexical.variant_rules import Line, Realisation, VariantRules
from angie.tasks.variation.runs import Run, frame_of
from angie.tasks.variation.slots import units_of, with_rules

_BEAM = 14.0  # wider than any speaker's own probabilities can make up for
_KEPT_WORDS = 20_000
# For each state of a run's automaton. The last row is for the lattice's final arcs.
STATE = np.dtype([("option", "i4"), ("phone", "i2"), ("starts_option", "?"), ("is_sounded", "?")])


class Blend(NamedTuple):
    """The group "variants" of a model's tuning: what each score counts, against the grammar's 1.

    The defaults are hand-set, on the sets of `benchmarks/variation.py --tuning`. With more of the
    scorer, a dropped r is heard as the dictionary has it; with less, the boundaries are worse.
    """

    segments: float = 0.05  # the scorer's
    boundaries: float = 0.05
    classifier: float = 0.25
    prior: float = 0.75  # how much of each class's prior is taken off the classifier's score


# A head on a pretrained encoder is surer of the dictionary, so it counts for less.
_BLENDS = {"pretrained": Blend(segments=0.03, boundaries=0.03, classifier=0.35, prior=0.8)}


class Token(NamedTuple):
    """One slot of a run."""

    word: int  # in the tier `words`
    first: int  # in the tier `phonemes`
    phoneme: str  # the grammar's name
    sounds: Sounds
    lines: tuple[Line, ...]
    options: range
    realisations: list[Realisation]  # one for each option


class Choices(NamedTuple):
    """A run's variants, which can be decided again without the audio."""

    start: int  # the frame from which the lattice's are counted
    tokens: list[Token]
    lattice: Array
    states: Array  # of STATE

    def decided(self, shifts: Array) -> tuple[Array, Array]:
        """With a log factor for each option: the best path's arcs, and each option's probability.

        That is the share of the best path through it, among those through its token's others.
        """
        states = self.states[self.lattice["state"]]
        starts = states["starts_option"]
        decision = decide(self.lattice, np.append(shifts, 0)[states["option"]] * starts)
        best = np.zeros(len(shifts))
        weights = np.exp(decision.totals - decision.totals.max())
        np.maximum.at(best, states["option"][starts], weights[starts])
        totals = np.add.reduceat(best, [token.options.start for token in self.tokens])
        totals = np.repeat(totals, [len(token.options) for token in self.tokens])
        return decision.path(self.lattice), best / totals


def blended(run: Run, priors: Array, blend: Blend) -> SegmentGraph:
    """The run's graph, scored by both. `priors` are the classifier's."""
    graph = run.graph
    thirds = blend.classifier * (run.posteriors - blend.prior * priors).transpose(2, 0, 1)
    times = graph.times[graph.start], graph.times[graph.ends]
    segments = segment_sums(np.ascontiguousarray(thirds, np.float32), *times)
    segments += np.float32(blend.segments) * graph.segment_scores[:, : len(priors)]
    boundaries = np.float32(blend.boundaries) * graph.boundary_scores
    return graph._replace(segment_scores=segments, boundary_scores=boundaries)


class Chooser:
    """One model with some rules, for any number of recordings."""

    def __init__(self, parts: Parts, rules: VariantRules) -> None:
        self._rules, self._priors = rules, parts.phone_classifier.priors
        self.blend = parts.tuning.numbers("variants", _BLENDS.get(parts.acoustics.kind, Blend()))
        retroflex = parts.language.phone_classes.get("<retroflex>", ())
        self._realiser = Realiser(parts.phones.grammar, retroflex)
        self._units = lru_cache(_KEPT_WORDS)(partial(units_of, parts))

    def choices(
        self, alignment: Alignment, phonemes: Sequence[Sequence[int]], run: Run
    ) -> Choices | None:
        """None if the run is too short for any of its variants. `phonemes` are each word's."""
        span, tiers = run.span, alignment.tiers
        labels = [tiers["words"][word].label.rstrip("-") for word in span.words]
        sounds = [tuple(tiers["phonemes"][at].label for at in phonemes[w]) for w in span.words]
        units = map(self._units, labels, sounds)
        words = list(with_rules(self._rules, list(zip(labels, units, strict=True))))
        pauses_before = span.start < frame_of(tiers["words"][span.words[0]].start)
        variants = VariantGraph(self._realiser, pauses_before)
        for word in words:
            variants.add_word([unit.slot for unit, _ in word])
        net = variants.build(span.end > frame_of(tiers["words"][span.words[-1]].end))
        lattice = state_lattice(blended(run, self._priors, self.blend), net, _BEAM)
        if lattice is None:
            return None

        tokens: list[Token] = []
        for number, word in zip(span.words, words, strict=True):
            first = phonemes[number][0]
            for unit, lines in word:
                start = tokens[-1].options.stop if tokens else 0
                offered = variants.realisations[len(tokens)]
                options = range(start, start + len(offered))
                tokens.append(
                    Token(number, first, unit.names[-1], unit.sounds, lines, options, offered)
                )
                first += len(unit.sounds)
        states = np.zeros(len(net.phone) + 1, STATE)
        states["option"] = [*variants.option_of, PAUSE]
        states["starts_option"][:-1] = variants.starts_option
        states["phone"][:-1], states["is_sounded"][:-1] = net.phone, net.sounded
        return Choices(span.start, tokens, lattice, states)
