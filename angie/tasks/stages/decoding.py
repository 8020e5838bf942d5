"""Stage 8: the first stage and its phone networks, the second stage, and the single stage."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path

from angie.acoustic.scorers import read_scorer
from angie.arrays import Array
from angie.formats.arpa import read_arpa
from angie.formats.kaldi import Utterance, read_data
from angie.formats.stored import read_json, read_keyed, write_json, write_keyed
from angie.graphs.automaton import Automaton, phone_set, read_automaton
from angie.graphs.lexical_tree import LexicalTree
from angie.graphs.ngram import NGram
from angie.scoring.error_rates import distance, nearest_reference
from angie.search.beam import Pruning, Trellis, Weights, best_path, search
from angie.search.network import phone_network
from angie.search.second_stage import Hypothesis, StageTwoWeights, decode
from angie.sublexical.counts import Counts
from angie.sublexical.lexicon import Lexicon
from angie.sublexical.probabilities import Grammar
from angie.tasks.alignments import Vocabulary
from angie.tasks.parts import Parts
from angie.tasks.stages.features import read_graphs
from angie.tasks.stages.graphs import WORDS
from angie.tasks.tuning import descend


def _spread(data: Path, most: int) -> dict[str, Utterance]:
    """Up to `most` utterances, taken evenly so that every speaker has a part."""
    utterances = read_data(data)
    count = min(most, len(utterances))
    return {u.id: u for u in (utterances[at * len(utterances) // count] for at in range(count))}


def _best(trellis: Trellis, net: Automaton, labels: Sequence[str]) -> Hypothesis:
    path = best_path(trellis, net, partial=True)
    if path is None:
        return Hypothesis([], [], 0.0)
    phones = net.phone[path.states[net.sounded[path.states]]].tolist()
    return Hypothesis([labels[label] for label in path.labels if label], phones, path.score)


def _write_hypotheses(out: Path, found: dict[str, Hypothesis], phones: Sequence[str]) -> None:
    content = {
        key: {"units": hypothesis.words, "phones": [phones[p] for p in hypothesis.phones]}
        for key, hypothesis in found.items()
    }
    write_json(out, "hypotheses", {"utterances": content})


def tune_first(
    model: Path,
    lexicon: Path,
    data: Path,
    features: list[Path],
    landmarks: list[Path],
    speakers: Path | None,
    acoustic: Path,
    graph: Path,
    system: str,
    acoustic_scales: list[float],
    unit_bonuses: list[float],
    beam: float,
    max_theories: int,
    tuning_utterances: int,
    out: Path,
) -> None:
    """The weights that give the fewest errors on the dev set, in the system's own units."""
    scorer, (net, labels) = read_scorer(acoustic), read_automaton(graph)
    vocabulary = Vocabulary(Lexicon(lexicon), Parts(model).language.phones)
    utterances = _spread(data, tuning_utterances)
    cases = [
        (
            segments,
            [
                [(word,)] if system == WORDS else vocabulary.labels(word)
                for word in utterances[key].words
            ],
        )
        for key, segments in read_graphs(scorer, features, landmarks, speakers, utterances)
    ]

    def errors(weights: tuple[float, ...]) -> int:
        total = 0
        for segments, choices in cases:
            trellis = search(segments, net, Weights(*weights), Pruning(beam, max_theories))
            units = _best(trellis, net, labels).words
            total += distance(nearest_reference(choices, units), units)
        return total

    write_json(out, "summary", Weights(*descend([acoustic_scales, unit_bonuses], errors))._asdict())


def first_stage(
    features: list[Path],
    landmarks: list[Path],
    speakers: Path | None,
    acoustic: Path,
    graph: Path,
    weights: Path,
    beam: float,
    max_theories: int,
    network_beam: float | None,
    network_arcs: int | None,
    networks: Path | None,
    out: Path,
) -> None:
    """The best path of each utterance and, if `networks` names a file, its phone network."""
    scorer, (net, labels) = read_scorer(acoustic), read_automaton(graph)
    tuned = Weights(**read_json(weights, "summary"))
    found, arcs = {}, {}
    for key, segments in read_graphs(scorer, features, landmarks, speakers):
        trellis = search(segments, net, tuned, Pruning(beam, max_theories))
        found[key] = _best(trellis, net, labels)
        if network_beam and network_arcs:
            arcs[key] = phone_network(segments, net, tuned, trellis, network_beam, network_arcs)
        if not found[key].words:
            logging.warning("%s: nothing was recognised", key)
    _write_hypotheses(out, found, scorer.phones)
    if networks:
        write_keyed(networks, "networks", arcs, phones=scorer.phones)


class _SecondStage:
    def __init__(
        self,
        model: Path,
        lexicon: Path,
        grammar: Path,
        language_model: Path,
        prior: float,
        pruning: Pruning,
    ) -> None:
        columns = Parts(model).language.phones
        self.phones, self._pruning = phone_set(columns), pruning
        self._words = NGram.from_arpa(read_arpa(language_model))
        self._tree = LexicalTree(Grammar(Counts.read(columns, [grammar])), self.phones, prior)
        vocabulary = Vocabulary(Lexicon(lexicon), columns)
        for word in self._words.words:
            for uppers in vocabulary.uppers(word):
                self._tree.add(word, uppers)

    def decode(self, network: Array, weights: StageTwoWeights) -> Hypothesis:
        return decode(network, self._tree, self._words, weights, self._pruning)


def tune_second(
    model: Path,
    lexicon: Path,
    data: Path,
    networks: list[Path],
    grammar: Path,
    language_model: Path,
    acoustic_scales: list[float],
    unit_bonuses: list[float],
    angie_weights: list[float],
    angie_prior: float,
    stage_two_beam: float,
    stage_two_theories: int,
    tuning_utterances: int,
    out: Path,
) -> None:
    pruning = Pruning(stage_two_beam, stage_two_theories)
    stage = _SecondStage(model, lexicon, grammar, language_model, angie_prior, pruning)
    utterances = _spread(data, tuning_utterances)
    cases = [
        (network, utterances[key].words)
        for path in networks
        for key, network in read_keyed(path, "networks").items()
        if key in utterances
    ]

    def errors(values: tuple[float, ...]) -> int:
        weights = StageTwoWeights(*values)
        return sum(
            distance(words, stage.decode(network, weights).words) for network, words in cases
        )

    best = descend([acoustic_scales, unit_bonuses, angie_weights], errors)
    write_json(out, "summary", StageTwoWeights(*best)._asdict())


def second_stage(
    model: Path,
    lexicon: Path,
    networks: Path,
    grammar: Path,
    language_model: Path,
    weights: Path,
    angie_prior: float,
    stage_two_beam: float,
    stage_two_theories: int,
    out: Path,
) -> None:
    pruning = Pruning(stage_two_beam, stage_two_theories)
    stage = _SecondStage(model, lexicon, grammar, language_model, angie_prior, pruning)
    tuned = StageTwoWeights(**read_json(weights, "summary"))
    found = {k: stage.decode(net, tuned) for k, net in read_keyed(networks, "networks").items()}
    _write_hypotheses(out, found, stage.phones)
