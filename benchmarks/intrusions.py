"""Alignment with what real recordings have and their transcripts lack, and the other way round.

python benchmarks/intrusions.py CORPORA [--model large] [--set dev] [--trials N] [--music DIR]

A trial joins one to three minutes of read speech (books, or volunteers' sentences) or of telephone
calls, and aligns that clean pair. Then it puts 10 s to 3 min of another talker or of music into a
pause, or 100 to 5,000 unsaid words into the text, or several of these, often at one place. A word
is right if both its ends are within 0.1 s of where the clean pair had them. Any other is wrong.

As a control, the pair is only delayed by up to a second. Calls get a third as many trials.

The music is by default Debian's asterisk-moh-opsound-wav. Settings were chosen with other music.
"""

from __future__ import annotations

import argparse
import bisect
import csv
import itertools
import json
import math
import random
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from alignment import RATE
from rapidfuzz.distance import Levenshtein

import angie
from angie.compute.arrays import Array
from angie.formats.audio import find_audio, read_audio
from angie.formats.text import read_lines, read_text

KINDS = ("talker", "music", "unsaid", "several", "delay")
SPEECH = ("read", "calls")
_MUSIC = Path("/usr/share/asterisk/moh")
_TUNING_READERS = {"dev-clean": 4, "dev-other": 2}
_TOLERANCE, _LEAST_PAUSE = 0.1, 0.15  # seconds
_DECIBELS = 6  # by which an intrusion may be louder or softer than the speech

Recordings = list[tuple[Path, str]]


class Sources(NamedTuple):
    readers: list[Recordings]
    volunteers: Recordings
    calls: Recordings
    music: list[Path]
    novel: list[str]


class Word(NamedTuple):
    label: str
    start: float
    end: float


class Trial(NamedTuple):
    samples: Array
    text: str
    words: list[Word]  # the clean pair's, at their new times
    intrusions: list[tuple[float, float]]


def read_sources(corpora: Path, is_tuning: bool, music: Path) -> Sources:
    readers: list[Recordings] = []
    for part, count in (_TUNING_READERS if is_tuning else {"test-clean": None}).items():
        for folder in sorted((corpora / "LibriSpeech" / part).iterdir())[:count]:
            lines = (line for path in folder.rglob("*.trans.txt") for _, line in read_lines(path))
            texts = dict(line.split(" ", 1) for line in lines)
            readers.append([(path, texts[path.stem].lower()) for path in find_audio(folder)])
    clips = {path.stem: path for path in find_audio(corpora / "common-voice")}
    table = read_text(corpora / "common-voice" / ("tune.tsv" if is_tuning else "report.tsv"))
    rows = csv.DictReader(table.splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)
    calls = find_audio(corpora / "harper-valley" / ("tune" if is_tuning else "report"))
    novel = read_text(sorted((corpora / "novels").glob("*.txt"))[is_tuning]).split()
    return Sources(
        readers,
        [(clips[Path(row["path"]).stem], row["sentence"]) for row in rows],
        [(path, read_text(path.with_suffix(".txt"))) for path in calls],
        find_audio(music),
        [word.lower() for word in novel if word.isascii() and word.isalpha()],
    )


def _level(samples: Array) -> float:
    """Of the loud parts."""
    blocks = samples[: len(samples) // 800 * 800].reshape(-1, 800)
    return float(np.percentile(blocks.std(axis=1), 90))


def _joined(recordings: Recordings, seconds: float, dice: random.Random) -> tuple[Array, list[str]]:
    first, parts, words = dice.randrange(len(recordings)), list[Array](), list[str]()
    for path, text in recordings[first:] + recordings[:first]:
        if sum(map(len, parts)) < seconds * RATE:
            samples = read_audio(path, RATE)
            parts.append(samples * (0.05 / _level(samples)))
            words += [word for word in text.split() if word[0] not in "[<"]
    return np.concatenate(parts), words


def _between(low: float, high: float, dice: random.Random) -> float:
    return math.exp(dice.uniform(math.log(low), math.log(high)))


def _intrusion(
    kind: str, sources: Sources, others: Sequence[Recordings], dice: random.Random
) -> Array:
    seconds = _between(10, 180, dice)
    if kind == "talker":
        sound = _joined(dice.choice(others), seconds, dice)[0]
    else:
        sound = read_audio(dice.choice(sources.music), RATE)
        sound = np.roll(sound, -dice.randrange(len(sound)))
    gain = 0.05 / _level(sound) * 10 ** (dice.uniform(-_DECIBELS, _DECIBELS) / 20)
    return np.asarray(gain * np.resize(sound, round(seconds * RATE)))


def _words(alignment: angie.Alignment) -> list[Word]:
    return [Word(word.label, word.start, word.end) for word in alignment.tiers["words"]]


def _pauses(words: Sequence[Word], text: Sequence[str], seconds: float) -> list[tuple[int, float]]:
    """Each one's place in the text, and its middle. The first and last are the edges."""
    blocks = Levenshtein.opcodes([word.label for word in words], text).as_matching_blocks()
    inner = [
        (block.b + step, (words[block.a + step - 1].end + words[block.a + step].start) / 2)
        for block in blocks
        for step in range(1, block.size)
        if words[block.a + step].start - words[block.a + step - 1].end >= _LEAST_PAUSE
    ]
    return [(0, 0.0), *inner, (len(text), seconds)]


def trial(model: angie.Model, sources: Sources, speech: str, kind: str, number: int) -> Trial:
    dice = random.Random(f"{speech} {kind} {number}")
    readers = dice.sample(sources.readers, len(sources.readers))
    read = sources.volunteers if number % 3 == 2 else readers[0]
    recordings = sources.calls if speech == "calls" else read
    samples, text = _joined(recordings, dice.uniform(60, 180), dice)
    words = _words(model.align(samples, text=" ".join(text), rate=RATE))
    if kind == "delay":
        delay = dice.randrange(RATE)
        later = [Word(word.label, *np.add(word[1:], delay / RATE)) for word in words]
        return Trial(np.pad(samples, (delay, 0)), " ".join(text), later, [])
    pauses = _pauses(words, text, len(samples) / RATE)

    def some_pause() -> tuple[int, float]:
        return dice.choice([pauses[0], pauses[-1], *dice.choices(pauses, k=3)])

    kinds = [kind]
    if kind == "several":
        kinds = ["unsaid", dice.choice(KINDS[:2]), *dice.choices(KINDS[:3], k=dice.randint(0, 3))]
    sounds, unsaid = defaultdict[float, list[Array]](list), defaultdict[int, list[str]](list)
    pause = some_pause()
    for each in kinds:
        pause = pause if dice.random() < 0.5 else some_pause()
        if each == "unsaid":
            first = dice.randrange(len(sources.novel) - 5000)
            unsaid[pause[0]] += sources.novel[first : first + round(_between(100, 5000, dice))]
        else:
            sounds[pause[1]].append(_intrusion(each, sources, readers[1:], dice))

    for place in sorted(unsaid, reverse=True):
        text[place:place] = unsaid[place]
    times = sorted(sounds)
    added = [np.concatenate(sounds[time]) for time in times]
    shifts = np.cumsum([0, *map(len, added)]) / RATE
    kept = np.split(samples, [round(time * RATE) for time in times])
    moved = [
        Word(word.label, *np.add(word[1:], shifts[bisect.bisect(times, word.start)]))
        for word in words
    ]
    return Trial(
        np.concatenate([*itertools.chain(*zip(kept, added, strict=False)), kept[-1]]),
        " ".join(text),
        moved,
        [(time + shifts[n], time + shifts[n + 1]) for n, time in enumerate(times)],
    )


def is_among(word: Word, words: Sequence[Word]) -> bool:
    return any(
        other.label == word.label
        and max(abs(other.start - word.start), abs(other.end - word.end)) <= _TOLERANCE
        for other in words
    )


def outcome(model: angie.Model, case: Trial) -> dict[str, Any]:
    try:
        alignment = model.align(case.samples, text=case.text, rate=RATE)
    except angie.AngieError:
        return {
            "words": len(case.words),
            "right": 0,
            "wrong": 0,
            "spans": [0] * len(case.intrusions),
        }
    found = _words(alignment)
    right = sum(is_among(word, found) for word in case.words)
    spans = [
        sum(start < last and first < end for start, end in alignment.untranscribed)
        for first, last in case.intrusions
    ]
    return {"words": len(case.words), "right": right, "wrong": len(found) - right, "spans": spans}


def summary(outcomes: Sequence[dict[str, Any]]) -> dict[str, Any]:
    words, right, wrong = (
        np.array([o[key] for o in outcomes]) for key in ("words", "right", "wrong")
    )
    spans = [count for each in outcomes for count in each["spans"]]
    return {
        "trials": len(outcomes),
        "passed": int(((right >= 0.98 * words) & (wrong <= 0.02 * words)).sum()),
        "words": int(words.sum()),
        "right": round(100 * right.sum() / words.sum(), 2),
        "least_right": round(100 * (right / words).min(), 1),
        "wrong": round(100 * wrong.sum() / words.sum(), 2),
        "most_wrong": round(100 * (wrong / words).max(), 1),
        "intrusions": len(spans),
        "one_span": spans.count(1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--model")
    parser.add_argument("--set", choices=("dev", "test"), default="test")
    parser.add_argument("--trials", type=int, default=30, help="of each kind")
    parser.add_argument("--music", type=Path, default=_MUSIC)
    arguments = parser.parse_args()
    if not arguments.music.is_dir():
        parser.error(f"{arguments.music} is no folder; name one with music in it by --music")
    model = angie.load(arguments.model)
    sources = read_sources(arguments.corpora, arguments.set == "dev", arguments.music)
    for speech, kind in itertools.product(SPEECH, KINDS):
        numbers = range(arguments.trials // 3 if speech == "calls" else arguments.trials)
        outcomes = [outcome(model, trial(model, sources, speech, kind, n)) for n in numbers]
        print(json.dumps({"speech": speech, "kind": kind, **summary(outcomes)}), flush=True)


if __name__ == "__main__":
    main()
