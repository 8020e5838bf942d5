"""Trains the short-context phone classifier on speech whose labels can be trusted."""

from __future__ import annotations

import hashlib
import logging
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from angie.acoustic.features import log_mel
from angie.acoustic.network import normalise
from angie.acoustic.phone_classifier import FEATURES, PhoneClassifier, peaks_of
from angie.compute.arrays import Array
from angie.formats.kaldi import read_data
from angie.formats.stored import read_json, write_json, write_keyed
from angie.graphs.automaton import phone_set
from angie.model.parts import Parts
from angie.pipeline.acoustics.network import open_aligned
from angie.pipeline.alignment import write_aligned
from angie.pipeline.data.sets import keys_under
from angie.tasks.align.forced import align
from angie.tasks.pronounce.entries import entries
from angie.training.alignments import StoredSpans
from angie.training.augmentation import CompressingAugmenter
from angie.training.surroundings import Surroundings

_R_COLOURED, _RETROFLEX = ("er", "axr"), ("er", "axr", "r")
# Shares of the median reader's r-colouring: the least that is rhotic, and the most that is not.
_RHOTIC, _NON_RHOTIC = 0.7, 0.5
_SAMPLED = 15  # utterances of each reader


def label(
    data: Path,
    native_speech: list[str],
    shard: int,
    shards: int,
    alignment_scale: float,
    alignment_beam: float,
    features: Path,
    alignments: Path,
) -> None:
    parts, native = Parts(), keys_under(data, native_speech)
    columns, grammar = parts.language.phones, parts.phones.grammar
    utterances = [utterance for utterance in read_data(data) if utterance.id in native]
    utterances, energies, found = utterances[shard::shards], {}, {}
    said = entries(parts, (word for utterance in utterances for word in utterance.words))
    for utterance in utterances:
        samples = utterance.samples(FEATURES.sample_rate)
        words = [parts.structure.rows(said[word]) for word in utterance.words]
        graph = parts.acoustics.score(samples)
        found[utterance.id] = align(graph, grammar, words, alignment_scale, alignment_beam)
        energies[utterance.id] = log_mel(samples, FEATURES).astype(np.float16)
    write_keyed(features, "filterbank", energies, settings=FEATURES.as_json())
    write_aligned(alignments, columns, found)


def _r_colouring(classifier: PhoneClassifier, energies: Array, spans: Array) -> list[float]:
    """For each vowel that is labelled as r-coloured, how sure the classifier is of an r in it."""
    normalised = normalise(energies.astype(np.float32))
    posteriors = np.exp(classifier.posteriors(normalised, peaks_of(normalised)))
    retroflex = posteriors[:, [classifier.phones.index(phone) for phone in _RETROFLEX]].sum((1, 2))
    return [
        float(retroflex[start // 2 : (end + 1) // 2].mean())
        for phone, start, end in spans.tolist()
        if classifier.phones[phone] in _R_COLOURED
    ]


def choose_readers(
    data: Path, classifier: Path, features: list[Path], alignments: list[Path], out: Path
) -> None:
    """The dictionary is American, so a reader who drops r has wrong labels. Find who does."""
    first, spans = (
        PhoneClassifier.read(classifier),
        StoredSpans(alignments, Parts().language.phones),
    )
    speaker_of = {utterance.id: utterance.speaker for utterance in read_data(data)}
    recordings = defaultdict(list)
    for recording in open_aligned(features, spans)[0]:
        recordings[speaker_of[recording.key]].append(recording)
    colouring = {}
    for speaker, listed in recordings.items():
        tokens = [
            share
            for recording in listed[:_SAMPLED]
            for share in _r_colouring(first, recording.log_mel.read(), spans[recording.key])
        ]
        colouring[speaker] = round(float(np.mean(tokens or [0.0])), 3)
    median = np.median(list(colouring.values()))
    kinds = {
        "rhotic": [speaker for speaker, r in colouring.items() if r >= _RHOTIC * median],
        "non_rhotic": [speaker for speaker, r in colouring.items() if r <= _NON_RHOTIC * median],
    }
    logging.info("of %d readers, %d are rhotic and %d not", *map(len, (colouring, *kinds.values())))
    keys = {
        kind: [r.key for s in speakers for r in recordings[s]] for kind, speakers in kinds.items()
    }
    write_json(out, "summary", {"r_colouring": colouring, **keys})


def without_r(spans: Array, phones: Sequence[str], vowels: Collection[str]) -> Array:
    """A non-rhotic reader's (phone, start, end) rows: an r stays only before a vowel."""
    names, kept = [phones[phone] for phone in spans[:, 0]], list[list[int]]()
    for row, name, following in zip(spans.tolist(), names, [*names[1:], ""], strict=True):
        is_dropped = following not in (*vowels, "r", "em", "en", "eng")
        if is_dropped and name == "r" and kept and phones[kept[-1][0]] in vowels:
            kept[-1][2] = row[2]
        elif is_dropped and name in _R_COLOURED:
            kept.append([phones.index("ax"), *row[1:]])
        else:
            kept.append(row)
    return np.array(kept)


def train(
    features: list[Path],
    alignments: list[Path],
    start: Path | None,
    readers: Path | None,
    noise: Path | None,
    rooms: Path | None,
    epochs: float,
    training_processes: int,
    out: Path,
) -> None:
    """A killed run goes on later."""
    from angie.training import phone_classifier as training
    from angie.training import team

    columns = Parts().language.phones
    phones = phone_set(columns)
    spans: Mapping[str, Array] = StoredSpans(alignments, columns)
    speech, settings = open_aligned(features, spans)
    if readers:
        kinds, classes = read_json(readers, "summary"), Parts().language.phone_classes
        spans = {key: spans[key] for key in kinds["rhotic"]} | {
            key: without_r(spans[key], phones, classes["<vowel>"]) for key in kinds["non_rhotic"]
        }
        speech = [recording for recording in speech if recording.key in spans]
    surroundings = Surroundings.read(noise, rooms, settings.sample_rate)
    one_class = np.zeros((len(phones), len(phones)), np.int32)  # it learns no pairs of phones
    source = CompressingAugmenter(speech, spans, settings, one_class, surroundings)
    first = dict(PhoneClassifier.read(start).weights) if start else {}
    identity = hashlib.sha256(f"{epochs} {settings} {source.stretches}".encode())
    for array in first.values():
        identity.update(array.tobytes())
    checkpoint = out.with_suffix(".checkpoint")
    given = (source, settings.filters, len(phones), epochs, first, checkpoint, identity.hexdigest())
    if weights := team.run(partial(training.train, *given), training_processes):
        PhoneClassifier(phones, settings, weights).write(out)
        checkpoint.unlink(missing_ok=True)
