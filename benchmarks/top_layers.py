"""Does it pay to tune the encoder's top layers as well as the head?

python benchmarks/top_layers.py

`large` trains on, on whole paths, with the learners' and children's training speech in new
distorted copies: once as it is, and once with low-rank changes (Hu et al. 2021) to the encoder's
last two layers. Each is scored on the tuning speech. It reads the files of recipes/english.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers

from angie.acoustic import whisper
from angie.acoustic.features import log_mel
from angie.acoustic.network import CODES_PER_DEVIATION, normalise
from angie.acoustic.outputs import WORDS, Outputs
from angie.acoustic.scorers import Heard
from angie.compute.arrays import Array
from angie.formats.kaldi import Utterance
from angie.model.parts import Parts
from angie.pipeline.acoustics.network import open_spans
from angie.pipeline.english.subsets import by_condition
from angie.places import LARGE
from angie.scoring.error_rates import error_rate
from angie.search.sentences import best_sentences
from angie.tasks.recognize.recogniser import Recogniser
from angie.training import distortions, network
from angie.training.batches import FRAMES, Batch
from angie.training.encoded import Example, labels_of
from angie.training.sequences import Competition
from angie.training.surroundings import Surroundings
from angie.training.trainer import Trainer

ENGLISH = Path("exp/english")
_CONDITIONS = ("learners", "children")
_FROZEN, _RANK = 4, 16
_STEPS, _BATCH, _RATE = 300, 12, 16000
_ROWS = FRAMES // 4  # of the encoder, in one stretch
_LOW_RANK_GAIN = 4.0  # on the changes, which thus learn faster than the head
_ROUND = network.ROUNDS["adapting"]

PARTS = Parts(LARGE)
HEAD: Any = PARTS.acoustics.scorer


class Changed(torch.nn.Module):
    """A frozen layer, plus a product of two thin ones that starts as nothing."""

    def __init__(self, frozen: torch.nn.Linear) -> None:
        super().__init__()
        self.frozen = frozen
        self.down = torch.nn.Linear(frozen.in_features, _RANK, bias=False)
        self.up = torch.nn.Linear(_RANK, frozen.out_features, bias=False)
        torch.nn.init.zeros_(self.up.weight)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        return self.frozen(values) + _LOW_RANK_GAIN * self.up(self.down(values))


def new_encoder() -> Any:
    whole = transformers.WhisperModel.from_pretrained(f"openai/{HEAD.encoder.name}")
    return whole.encoder.requires_grad_(False)


def through(layers: Sequence[Any], values: torch.Tensor) -> torch.Tensor:
    for layer in layers:
        result = layer(values, None)
        values = result[0] if isinstance(result, tuple) else result
    return values


@torch.no_grad()
def below(encoder: Any, samples: Array) -> torch.Tensor:
    """(1, rows, size) the frozen layers' output, for the audio and the silence after it."""
    samples = whisper.at_usual_level(np.pad(samples, (0, -len(samples) % whisper.ROW)))
    spectrogram = whisper.spectrogram(np.pad(samples, (0, whisper.SILENCE * whisper.ROW)))
    gelu = torch.nn.functional.gelu
    with torch.autocast("cpu", torch.bfloat16):
        values = gelu(encoder.conv2(gelu(encoder.conv1(torch.tensor(spectrogram.T[None]))))).mT
        values = values + encoder.embed_positions.weight[: values.shape[1]]
        return through(encoder.layers[:_FROZEN], values).bfloat16()


class Case(NamedTuple):
    energies: Array
    below: torch.Tensor
    labels: Any  # the states and pairs to train on, or the words to score


class Tuned(network.Module):
    """The head on the encoder's top layers."""

    def __init__(self, changes_encoder: bool) -> None:
        pairs, codes = int(HEAD.pair_class.max()) + 1, len(HEAD.weights["encoder_mean"])
        super().__init__(network.Shape(HEAD.features.filters, len(HEAD.phones), pairs, codes))
        self.head_names = list(self.state_dict())
        self.load_state_dict({name: torch.tensor(HEAD.weights[name]) for name in self.head_names})
        self.top = new_encoder().layers[_FROZEN:]
        self.drawn: list[tuple[Case, Array]] = []  # the batch's cases, each with its rows
        for part in list(self.top.modules()) if changes_encoder else ():
            for name, layer in part.named_children():
                if isinstance(layer, torch.nn.Linear):
                    setattr(part, name, Changed(layer))

    def codes(self, case: Case) -> torch.Tensor:
        """(rows, size) as the head reads them, but not rounded."""
        taps = (case.below.float(), through(self.top, case.below.float()).float())
        rows = torch.cat([torch.nn.functional.layer_norm(own, own.shape[2:]) for own in taps], 2)
        mean, spread = (torch.tensor(HEAD.weights[f"encoder_{n}"]) for n in ("mean", "deviation"))
        return ((rows[0] - mean) / spread * CODES_PER_DEVIATION).clamp(-127, 127)

    def hidden(self, features: torch.Tensor, codes: torch.Tensor | None = None) -> torch.Tensor:
        codes = torch.stack([self.codes(case)[rows] for case, rows in self.drawn])
        return super().hidden(features, codes)

    def draw(self, cases: Sequence[Case], random: np.random.Generator, size: int) -> Batch:
        self.drawn, stretches = [], []
        for case in (cases[n] for n in random.integers(len(cases), size=size)):
            rows = len(case.labels[0]) // 4
            first = random.integers(max(rows - _ROWS, 0) + 1)
            self.drawn.append((case, np.minimum(first + np.arange(_ROWS), rows - 1)))
            frames, (states, pairs) = 4 * first + np.arange(FRAMES), case.labels
            arrays = normalise(case.energies), states, np.append(pairs, -1)
            stretches.append([own.take(frames, axis=0, mode="clip") for own in arrays])
        return Batch(*map(np.stack, zip(*stretches, strict=True)))


def utterances(part: str) -> Iterator[tuple[str, Utterance]]:
    groups = by_condition(ENGLISH / "data" / part)
    return ((condition, own) for condition in _CONDITIONS for own in groups[condition])


def training_cases(encoder: Any) -> Iterator[Case]:
    spans = open_spans(LARGE, sorted((ENGLISH / "realignments").glob("*.npz")))
    surroundings = Surroundings.read(ENGLISH / "corpus/noise", ENGLISH / "corpus/rooms", _RATE)
    distorter, random = distortions.Distorter(surroundings, HEAD.features), np.random.default_rng(0)
    for utterance in (own for _, own in utterances("train") if own.id in spans):
        copy = distortions.unchanged(utterance.samples(_RATE), HEAD.features.hop)
        if random.random() < 0.6:
            copy = distorter.copy(random, copy.samples, copy.source)
        heard = Heard(log_mel(copy.samples, HEAD.features))
        example = Example(utterance.id, False, heard, copy.source, copy.is_noise)
        labels = labels_of(example, spans[utterance.id], HEAD.pair_class)
        yield Case(heard.energies, below(encoder, copy.samples), labels)


def train(module: Tuned, cases: Sequence[Case]) -> None:
    random = np.random.default_rng(1)
    sample = module.draw(cases, random, 1000)
    competition = Competition(dict(HEAD.weights), HEAD.pair_class, HEAD.features, sample)
    matrices = [
        own
        for name, own in module.named_parameters()
        if own.ndim == 2 and name in module.head_names and not name.startswith(Outputs.LAYERS)
    ]
    trainer = Trainer(module, _STEPS, _ROUND.rate, decay=0.05, matrices=matrices)
    for _ in range(_STEPS):
        with trainer.precision():
            losses = module(module.draw(cases, random, _BATCH), competition)
        trainer.step(losses @ losses.new_tensor([*_ROUND.weights, _ROUND.sequences]))


@torch.no_grad()
def word_error(module: Tuned, recogniser: Recogniser, cases: Sequence[Case]) -> dict[str, Any]:
    weights = {name: module.state_dict()[name].numpy() for name in module.head_names}
    head, pairs = replace(HEAD, weights={**HEAD.weights, **weights}), []
    for case in cases:
        with torch.autocast("cpu", torch.bfloat16):
            codes = module.codes(case).round().numpy().astype(np.int8)
        lattice = recogniser.lattice(head.score(case.energies, WORDS, codes), PARTS.search_weights)
        pairs.append((case.labels, best_sentences(lattice, 1)[0].words))
    return error_rate(pairs)


def main() -> None:
    encoder, recogniser = new_encoder(), Recogniser(PARTS, None, None)
    held: dict[str, list[Case]] = {condition: [] for condition in _CONDITIONS}
    for condition, utterance in utterances("dev"):
        samples, words = utterance.samples(_RATE), utterance.text.lower().split()
        held[condition].append(
            Case(log_mel(samples, HEAD.features), below(encoder, samples), words)
        )
    cases = list(training_cases(encoder))
    for state in ("as it is", "head trained on", "top layers too"):
        torch.manual_seed(0)
        module = Tuned(changes_encoder=state == "top layers too")
        if state != "as it is":
            train(module, cases)
        figures = {name: word_error(module, recogniser, own) for name, own in held.items()}
        print(json.dumps({"model": "large", "state": state, **figures}), flush=True)


if __name__ == "__main__":
    main()
