"""Which pretrained encoder, and which of its layers, tells everyday phones apart best?

python benchmarks/encoders.py CORPORA

A linear probe on each layer learns the bundled model's alignments of a few minutes of everyday
training speech, and is scored on tuning speech. The layers' cost is counted in multiplications.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
import transformers

import angie
from angie.compute.arrays import Array
from angie.formats.audio import read_audio
from angie.formats.kaldi import sample

sys.path.append(str(Path(__file__).parent.parent / "local"))
from prepare_english import common_voice, speechocean

ENCODERS = ("whisper-tiny", "whisper-base", "whisper-small", "wav2vec2-base-960h")
_RATE, _STEP = 16000, 0.02
_UTTERANCES = {"train": 60, "dev": 25}  # of each corpus
_WAV2VEC_FRONT = 2.5e9  # multiplications for a second, in its convolutions


def labelled(corpora: Path, wanted: str) -> Iterator[tuple[Array, dict[int, str]]]:
    """Samples, and the phone at the middle of each step that lies in a word."""
    model = angie.load()
    for corpus in (common_voice, speechocean):
        utterances = sample(own for name, _, own in corpus(corpora) if name == wanted)
        for utterance in utterances[: _UTTERANCES[wanted]]:
            samples = read_audio(utterance.audio, _RATE)
            try:
                phones = model.align(samples, rate=_RATE, text=utterance.text).tiers["phones"]
            except angie.AngieError as error:
                print(f"{utterance.id} is left out: {error}", file=sys.stderr)
                continue
            spans = [(round(p.start / _STEP), round(p.end / _STEP), p.label) for p in phones]
            yield samples, {step: label for a, b, label in spans for step in range(a, b)}


class Layers:
    def __init__(self, name: str) -> None:
        self._is_whisper = name.startswith("whisper")
        source = f"{'openai' if self._is_whisper else 'facebook'}/{name}"
        self._front = transformers.AutoFeatureExtractor.from_pretrained(source)
        model = transformers.AutoModel.from_pretrained(source, dtype=torch.bfloat16)
        self._encoder = model.encoder if self._is_whisper else model
        self.size = model.config.hidden_size

    def cost(self, layers: int) -> float:
        """Thousands of millions of multiplications for a second of speech."""
        front = 0 if self._is_whisper else _WAV2VEC_FRONT
        return float(front + layers * 12 * self.size**2 / _STEP) / 1e9

    @torch.no_grad()
    def __call__(self, samples: Array) -> torch.Tensor:
        """(layers, steps, size). Whisper gets a little silence, and is not padded to 30 s."""
        padded, encoder = np.pad(samples, (0, _RATE // 2)), self._encoder
        inputs = self._front(padded, sampling_rate=_RATE, padding="longest", return_tensors="pt")
        if not self._is_whisper:
            outputs = encoder(inputs["input_values"].bfloat16(), output_hidden_states=True)
            return torch.cat(outputs.hidden_states[1:])
        gelu, found = torch.nn.functional.gelu, []
        values = gelu(encoder.conv2(gelu(encoder.conv1(inputs["input_features"].bfloat16())))).mT
        values = values + encoder.embed_positions.weight[: values.shape[1]]
        for layer in encoder.layers:
            values = layer(values, None)
            found.append(values)
        return torch.cat(found)


def errors(train: torch.Tensor, labels: torch.Tensor, dev: torch.Tensor, right: Array) -> float:
    """Of linear discriminants with a shared, shrunken covariance."""
    train, dev = (torch.nn.functional.layer_norm(x.float(), x.shape[1:]) for x in (train, dev))
    mean, deviation = train.mean(0), train.std(0)
    train, dev = (train - mean) / deviation, (dev - mean) / deviation
    members = torch.nn.functional.one_hot(labels).float()
    counts = members.sum(0) + 1
    means = members.T @ train / counts[:, None]
    within = torch.cov((train - means[labels]).T) + 0.3 * torch.eye(train.shape[1])
    weights = torch.linalg.solve(within, means.T)
    scores = dev @ weights - (means * weights.T).sum(1) / 2 + counts.log()
    return 100 * float((scores.argmax(1).numpy() != right).mean())


def main(corpora: Path) -> None:
    sets = {name: list(labelled(corpora, name)) for name in _UTTERANCES}
    names = {name: [p for _, phones in sets[name] for p in phones.values()] for name in sets}
    number = {phone: n for n, phone in enumerate(sorted({*names["train"], *names["dev"]}))}
    labels = {name: np.array([number[phone] for phone in names[name]]) for name in sets}
    for name in ENCODERS:
        layers = Layers(name)
        train, dev = (
            torch.cat([layers(samples)[:, list(phones)] for samples, phones in own], 1)
            for own in sets.values()
        )
        for n in range(1, len(train)):
            wrong = errors(train[n], torch.tensor(labels["train"]), dev[n], labels["dev"])
            figures = {"wrong": round(wrong, 1), "cost": round(layers.cost(n + 1), 1)}
            print(json.dumps({"encoder": name, "layer": n + 1, **figures}), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    main(parser.parse_args().corpora)
