"""Trains the scorer of pronunciation, with PyTorch."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from angie.compute.arrays import Array
from angie.tasks.assess.scorer import Example, PronunciationScorer
from angie.training.trainer import Trainer, torch

_NETWORKS, _SIZE, _DROPOUT = 6, 48, 0.2
_EPOCHS, _BATCH, _RATE, _DECAY = 15, 32, 3e-3, 0.1
_LEAST_DEVIATION = 0.3  # so that a rare sound's mark is not blown up
functional = torch.nn.functional


def _pooled(values: torch.Tensor, owners: torch.Tensor, how: str) -> torch.Tensor:
    pooled = values.new_zeros(int(owners[-1]) + 1, values.shape[1])
    return pooled.scatter_reduce(
        0, owners[:, None].expand_as(values), values, how, include_self=False
    )


class Module(torch.nn.Module):
    """The same layers as PronunciationScorer."""

    def __init__(self, features: int) -> None:
        super().__init__()
        linear = torch.nn.Linear
        self.alone, self.in_context = linear(features, _SIZE), linear(5 * _SIZE, _SIZE)
        self.phoneme, self.word, self.sentence = (linear(n * _SIZE, 1) for n in (1, 2, 1))
        for output in (self.phoneme, self.word, self.sentence):
            torch.nn.init.constant_(output.bias, 2.0)  # most scores are high

    def forward(
        self, features: torch.Tensor, word: torch.Tensor, sentence: torch.Tensor
    ) -> list[torch.Tensor]:
        """The scores of phonemes, words and sentences, given each phoneme's word and sentence."""
        alone = self.alone(functional.dropout(features, _DROPOUT / 2, self.training)).relu()
        alone = functional.dropout(alone, _DROPOUT, self.training)
        is_joined = (sentence[1:] == sentence[:-1])[:, None]
        around = [
            functional.pad(alone[:-1] * is_joined, (0, 0, 1, 0)),
            functional.pad(alone[1:] * is_joined, (0, 0, 0, 1)),
            _pooled(alone, word, "mean")[word],
            _pooled(alone, sentence, "mean")[sentence],
        ]
        hidden = self.in_context(torch.cat([alone, *around], 1)).relu()
        hidden = functional.dropout(hidden, _DROPOUT, self.training)
        words = torch.cat([_pooled(hidden, word, "mean"), _pooled(hidden, word, "amax")], 1)
        outputs = (
            self.phoneme(hidden),
            self.word(words),
            self.sentence(_pooled(hidden, sentence, "mean")),
        )
        return [output[:, 0].sigmoid() for output in outputs]


def _loss(module: Module, batch: Sequence[Example]) -> torch.Tensor:
    def tensor(values: Array) -> torch.Tensor:
        return torch.from_numpy(values).to(module.alone.weight.device)

    features, sizes, phonemes, words = (np.concatenate([e[n] for e in batch]) for n in range(4))
    word = np.repeat(np.arange(len(sizes)), sizes)
    sentence = np.repeat(np.arange(len(batch)), [len(example.features) for example in batch])
    wanted = map(tensor, (phonemes, words, np.array([example.sentence for example in batch])))
    found = module(tensor(features), tensor(word), tensor(sentence))
    errors = [(a - b)[~b.isnan()].square().mean() for a, b in zip(found, wanted, strict=True)]
    return torch.stack(errors).sum()


def train(examples: Sequence[Example], fitted_with: str) -> PronunciationScorer:
    every = np.concatenate([example.features for example in examples])
    mean, deviation = every.mean(axis=0), every.std(axis=0).clip(_LEAST_DEVIATION)
    scaled = [e._replace(features=(e.features - mean) / deviation) for e in examples]
    steps, networks = max(_EPOCHS * len(examples) // _BATCH, 1), []
    for seed in range(_NETWORKS):
        torch.manual_seed(seed)
        random, module = np.random.default_rng(seed), Module(len(mean))
        trainer = Trainer(module, steps, _RATE, _DECAY)
        while trainer.done < steps:
            trainer.step(
                _loss(module, [scaled[n] for n in random.integers(len(scaled), size=_BATCH)])
            )
        networks.append(trainer.weights())
    layers = {name: np.stack([weights[name] for weights in networks]) for name in networks[0]}
    return PronunciationScorer(mean, deviation, layers, fitted_with)
