"""What `angie transcribe` does beside getting words right.

python benchmarks/transcription_checks.py CORPORA [CHECK...] [--tuning]

noise    Words from ten minutes of the report noises, and from ten of a quiet room's hiss.
timit    Word boundaries with no transcript, beside those of `align` with the right one.
foreign  How many Persian sentences get the warning of another language.
repeats  Words of TIMIT that are spliced in twice: how many are written twice.
cost     Half an hour of books in one file, beside Whisper base and wav2vec2, as WhisperX runs them.
"""

from __future__ import annotations

import argparse
import csv
import json
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from alignment import RATE, read_cases
from everyday import normaliser
from peers import WORK, run, run_angie

import angie
from angie.formats.audio import find_audio, read_audio
from angie.formats.text import read_lines, read_text
from angie.scoring.boundaries import Unit, pair_up, timing
from angie.scoring.error_rates import distance

_NOISE_SECONDS, _LONG_SECONDS = 600, 1800
_FOREIGN_SENTENCES, _REPEATS = 60, 30

Figures = Iterator[dict[str, Any]]


def noise(corpora: Path, is_tuning: bool) -> Figures:
    """Each noise is repeated at changing speeds and levels, since it lasts under half a minute."""
    names, random = ("birds", "storm") if is_tuning else ("city", "train"), np.random.default_rng(0)
    noises = [path for path in find_audio(corpora / "noise") if path.stem in names]
    parts: list[np.ndarray] = []
    while sum(map(len, parts)) < _NOISE_SECONDS * RATE:
        stretched = read_audio(noises[len(parts) % 2], round(RATE * random.uniform(0.9, 1.1)))
        parts.append(stretched / np.abs(stretched).max() * random.uniform(0.05, 0.9))
    hiss = random.normal(0, 1e-4, _NOISE_SECONDS * RATE)
    for name, samples in (("noise", np.concatenate(parts)[: len(hiss)]), ("silence", hiss)):
        soundfile.write(path := WORK / f"{name}.wav", samples, RATE)
        done = run_angie("transcribe", path)
        (record,) = done.records().values()
        yield {"sound": name, "words": len(record["words"]), "cpu": round(done.cpu, 1)}


def _units(words: list[angie.Interval]) -> list[Unit]:
    return [Unit(word.label, word.start, word.end) for word in words]


def _timit(corpora: Path, is_tuning: bool) -> Iterator[tuple[np.ndarray, str, list[Unit]]]:
    for path, (samples, text, said) in read_cases(corpora / "timit-sample").items():
        if not is_tuning or path.parent.name[2] in "1234":
            yield samples, text, said.words


def timit(corpora: Path, is_tuning: bool) -> Figures:
    """Over all the words that pair up, wrong ones too; and over those that were written right."""
    model = angie.load("large")
    pairs: dict[str, list[tuple[list[Unit], list[Unit]]]] = {}
    for samples, text, said in _timit(corpora, is_tuning):
        heard = _units(model.transcribe(samples, rate=RATE).words)
        aligned = _units(model.align(samples, text=text, rate=RATE).tiers["words"])
        labels = [word.label for word in said], [word.label for word in heard]
        right = [(a, b) for a, b in pair_up(*labels) if said[a].label == heard[b].label]
        for name, pair in (
            ("align", (said, aligned)),
            ("transcribe", (said, heard)),
            (
                "transcribe, right words",
                ([said[a] for a, _ in right], [heard[b] for _, b in right]),
            ),
        ):
            pairs.setdefault(name, []).append(pair)
    for name, found in pairs.items():
        yield {"boundaries": name, **timing(found)}


def foreign(corpora: Path, is_tuning: bool) -> Figures:
    """Every second speaker, by name, is for tuning."""
    root = corpora / "common-voice-persian"
    lines = read_text(root / "clips.tsv").splitlines()
    rows = list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
    speakers = sorted({row["client_id"] for row in rows})[not is_tuning :: 2]
    clips = [[row["path"] for row in rows if row["client_id"] == name] for name in speakers]
    in_turn = [names[turn] for turn in range(10) for names in clips if turn < len(names)]
    model = angie.load("large")
    with warnings.catch_warnings(action="ignore"):
        found = [model.transcribe(root / "clips" / name) for name in in_turn[:_FOREIGN_SENTENCES]]
    chances = [word.details["confidence"] for sentence in found for word in sentence.words]
    yield {
        "foreign": len(found),
        "warned": sum(bool(sentence.foreign) for sentence in found),
        "empty": sum(not sentence.words for sentence in found),
        "mean_confidence": round(float(np.mean(chances)), 2),
    }


def repeats(corpora: Path, is_tuning: bool) -> Figures:
    """One word or two, from the first half of a sentence, with a tenth of a second between."""
    model, random = angie.load("large"), np.random.default_rng(0)
    right: list[bool] = []
    cases = list(_timit(corpora, is_tuning))
    for samples, _, said in cases[:_REPEATS] if is_tuning else cases[-_REPEATS:]:
        first = random.integers(len(said) // 2)
        words = said[first : first + 1 + len(right) % 2]
        start, end = round(words[0].start * RATE), round(words[-1].end * RATE)
        longer = np.concatenate([samples[:end], samples[: RATE // 10], samples[start:]])
        heard = " ".join(word.label for word in model.transcribe(longer, rate=RATE).words)
        right.append(" ".join(word.label for word in 2 * words) in heard)
    yield {"repeats": len(right), "written": sum(right)}


def cost(corpora: Path, is_tuning: bool) -> Figures:
    folder, path, said = corpora / "LibriSpeech" / "test-clean", WORK / "half_hour.wav", []
    lines = (line for table in folder.rglob("*.trans.txt") for _, line in read_lines(table))
    texts = dict(line.split(" ", 1) for line in lines)
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        for utterance in find_audio(folder):
            if file.frames < _LONG_SECONDS * RATE:
                file.write(read_audio(utterance, RATE))
                said += normaliser()(texts[utterance.stem]).split()
    whisper = [Path(__file__).with_name("whisper.py"), "whisper-base", "--beam", 5, "--guarded"]
    run_angie("transcribe", utterance)  # fills the caches
    run([*whisper, "--align", utterance])
    commands: dict[str, list[object]] = {
        "transcribe": ["-m", "angie", "transcribe", path, "-o", WORK],
        "whisperx": [*whisper, "--align", path],
        "whisper": [*whisper, path],
    }
    for name, command in commands.items():
        done = run(command)
        (record,) = done.records().values()
        wrong = 100 * distance(said, normaliser()(record["text"]).split()) / len(said)
        costs = {"cpu": round(done.cpu), "megabytes": done.megabytes}
        yield {"cost": name, **costs, "word_error": round(wrong, 1)}


CHECKS: dict[str, Callable[[Path, bool], Figures]] = {
    check.__name__: check for check in (noise, timit, foreign, repeats, cost)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("checks", nargs="*", default=list(CHECKS))
    parser.add_argument("--tuning", action="store_true", help="Use the tuning data instead.")
    arguments = parser.parse_args()
    for name in arguments.checks:
        for figures in CHECKS[name](arguments.corpora, arguments.tuning):
            print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
