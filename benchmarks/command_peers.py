"""Two peers on the commands and orders that recipes/english reports.

python benchmarks/command_peers.py {pocketsphinx,whisper} [--most N]

PocketSphinx has a grammar of the same wording beside a loop of any phones, by which it can reject.
Whisper base's transcript is given to our typed parser. `--most` limits each task's cases.
"""

from __future__ import annotations

import argparse
import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from peers import WORK, run, run_sphinx, sphinx_dictionary

import angie
from angie.formats.kaldi import shuffling
from angie.formats.stored import read_json, write_text
from angie.formats.text import read_lines, read_text
from angie.pipeline.commands.cases import Case, is_right
from angie.places import DOMAINS

CASES = Path("exp/english/commands")
GROUPS = (("commands", "other words"), ("orders", "noisy orders", "negated orders"))
_PHONES = """AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K L M N NG OW OY P R S SH T TH
UH UW V W Y Z ZH""".split()
_WIDE = {"beam": 1e-70, "pbeam": 1e-70, "wbeam": 1e-50, "bestpath": False}
_PHONE_COSTS = (1.0, 1e2, 1e4, 1e7, 1e11)  # each phone of the loop is so many times less likely
_TUNING = 25  # cases of each task


def cases_of(part: str, tasks: Sequence[str], most: int | None) -> list[Case]:
    cases = read_json(CASES / f"{part}.json", "summary")["cases"]
    cases.sort(key=lambda case: shuffling(Path(case["audio"]).name))
    return [case for task in tasks for case in [c for c in cases if c["task"] == task][:most]]


def judged(cases: Sequence[Case], records: Mapping[str, Any]) -> dict[str, list[bool]]:
    model, domain = angie.load(), angie.load_domain(cases[0]["domains"][0])
    outcomes = defaultdict(list)
    for case in cases:
        # The references spell numbers out, and Whisper writes "12-ounce" or "8 oz".
        text = " ".join(model.words(records[case["audio"]]["text"])).replace("ounces", "ounce")
        meaning = model.understand(text="" if "garbage" in text else text, domain=domain)
        outcomes[case["task"]].append(is_right(case, meaning))
    return outcomes


def _sphinx_settings(domain: str, cost: float) -> dict[str, object]:
    if domain == "coffee":
        rules = read_text(Path(__file__).with_name("coffee.jsgf")).partition("coffee;")[2]
        lexicon = DOMAINS / "coffee" / "lexicon.txt"
    else:
        listed = (line for _, line in read_lines(Path(domain, "classes", "word.txt")))
        rules, lexicon = f"<sentence> = {' | '.join(listed)};", None
    rules = rules.replace("public ", "")
    words = re.findall(r"[a-z']+", re.sub(r"<\w+>", "", rules))
    dictionary = sphinx_dictionary(WORK / "garbage.dict", words, lexicon)
    write_text(dictionary, read_text(dictionary) + "".join(f"garbage{p} {p}\n" for p in _PHONES))
    # A grammar's weights are normalised, so the cost is a share that goes to nothing.
    loop = " | ".join([*(f"/1/ garbage{p}" for p in _PHONES), f"/{cost:.0f}/ <nothing>"])
    head = "#JSGF V1.0;\ngrammar own;\npublic <all> = <sentence> | <phone>+;\n"
    write_text(
        WORK / "garbage.jsgf",
        f"{head}<phone> = {loop};\n<nothing> = {'garbageZH ' * 40};\n{rules}\n",
    )
    return {"jsgf": WORK / "garbage.jsgf", "dict": dictionary, **_WIDE}


def pocketsphinx(tasks: Sequence[str], most: int | None) -> dict[str, list[bool]]:
    """The loop's cost is that with the fewest errors on the tuning cases."""

    def heard(cases: Sequence[Case], cost: float) -> dict[str, list[bool]]:
        settings = _sphinx_settings(cases[0]["domains"][0], cost)
        return judged(cases, run_sphinx(settings, [case["audio"] for case in cases]).records())

    dev = cases_of("dev", tasks, min(_TUNING, most or _TUNING))
    tried = {cost: sum(map(sum, heard(dev, cost).values())) for cost in _PHONE_COSTS}
    print(json.dumps({"right_on_dev_by_cost": tried, "of": len(dev)}), flush=True)
    return heard(cases_of("test", tasks, most), max(tried, key=tried.__getitem__))


def whisper(tasks: Sequence[str], most: int | None) -> dict[str, list[bool]]:
    cases, script = cases_of("test", tasks, most), Path(__file__).with_name("whisper.py")
    done = run([script, "whisper-base", *(case["audio"] for case in cases)])
    write_text(WORK / f"whisper.{tasks[0]}.jsonl", done.output)  # to see what it misheard
    return judged(cases, done.records())


def main() -> None:
    peers = {"pocketsphinx": pocketsphinx, "whisper": whisper}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=list(peers))
    parser.add_argument("--most", type=int)
    arguments = parser.parse_args()
    for tasks in GROUPS:
        for task, own in peers[arguments.peer](tasks, arguments.most).items():
            record = {"task": task, "right": round(100 * float(np.mean(own)), 1), "of": len(own)}
            print(json.dumps(record), flush=True)


if __name__ == "__main__":
    main()
