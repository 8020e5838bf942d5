"""An installed model on the test set's cases, at its defaults."""

from __future__ import annotations

from collections import Counter, defaultdict
from pathlib import Path

from angie.formats.stored import read_json, write_json
from angie.pipeline.commands.cases import NOW, installed, is_right, share_of

_GENERAL = "orders"  # the task that is also scored with the general first stage


def understand(size: str, cases: Path, shard: int, shards: int, out: Path) -> None:
    """What is made of a share of the cases."""
    model, rows = installed(size), []
    for case, domains in share_of(cases / "test.json", shard, shards):
        tasks = {"adapted": case["task"]}
        if case["task"] == _GENERAL:
            tasks["general"] = f"{_GENERAL}, general first stage"
        for first_stage, task in tasks.items():
            found = model.understand(
                case["audio"], domain=domains, first_stage=first_stage, now=NOW
            )
            slots = found.frame["slots"] if found.frame else []
            rows.append(
                {
                    "task": task,
                    "audio": case["audio"],
                    "text": found.text,
                    "confidence": found.confidence,
                    "has_free_text": any(slot.get("unknown") for slot in slots),
                    "is_accepted": found.domain is not None,
                    "is_right": is_right(case, found),
                }
            )
    write_json(out, "summary", {"rows": rows})


def gather(outcomes: list[Path], out: Path) -> None:
    """How many of each task are right, and wrongly acted on. Also how true the confidences are."""
    tasks: dict[str, Counter[str]] = defaultdict(Counter)
    by_confidence = defaultdict(list)
    for row in (row for path in outcomes for row in read_json(path, "summary")["rows"]):
        is_wrong = row["is_accepted"] and not row["is_right"]
        tasks[row["task"]].update(total=1, right=int(row["is_right"]), wrong=int(is_wrong))
        if row["is_accepted"] and not row["has_free_text"]:
            low = min(int(10 * row["confidence"]), 9) / 10
            by_confidence[f"{low} to {low + 0.1:.1f}"].append(row["is_right"])
    truths = {name: [sum(found), len(found)] for name, found in sorted(by_confidence.items())}
    write_json(out, "summary", {"tasks": tasks, "right_by_confidence": truths})
