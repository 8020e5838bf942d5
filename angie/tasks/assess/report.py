"""What the report shows of the scores: sentences whose sounds are coloured, and can be played."""

from __future__ import annotations

from typing import Any

from angie.compute.arrays import Array
from angie.formats.alignment import Alignment, Interval
from angie.formats.writers.tiers import by_word
from angie.tasks.align.clips import playable
from angie.tasks.assess.assessment import ACCENTED, WRONG, sentences_in

_MOST_SENTENCES = 50  # of one recording
_AROUND, _AROUND_SOUND = 0.15, 0.03  # seconds heard on each side of a sentence, and of a part


def _part(interval: Interval, label: str, start: float) -> dict[str, Any]:
    """Its times are from the `start` of the sentence's clip."""
    score, heard = interval.details["score"], interval.details.get("heard")
    return {
        "label": label,
        "score": score,
        "grade": "wrong" if score < WRONG else "accented" if score < ACCENTED else "good",
        "heard": None if heard == interval.label else heard,
        "start": round(max(interval.start - _AROUND_SOUND - start, 0), 3),
        "end": round(interval.end + _AROUND_SOUND - start, 3),
    }


def scored_sentences(alignment: Alignment, samples: Array, rate: int) -> dict[str, Any]:
    """The weakest, in their order."""
    words, phonemes = alignment.tiers["words"], by_word(alignment, "phonemes")
    sentences = [] if alignment.score is None else sentences_in(alignment)
    weakest = sorted(sentences, key=lambda numbers: words[numbers[0]].details["sentence_score"])
    shown = []
    for numbers in sorted(weakest[:_MOST_SENTENCES]):
        start, end = max(words[numbers[0]].start - _AROUND, 0), words[numbers[-1]].end + _AROUND
        parts = [
            _part(words[number], words[number].label, start)
            | {"sounds": [_part(phoneme, phoneme.label, start) for phoneme in phonemes[number]]}
            for number in numbers
        ]
        audio = playable(samples[round(start * rate) : round(end * rate)], rate)
        score = words[numbers[0]].details["sentence_score"]
        shown.append({"score": score, "words": parts, "audio": audio})
    return {"shown": shown, "total": len(sentences)}
