"""Writes fitted numbers into a copy of a model."""

from __future__ import annotations

from pathlib import Path

from angie.formats.stored import read_json, write_json
from angie.model.folders import TUNING
from angie.model.parts import Parts


def add_tuning(
    model: Path, groups: list[Path], fillers: list[Path], phones: Path | None, out: Path
) -> None:
    """A copy of the model with these groups of numbers, and these calibrations, as well."""
    parts = Parts(model)
    tuning = dict(parts.tuning.groups)
    for path in groups:
        tuning |= read_json(path, "summary")
    if fillers:
        tuning["fillers"] = {path.stem: read_json(path, "summary") for path in fillers}
    if phones:
        tuning["phones"] = read_json(phones, "summary")["tuned"]
    with parts.copy_to(out, {}) as folder:
        write_json(folder / TUNING, "tuning", tuning)
