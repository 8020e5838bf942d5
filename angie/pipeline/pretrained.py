"""Trains a head on a pretrained encoder. The encoder is frozen, so it hears each example once."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from angie.acoustic.network import NeuralModel
from angie.acoustic.outputs import Outputs
from angie.acoustic.pretrained import Encoder, PretrainedModel
from angie.acoustic.scorers import read_scorer
from angie.compute.arrays import Array
from angie.errors import InputError
from angie.formats.kaldi import read_data, sample
from angie.model.encoders import DEFAULT_ENCODER, SOURCES, load_encoder
from angie.model.parts import Parts
from angie.pipeline.acoustics.network import fit, open_spans
from angie.pipeline.data.sets import keys_under
from angie.tasks.align.forced import Alignment
from angie.training import distortions
from angie.training.alignments import read_alignments
from angie.training.distortions import Copy, Distorter
from angie.training.encoded import EncodedSpeech, Example, write_examples
from angie.training.surroundings import Surroundings

_MEASURED = 40  # utterances that give the mean and the deviation of the encoder's outputs
_INHERITED = ("front", "merge", *Outputs.LAYERS, "state_priors", "pair_priors", "boundary_prior")
_SHORT_CLIPS = 0.25  # the share of utterances that also give a clip of a word or two
_LEFT_CLEAN = 0.45  # the share of plentiful speech that is not distorted


def start(given: Path, data: Path, encoder: str | None, out: Path) -> None:
    """The `given` head, or else a new one with that network's first and last layers."""
    network = read_scorer(given)
    if not isinstance(network, NeuralModel):
        raise InputError(given, "a head starts from a network; train one with `scorer: neural`")
    if isinstance(network, PretrainedModel):
        if encoder not in (None, network.encoder.name):
            cause = f"it reads {network.encoder.name}; for {encoder}, start from a neural model"
            raise InputError(given, cause)
        network.write(out)
        return
    name = encoder or DEFAULT_ENCODER
    chosen = Encoder(name, SOURCES[name].layers)
    whisper, rate = load_encoder(chosen), network.features.sample_rate
    utterances = sample(read_data(data))[:_MEASURED]
    rows = np.concatenate([whisper(own.samples(rate), rate) for own in utterances])
    weights = {name: own for name, own in network.weights.items() if name.startswith(_INHERITED)}
    weights["encoder_mean"] = rows.mean(axis=0)
    weights["encoder_deviation"] = rows.std(axis=0) + np.float32(1e-4)
    parts = (network.phones, network.features, network.pair_class, weights)
    PretrainedModel(*parts, encoder=chosen).write(out)


def _word_frames(alignment: Alignment) -> Array:
    """(start, end) rows of the words that take any time."""
    rows = alignment.rows
    words = [rows[rows["word"] == word] for word in np.unique(rows["word"][rows["word"] >= 0])]
    spans = [(own["start"][0], own["end"][-1]) for own in words]
    return np.array([(start, end) for start, end in spans if end > start + 1]).reshape(-1, 2)


def _distorted(
    distorter: Distorter,
    random: np.random.Generator,
    original: Copy,
    words: Array,
    copies: int,
) -> Iterator[Copy]:
    for _ in range(copies):
        frames = distortions.trimmed(random, words, len(original.source))
        yield distorter.copy(random, original.samples, frames)
    if random.random() < _SHORT_CLIPS:
        yield distorter.copy(random, original.samples, distortions.clipped_out(random, words))


def examples(
    model: Path,
    data: Path,
    head: Path,
    alignments: Path,
    noise: Path | None,
    rooms: Path | None,
    distorted_copies: int,
    plentiful: list[str],
    out: Path,
) -> None:
    """Each utterance clean, and in distorted copies. Plentiful speech is heard in one way only."""
    parts = Parts(model)
    acoustics = parts.acoustics_with(head)
    rate, hop = acoustics.features.sample_rate, acoustics.features.hop
    distorter = Distorter(Surroundings.read(noise, rooms, rate), acoustics.features)
    utterances, heard_once = {own.id: own for own in read_data(data)}, keys_under(data, plentiful)
    found = []
    for key, alignment in read_alignments([alignments], parts.language.phones):
        random = np.random.default_rng(zlib.crc32(key.encode()))
        utterance, words = utterances[key], _word_frames(alignment)
        samples = utterance.samples(rate)
        original = distortions.unchanged(samples, hop)
        has_clean, distorted = True, distorted_copies
        if key in heard_once and distorted_copies:
            has_clean = random.random() < _LEFT_CLEAN
            distorted = 0 if has_clean else 1
        copies = [original] if has_clean else []
        if len(words):
            copies += _distorted(distorter, random, original, words, distorted)
        for copy in copies:
            heard = acoustics.hear(copy.samples)
            found.append(Example(key, copy is original, heard, copy.source, copy.is_noise))
    write_examples(out, found)


def train(
    model: Path,
    head: Path,
    examples: list[Path],
    alignments: list[Path],
    epochs: float,
    round: str | None,
    training_processes: int,
    out: Path,
) -> None:
    """Without a `round`, a new head learns quickly and a trained one gently."""
    if not epochs:
        PretrainedModel.read(head).write(out)
        return
    first, spans = PretrainedModel.read(head), open_spans(model, alignments)
    round = round or ("adapting" if "encoded.weight" in first.weights else "new_head")
    source = EncodedSpeech(examples, spans, first.pair_class)
    fit(source, spans, first.features, first, epochs, round, training_processes, out)
