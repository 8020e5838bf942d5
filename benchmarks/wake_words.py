"""Three wake phrases, given only their spelling.

python benchmarks/wake_words.py CORPORA [--model large] [--most N] [--cut]

The recordings with odd numbers are searched for their phrase, and LibriSpeech's test-clean for all
three. `--most` limits the books to so many utterances. With `--cut`, a stream hears so many
recordings of each phrase instead: whole, and cut before its last syllable.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

import numpy as np

import angie
from angie.formats.audio import duration, find_audio, read_audio
from angie.formats.kaldi import shuffling
from angie.tasks.spot.fillers import DEFAULT_FILLER, read_filler

RATE = 16000
PHRASES = ("alexa", "computer", "view glass")


def recordings(corpora: Path, phrase: str) -> list[Path]:
    """Those that report."""
    paths = find_audio(corpora / "wake-word-benchmark" / phrase)
    return [path for path in paths if int(path.stem) % 2]


def whole_and_cut(model: angie.Model, corpora: Path, most: int | None) -> dict[str, float]:
    aligner, woken = angie.load(), []
    for phrase in PHRASES:
        for path in recordings(corpora, phrase)[:most]:
            whole = read_audio(path, RATE)
            last = aligner.align(path, text=phrase, all_words=True).tiers["syllables"][-1]
            hiss = np.random.default_rng(0).normal(0, whole.std() / 100, RATE)
            cut = np.append(whole[: round(last.start * RATE)], hiss)
            streams = ((model.stream(wake=phrase), samples) for samples in (whole, cut))
            woken.append(
                [bool(stream.feed(samples) + stream.close()) for stream, samples in streams]
            )
    whole_share, cut_share = (100 * np.mean(woken, axis=0)).round(1).tolist()
    return {"recordings": len(woken), "whole": whole_share, "cut": cut_share}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--model")
    parser.add_argument("--most", type=int)
    parser.add_argument("--cut", action="store_true")
    arguments = parser.parse_args()
    model = angie.load(arguments.model)
    if arguments.cut:
        print(json.dumps(whole_and_cut(model, arguments.corpora, arguments.most)))
        return

    def scores(path: Path, wanted: tuple[str, ...]) -> list[float]:
        found = model.spot(path, PHRASES, threshold=0.0)
        return [own.score for own in found if own.keyword in wanted]

    books = find_audio(arguments.corpora / "LibriSpeech" / "test-clean")
    books = sorted(books, key=lambda path: shuffling(path.stem))[: arguments.most]
    hours = sum(map(duration, books)) / 3600
    alarms = np.sort([0, 0, *(score for path in books for score in scores(path, PHRASES))])[::-1]
    best = {
        phrase: np.array(
            [
                max(scores(path, (phrase,)), default=0)
                for path in recordings(arguments.corpora, phrase)
            ]
        )
        for phrase in PHRASES
    }
    thresholds = {
        "the default": 0.5,
        "--false-alarms 1": model._spotter(PHRASES, read_filler(DEFAULT_FILLER)).threshold_for(1),
        "the least with one alarm an hour here": alarms[int(hours)] + 1e-4,
    }
    for name, threshold in thresholds.items():
        found = {phrase: round(100 * (own >= threshold).mean(), 1) for phrase, own in best.items()}
        record = {"threshold": name, "at": round(threshold, 4), "found": found}
        record |= {"false_alarms": int((alarms >= threshold).sum()), "hours": round(hours, 2)}
        print(json.dumps(record | {"recordings": [len(own) for own in best.values()]}))


if __name__ == "__main__":
    main()
