"""The speed benchmarks' input: half an hour each of read sentences and of coffee orders, as WAVs.

No recipe need have run. The files are written once, under exp/benchmarks.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path

import soundfile
from peers import WORK

from angie.formats.audio import duration, read_audio
from angie.formats.kaldi import Utterance, read_data, sample
from angie.formats.meanings import read_meanings
from angie.formats.stored import atomic, write_text
from angie.places import WORKFLOW

sys.path.append(str(WORKFLOW / "local"))
import prepare_coffee
import prepare_librispeech

RATE, _SECONDS = 16000, 1800


def _half_hour(utterances: Iterable[Utterance], folder: Path) -> list[Utterance]:
    """A fair sample, as WAV files with their transcripts beside them."""
    chosen, seconds = [], 0.0
    for own in sample(utterances):
        if seconds >= _SECONDS:
            break
        path = folder / f"{own.id}.wav"
        if not path.exists():
            write_text(path.with_suffix(".txt"), " ".join(own.words))
            with atomic(path) as partial:
                samples = read_audio(own.audio, RATE).clip(-1, 1)
                soundfile.write(partial, samples, RATE, format="WAV")
        chosen.append(Utterance(own.id, own.speaker, path, own.text))
        seconds += duration(path)
    return chosen


def sentences(corpora: Path, part: str = "test") -> list[Utterance]:
    """Of LibriSpeech's test-clean or, with "dev", of the recipes' tuning readers."""
    return _half_hour(prepare_librispeech.read_sets(corpora, None)[part], WORK / f"{part}_books")


def orders(corpora: Path) -> dict[Path, dict[str, str]]:
    """Of those that recipes/coffee reports, clean and in noise; each with its meaning."""
    corpus = WORK / "coffee"
    if not (corpus / "conditions").exists():  # written last
        prepare_coffee.prepare(corpora, None, corpus)
    meanings = read_meanings(corpus / "meanings")
    chosen = _half_hour(read_data(corpus / "test"), WORK / "test_orders")
    return {own.audio: dict(meanings[own.id]) for own in chosen}
