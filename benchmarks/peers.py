"""Runs ANGIE and its peers as whole processes on one thread, and says what each run cost."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import angie
from angie.formats.dictionary import read_dictionary, without_stress
from angie.formats.stored import write_lines

WORK = Path("exp/benchmarks")


class Run(NamedTuple):
    output: str
    cpu: float  # seconds, with those of any child processes
    wall: float
    megabytes: int

    def records(self) -> dict[str, dict[str, Any]]:
        return {own["audio"]: own for own in map(json.loads, self.output.splitlines())}


def run(arguments: Sequence[object], given: str = "", **variables: str) -> Run:
    """Run Python with these arguments. Status 1, for a recording that failed, is no fault."""
    environment = {**os.environ, "OMP_NUM_THREADS": "1", **variables}
    command = [sys.executable, *map(str, arguments)]
    with tempfile.NamedTemporaryFile("r") as costs:
        metered = [sys.executable, str(Path(__file__).with_name("meter.py")), costs.name, *command]
        done = subprocess.run(
            metered, input=given, stdout=subprocess.PIPE, text=True, env=environment, check=True
        )
        status, cpu, wall, megabytes = json.load(costs)
    if status not in (0, 1):
        sys.exit(f"{' '.join(command[:4])} ... ended with status {status}")
    return Run(done.stdout, cpu, wall, megabytes)


def run_angie(*arguments: object, given: str = "", **variables: str) -> Run:
    return run(["-m", "angie", *arguments], given, **variables)


def run_sphinx(settings: Mapping[str, object], audio: Iterable[Path]) -> Run:
    return run([Path(__file__).with_name("sphinx.py"), json.dumps(settings, default=str), *audio])


def sphinx_dictionary(path: Path, words: Iterable[str], lexicon: Path | None = None) -> Path:
    """The pronunciations that ANGIE has: CMUdict's, or else its own best guess."""
    variants: dict[str, dict[str, None]] = {}
    for own in angie.load().g2p(sorted(set(words)), nbest=4):
        if not own.guessed or own.word not in variants:
            variants.setdefault(own.word, {})[own.text(stress=False)] = None
    for word, listed in read_dictionary(lexicon).items() if lexicon else ():
        variants[word] = {" ".join(without_stress(sounds)): None for sounds in listed}
    write_lines(
        path,
        (
            f"{word}{f'({number})' * (number > 1)} {sounds}"
            for word, own in variants.items()
            for number, sounds in enumerate(own, 1)
        ),
    )
    return path
