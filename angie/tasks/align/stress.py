"""Chooses between pronunciations that differ only in stress, as the noun and verb "insert" do.

They have the same phones, so the search takes whichever the grammar prefers. Here the two vowels'
length, loudness and pitch decide. They are right only about three times in four, so a word before
them such as "the" or "to" counts as well.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import FRAME
from angie.compute.arrays import Array
from angie.formats.dictionary import Sounds, without_stress
from angie.model.parts import Parts
from angie.sublexical.constraints import chains, string
from angie.sublexical.lexicon import Entry
from angie.tasks.align.script import Script
from angie.tasks.align.tiers import sounds_in
from angie.text.tokens import fold

_LOWEST_PITCH, _HIGHEST_PITCH = 60, 450  # Hz
_PITCH_WINDOW = 0.05  # seconds
_VOICED = 0.3  # the least autocorrelation
_MOST_OCTAVES = 0.5  # a greater step between two vowels is mostly an error of the pitch's octave
_BEAM = 200
# benchmarks/stress.py fits these: each stressed vowel's mean `size`, less that of all the stressed
# vowels around it, and a logistic regression on `contrast`.
USUAL_SIZES = {
    "AA": (0.21, 0.33),
    "AE": (0.12, -0.19),
    "AH": (-0.35, -0.11),
    "AO": (0.31, 0.29),
    "AW": (0.6, 0.21),
    "AY": (0.44, 0.17),
    "EH": (-0.1, 0.31),
    "ER": (0.18, -0.02),
    "EY": (0.32, 0.15),
    "IH": (-0.42, -0.07),
    "IY": (0.03, -0.3),
    "OW": (0.44, 0.28),
    "OY": (0.62, 0.02),
    "UH": (-0.46, 0.23),
    "UW": (-0.35, -0.61),
}
WEIGHTS = np.array([1.41, 1.28, 2.09, 0.11])
# What the word before adds to the log odds that the last vowel has the stress, as a verb's has.
_BEFORE_NOUN = "the a an my your his its our their no any every some of in with for by".split()
_BEFORE_VERB = "to will would shall should can cannot could may might must don't i we they".split()
_CUES = dict.fromkeys(_BEFORE_NOUN, -3.0) | dict.fromkeys(_BEFORE_VERB, 3.0)


class Vowel(NamedTuple):
    """Times are in seconds."""

    label: str
    start: float
    end: float


def _pitch(samples: Array, rate: int, middle: float) -> float | None:
    """In octaves, by autocorrelation. None where there is no voice."""
    first = max(round((middle - _PITCH_WINDOW / 2) * rate), 0)
    window = samples[first : first + round(_PITCH_WINDOW * rate)].astype(float)
    alike = np.correlate(window, window, "full")[len(window) - 1 :]
    shortest = rate // _HIGHEST_PITCH
    lags = alike[shortest : rate // _LOWEST_PITCH]
    if not len(lags) or lags.max() <= _VOICED * alike[0]:
        return None
    return float(np.log2(rate / (shortest + lags.argmax())))


def size(samples: Array, rate: int, vowel: Vowel) -> Array:
    """The logarithms of its duration and of its power."""
    sound = samples[round(vowel.start * rate) : round(vowel.end * rate)]
    return np.log([vowel.end - vowel.start, np.mean(np.square(sound, dtype=float)) + 1e-12])


def contrast(samples: Array, rate: int, first: Vowel, second: Vowel) -> Array:
    """The second vowel less the first: in size beyond the usual, and in pitch. A 1 follows."""
    sizes = [size(samples, rate, v) - USUAL_SIZES[v.label.rstrip("012")] for v in (first, second)]
    pitches = [_pitch(samples, rate, (v.start + v.end) / 2) for v in (first, second)]
    rise = 0.0 if pitches[0] is None or pitches[1] is None else pitches[1] - pitches[0]
    return np.array([*(sizes[1] - sizes[0]), rise if abs(rise) <= _MOST_OCTAVES else 0.0, 1.0])


def _main_stress(sounds: Sounds) -> int:
    """Its place among the sounds, or -1. Of two, the later is the stronger."""
    return max((at for at, sound in enumerate(sounds) if sound.endswith("1")), default=-1)


def _as_entry(parts: Parts, rows: Array, entries: Sequence[Entry], number: int) -> Array | None:
    """The same phones as another pronunciation. None if they rule it out, as a schwa may."""
    columns = parts.language.phones
    track, _ = chains([(parts.structure.rows([entries[number]])[0], 0.0)])
    phones = string(columns.terminal[rows["column"]].tolist())
    parses = parts.phones.parse(phones, track, 1, _BEAM, columns.row_after_anything)
    if not parses or len(parses[0].steps) != len(rows):
        return None
    changed = rows.copy()
    changed["entry"] = number
    changed["column"], changed["level"] = np.array(parses[0].steps).T
    return changed


def with_heard_stress(
    parts: Parts, script: Script, number: int, rows: Array, samples: Array, rate: int
) -> Array:
    """The rows (`forced.ROW`) of the script's word, under its entry that has the stress heard.

    Only the first vowel and the last compete. A form in -ed or -ing is a verb's, and is left.
    """
    word = script.words[number]
    if len(word.entries) < 2 or rows["entry"][0] < 0 or word.label.endswith(("ed", "ing")):
        return rows
    chosen = word.entries[rows["entry"][0]]
    nuclei = [at for at, sound in enumerate(chosen.sounds) if sound[-1].isdigit()]
    places = nuclei[:1] + nuclei[1:][-1:]
    rivals = (
        at
        for at, rival in enumerate(word.entries)
        if without_stress(rival.sounds) == without_stress(chosen.sounds)
        and sorted([_main_stress(chosen.sounds), _main_stress(rival.sounds)]) == places
    )
    if (rival := next(rivals, None)) is None:
        return rows
    sounds = list(sounds_in(parts.language.phones, chosen, rows))
    vowels = [
        Vowel(label, FRAME * phones[-1].start, FRAME * phones[-1].end)
        for label, phones, _ in (sounds[place] for place in places)
        if phones
    ]
    if len(vowels) < 2:
        return rows
    before = fold(script.tokens[word.token - 1].written) if word.token else ""
    log_odds = WEIGHTS @ contrast(samples, rate, *vowels) + _CUES.get(before, 0.0)
    if weights := script.weights.get(number):
        lead = weights[rival] - weights[rows["entry"][0]]
        log_odds += -lead if _main_stress(chosen.sounds) == places[1] else lead
    if places[bool(log_odds > 0)] == _main_stress(chosen.sounds):
        return rows
    changed = _as_entry(parts, rows, word.entries, rival)
    return rows if changed is None else changed
