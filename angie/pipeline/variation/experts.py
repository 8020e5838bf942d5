"""speechocean762's scores, as the means of its five experts', from 0 to 1."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from angie.errors import InputError
from angie.formats.text import read_lines
from angie.scoring.boundaries import pair_up

_MARKS = {"{": 0.5, "(": 0.0}  # heavily accented, and wrong. One in [] was inserted
# Those of its phones that are not in ARPAbet.
_SOUNDS = {
    "AX": "AH",
    "AXR": "ER",
    "EE": "ER",
    "OO": "AA",
    "AR": "EH R",
    "IR": "IH R",
    "UR": "UH R",
}
_SOUNDS |= {name: " ".join(name) for name in ("TR", "DR", "TS", "DZ")}


class ScoredWord(NamedTuple):
    score: float
    phones: list[tuple[str, float]]


class ScoredSentence(NamedTuple):
    text: str
    score: float
    words: list[ScoredWord]


def _marked(row: str) -> list[tuple[str, float]]:
    """One expert's phones with their scores. A pair of marks may enclose several."""
    found = []
    for group in re.findall(r"\[.*?\]|\{.*?\}|\(.*?\)|[^\s\[{(]+", row):
        if group[0] != "[":
            found += [(phone, _MARKS.get(group[0], 1.0)) for phone in re.findall("[A-Z]+", group)]
    return found


def _word(word: dict[str, Any]) -> ScoredWord:
    """Experts may start from different pronunciations. The commonest is scored."""
    rows = list(map(_marked, word["phones"]))
    spelled = [tuple(phone for phone, _ in row) for row in rows]
    phones = max(spelled, key=spelled.count)
    scores: list[list[float]] = [[] for _ in phones]
    for row, names in zip(rows, spelled, strict=True):
        for at, other in pair_up(phones, names):
            scores[at].append(row[other][1])
    means = [(phone, fmean(given)) for phone, given in zip(phones, scores, strict=True)]
    return ScoredWord(fmean(word["total"]) / 10, means)


def read_scores(path: Path) -> dict[str, ScoredSentence]:
    sentences = {}
    for number, line in read_lines(path):
        try:
            key, text = line.split(maxsplit=1)
            given = json.loads(text)
            score = fmean(given["total"]) / 10
            sentences[key] = ScoredSentence(given["text"], score, list(map(_word, given["words"])))
        except (KeyError, TypeError, ValueError):
            raise InputError(
                path, "expected an utterance and its experts' scores", number
            ) from None
    return sentences


def counterparts(word: ScoredWord, sounds: Sequence[str]) -> list[list[int]]:
    """For each of the experts' phones, which of our `sounds` of that word it stands for, if any."""
    theirs = [(at, s) for at, (p, _) in enumerate(word.phones) for s in _SOUNDS.get(p, p).split()]
    found: list[list[int]] = [[] for _ in word.phones]
    for their, our in pair_up([sound for _, sound in theirs], [s.rstrip("012") for s in sounds]):
        found[theirs[their][0]].append(our)
    return found
