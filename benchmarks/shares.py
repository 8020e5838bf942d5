"""Where the time of each of speed.py's jobs goes, by py-spy's samples.

python benchmarks/shares.py CORPORA
"""

from __future__ import annotations

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from peers import run_angie
from speed import JOBS

# A sample belongs to the first part that any frame of its stack matches.
PARTS = {
    "start-up": r"importlib|numba/|model/(parts|cache)\.py|understand/domains|kneser_ney|_prepare",
    "reading audio": r"formats/audio\.py",
    "features": r"log_mel",
    "network": r"dense\.py|letter_network\.py|hidden \(",
    "segment graph": r"acoustic/scorers\.py",
    "beam search": r"search/(beam|future|labelling)\.py",
    "near-best paths": r"search/(near_best|alternatives|network|word_lattice|sentences)\.py",
    "second stage": r"search/(second_stage|lexical_access)\.py",
    "transcript's graph": r"graphs/|align/script\.py",
    "results": "",
}


def shares(arguments: list[object], given: str) -> dict[str, int]:
    """Percentages."""
    spy, samples = Path(sys.executable).with_name("py-spy"), Counter[str]()
    with tempfile.NamedTemporaryFile("r") as stacks:
        options = ["record", "--nonblocking", "--format", "raw", "--output", stacks.name]
        command = [spy, *options, "--", sys.executable, "-m", "angie", *arguments]
        subprocess.run(list(map(str, command)), input=given, capture_output=True, text=True)
        for stack, _, count in (line.rpartition(" ") for line in stacks):
            samples[next(part for part in PARTS if re.search(PARTS[part], stack))] += int(count)
    if not samples:
        sys.exit("py-spy took no samples; it needs the right to trace its own child")
    return {part: round(100 * samples[part] / samples.total()) for part in PARTS if samples[part]}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    corpora = parser.parse_args().corpora
    for name, prepare in JOBS.items():
        job = prepare(corpora)
        run_angie(*job.arguments, given=job.given)  # compiles the kernels and the graphs
        print(json.dumps({"job": name, **shares(job.arguments, job.given)}), flush=True)
