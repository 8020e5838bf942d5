"""Word error of `angie transcribe` beside Whisper's and `large`'s, and its confidences.

python benchmarks/transcription.py CORPORA [SYSTEM...] [--utterances N] [--tuning] [--accents]

All hear the same utterances of each report set of recipes/english, and harper-valley's report
calls. Whisper's normaliser is applied to every text. Whisper alone runs by CTranslate2, with
WhisperX's beam of 5 and the guards of whisper.py. Each utterance's errors are printed, so that
systems can be paired.
"""

from __future__ import annotations

import argparse
import csv
import json
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from everyday import Sets, normaliser, paths_of, sets_of, with_angie
from peers import Run, run, run_angie
from rapidfuzz.distance import Levenshtein

from angie.formats.audio import duration, find_audio
from angie.formats.kaldi import Utterance, read_data
from angie.formats.text import read_text
from angie.scoring.error_rates import error_rate
from angie.tasks.align.doubt import DOUBTFUL
from angie.text.tokens import spoken_words

CALLS = Path("exp/english/calls")
_BINS = (0.0, 0.25, 0.5, 0.75, 0.9, 1.01)  # of confidence
_FILLED_PAUSES = ("uh", "um", "uhm")


def accents(corpora: Path, part: str) -> list[Utterance]:
    root = corpora / "accent-archive"
    audio, text = {path.stem: path for path in find_audio(root)}, read_text(root / "paragraph.txt")
    rows = csv.DictReader(read_text(root / "speakers.tsv").splitlines(), delimiter="\t")
    names = (row["recording"] for row in rows if row["part"] == part)
    return [Utterance(name, name, audio[name], text.strip()) for name in names]


def with_whisper(name: str, paths: Sequence[Path]) -> Run:
    script = Path(__file__).with_name("whisper.py")
    run([script, name])  # converts the model
    return run([script, name, "--beam", 5, "--guarded", *paths])


def with_transcribe(size: str, paths: Sequence[Path]) -> Run:
    run_angie("transcribe", "--whisper", size, paths[0])  # fills the caches
    return run_angie("transcribe", "--whisper", size, *paths)


SYSTEMS = {
    "transcribe": partial(with_transcribe, "base"),
    "transcribe-small": partial(with_transcribe, "small"),
    "whisper-base": partial(with_whisper, "whisper-base"),
    "whisper-small": partial(with_whisper, "whisper-small"),
    "large": partial(with_angie, ["--model", "large"]),
}


def _marked(said: Sequence[str], words: Sequence[dict[str, Any]]) -> list[tuple[float, bool]]:
    """Each word's confidence, and whether it is right as it was spoken."""
    is_right = [False] * len(words)
    labels = [word["label"].replace(".", "") for word in words]
    for block in Levenshtein.opcodes(labels, [word.replace(".", "") for word in said]):
        if block.tag == "equal":
            is_right[block.src_start : block.src_end] = [True] * (block.src_end - block.src_start)
    return [(word["confidence"], right) for word, right in zip(words, is_right, strict=True)]


def confidence_figures(marked: Sequence[tuple[float, bool]]) -> dict[str, Any]:
    confidence, is_right = np.array(marked).T
    bins, is_flagged = np.digitize(confidence, _BINS), confidence < DOUBTFUL
    wrong = 1 - is_right
    least_sure = np.argsort(confidence, kind="stable")[: len(confidence) // 10]
    gaps = (abs((confidence - is_right)[bins == number].sum()) for number in set(bins))
    return {
        "words": len(marked),
        "mean": round(100 * confidence.mean(), 1),
        "right": round(100 * is_right.mean(), 1),
        "calibration_error": round(100 * sum(gaps) / len(marked), 1),
        "flagged": round(100 * is_flagged.mean(), 1),
        "flagged_wrong": round(100 * wrong[is_flagged].sum() / max(is_flagged.sum(), 1), 1),
        "errors_in_tenth": round(100 * wrong[least_sure].sum() / max(wrong.sum(), 1), 1),
    }


def filled_pauses(pairs: Sequence[tuple[Sequence[str], Sequence[str]]]) -> dict[str, int]:
    """Over (said, written) words: how many were said, written, and written in their place."""
    counts = {"said": 0, "written": 0, "right": 0}
    for pair in pairs:
        said, written = (["uh" if w in _FILLED_PAUSES else w for w in words] for words in pair)
        counts["said"] += said.count("uh")
        counts["written"] += written.count("uh")
        for block in Levenshtein.opcodes(said, written):
            if block.tag == "equal":
                counts["right"] += said[block.src_start : block.src_end].count("uh")
    return counts


def report(system: str, sets: Sets) -> None:
    paths, normal = paths_of(sets), normaliser()
    done = SYSTEMS[system](paths)
    records = done.records()
    for name, utterances in sets.items():
        pairs = [(spoken.text, records[str(spoken.audio)]) for spoken in utterances]
        texts = [(normal(text).split(), normal(record["text"]).split()) for text, record in pairs]
        figures = error_rate(texts, each=True) | {"lengths": [len(said) for said, _ in texts]}
        figures["filled_pauses"] = filled_pauses(
            [(spoken_words(text), re.findall(r"[\w']+", r["text"].lower())) for text, r in pairs]
        )
        if system.startswith("transcribe"):
            marked = [m for text, r in pairs for m in _marked(spoken_words(text), r["words"])]
            figures["taken_for_foreign"] = sum(bool(record["foreign"]) for _, record in pairs)
            figures["confidence"] = confidence_figures(marked)
        print(json.dumps({"system": system, "set": name, **figures}))
    speed = round(sum(map(duration, paths)) / done.cpu, 1)
    print(json.dumps({"system": system, "times_real_time": speed, "megabytes": done.megabytes}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("systems", nargs="*", default=list(SYSTEMS))
    parser.add_argument("--utterances", type=int, default=150)
    parser.add_argument("--tuning", action="store_true", help="Use the tuning sets instead.")
    parser.add_argument("--accents", action="store_true", help="Use the accent archive instead.")
    arguments = parser.parse_args()
    part = "dev" if arguments.tuning else "test"
    sets = {**sets_of(part, arguments.utterances), "calls": read_data(CALLS / part)}
    if arguments.accents:
        sets = {"accents": accents(arguments.corpora, "tune" if arguments.tuning else "report")}
    for system in arguments.systems:
        report(system, sets)


if __name__ == "__main__":
    main()
