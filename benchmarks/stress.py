"""Fits and scores the weights by which the aligner tells the noun "insert" from the verb.

python benchmarks/stress.py LIBRISPEECH

Such words have no labels, so others stand in: those of two syllables that the dictionary stresses
in only one way, as it does "insight" and "inform". Both kinds count equally. It fits on dev-clean
and train-clean-5, and reports on test-clean.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import angie
from angie.compute.arrays import Array
from angie.formats.audio import read_audio
from angie.formats.text import read_lines
from angie.formats.writers.tiers import by_word
from angie.tasks.align.stress import USUAL_SIZES, Vowel, contrast, size

RATE = 16000


class Utterance(NamedTuple):
    audio: Path
    vowels: list[list[Vowel]]  # of each word
    patterns: list[str | None]  # each word's `stresses`


def stresses(model: angie.Model, word: str) -> str | None:
    """Either "12" or "21", for a word that can stand in."""
    entries = model._parts.lexicon.get(word)
    found = {"".join(filter(str.isdigit, "".join(entry.sounds))) for entry in entries}
    return found.pop() if found in ({"12"}, {"21"}) else None


def utterances(folders: Sequence[Path]) -> Iterator[tuple[Path, str]]:
    for folder in folders:
        for transcripts in sorted(folder.rglob("*.trans.txt")):
            for _, line in read_lines(transcripts):
                name, text = line.split(maxsplit=1)
                yield next(transcripts.parent.glob(f"{name}.*")), text.lower()


def aligned(model: angie.Model, folders: Sequence[Path]) -> list[Utterance]:
    """Those that have a word which can stand in."""
    found = []
    for audio, text in utterances(folders):
        if any(stresses(model, word) for word in text.split()):
            alignment = model.align(audio, text=text)
            vowels = [
                [
                    Vowel(p.label, p.start, p.end)
                    for p in word
                    if p.label[-1].isdigit() and p.end > p.start
                ]
                for word in by_word(alignment, "phonemes")
            ]
            patterns = [stresses(model, word.label) for word in alignment.tiers["words"]]
            found.append(Utterance(audio, vowels, patterns))
    return found


def usual_sizes(speech: Sequence[Utterance]) -> dict[str, tuple[float, float]]:
    sizes = defaultdict(list)
    for audio, words, _ in speech:
        samples = read_audio(audio, RATE)
        vowels = [vowel for word in words for vowel in word if vowel.label.endswith("1")]
        found = np.array([size(samples, RATE, vowel) for vowel in vowels])
        for vowel, relative in zip(vowels, found - found.mean(axis=0), strict=True):
            sizes[vowel.label[:-1]].append(relative)
    return {name: tuple(np.mean(sizes[name], axis=0).round(2).tolist()) for name in sorted(sizes)}


def examples(speech: Sequence[Utterance]) -> tuple[Array, Array]:
    """Each word's contrast, and whether its second vowel has the main stress."""
    contrasts, answers = [], []
    for audio, words, patterns in speech:
        samples = read_audio(audio, RATE)
        for vowels, pattern in zip(words, patterns, strict=True):
            if pattern and len(vowels) == 2:
                contrasts.append(contrast(samples, RATE, *vowels))
                answers.append(pattern == "21")
    return np.array(contrasts), np.array(answers)


def fitted(contrasts: Array, answers: Array) -> Array:
    signs, shares = 2 * answers - 1, 1 / np.bincount(answers)[answers.astype(int)]

    def loss(weights: Array) -> float:
        return float(shares @ np.logaddexp(0, -signs * (contrasts @ weights)))

    return np.asarray(minimize(loss, np.zeros(contrasts.shape[1])).x)


def main(corpus: Path) -> None:
    model = angie.load()
    speech = aligned(model, [corpus / "dev-clean", corpus / "train-clean-5"])
    USUAL_SIZES.update(usual_sizes(speech))
    weights = fitted(*examples(speech)).round(2)
    print(f"USUAL_SIZES = {USUAL_SIZES}\nWEIGHTS = {weights.tolist()}")
    contrasts, answers = examples(aligned(model, [corpus / "test-clean"]))
    is_right = (contrasts @ weights > 0) == answers
    for name, chosen in (("first", ~answers), ("second", answers)):
        print(f"Stressed on the {name} syllable: {is_right[chosen].sum()} of {chosen.sum()} right")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
