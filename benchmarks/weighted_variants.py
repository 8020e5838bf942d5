"""The two-stage paper's claim, on learners: do weighted pronunciations beat unweighted ones?

python benchmarks/weighted_variants.py CORPORA

Gaussians learn from speechocean762's training speakers, as `align --rules` hears them, and from
some books. Those speakers also give the rules' weights. The others are then recognised, with a
network of variants for each word. The vocabulary is closed; the trigram knows no prompt.
"""

from __future__ import annotations

import argparse
import itertools
import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from angie.acoustic.features import mfcc
from angie.acoustic.gaussians import GaussianModel
from angie.acoustic.graph import SILENCE, SegmentGraph
from angie.acoustic.landmarks import find_landmarks
from angie.compute.arrays import Array
from angie.formats.dictionary import Sounds
from angie.formats.kaldi import Utterance
from angie.formats.prose import read_prose
from angie.graphs.automaton import phone_set
from angie.graphs.ngram import NGram
from angie.graphs.pronunciation_networks import lexicon_loop
from angie.graphs.variants import HELD, Realiser
from angie.graphs.word_loop import WordLoop
from angie.pipeline.english.subsets import by_condition
from angie.scoring.error_rates import EACH, error_rate, paired_interval
from angie.search.beam import Pruning, Weights, search
from angie.search.trellis import best_path
from angie.sublexical.realisations import Context, contexts
from angie.sublexical.sounds import phones_of_each
from angie.sublexical.variant_rules import BUNDLED, Realisation, VariantRules
from angie.tasks.align.forced import align
from angie.tasks.align.free_phones import SCALE
from angie.tasks.analysis import Analyser, Extras, Names
from angie.tasks.model import load
from angie.tasks.pronounce.entries import entries
from angie.tasks.variation.choices import Token
from angie.tasks.variation.runs import Samples, frame_of
from angie.tasks.variation.slots import units_of, with_rules
from angie.tasks.variation.speakers import Shifts, estimate, option_shifts
from angie.training.alignments import Sounded
from angie.training.descent import descend
from angie.training.examples import Sampler, label
from angie.training.gaussians import train_gaussians

DATA, RATE = Path("exp/english/data"), 16000
MODEL = load()
PARTS = MODEL._parts
EXTRAS = Extras.of(BUNDLED, assess=False, measure=False, ipa=False)
_BOOKS, _TUNING = 200, 100  # utterances
_MIXTURES, _BOUNDARY_CLASSES = 12, 600
_PRUNING = Pruning(beam=30.0, theories=3000)
_SCALES, _BONUSES = (0.05, 0.07, 0.1, 0.14, 0.2, 0.28), (-9.0, -6.0, -4.0, -2.0, 0.0, 2.0)
_THRESHOLDS = (0.01, 0.05, 0.2)  # the least share of an unweighted variant that is listed
_NEGLIGIBLE = 0.001

Labelled = tuple[Utterance, Array]  # with its (phone, start, end) rows
Shares = dict[Context, dict[Realisation, float]]


def learners(part: str) -> list[Utterance]:
    """Adults and children in turn."""
    kinds = by_condition(DATA / part)
    pairs = itertools.zip_longest(kinds["learners"], kinds["children"])
    return [utterance for pair in pairs for utterance in pair if utterance]


def front_end(samples: Array) -> tuple[Array, Array]:
    """Normalised cepstra, and landmarks."""
    cepstra = mfcc(samples, PARTS.acoustics.features)
    normalised = (cepstra - cepstra.mean(0)) / (cepstra.std(0) + 0.01)
    return normalised, find_landmarks(cepstra, PARTS.acoustics.features.filters)


def labelled_books(books: Sequence[Utterance]) -> Iterator[Labelled]:
    sounded = Sounded(PARTS.language.phones)
    said = entries(PARTS, {word for utterance in books for word in utterance.words})
    for utterance in books:
        graph = PARTS.acoustics.score(utterance.samples(RATE))
        words = [PARTS.structure.rows(said[word]) for word in utterance.words]
        if found := align(graph, PARTS.phones.grammar, words, SCALE, 60):
            yield utterance, sounded.spans(found)


def labelled_learners(utterances: Sequence[Utterance]) -> tuple[list[Labelled], Shifts]:
    """With the rules' variants; and the rules' shifts, as if all were one speaker's."""
    analyser, phones = Analyser(PARTS, EXTRAS), phone_set(PARTS.language.phones)
    labelled, evidence = [], []
    for utterance in utterances:
        samples: Samples = {None: utterance.samples(RATE)}
        plain = MODEL.align(samples[None], text=utterance.text, rate=RATE, all_words=True)
        draft = analyser.draft(plain, samples, Names.of(None))
        evidence += draft.evidence()[""]
        rows = [(0, 0, 0)]
        for phone in analyser.finish(draft, samples).alignment.tiers["phones"]:
            start, end = frame_of(phone.start), frame_of(phone.end)
            rows += [(0, rows[-1][2], start), (phones.index(phone.label), start, end)]
        if not plain.untranscribed:
            labelled.append(
                (utterance, np.array([*rows, (0, rows[-1][2], frame_of(plain.duration))]))
            )
    return labelled, estimate(evidence)


def gaussians_of(labelled: Sequence[Labelled]) -> GaussianModel:
    phones, examples = phone_set(PARTS.language.phones), {}
    sampler = Sampler(len(phones))
    for utterance, spans in labelled:
        cepstra, landmarks = front_end(utterance.samples(RATE))
        examples[utterance.id] = label(landmarks, spans, len(phones)), cepstra
        sampler.count(examples[utterance.id][0])
    for key, (labels, cepstra) in examples.items():
        sampler.take(key, labels, cepstra)
    classes = list(PARTS.language.phone_classes.values())
    return train_gaussians(phones, classes, *sampler.examples(), _MIXTURES, _BOUNDARY_CLASSES)


def sound_shares(
    realiser: Realiser, rules: VariantRules, shifts: Shifts, word: str, sounds: Sounds
) -> Iterator[dict[Realisation, float]]:
    """For each sound of a word on its own, the probability of each realisation."""
    places = {(realiser.grammar.columns.row_after_anything, SILENCE): 1.0}
    for unit, lines in next(with_rules(rules, [(word, units_of(PARTS, word, sounds))])):
        shares: dict[Realisation, float] = defaultdict(float)
        before, places = places, defaultdict(float)
        for (row, left), share in before.items():
            for phones, score, after in realiser.ways(row, left, unit.slot, False):
                phones = () if phones == HELD else phones
                shares[phones] += share * math.exp(score)
                places[after, phones[-1] if phones else left] += share * math.exp(score)
        token = Token(0, 0, unit.names[-1], unit.sounds, lines, range(0), list(shares))
        weights = np.array(list(shares.values())) * np.exp(option_shifts([token], shifts))
        by_sound: list[dict[Realisation, float]] = [defaultdict(float) for _ in unit.sounds]
        for phones, share in zip(shares, (weights / weights.sum()).tolist(), strict=True):
            first = phones_of_each(token.phoneme, unit.sounds, phones)[0]
            for found, part in zip(by_sound, (phones[:first], phones[first:]), strict=False):
                found[part] += share
        yield from by_sound


def shares_of(words: Mapping[str, Sequence[Sounds]], rules: VariantRules, shifts: Shifts) -> Shares:
    realiser = Realiser(PARTS.phones.grammar, PARTS.language.phone_classes["<retroflex>"])
    return {
        context: shares
        for word, listed in words.items()
        for sounds in listed
        for context, shares in zip(
            contexts(sounds, None, None),
            sound_shares(realiser, rules, shifts, word, sounds),
            strict=True,
        )
    }


def trigram_of(corpora: Path, vocabulary: set[str]) -> NGram:
    """From the general texts, cut wherever a word is not in the vocabulary."""
    rows = [
        row for path in sorted((corpora / "modern-text").glob("*.txt")) for row in read_prose(path)
    ]
    rows += [
        row
        for path in sorted((corpora / "novels").glob("*.txt"))
        for row in read_prose(path, wrapped=True)
    ]
    runs = (itertools.groupby(row, vocabulary.__contains__) for row in rows)
    return NGram.train([list(run) for row in runs for known, run in row if known], 3, vocabulary)


class Experiment:
    def __init__(self, corpora: Path) -> None:
        books = labelled_books(by_condition(DATA / "train")["librispeech"][:_BOOKS])
        labelled, self.shifts = labelled_learners(learners("train"))
        gaussians = gaussians_of([*books, *labelled])
        sets = {"dev": learners("dev")[:_TUNING], "test": learners("test")}
        self.sets = {
            part: [(u.words, gaussians.score(*front_end(u.samples(RATE)))) for u in utterances]
            for part, utterances in sets.items()
        }
        vocabulary = {word for utterances in sets.values() for u in utterances for word in u.words}
        self.ngram = trigram_of(corpora, vocabulary)
        self.words = {
            w: [e.sounds for e in found] for w, found in entries(PARTS, vocabulary).items()
        }

    def loop(self, shares: Shares, threshold: float | None) -> WordLoop:
        """Without a `threshold`, it is weighted."""

        @cache
        def options(context: Context, previous: str) -> list[tuple[Realisation, float]]:
            least = min(threshold or _NEGLIGIBLE, max(shares[context].values()))
            kept = [(phones, share) for phones, share in shares[context].items() if share >= least]
            return [(phones, 0.0 if threshold else math.log(share)) for phones, share in kept]

        return lexicon_loop(options, phone_set(PARTS.language.phones), self.words, self.ngram)

    def errors(self, part: str, loop: WordLoop, weights: Weights) -> dict[str, Any]:
        def recognised(graph: SegmentGraph) -> list[str]:
            trellis = search(graph, loop.net, weights, _PRUNING, ngram=loop.ngram)
            path = best_path(trellis, loop.net, partial=True)
            return [loop.labels[n] for n in path.labels.tolist() if n] if path else []

        return error_rate(((said, recognised(graph)) for said, graph in self.sets[part]), each=True)

    def tuned(
        self, shares: Shares, threshold: float | None, start: Sequence[float]
    ) -> dict[str, Any]:
        loop = self.loop(shares, threshold)
        errors = cache(lambda point: self.errors("dev", loop, Weights(*point))["errors"])
        best = descend([_SCALES, _BONUSES], errors, start)
        figures = self.errors("test", loop, Weights(*best))
        return {"threshold": threshold, "weights": best, "tuning_errors": errors(best), **figures}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    experiment, columns = Experiment(parser.parse_args().corpora), PARTS.language.phones
    with_bundled = shares_of(
        experiment.words, VariantRules(columns, EXTRAS.rules), experiment.shifts
    )
    plain = shares_of(experiment.words, VariantRules(columns, ()), {})
    weighted = experiment.tuned(with_bundled, None, ())
    systems = [(True, None), *((True, threshold) for threshold in _THRESHOLDS), (False, None)]
    for has_rules, threshold in systems:
        found = weighted
        if threshold or not has_rules:
            found = experiment.tuned(
                with_bundled if has_rules else plain, threshold, weighted["weights"]
            )
        rows = np.column_stack([found[EACH], weighted[EACH]])
        gain = round(100 * (1 - weighted["errors"] / found["errors"]), 1)
        interval = paired_interval(lambda sums: 100 * (1 - sums[1] / sums[0]), rows)
        figures = {name: value for name, value in found.items() if name != EACH}
        record = {"rules": has_rules, "words": len(experiment.words), **figures}
        print(json.dumps(record | {"gain": gain, "gain_interval": interval}), flush=True)


if __name__ == "__main__":
    main()
