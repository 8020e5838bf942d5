"""Trains the neural scorer."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from angie.acoustic.features import FeatureSettings
from angie.acoustic.network import NeuralModel
from angie.acoustic.pretrained import PretrainedModel
from angie.acoustic.scorers import Scorer, read_scorer
from angie.compute.arrays import Array
from angie.formats.shards import open_keyed
from angie.model.parts import Parts
from angie.training.alignments import StoredSpans
from angie.training.augmentation import Augmenter, Recording
from angie.training.batches import Source
from angie.training.sequences import Competition
from angie.training.surroundings import Surroundings

_BIGRAM_STRETCHES = 1500


def open_spans(model: Path, alignments: Sequence[Path]) -> StoredSpans:
    return StoredSpans(alignments, Parts(model).language.phones)


def open_aligned(
    features: Sequence[Path], spans: Mapping[str, Array]
) -> tuple[list[Recording], FeatureSettings]:
    """In the order of the utterances' ids, whatever the shards."""
    speech = []
    for path in features:
        arrays, energies = open_keyed(path, "filterbank")
        settings = FeatureSettings.from_json(arrays["settings"])
        speech += [Recording(key, rows) for key, rows in energies.items() if key in spans]
    return sorted(speech, key=lambda own: own.key), settings


def fit(
    source: Source,
    spans: Mapping[str, Array],
    settings: FeatureSettings,
    start: Scorer,
    epochs: float,
    round: str,
    processes: int,
    out: Path,
) -> None:
    """Train and write a network, or a head if `start` is one. A killed run goes on later.

    `start` gives the classes of phone pairs and, if it is a network, the first weights.
    """
    from angie.training import network as training
    from angie.training import team

    first = start.weights if isinstance(start, NeuralModel) else {}
    codes = len(first.get("encoder_mean", ()))
    shape = training.Shape(
        settings.filters, len(start.phones), int(start.pair_class.max()) + 1, codes
    )
    identity = hashlib.sha256(f"{epochs} {round} {settings} {source.stretches}".encode())
    for array in (start.pair_class, *first.values()):
        identity.update(array.tobytes())
    for key in sorted(spans):
        identity.update(spans[key].tobytes())
    checkpoint = out.with_suffix(".checkpoint")
    kind, competition = training.ROUNDS[round], None
    if kind.sequences:
        sample = source.batch(np.random.default_rng(0), min(_BIGRAM_STRETCHES, source.stretches))
        competition = Competition(dict(first), start.pair_class, settings, sample)
    given = (source, shape, epochs, kind, dict(first), checkpoint, identity.hexdigest())
    weights = team.run(partial(training.train, *given, competition), processes)
    if weights is None:
        return
    trained = (start.phones, settings, start.pair_class, weights)
    if isinstance(start, PretrainedModel):
        PretrainedModel(*trained, encoder=start.encoder).write(out)
    else:
        NeuralModel(*trained).write(out)
    checkpoint.unlink(missing_ok=True)


def train(
    model: Path,
    features: list[Path],
    alignments: list[Path],
    teacher: Path,
    noise: Path | None,
    rooms: Path | None,
    epochs: float,
    round: str,
    training_processes: int,
    out: Path,
) -> None:
    spans, start = open_spans(model, alignments), read_scorer(teacher)
    speech, settings = open_aligned(features, spans)
    surroundings = Surroundings.read(noise, rooms, settings.sample_rate)
    source = Augmenter(speech, spans, settings, start.pair_class, surroundings)
    fit(source, spans, settings, start, epochs, round, training_processes, out)
