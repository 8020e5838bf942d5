"""Spoken understanding: a search for each domain, and the choice among what they propose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import log_mel
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.outputs import DOMAINS
from angie.compute.arrays import Array
from angie.compute.process import without_collection
from angie.errors import AngieError
from angie.formats.lattice import Lattice
from angie.limits import UTTERANCE_SECONDS
from angie.model.parts import Parts
from angie.search.resuming import Searches
from angie.search.sentences import best_sentences
from angie.tasks.forcing import Forcer
from angie.tasks.recognize.recogniser import Recogniser, Recognition, recognition_of
from angie.tasks.understand.choice import BEAM, Choice, Tools
from angie.tasks.understand.direct import DirectSearch, is_searched_directly
from angie.tasks.understand.domains import Compiled, Domain
from angie.tasks.understand.english import English, Pronouncer
from angie.tasks.understand.free_text import FreeText
from angie.tasks.understand.meaning import Meaning, boosted_categories
from angie.tasks.understand.parses import UNSPELLED
from angie.tasks.understand.readings import Reading
from angie.tasks.understand.rescoring import CommandDecoder
from angie.tasks.understand.speech import OtherSpeech, Speech
from angie.tasks.understand.tuning import acoustic_scale, confidence_of, decoder_weight
from angie.tasks.understand.two_stage import TwoStageSearch, general_scales
from angie.tina.words import UNKNOWN

FIRST_STAGES = ("adapted", "general")
LEAST_CONFIDENCE = 0.5
_NBEST_BEAM = 30.0


class Request(NamedTuple):
    """How an utterance is to be understood. The fields are `Model.understand`'s keywords."""

    boost: Mapping[str, float] | None = None
    durations: float = 0.0
    threshold: float = LEAST_CONFIDENCE
    now: datetime | None = None
    strict: bool = False
    fallback: bool = False

    def answer(self, reading: Reading) -> Meaning:
        if reading.is_accepted(self.threshold):
            return reading.meaning(self.now)
        return reading.rejection(self.fallback)


class Understander:
    """A model and some domains, made ready for any number of utterances.

    Call `hear`, and then `read` or `recognise`. The `recogniser` is of general English.
    """

    def __init__(
        self, parts: Parts, domains: Sequence[Domain], first_stage: str, recogniser: Recogniser
    ) -> None:
        if first_stage not in FIRST_STAGES:
            raise AngieError(f"first_stage must be one of {', '.join(FIRST_STAGES)}")
        self._parts, self._domains = parts, domains
        is_general = first_stage == "general"
        self._scale, self._decoder_weight = acoustic_scale(parts, domains), decoder_weight(parts)
        self._other = parts.tuning.numbers("understand_other", OtherSpeech())
        self._confidence = {rescored: confidence_of(parts, rescored) for rescored in (False, True)}
        self._english = English(
            parts, recogniser, general_scales(parts).morphs if is_general else 1
        )
        forcer = Forcer(parts, Pronouncer(parts, [], []).rows, self._scale, durations=0.0)
        self._free_text = FreeText(parts, self._english, forcer)
        self._pronouncer = Pronouncer(parts, domains, [domain._now for domain in domains])

        self._direct = {
            domain: DirectSearch(parts, domain, self._scale)
            for domain in domains
            if is_searched_directly(domain) and not is_general
        }
        large = [domain for domain in domains if domain not in self._direct]
        self._two_stage = TwoStageSearch(parts, large, is_general) if large else None

    def prepare(self, decoder: CommandDecoder | None = None) -> None:
        """Do now what would hold up the first utterance: added words, and loading the kernels."""
        hiss = np.random.default_rng(0).normal(size=self._parts.acoustics.features.sample_rate // 4)
        self.read(self.hear(hiss), Request(), decoder)
        if any(domain._now.grammar.has_free_text for domain in self._domains):
            self._free_text.prepare()

    def hear(self, samples: Array) -> Speech:
        acoustics = self._parts.acoustics
        if len(samples) > UTTERANCE_SECONDS * acoustics.features.sample_rate:
            raise AngieError(f"an utterance may last {UTTERANCE_SECONDS} s; cut the recording up")
        heard = acoustics.hear(samples)
        return self.speech(samples, acoustics.score_heard(heard, DOMAINS), heard.energies)

    def speech(self, samples: Array, graph: SegmentGraph, energies: Array | None = None) -> Speech:
        """For samples that have been scored already."""
        features = self._parts.acoustics.features
        energies = log_mel(samples, features) if energies is None else energies
        return Speech(samples, energies, graph, features, self._other)

    def search_ahead(self, graph: SegmentGraph, searches: Searches) -> None:
        """What the search of a longer graph can go on from."""
        if self._two_stage:
            self._two_stage.search_ahead(graph, searches)

    def _lattices(
        self,
        speech: Speech,
        now: Mapping[Domain, Compiled],
        boosts: Mapping[Compiled, Mapping[str, float]],
        request: Request,
        searches: Searches,
        beam: float,
    ) -> dict[Compiled, Lattice]:
        lattices = {
            now[domain]: search.lattice(speech, now[domain], boosts[now[domain]], beam)
            for domain, search in self._direct.items()
        }
        if self._two_stage:
            large = [now[domain] for domain in self._two_stage.domains]
            factors = [boosts[domain] for domain in large]
            found = self._two_stage.lattices(speech, large, factors, request.durations, searches)
            lattices |= zip(large, found, strict=True)
        return {domain: lattices[domain] for domain in now.values()}

    def _tools(
        self, now: list[Compiled], durations: float, decoder: CommandDecoder | None
    ) -> Tools:
        pronouncer = self._pronouncer
        if pronouncer.now != now:
            pronouncer = self._pronouncer = Pronouncer(self._parts, self._domains, now)
        forcer = Forcer(self._parts, pronouncer.rows, self._scale, durations)
        return Tools(
            forcer, pronouncer, self._english, self._free_text, decoder, self._decoder_weight
        )

    @without_collection()
    def read(
        self,
        speech: Speech,
        request: Request,
        decoder: CommandDecoder | None = None,
        searches: Searches | None = None,
        beam: float = BEAM,
    ) -> Reading:
        """With a `decoder`, the candidates are rescored. `beam` is that of the lattice."""
        now = {domain: domain._now for domain in self._domains}
        factors = boosted_categories(list(now), request.boost or {})
        boosts = dict(zip(now.values(), factors, strict=True))
        lattices = self._lattices(speech, now, boosts, request, searches or Searches(), beam)
        tools = self._tools(list(now.values()), request.durations, decoder)
        choice = Choice(tools, speech, boosts, request.strict)
        choice.choose(lattices)
        if choice.candidates:
            lattice = lattices[choice.candidates[0].domain]
        else:
            sentences = {best_sentences(each, 1)[0].score: each for each in lattices.values()}
            lattice = sentences[max(sentences)]
        return Reading(choice, lattice, self._confidence[decoder is not None])

    def recognise(self, speech: Speech, nbest: int) -> Recognition:
        reading = self.read(speech, Request(), beam=BEAM if nbest == 1 else _NBEST_BEAM)
        return recognition_of({0: _with_free_text(reading)}, nbest)


def _with_free_text(reading: Reading) -> Lattice:
    """Its lattice, where unknown words get the best sentence's free text at that time, if any."""
    lattice, words = reading.lattice, list(reading.lattice.words)
    if UNKNOWN not in words:
        return lattice
    arcs, unknown = lattice.arcs, words.index(UNKNOWN)
    words[unknown] = UNSPELLED
    ends = lattice.times[arcs["target"]]  # (arcs,) in frames
    for stretch in reading.best.free_stretches() if reading.best else ():
        steps = reading.words[stretch.start : stretch.stop]
        overlaps = (arcs["start"] < steps[-1].end) & (ends > steps[0].start)
        middle = (steps[0].start + steps[-1].end) / 2
        holds_middle = (arcs["start"] <= middle) & (ends > middle)
        is_there = (arcs["word"] == unknown) & overlaps
        arcs["word"][is_there] = len(words) * holds_middle[is_there]  # a path may have several
        words.append(" ".join(map(attrgetter("word"), steps)))
    return lattice._replace(words=words)
