"""`angie g2p --guess` and Phonetisaurus on the test words of CMUdict's standard split.

python benchmarks/letters.py CORPORA [--work DIR]

Phonetisaurus is trained on the same words, once, into the work folder. Each time is that of one
whole process on one core, start-up included, so run this on an idle machine.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from angie.formats.dictionary import read_dictionary, without_stress, write_dictionary
from angie.scoring.pronunciations import word_and_symbol_error
from angie.tasks.places import ENGLISH


def timed(arguments: Sequence[str | Path], words: str = "") -> tuple[str, float]:
    began, environment = time.monotonic(), {**os.environ, "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-m", *arguments],
        input=words,
        text=True,
        env=environment,
        check=True,
        stdout=subprocess.PIPE,
    )
    return done.stdout, time.monotonic() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--work", type=Path, default=Path("exp/benchmarks"))
    arguments = parser.parse_args()
    split, peer = (
        arguments.corpora / "cmudict-split",
        arguments.work.resolve() / "phonetisaurus.fst",
    )
    if not peer.exists():
        write_dictionary(peer.with_suffix(".txt"), read_dictionary(split / "cmudict-0.7b.train"))
        timed(["phonetisaurus", "train", "--model", peer, peer.with_suffix(".txt")])
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    test = read_dictionary(split / "cmudict-0.7b.test")
    systems: dict[str, tuple[list[str | Path], Path]] = {
        "angie": (["angie", "g2p", "--guess"], ENGLISH / "g2p.npz"),
        "phonetisaurus": (["phonetisaurus", "predict", "--model", peer], peer),
    }
    for name, (command, model) in systems.items():
        timed(command, "warm\n")
        output, seconds = timed(command, "".join(f"{word}\n" for word in test))
        guesses = {word: tuple(sounds) for word, *sounds in map(str.split, output.splitlines())}
        errors = word_and_symbol_error(
            ((test[w], guesses.get(w, ())) for w in test), without_stress
        )
        costs = {
            "words_per_second": round(len(test) / seconds),
            "megabytes": round(model.stat().st_size / 1e6, 1),
        }
        print(json.dumps({"system": name, **errors, **costs}))


if __name__ == "__main__":
    main()
