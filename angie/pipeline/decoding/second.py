"""The second stage, with word-level ANGIE and the word n-gram, or with TINA as well.

The n-gram's search is quick, so it has a wide beam. TINA then searches the part of the network that
the n-gram's better paths use, as section 6 of the 1998 paper suggests.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from angie.compute.arrays import Array
from angie.compute.process import without_collection
from angie.formats.stored import read_json, read_keyed, write_json
from angie.graphs.automaton import phone_set
from angie.graphs.word_loop import WordLoop
from angie.model.parts import Parts
from angie.pipeline.decoding.first import write_hypotheses
from angie.pipeline.decoding.judging import Hypothesis, Judge
from angie.search.beam import Pruning
from angie.search.second_stage import Decoded, SecondStage, StageTwoWeights, WordModel
from angie.search.stretches import duration_scorer
from angie.search.word_models import Blend, NGramModel, Sentence, Shortlist
from angie.sublexical.counts import Counts
from angie.sublexical.durations import DurationModel
from angie.tasks.understand.candidates import written
from angie.tasks.understand.domains import Domain
from angie.tasks.understand.meaning import meaning_of
from angie.tasks.understand.parses import Parse
from angie.tina.speech import TinaWordModel
from angie.training.descent import descend

TINA = "2_tina"  # the other kind of second stage is "2"
_NEAR = 9.0  # a narrowed network holds the n-gram's paths that are this near its best
_UNPRUNED = Pruning(beam=200.0, theories=200)
_ROUNDING = 1e-3


class _Tuned(NamedTuple):
    """As weights.json holds them. `tina` is TINA's share beside the n-gram."""

    scale: float
    bonus: float
    angie: float
    duration: float
    tina: float

    @classmethod
    def read(cls, path: Path) -> _Tuned:
        stored = read_json(path, "summary")
        return cls._make(stored[name] for name in cls._fields)

    @property
    def weights(self) -> StageTwoWeights:
        return StageTwoWeights(self.scale, self.bonus, self.angie, self.duration)


class _Ground(NamedTuple):
    """What a search may use."""

    network: Array
    ngram: NGramModel


class _Decoder:
    def __init__(
        self,
        model: Path,
        words: Path,
        grammar: Path,
        durations: Path | None,
        domain: Domain | None,
        pruning: Pruning,
    ) -> None:
        columns, loop = Parts(model).language.phones, WordLoop.read(words)
        timing = None
        if durations:
            trained = DurationModel.read(durations)
            timing = duration_scorer(columns, loop.column, lambda: trained)
        counts = Counts.read(columns, [grammar])
        self._stage = SecondStage(loop, counts, pruning, timing)
        self._unpruned = SecondStage(loop, counts, _UNPRUNED, timing)
        self._phones, self._ngram = phone_set(columns), NGramModel(loop)
        self._label = {word: label for label, word in enumerate(loop.labels)}
        self._domain = domain
        self._parser = domain and TinaWordModel(domain._now.grammar, domain._now.robust)

    def _word_model(self, ngram: NGramModel, tuned: _Tuned) -> WordModel:
        return Blend(self._parser, ngram, tuned.tina) if self._parser else ngram

    def whole(self, network: Array) -> _Ground:
        return _Ground(network, self._ngram)

    def narrowed(self, network: Array, tuned: _Tuned) -> _Ground:
        weights = tuned.weights._replace(duration=0)
        narrow, uses = self._stage.narrowed(network, self._ngram, weights, _NEAR)
        return _Ground(narrow, Shortlist(self._ngram, uses, self._label))

    def search(self, ground: _Ground, tuned: _Tuned) -> Decoded:
        access = self._stage.access(ground.network, tuned.scale)
        return self._stage.decode(access, self._word_model(ground.ngram, tuned), tuned.weights)

    def hypothesis(self, found: Decoded) -> Hypothesis:
        phones = [self._phones[phone] for step in found.steps for phone in step.phones]
        pairs = None
        if self._parser and self._domain:
            notes = [step.note for step in found.steps if step.word]
            trees = self._parser.trees(notes) if notes else []
            words = list(written(found.words))
            pairs = meaning_of(Parse(self._domain._now, " ".join(found.words), words, trees)).pairs
        return Hypothesis(found.words, phones, pairs)

    def fault(self, network: Array, tuned: _Tuned, found: Decoded, said: Sequence[str]) -> str:
        """Why the words that were found are not those said: one of judging.FAULTS."""
        if not all(word in self._label for word in said):
            return "vocabulary"
        labels = [self._label[word] for word in said]
        model = Sentence(self._word_model(self._ngram, tuned), said, labels)
        weights = tuned.weights._replace(passing=-10 * _UNPRUNED.beam)
        right = self._unpruned.decode(self._stage.access(network, tuned.scale), model, weights)
        if right.words != list(said) or len(right.steps) > len(said):
            return "network"
        return "search" if right.score > found.score + _ROUNDING else "model"


@without_collection()
def tune(
    model: Path,
    data: Path,
    domain: Path | None,
    networks: list[Path],
    words: Path,
    grammar: Path,
    durations: Path | None,
    narrowing: Path | None,
    stage: str,
    acoustic_scales: list[float],
    unit_bonuses: list[float],
    angie_weights: list[float],
    duration_weights: list[float],
    tina_shares: list[float],
    stage_two_beam: float,
    stage_two_theories: int,
    tuning_utterances: int,
    out: Path,
) -> None:
    """Every trial searches the networks as the weights of `narrowing` leave them.

    Those are the tuned ones of the second stage without TINA or, for that stage, the middle ones.
    """
    judge = Judge(data, domain, tuning_utterances)
    pruning = Pruning(stage_two_beam, stage_two_theories)
    decoder = _Decoder(
        model, words, grammar, durations, judge.domain if stage == TINA else None, pruning
    )
    shares = tina_shares if stage == TINA else [0.0]
    candidates = [acoustic_scales, unit_bonuses, angie_weights, duration_weights, shares]
    middle = _Tuned._make(sorted(own)[len(own) // 2] for own in candidates)
    first = _Tuned.read(narrowing) if narrowing else middle
    start = first._replace(tina=middle.tina)
    cases = [
        (key, decoder.narrowed(network, first))
        for path in networks
        for key, network in read_keyed(path, "networks").items()
        if key in judge.words
    ]

    def errors(values: tuple[float, ...]) -> int:
        found = ((key, decoder.search(ground, _Tuned(*values))) for key, ground in cases)
        return sum(judge.errors(key, decoder.hypothesis(own)) for key, own in found)

    write_json(out, "summary", _Tuned(*descend(candidates, errors, start))._asdict())


@without_collection()
def decode(
    model: Path,
    data: Path,
    domain: Path | None,
    networks: Path,
    words: Path,
    grammar: Path,
    durations: Path | None,
    weights: Path,
    narrowing: Path | None,
    stage: str,
    stage_two_beam: float,
    stage_two_theories: int,
    out: Path,
) -> None:
    """The transcripts in `data` serve only to say, afterwards, why a sentence is wrong."""
    parsed = Domain(domain) if domain and stage == TINA else None
    decoder = _Decoder(
        model, words, grammar, durations, parsed, Pruning(stage_two_beam, stage_two_theories)
    )
    tuned, said = _Tuned.read(weights), Judge(data, None).words
    first = _Tuned.read(narrowing) if narrowing else None
    hypotheses = {}
    for key, network in read_keyed(networks, "networks").items():
        ground = decoder.narrowed(network, first) if first else decoder.whole(network)
        found = decoder.search(ground, tuned)
        hypotheses[key] = decoder.hypothesis(found)
        if said[key] and found.words != said[key]:
            fault = decoder.fault(network, tuned, found, said[key])
            hypotheses[key] = hypotheses[key]._replace(fault=fault)
    write_hypotheses(out, hypotheses)
