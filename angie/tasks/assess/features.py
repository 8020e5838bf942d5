"""What the scorer of pronunciation reads of each phoneme.

Which other sound fits best is left out, since that would tie the scores to one first language.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.formats.alignment import Alignment, Interval
from angie.tasks.assess.goodness import SOUNDS, Goodness, sound_of

_LONGEST_PAUSE = 2.0  # seconds


class Fits(NamedTuple):
    """Of one phoneme, by the classifier and by the scorer: the means over its frames."""

    sounds: Array  # (2, sounds + 1) the best phone of each sound, and last a pause
    said: Array  # (2,) its own phones
    worst: Array  # (2,) the worst of those
    lead: Array  # (2,) over the best phone of another sound
    edges: Array  # (2,) of its first boundary, and of its last


NOT_SAID = Fits(np.zeros((2, len(SOUNDS) + 1)), *np.zeros((4, 2)))


@cache
def _members(phones: tuple[str, ...]) -> Array:
    """(sounds + 1, phones) which phones each sound has."""
    sounds = [sound_of(phone) for phone in phones]
    return np.array(
        [*([s == sound for s in sounds] for sound in SOUNDS), np.arange(len(phones)) == 0]
    )


def fits_of(
    goodness: Goodness,
    said: Sequence[int],
    phonemes: Sequence[tuple[str, int]],
    phones: Sequence[str],
) -> list[Fits]:
    """`phonemes` are (sound, how many phones), and `said` has the numbers of all those phones."""
    members, each = _members(tuple(phones)), np.arange(len(said))
    scores = np.stack([goodness.by_classifier, goodness.by_scorer], axis=1)  # (P, 2, phones)
    by_sound = np.where(members, scores[:, :, None], -np.inf).max(axis=3)  # (P, 2, sounds + 1)
    of_said = scores[each, :, said]
    sounds = np.repeat([SOUNDS.index(sound) for sound, _ in phonemes], [n for _, n in phonemes])
    is_rival = ~members[:, said].T
    is_rival[each, sounds] = False
    lead = of_said - np.where(is_rival[:, None], by_sound, -np.inf).max(axis=2)
    found, first = [], 0
    for _, count in phonemes:
        part, first = slice(first, first + count), first + count
        if not count:
            found.append(NOT_SAID)
            continue
        shares = goodness.frames[part] / goodness.frames[part].sum()
        edges = np.array([goodness.edges[part][0, 0], goodness.edges[part][-1, 1]])
        means = np.tensordot(shares, by_sound[part], 1), shares @ of_said[part]
        found.append(Fits(*means, of_said[part].min(axis=0), shares @ lead[part], edges))
    return found


def _squashed(values: Array) -> Array:
    return np.asarray(np.sign(values) * np.log1p(np.abs(values)))


def _pause(before: Interval | None, after: Interval | None) -> float:
    seconds = after.start - before.end if before and after else 0.0
    return math.log1p(10 * min(max(seconds, 0), _LONGEST_PAUSE))


def features_of(
    alignment: Alignment,
    words: Sequence[int],
    phonemes: Sequence[Sequence[int]],
    fits: Sequence[Fits],
) -> Array:
    """(phonemes, features) for the `words` of a sentence. `phonemes` are every word's."""
    rows, spoken = [], [None, *(alignment.tiers["words"][word] for word in words), None]
    for number, before, word, after in zip(words, spoken, spoken[1:], spoken[2:], strict=False):
        assert word is not None
        of_word = [
            math.sqrt(-math.log(word.details["confidence"] + 1e-3) + 1e-3),
            math.log(max(word.details["speaking_rate"] or 1.0, 0.1)),
            math.log(len(phonemes[number])),
            _pause(before, word),
            _pause(word, after),
        ]
        for at in phonemes[number]:
            phoneme, fit = alignment.tiers["phonemes"][at], fits[at]
            facts = [
                math.log(phoneme.end - phoneme.start + 0.02),
                phoneme.details["deleted"],
                phoneme.label.endswith(("1", "2")),
                phoneme.details["position"] == "coda",
                at == phonemes[number][0],
                at == phonemes[number][-1],
            ]
            sound = [phoneme.label.rstrip("012") == name for name in SOUNDS]
            measures = _squashed(np.concatenate([fit.said, fit.worst, fit.lead, fit.edges]))
            rows.append(np.concatenate([of_word, facts, measures, sound]))
    return np.array(rows, np.float32)
