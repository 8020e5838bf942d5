"""PocketSphinx's keyword search on the keywords and the references of the librispeech recipe.

python benchmarks/spotting.py [exp/librispeech]

Its threshold is chosen on a part of the dev set. ANGIE's figure is read from the recipe's results.
"""

from __future__ import annotations

import argparse
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from pocketsphinx import Decoder

import angie
from angie.acoustic.features import FRAME
from angie.formats.audio import read_audio
from angie.formats.kaldi import read_data
from angie.formats.stored import read_json
from angie.scoring.spotting import Found, figure_of_merit
from angie.tasks.stages.spotting import references

RATE, THRESHOLDS = 16000, (1e-10, 1e-25, 1e-40)
FRAMES = 0.01 / FRAME  # of ours in one of PocketSphinx's


def merit(exp: Path, name: str, threshold: float, step: int) -> dict[str, Any]:
    keywords = read_json(exp / "spotting" / f"keywords.{name}.json", "summary")["main"]
    utterances = read_data(exp / "data" / name)[::step]
    final = max((exp / "alignments").iterdir(), key=lambda path: int(path.name))
    said = references(
        exp / "model",
        exp / "data" / name,
        sorted(final.glob(f"{name}/*.npz")),
        [[k] for k in keywords],
    )
    decoder = Decoder(samprate=RATE, lm=None, loglevel="FATAL")
    for word in keywords:
        if decoder.lookup_word(word) is None:
            decoder.add_word(word, angie.load().g2p(word)[0].text(stress=False))
    with tempfile.NamedTemporaryFile("w") as file:
        print(*(f"{word} /{threshold}/" for word in keywords), sep="\n", file=file, flush=True)
        decoder.add_kws("keywords", file.name)
    decoder.activate_search("keywords")
    found, seconds, spent = [], 0.0, 0.0
    for utterance in utterances:
        samples, began = read_audio(utterance.audio, RATE), time.process_time()
        decoder.start_utt()
        decoder.process_raw(
            (samples * 32767).clip(-32768, 32767).astype(np.int16).tobytes(), full_utt=True
        )
        decoder.end_utt()
        seconds, spent = seconds + len(samples) / RATE, spent + time.process_time() - began
        for own in decoder.seg() or ():
            times = FRAMES * own.start_frame, FRAMES * own.end_frame
            found.append(Found(utterance.id, keywords.index(own.word.strip()), *times, own.prob))
    used = {utterance.id for utterance in utterances}
    figures = figure_of_merit(
        found, {key: spans for key, spans in said.items() if key[0] in used}, seconds / 3600
    )
    return {
        "fom": figures["fom"],
        "interval": figures["interval"],
        "times_real_time": round(seconds / spent),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exp", type=Path, nargs="?", default=Path("exp/librispeech"))
    exp = parser.parse_args().exp
    tried = {threshold: merit(exp, "dev", threshold, 4)["fom"] for threshold in THRESHOLDS}
    best = max(tried, key=tried.__getitem__)
    print(json.dumps({"system": "pocketsphinx", "on_dev": tried, **merit(exp, "test", best, 1)}))
    results = read_json(exp / "results.json", "results")
    ours = results["spotting"][results["settings"]["filler"]]["main"]["posterior_with_durations"]
    print(json.dumps({"system": "angie", "fom": ours["fom"], "interval": ours["interval"]}))


if __name__ == "__main__":
    main()
