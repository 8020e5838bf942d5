"""Fits the scorer of pronunciation to speechocean762's experts, and correlates it with them."""

from __future__ import annotations

import logging
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.formats.alignment import Alignment
from angie.formats.audio import Channels
from angie.formats.dictionary import CONSONANTS, VOWELS, Dictionary, Sounds
from angie.formats.kaldi import Utterance, read_data
from angie.formats.stored import read_arrays, write_arrays, write_json
from angie.formats.transcripts import Source
from angie.model.parts import Parts
from angie.pipeline.commands.cases import installed
from angie.pipeline.variation.experts import ScoredSentence, counterparts, read_scores
from angie.tasks.align.recording import Aligner
from angie.tasks.assess.assessment import ACCENTED, Assessment
from angie.tasks.assess.scorer import Example, acoustics_digest
from angie.tasks.variation.runs import Listener
from angie.tasks.variation.slots import phonemes_by_word

_RESAMPLES = 1000
_ARRAYS = Example._fields[:-1]
# On the tuning speakers, more planted errors than this find few more, and agree less with experts.
_PLANTED_STEP = 4
_WORD_WITH_WRONG_SOUND = 0.5  # about what the experts give one


def _scored(data: Path, experts: Path) -> list[tuple[Utterance, ScoredSentence]]:
    """An utterance's id ends with the corpus's own."""
    scores = read_scores(experts)
    keyed = ((utterance, utterance.id.rpartition("-")[2]) for utterance in read_data(data))
    return [(utterance, scores[key]) for utterance, key in keyed if key in scores]


def _phones(alignment: Alignment, given: ScoredSentence) -> Iterator[tuple[int, list[int], float]]:
    """For each of the experts' phones: its word, our phonemes that it stands for, and its score."""
    labels = [phoneme.label for phoneme in alignment.tiers["phonemes"]]
    words = zip(given.words, phonemes_by_word(alignment), strict=True)
    for number, (word, ours) in enumerate(words):
        found = counterparts(word, [labels[at] for at in ours])
        for (_, score), places in zip(word.phones, found, strict=True):
            yield number, [ours[place] for place in places], score


class _Hearer:
    """Aligns one utterance under any dictionary, and runs the networks once."""

    def __init__(self, parts: Parts, utterance: Utterance, text: str) -> None:
        self._parts, self._source = parts, Source(text, utterance.id, None, {})
        self._audio = Channels(utterance.audio, None, parts.acoustics.features.sample_rate)
        self._graph: SegmentGraph | None = None

    def __call__(self, lexicon: Dictionary) -> tuple[Alignment, Array | None]:
        """With its features, unless a word has no phones."""
        aligner = Aligner(self._parts, self._audio, None, lexicon)
        aligner.graph = self._graph
        alignment = aligner.align(self._source, self._source.read(), None, all_words=True)
        self._graph, assessment = aligner.graph, Assessment(self._parts, alignment)
        if not all(assessment.phonemes):
            return alignment, None
        for run in Listener(self._parts, alignment, aligner.samples_of).runs(aligner.graph):
            assessment.hear(run)
        return alignment, assessment.features(range(len(assessment.phonemes)))


def with_other_sound(sounds: Sequence[str], at: int, dice: random.Random) -> Sounds:
    """One vowel or consonant is swapped for another, which the word does not have."""
    name = sounds[at].rstrip("012")
    others = (VOWELS if name in VOWELS else CONSONANTS) - {sound.rstrip("012") for sound in sounds}
    return (*sounds[:at], dice.choice(sorted(others)) + sounds[at][len(name) :], *sounds[at + 1 :])


def _planted(hear: _Hearer, alignment: Alignment, real: Example, seed: str) -> Example | None:
    """The same reading under a dictionary with one other sound, which was therefore said wrong.

    In the corpus, wrong sounds come nearly only from weak readers. From it alone, the scorer would
    learn to pass whatever a good reader says.
    """
    labels, dice = [word.label for word in alignment.tiers["words"]], random.Random(seed)
    by_word, phonemes = phonemes_by_word(alignment), alignment.tiers["phonemes"]
    places = [
        (word, at)
        for word, numbers in enumerate(by_word)
        for at in numbers
        if real.phonemes[at] == 1 and labels.count(labels[word]) == 1
        if not (phonemes[at].label.endswith("0") or phonemes[at].details["deleted"])
    ]
    if not places:
        return None
    word, at = dice.choice(places)
    sounds = with_other_sound(
        [phonemes[n].label for n in by_word[word]], at - by_word[word][0], dice
    )
    changed, features = hear({labels[word]: [sounds]})
    if features is None or phonemes_by_word(changed) != by_word:
        return None
    scores, of_words = real.phonemes.copy(), real.words.copy()
    scores[at], of_words[word] = 0.0, min(of_words[word], _WORD_WITH_WRONG_SOUND)
    return Example(features, real.sizes, scores, of_words, np.nan)


def _examples(parts: Parts, utterance: Utterance, given: ScoredSentence) -> list[Example]:
    hear = _Hearer(parts, utterance, given.text)
    alignment, features = hear({})
    if features is None or len(alignment.tiers["words"]) != len(given.words):
        logging.warning("%s: its words are not the experts'; set aside", utterance.id)
        return []
    phonemes = np.full(len(features), np.nan)
    for _, ours, score in _phones(alignment, given):
        phonemes[ours] = score
    sizes = np.array(list(map(len, phonemes_by_word(alignment))))
    real = Example(features, sizes, phonemes, np.array([w.score for w in given.words]), given.score)
    return [real, *filter(None, [_planted(hear, alignment, real, utterance.id)])]


def gather(size: str, data: Path, experts: Path, shard: int, shards: int, out: Path) -> None:
    """The features of a share of the training speakers' sentences, with the experts' scores."""
    parts, share = installed(size)._parts, _scored(data, experts)[shard::shards]
    found = [example for scored in share for example in _examples(parts, *scored)]
    arrays = {name: np.concatenate([getattr(e, name) for e in found]) for name in _ARRAYS}
    sentences = np.array([(len(e.phonemes), len(e.words), e.sentence) for e in found])
    write_arrays(out, "examples", arrays | {"sentences": sentences})


def fit(size: str, examples: list[Path], out: Path) -> None:
    from angie.training.pronunciation_scorer import train

    sentences: list[Example] = []
    for arrays in (read_arrays(path, "examples") for path in examples):
        of_phonemes, of_words = arrays["sentences"][:-1, :2].cumsum(axis=0).astype(int).T
        cuts = zip(_ARRAYS, (of_phonemes, of_words, of_phonemes, of_words), strict=True)
        pieces = (np.split(arrays[name], places) for name, places in cuts)
        sentences += map(Example, *pieces, arrays["sentences"][:, 2])
    real = [example for example in sentences if not np.isnan(example.sentence)]
    planted = [example for example in sentences if np.isnan(example.sentence)]
    train([*real, *planted[::_PLANTED_STEP]], acoustics_digest(installed(size)._parts)).write(out)


def _correlation(by_speaker: dict[str, list[tuple[float, float]]]) -> dict[str, Any]:
    """Pearson's, with a 95% interval from resampling speakers; and that within each speaker."""
    pairs, dice = list(map(np.array, by_speaker.values())), np.random.default_rng(0)

    def of(chosen: list[Any]) -> float:
        return round(float(np.corrcoef(np.concatenate(chosen).T)[0, 1]), 3)

    picks = dice.integers(len(pairs), size=(_RESAMPLES, len(pairs)))
    resampled = [of([pairs[n] for n in pick]) for pick in picks]
    return {
        "correlation": of(pairs),
        "interval": np.percentile(resampled, [2.5, 97.5]).round(3).tolist(),
        "within_speakers": of([rows - rows.mean(axis=0) for rows in pairs]),
        "count": sum(map(len, pairs)),
    }


def score(size: str, data: Path, experts: Path, out: Path) -> None:
    """With the installed scorer. An expert's phone that we lack takes its word's score."""
    model = installed(size)
    levels: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for utterance, given in _scored(data, experts):
        alignment = model.align(utterance.audio, text=given.text, assess=True)
        words, phonemes = (
            [interval.details["score"] for interval in alignment.tiers[tier]]
            for tier in ("words", "phonemes")
        )
        levels["phones"][utterance.speaker] += [
            (float(np.mean([phonemes[at] for at in ours] or words[word])), score)
            for word, ours, score in _phones(alignment, given)
        ]
        levels["words"][utterance.speaker] += zip(
            words, (w.score for w in given.words), strict=True
        )
        levels["sentences"][utterance.speaker].append((alignment.score or 0.0, given.score))
    flagged, weak = (np.concatenate(list(levels["phones"].values())) < ACCENTED).T
    flags = {"flagged": flagged, "weak": weak, "both": flagged & weak}
    figures = {level: _correlation(by_speaker) for level, by_speaker in levels.items()}
    counts = {name: int(marked.sum()) for name, marked in flags.items()}
    write_json(out, "summary", figures | counts | {"speakers": len(levels["words"])})
