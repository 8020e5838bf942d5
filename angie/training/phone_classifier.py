"""Trains the short-context phone classifier, with PyTorch."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from angie.acoustic.outputs import THIRDS
from angie.acoustic.phone_classifier import BLOCK_REACHES, FRONT_REACH, PEAK_PERCENTILE
from angie.compute.arrays import Array
from angie.training import team
from angie.training.batches import Batch, Source
from angie.training.network import shifted, state_priors
from angie.training.trainer import Trainer, torch

_SIZE, _BATCH, _RATE = 256, 24, 3e-3
_CHECKPOINT_SECONDS, _LOGGED_STEPS = 60, 200
_PRIOR_STRETCHES = 1500


class Module(torch.nn.Module):
    """The same layers as PhoneClassifier.posteriors."""

    def __init__(self, filters: int, phones: int) -> None:
        super().__init__()
        linear, layers = torch.nn.Linear, torch.nn.ModuleList
        self.front = linear((2 * FRONT_REACH + 1) * 2 * filters, _SIZE)
        self.peaks = linear(filters, _SIZE)
        self.blocks = layers(linear((2 * reach + 1) * _SIZE, _SIZE) for reach in BLOCK_REACHES)
        self.mixers = layers(linear(_SIZE, _SIZE) for _ in BLOCK_REACHES)
        self.states = linear(_SIZE, THIRDS * phones)

    def posteriors(self, features: torch.Tensor) -> torch.Tensor:
        """From (stretches, frames, filters) to (stretches, steps, states) log probabilities."""
        count, frames, _ = features.shape
        hidden = self.front(shifted(features.reshape(count, frames // 2, -1), FRONT_REACH))
        peaks = features.kthvalue(frames * PEAK_PERCENTILE // 100, dim=1, keepdim=True).values
        hidden = (hidden + self.peaks(peaks)).relu()
        for block, mixer, reach in zip(self.blocks, self.mixers, BLOCK_REACHES, strict=True):
            hidden = hidden + mixer(block(shifted(_standardised(hidden), reach)).relu())
        return self.states(_standardised(hidden)).float().log_softmax(2)

    def forward(self, batch: Batch) -> torch.Tensor:
        device = self.front.weight.device
        scores = self.posteriors(torch.from_numpy(batch.features).to(device))
        states = torch.from_numpy(batch.states).to(device).long()
        return -scores.gather(2, states.reshape(len(states), -1, 2)).mean()


def _standardised(hidden: torch.Tensor) -> torch.Tensor:
    return torch.nn.functional.layer_norm(hidden, (_SIZE,))


def train(
    source: Source,
    filters: int,
    phones: int,
    epochs: float,
    start: Mapping[str, Array] | None,
    checkpoint: Path,
    identity: str,
) -> dict[str, Array]:
    """The weights, from those of `start` if any. `checkpoint` is as in `network.train`."""
    torch.manual_seed(0)
    module = Module(filters, phones)
    if start:
        module.load_state_dict({name: torch.tensor(start[name]) for name in module.state_dict()})
    size = _BATCH + -_BATCH % team.size()
    share = slice(team.rank(), None, team.size())
    steps = max(round(epochs * source.stretches / size), 1)
    inner = [w for name, w in module.named_parameters() if w.ndim == 2 and name != "states.weight"]
    trainer = Trainer(module, steps, _RATE, decay=0.05, matrices=inner)
    trainer.resume(checkpoint, identity)
    loss_of, saved = team.shared(module), time.monotonic()
    recent: deque[float] = deque(maxlen=_LOGGED_STEPS)
    while trainer.done < steps:
        batch = source.batch(np.random.default_rng([bool(start), trainer.done]), size, share)
        with trainer.precision():
            loss = loss_of(batch)
        trainer.step(loss)
        recent.append(loss.item())
        if team.rank() == 0 and time.monotonic() - saved > _CHECKPOINT_SECONDS:
            trainer.save(checkpoint, identity)
            logging.info("step %d of %d: loss %.3f", trainer.done, steps, np.mean(recent))
            saved = time.monotonic()
    sample = source.batch(np.random.default_rng(0), min(_PRIOR_STRETCHES, source.stretches))
    return trainer.weights() | {"state_priors": state_priors(sample, phones)}
