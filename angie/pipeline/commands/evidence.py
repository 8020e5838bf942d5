"""What an installed model makes of the dev set's cases, before any weight has a say."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from angie.formats.stored import write_json
from angie.pipeline.commands.cases import NOW, Case, installed, is_right, share_of
from angie.tasks.understand.readings import Reading
from angie.tasks.understand.spoken import Request

PLAIN, RESCORED = "understand_evidence", "understand_rescored"


def _row(case: Case, reading: Reading) -> dict[str, Any] | None:
    """The wording of free text has a confidence of its own, so a wrong one teaches nothing here."""
    if reading.best is None or reading.evidence is None:
        return None
    is_true = is_right(case, reading.meaning(NOW))
    if case["pairs"] and reading.best.free and not is_true:
        return None
    facts = {name: case[name] for name in ("task", "family", "condition")}
    return facts | {"is_right": is_true, "evidence": reading.evidence._asdict()}


def gather(size: str, cases: Path, shard: int, shards: int, out: Path) -> None:
    """For a share of the cases: without Whisper's decoder and, if the model has it, with it.

    The decoder is slow, and half of the cases are enough for so few weights.
    """
    model = installed(size)
    decoders = {PLAIN: None} | (
        {RESCORED: model._command_decoder} if model._command_decoder else {}
    )
    rows: dict[str, list[Any]] = {group: [] for group in decoders}
    for case, domains in share_of(cases / "dev.json", shard, shards * len(decoders)):
        understander = model._understander(tuple(domains), "adapted")
        speech = understander.hear(model._samples(case["audio"], None, None))
        for group, decoder in decoders.items():
            rows[group] += filter(None, [_row(case, understander.read(speech, Request(), decoder))])
    write_json(out, "summary", rows)
