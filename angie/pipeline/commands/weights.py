"""Fits the confidence's weights, and keeps only those that help on domains and noises left out."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize

from angie.compute.arrays import Array
from angie.formats.stored import read_json, write_json
from angie.model.folders import TUNING
from angie.pipeline.commands.cases import installed
from angie.pipeline.commands.evidence import RESCORED
from angie.tasks.understand.evidence import Batch, Evidence, Rival, Weights

_NEEDED = ("constant", "sound", "english", "twin", "margin")
_LEAST_GAIN = 0.005  # the share of the held-out loss that a further weight must save
_FOLDS = 5
_DECAY, _SUREST = 1e-4, 1e-4
_ZEROS = Weights._make([0.0] * len(Weights._fields))
_REPLACED = ("understand_confidence", "understand_slots", "understand_tight")
_LOG = logging.getLogger(__name__)


def _losses(weights: Weights, batch: Batch, truths: Array) -> Array:
    confidences = batch.confidences(weights).clip(_SUREST, 1 - _SUREST)
    return np.asarray(-np.log(np.where(truths, confidences, 1 - confidences)))


def _fit(names: Sequence[str], batch: Batch, truths: Array) -> Weights:
    """The weights that are not named stay 0."""

    def weights(values: Array) -> Weights:
        return _ZEROS._replace(**dict(zip(names, values.tolist(), strict=True)))

    def loss(values: Array) -> float:
        return float(_losses(weights(values), batch, truths).mean() + _DECAY * values @ values)

    start = [getattr(Weights(), name) for name in names]
    found = weights(minimize(loss, start, method="L-BFGS-B").x.round(4))
    return found._replace(margin=abs(found.margin))


def _part(batch: Batch, chosen: Array) -> Batch:
    return Batch._make(array[chosen] for array in batch)


def _folds(rows: Sequence[Mapping[str, Any]]) -> list[Array]:
    """Each marks the cases of some whole domains, and of some whole noises."""
    numbers = []
    for key in ("family", "condition"):
        names = sorted({row[key] for row in rows} - {"quiet"})
        fold_of = {name: number % _FOLDS for number, name in enumerate(names)}
        numbers.append(np.array([fold_of.get(row[key], -1) for row in rows]))
    return [(numbers[0] == fold) | (numbers[1] == fold) for fold in range(_FOLDS)]


def fitted(rows: Sequence[Mapping[str, Any]], has_decoder: bool) -> Weights:
    """Weights join one by one, the most useful first, for as long as one is worth it."""
    stored = (row["evidence"] for row in rows)
    batch = Batch.of([Evidence(**e | {"rivals": [Rival(*r) for r in e["rivals"]]}) for e in stored])
    truths, folds = np.array([row["is_right"] for row in rows]), _folds(rows)

    def held_out_loss(names: Sequence[str]) -> float:
        losses = [
            _losses(_fit(names, _part(batch, ~out), truths[~out]), _part(batch, out), truths[out])
            for out in folds
        ]
        return float(np.concatenate(losses).mean())

    names = [*_NEEDED, *["decoder"] * has_decoder]
    loss = held_out_loss(names)
    while others := [name for name in Weights._fields if name not in (*names, "decoder")]:
        least, best = min((held_out_loss([*names, name]), name) for name in others)
        _LOG.info("held-out loss %.4f, and with %s %.4f", loss, best, least)
        if least > (1 - _LEAST_GAIN) * loss:
            break
        names, loss = [*names, best], least
    return _fit(names, batch, truths)


def tune(evidence: list[Path], out: Path) -> None:
    groups: dict[str, list[Any]] = defaultdict(list)
    for path in evidence:
        for group, rows in read_json(path, "summary").items():
            groups[group] += rows
    weights = {group: fitted(rows, group == RESCORED)._asdict() for group, rows in groups.items()}
    write_json(out, "summary", weights)


def install(size: str, weights: Path, out: Path) -> None:
    """Put the groups in the tuning of the package's own model."""
    path, groups = installed(size)._parts.own_folder / TUNING, read_json(weights, "summary")
    kept = {
        name: group for name, group in read_json(path, "tuning").items() if name not in _REPLACED
    }
    write_json(path, "tuning", kept | groups)
    write_json(out, "summary", groups)
