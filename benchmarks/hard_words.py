"""Alignment of words that are easily lost: one alone in its file, and those under another voice.

python benchmarks/hard_words.py CORPORA [--model large] [--set dev]

Each clip of speech-commands' ten words is aligned with its own word, and with another of the ten.
It is tried as it is, and at 8 kHz, cut to the part that is within 20 dB of its loudest.

Then harper-valley's calls are cut at their pauses into turns, and mixed in pairs. Each turn starts
when the other caller's is half over. The transcript is an STM file with the turns' exact times.
Last, each turn is aligned as the only one that was timed.
"""

from __future__ import annotations

import argparse
import itertools
import json
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soxr
from alignment import RATE

import angie
from angie.compute.arrays import Array
from angie.formats.audio import find_audio, read_audio
from angie.formats.text import read_text

_TELEPHONE_RATE = 8000
_BLOCK, _TRIM_DECIBELS = 80, 20  # samples at that rate
_LEAST_PAUSE = 0.2  # seconds, at which a call is cut
_TOLERANCE = 0.1


def trimmed(samples: Array) -> Array:
    narrow = soxr.resample(samples, RATE, _TELEPHONE_RATE)
    levels = narrow[: len(narrow) // _BLOCK * _BLOCK].reshape(-1, _BLOCK).std(axis=1)
    loud = np.flatnonzero(levels > levels.max() * 10 ** (-_TRIM_DECIBELS / 20))
    return np.asarray(narrow[loud[0] * _BLOCK : (loud[-1] + 1) * _BLOCK])


def is_refused(model: angie.Model, samples: Array, rate: int, text: str) -> bool:
    try:
        model.align(samples, text=text, rate=rate)
    except angie.AngieError:
        return True
    return False


def clips(corpora: Path, is_tuning: bool) -> Iterator[tuple[Array, str, str]]:
    """Each with its word, and a wrong one."""
    folders = sorted((corpora / "speech-commands").glob("[a-z]*/"))
    for folder in folders:
        paths = sorted(find_audio(folder))
        half = paths[: len(paths) // 2] if is_tuning else paths[len(paths) // 2 :]
        others = itertools.cycle(other.name for other in folders if other != folder)
        for path, other in zip(half, others, strict=False):
            yield read_audio(path, RATE), folder.name, other


def lone_words(model: angie.Model, corpora: Path, is_tuning: bool) -> Iterator[dict[str, Any]]:
    for condition in ("as they are", "trimmed"):
        counts = Counter[str]()
        for samples, word, other in clips(corpora, is_tuning):
            sound = (
                (trimmed(samples), _TELEPHONE_RATE) if condition == "trimmed" else (samples, RATE)
            )
            counts["clips"] += 1
            counts["right_refused"] += is_refused(model, *sound, word)
            counts["wrong_refused"] += is_refused(model, *sound, other)
        yield {"case": "one word", "condition": condition, **counts}


class Turn(NamedTuple):
    speaker: str
    samples: Array
    words: list[tuple[str, float]]  # each with its middle, from the turn's start
    start: float = 0.0

    def as_stm(self) -> str:
        end, text = self.start + len(self.samples) / RATE, " ".join(w for w, _ in self.words)
        return f"pair 1 {self.speaker} {self.start:.3f} {end:.3f} {text}\n"


def turns_of(model: angie.Model, path: Path, speaker: str) -> Iterator[Turn]:
    """Every written word is in one of them, however badly it fits."""
    samples = read_audio(path, RATE)
    samples = samples * (0.05 / samples.std())
    text = " ".join(w for w in read_text(path.with_suffix(".txt")).split() if w[0] not in "[<")
    words = model.align(samples, text=text, rate=RATE, all_words=True).tiers["words"]
    inner = [
        (before.end + after.start) / 2
        for before, after in itertools.pairwise(words)
        if after.start - before.end >= _LEAST_PAUSE
    ]
    for start, end in itertools.pairwise([0.0, *inner, len(samples) / RATE]):
        said = [(w.label, (w.start + w.end) / 2 - start) for w in words if start <= w.start < end]
        yield Turn(speaker, samples[round(start * RATE) : round(end * RATE)], said)


def overlapped(first: Sequence[Turn], second: Sequence[Turn]) -> tuple[Array, list[Turn]]:
    turns, free_from, half_over = [], {"A": 0.0, "B": 0.0}, 0.0
    for turn in filter(None, itertools.chain(*itertools.zip_longest(first, second))):
        start, seconds = round(max(half_over, free_from[turn.speaker]), 2), len(turn.samples) / RATE
        turns.append(turn._replace(start=start))
        free_from[turn.speaker], half_over = start + seconds + 0.01, start + seconds / 2
    mixed = np.zeros(round(max(free_from.values()) * RATE), np.float32)
    for turn in turns:
        mixed[round(turn.start * RATE) :][: len(turn.samples)] += turn.samples
    return mixed, turns


def _tally(model: angie.Model, mixed: Array, turns: Sequence[Turn]) -> Counter[str]:
    """A word is `near` if its interval reaches its middle in the call alone."""
    counts = Counter(files=1, words=sum(len(turn.words) for turn in turns))
    with tempfile.TemporaryDirectory() as folder:
        transcript = Path(folder, "pair.stm")
        transcript.write_text("".join(turn.as_stm() for turn in turns))
        try:
            alignment = model.align(mixed, transcript, rate=RATE)
        except angie.AngieError:
            return counts + Counter(refused=1, without_interval=counts["words"])
    counts["without_interval"] = len(alignment.unaligned)
    for word in alignment.tiers["words"]:
        turn = turns[word.details["utterance"]]
        middles = (turn.start + middle for label, middle in turn.words if label == word.label)
        is_near = any(word.start - _TOLERANCE <= time <= word.end + _TOLERANCE for time in middles)
        counts["near"] += is_near
        counts["far_and_sure"] += not is_near and word.details["confidence"] >= 0.5
    return counts


def overlapping_talk(model: angie.Model, folder: Path) -> Iterator[dict[str, Any]]:
    calls, whole, alone = sorted(find_audio(folder)), Counter[str](), Counter[str]()
    for paths in zip(calls[::2], calls[1::2], strict=False):
        sides = (list(turns_of(model, path, name)) for path, name in zip(paths, "AB", strict=True))
        mixed, turns = overlapped(*sides)
        whole += _tally(model, mixed, turns)
        for turn in turns:
            alone += _tally(model, mixed, [turn])
    keys = ("files", "refused", "words", "without_interval", "near", "far_and_sure")
    for condition, counts in (("every turn", whole), ("one turn", alone)):
        yield {"case": "overlap", "condition": condition, **{key: counts[key] for key in keys}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--model")
    parser.add_argument("--set", choices=("dev", "test"), default="test")
    arguments = parser.parse_args()
    model, is_tuning = angie.load(arguments.model), arguments.set == "dev"
    calls = arguments.corpora / "harper-valley" / ("tune" if is_tuning else "report")
    warnings.simplefilter("ignore")
    for record in itertools.chain(
        overlapping_talk(model, calls), lone_words(model, arguments.corpora, is_tuning)
    ):
        print(json.dumps(record), flush=True)


if __name__ == "__main__":
    main()
