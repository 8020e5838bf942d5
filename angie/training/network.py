"""Trains the neural scorer, or a pretrained encoder's head, with PyTorch."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from angie.acoustic.network import CODES_PER_DEVIATION, DILATIONS
from angie.acoustic.outputs import NOISE_STATE, SILENCE_STATE, THIRDS, Outputs
from angie.compute.arrays import Array
from angie.training import team
from angie.training.batches import Batch, Source
from angie.training.sequences import Competition
from angie.training.trainer import Trainer, torch

_FINE, _DEEP, _LAST = 160, 320, 256
_BATCH, _SMALLEST_BATCH = 40, 8
_CHECKPOINT_SECONDS, _LOGGED_STEPS = 60, 200
_DROPPED_CODES = 0.1  # the share of an encoder's outputs that each stretch does without
functional = torch.nn.functional


class Round(NamedTuple):
    """The highest learning rate, the weights of the three losses, and the seed of the batches."""

    rate: float
    weights: tuple[float, float, float]  # of the states, the boundaries and the pairs
    seed: int
    sequences: float = 0.0  # the weight of the loss on whole paths


# Pairs of phones tell words apart best, so the rounds after the first give them more weight.
ROUNDS = {
    "first": Round(rate=3e-3, weights=(1.0, 4.0, 0.3), seed=1),
    "refining": Round(rate=2e-3, weights=(1.0, 4.0, 1.2), seed=2),
    # The bundled models ended on whole paths. Training on frames alone would undo that.
    "adapting": Round(rate=3e-4, weights=(1.0, 4.0, 0.3), seed=1, sequences=4.0),
    "sequences": Round(rate=6e-4, weights=(1.0, 4.0, 0.3), seed=3, sequences=4.0),
    "new_head": Round(rate=3e-3, weights=(1.0, 4.0, 1.2), seed=1),
}


class Shape(NamedTuple):
    filters: int
    phones: int
    pairs: int
    codes: int = 0  # the size of the encoder's output, for a head


def shifted(values: torch.Tensor, reach: int, step: int = 1) -> torch.Tensor:
    """Each row of (stretches, rows, size) between its neighbours, as Dense reads them."""
    padded, size = functional.pad(values, (0, 0, reach * step, reach * step)), values.shape[1]
    return torch.cat([padded[:, at * step : at * step + size] for at in range(2 * reach + 1)], 2)


def _taught(scores: torch.Tensor, own: torch.Tensor, classes: Array, shares: Array) -> torch.Tensor:
    """The log probabilities `own` of the aligned labels, blended with those of a teacher's."""
    weights = torch.from_numpy(shares.astype(np.float32)).to(scores.device)
    chosen = scores.gather(-1, torch.from_numpy(classes.astype(np.int64)).to(scores.device))
    return (chosen * weights).sum(-1) + own * (1 - weights.sum(-1))


class Module(torch.nn.Module):
    """The same layers as NeuralModel.hidden. A head has few blocks, at its encoder's rate."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        linear, layers = torch.nn.Linear, torch.nn.ModuleList
        self.stride = 2 if shape.codes else 3
        blocks = 3 if shape.codes else len(DILATIONS)
        self.front = linear(10 * shape.filters, _FINE)
        self.down = linear(self.stride * _FINE, _DEEP)
        self.blocks = layers(linear(3 * _DEEP, _DEEP) for _ in range(blocks))
        self.mixers = layers(linear(_DEEP, _DEEP) for _ in range(blocks))
        self.up = linear(_DEEP, self.stride * _FINE)
        self.merge = linear(3 * _FINE, _LAST)
        self.states = linear(_LAST, THIRDS * shape.phones)
        self.boundary = linear(_LAST, 2)
        self.pairs = linear(_LAST, shape.pairs)
        if shape.codes:
            self.encoded = linear(shape.codes, _DEEP)

    def hidden(self, features: torch.Tensor, codes: torch.Tensor | None = None) -> torch.Tensor:
        """From (stretches, frames, filters) to (stretches, steps, size)."""
        count, frames, _ = features.shape
        fine = self.front(shifted(features.reshape(count, frames // 2, -1), 2)).relu()
        deep = self.down(fine.reshape(count, frames // 2 // self.stride, -1))
        if codes is not None:
            scales = fine.new_full((count, 1, codes.shape[2]), 1 / CODES_PER_DEVIATION)
            scales = functional.dropout(scales, _DROPPED_CODES, self.training)
            deep = deep + self.encoded(codes.to(fine.dtype) * scales)
        for block, mixer, dilation in zip(self.blocks, self.mixers, DILATIONS, strict=False):
            inner = block(shifted(functional.layer_norm(deep, (_DEEP,)), 1, dilation))
            deep = deep + mixer(inner.relu())
        fine = fine + self.up(functional.layer_norm(deep, (_DEEP,))).reshape(fine.shape)
        return self.merge(shifted(fine, 1)).relu()

    def _sequence_loss(
        self,
        competition: Competition,
        batch: Batch,
        hidden: torch.Tensor,
        state_scores: torch.Tensor,
        logits: torch.Tensor,
    ) -> torch.Tensor:
        """It has the slopes of the loss on whole paths, though not its value."""
        likely = functional.pad(functional.logsigmoid(logits), (0, 1), value=-20)
        pause = state_scores[..., [SILENCE_STATE, NOISE_STATE]].logsumexp(2, keepdim=True)
        states = torch.cat([pause.expand(-1, -1, THIRDS), state_scores[..., THIRDS:]], 2)
        likely_now, states_now = likely.detach().cpu().numpy(), states.detach().cpu().numpy()
        times = list(map(competition.times, batch.features, batch.pairs, likely_now))
        sizes = [len(own) for own in times]
        stretch, frame = np.repeat(np.arange(len(times)), sizes), np.concatenate(times).astype(int)
        step = np.minimum(frame // 2, hidden.shape[1] - 1)
        pairs = self.pairs(hidden[stretch, step]).float().log_softmax(1)
        pairs_now = np.split(pairs.detach().cpu().numpy(), np.cumsum(sizes)[:-1])
        labels = zip(batch.states, batch.pairs, strict=True)
        slopes = map(competition.slopes, labels, times, states_now, likely_now, pairs_now)
        outputs = (states.flatten(0, 1), likely[stretch, frame], pairs)
        products = [
            (output * output.new_tensor(np.concatenate(slope))).sum()
            for output, slope in zip(outputs, zip(*slopes, strict=True), strict=True)
        ]
        return torch.stack(products).sum()

    def forward(self, batch: Batch, competition: Competition | None = None) -> torch.Tensor:
        """The losses of the states, of where boundaries lie, of their pairs, and of whole paths."""
        device = self.front.weight.device
        features, states, pairs = (torch.from_numpy(part).to(device) for part in batch[:3])
        codes = None if batch.codes is None else torch.from_numpy(batch.codes).to(device)
        hidden = self.hidden(features, codes)

        state_scores = self.states(hidden).float().log_softmax(2)
        own_states = state_scores.gather(2, states.long().reshape(len(states), -1, 2)).mean(2)

        marks = functional.pad((pairs >= 0).float(), (1, 1))
        blurred = (0.6 * marks[:, 1:-1] + 0.2 * (marks[:, 2:] + marks[:, :-2])).clamp(max=1)
        logits = self.boundary(hidden).float().reshape(blurred.shape)
        boundary_loss = functional.binary_cross_entropy_with_logits(logits, blurred)

        stretch, frame = (pairs >= 0).nonzero(as_tuple=True)
        pair_scores = self.pairs(hidden[stretch, frame // 2]).float().log_softmax(1)
        own_pairs = pair_scores.gather(1, pairs[stretch, frame, None].long())[:, 0]

        if batch.lessons is not None:
            steps, edges = batch.lessons[:, ::2], batch.lessons[batch.pairs >= 0]
            own_states = _taught(state_scores, own_states, steps["states"], steps["state_shares"])
            own_pairs = _taught(pair_scores, own_pairs, edges["pairs"], edges["pair_shares"])
        boundaries = team.mean(own_pairs.new_tensor(len(frame))).clamp(min=1)
        pair_loss = -own_pairs.sum() / boundaries
        sequence_loss = pair_loss.new_zeros(())
        if competition:
            total = self._sequence_loss(competition, batch, hidden, state_scores, logits)
            sequence_loss = total / boundaries
        return torch.stack([-own_states.mean(), boundary_loss, pair_loss, sequence_loss])


def state_priors(sample: Batch, phones: int) -> Array:
    """(phones * thirds,) log probabilities. The thirds of a pause share silence's and noise's."""
    states = np.bincount(sample.states.ravel(), minlength=THIRDS * phones) + 200.0
    states /= states.sum()
    states[:THIRDS] = (states[SILENCE_STATE] + states[NOISE_STATE]) / THIRDS
    return np.asarray(np.log(states))


def _priors(sample: Batch, phones: int, pairs: int) -> dict[str, Array]:
    classes = np.bincount(sample.pairs[sample.pairs >= 0], minlength=pairs) + 5.0
    return {
        "state_priors": state_priors(sample, phones),
        "pair_priors": np.log(classes / classes.sum()),
        "boundary_prior": np.log([(sample.pairs >= 0).mean() + 1e-6]),
    }


def train(
    source: Source,
    shape: Shape,
    epochs: float,
    kind: Round,
    start: Mapping[str, Array] | None,
    checkpoint: Path,
    identity: str,
    competition: Competition | None = None,
) -> dict[str, Array]:
    """The weights of a network of this shape. Its layers begin as in `start`, where that has them.

    Training goes on from `checkpoint` if one was left there with the same `identity`. Within
    `team.run`, this process does its share of each batch.
    """
    torch.manual_seed(0)
    module = Module(shape)
    if start:
        known = {name: torch.tensor(start[name]) for name in module.state_dict() if name in start}
        module.load_state_dict(known, strict=False)
    size = int(np.clip(source.stretches // 100, _SMALLEST_BATCH, _BATCH))
    size += -size % team.size()  # so that the processes' shares are equal
    share = slice(team.rank(), None, team.size())
    steps = max(round(epochs * source.stretches / size), 1)
    inner = [
        weights
        for name, weights in module.named_parameters()
        if weights.ndim == 2 and not name.startswith(Outputs.LAYERS)
    ]
    trainer = Trainer(module, steps, kind.rate, decay=0.05, matrices=inner)
    trainer.resume(checkpoint, identity)
    losses_of = team.shared(module)
    saved = time.monotonic()
    recent: deque[list[float]] = deque(maxlen=_LOGGED_STEPS)
    while trainer.done < steps:
        # Each step has its own seed, so a resumed run draws what an unbroken one would.
        torch.manual_seed(trainer.done * team.size() + team.rank())
        batch = source.batch(np.random.default_rng([kind.seed, trainer.done]), size, share)
        with trainer.precision():
            losses = losses_of(batch, competition)
        trainer.step(losses @ losses.new_tensor([*kind.weights, kind.sequences]))
        recent.append(losses.tolist())
        if team.rank() == 0 and time.monotonic() - saved > _CHECKPOINT_SECONDS:
            trainer.save(checkpoint, identity)
            mean = np.mean(recent, 0).round(3)
            logging.info("step %d of %d: losses %s", trainer.done, steps, mean)
            saved = time.monotonic()
    if start:
        return {**start, **trainer.weights()}
    sample = source.batch(np.random.default_rng(0), 1500)
    return trainer.weights() | _priors(sample, shape.phones, shape.pairs)
