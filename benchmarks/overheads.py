"""What starting costs, what a second core gains, and how fast the front end is alone.

python benchmarks/overheads.py CORPORA

The first two are by the wall clock, so the machine must be idle.
"""

from __future__ import annotations

import argparse
import json
import statistics
import time
from collections.abc import Sequence
from pathlib import Path

from peers import run_angie
from short_files import RATE, sentences
from speed import ALIGNED
from threadpoolctl import threadpool_limits

from angie.acoustic.features import log_mel
from angie.acoustic.network import NeuralModel, normalise
from angie.compute.process import keep_memory
from angie.formats.audio import read_audio
from angie.places import ENGLISH

_ROUNDS = 5


def gains_from_two_jobs(folder: Path) -> list[float]:
    def wall(jobs: int) -> float:
        return run_angie("align", folder, "-o", ALIGNED, "--jobs", jobs).wall

    wall(1)  # compiles
    return [round(wall(1) / wall(2), 2) for _ in range(_ROUNDS)]


def front_end(paths: Sequence[Path]) -> dict[str, int]:
    """Times real time."""
    network = NeuralModel.read(ENGLISH / "network.npz")
    audio = [read_audio(path, RATE) for path in paths]
    network.hidden(normalise(log_mel(audio[0], network.features)))  # loads the kernels
    began = time.process_time()
    energies = [log_mel(samples, network.features) for samples in audio]
    featured = time.process_time()
    for own in energies:
        network.hidden(normalise(own))
    seconds = sum(map(len, audio)) / RATE
    return {
        "features": round(seconds / (featured - began)),
        "features_and_network": round(seconds / (time.process_time() - began)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    paths = [own.audio for own in sentences(parser.parse_args().corpora)]
    gains = gains_from_two_jobs(paths[0].parent)
    figures = {
        "help": round(run_angie("--help").wall, 2),
        "gain_from_two_jobs": statistics.median(gains),
        "in_each_round": gains,
    }
    keep_memory()
    with threadpool_limits(1):
        print(json.dumps(figures | front_end(paths)))


if __name__ == "__main__":
    main()
