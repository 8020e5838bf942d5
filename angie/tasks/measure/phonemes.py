"""Measures each phoneme of one recording."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from angie.acoustic.features import seconds
from angie.compute.arrays import Array
from angie.formats.alignment import Alignment, Interval
from angie.formats.dictionary import VOWELS
from angie.tasks.measure.praat import FORMANTS, Stretch, Track, bandwidth_of
from angie.tasks.variation.runs import Samples, Span, spans_of
from angie.tasks.variation.slots import phonemes_by_word

CEILINGS = (4500, 5000, 5500, 6000, 6500, 7000, 8000)  # Hz
POINTS = (20, 35, 50, 65, 80)  # percent of the way through a vowel, as in FAVE
PAUSE = "sil"
_VOWEL_PHONES = {vowel.lower() for vowel in VOWELS} | {"ax", "ax-h", "axr", "ix", "ux"}
_WIDE_PITCH = (60.0, 700.0)  # Hz, in which a speaker's own range is first sought
_BELOW_QUARTILE, _ABOVE_QUARTILE = 0.75, 2.0  # that range, from the quartiles of the pitch
_SAMPLED_SPANS = 60


class Measured(NamedTuple):
    rows: list[dict[str, Any]]  # what needs no other recording, and `vowel`: its ARPAbet, or None
    formants: Array  # (vowels, ceilings, points, formants), for the rows that have a `vowel`


def _pitch_range(stretches: Sequence[Stretch]) -> tuple[float, float]:
    voiced = np.concatenate([stretch.pitch(*_WIDE_PITCH).values for stretch in stretches])
    if np.isnan(voiced).all():
        return _WIDE_PITCH
    low, high = np.nanpercentile(voiced, [25, 75]).tolist()
    return _BELOW_QUARTILE * low, _ABOVE_QUARTILE * high


def _acoustics(pitch: Track, intensity: Track, start: float, end: float) -> dict[str, float | None]:
    """The median pitch, and the intensity of the mean energy."""
    hertz, decibels = pitch.between(start, end), intensity.between(start, end)
    found: dict[str, float | None] = {"pitch": None, "intensity": None}
    if len(hertz) and end > start:
        found["pitch"] = round(float(np.median(hertz)), 1)
    if len(decibels) and end > start:
        found["intensity"] = round(float(10 * np.log10(np.mean(10 ** (decibels / 10)))), 1)
    return found


class Measurer:
    """`written` gives the labels of sounds and phones."""

    def __init__(
        self, alignment: Alignment, samples: Samples, rate: int, written: Callable[[str], str]
    ) -> None:
        self._tiers, self._samples, self._rate = alignment.tiers, samples, rate
        self._written, self._phonemes = written, phonemes_by_word(alignment)
        self._phones: dict[int | None, list[Interval]] = defaultdict(list)
        for phone in self._tiers["phones"]:
            self._phones[phone.parent].append(phone)
        words, self._spans = self._tiers["words"], spans_of(alignment)
        self._word_times = np.array([(word.start, word.end) for word in words]).reshape(-1, 2)
        self._word_speakers = np.array([word.details.get("speaker", "") for word in words])
        self._is_spoken = np.array([not word.details["mark"] for word in words], bool)
        by_speaker = defaultdict(list)
        for span in self._spans:
            by_speaker[span.speaker].append(span)
        self._pitch_ranges, self._bandwidths = {}, {}
        for speaker, spans in by_speaker.items():
            sampled = list(map(self._stretch, spans[:: 1 + len(spans) // _SAMPLED_SPANS]))
            self._pitch_ranges[speaker] = _pitch_range(sampled)
            self._bandwidths[speaker] = bandwidth_of(sampled)

    def _stretch(self, span: Span) -> Stretch:
        samples = self._samples[span.channel]
        return Stretch(samples, self._rate, seconds(span.start), seconds(span.end))

    def _others(self, span: Span) -> list[list[float]]:
        """The times of other speakers' words during a span."""
        starts, ends = self._word_times.T
        during = (starts < seconds(span.end)) & (ends > seconds(span.start)) & self._is_spoken
        return list(self._word_times[during & (self._word_speakers != span.speaker)].tolist())

    def _extent(self, number: int) -> tuple[float, float, bool]:
        """With whether a vowel was sounded. That leaves out a glottal stop, or an added y or r."""
        phoneme = self._tiers["phonemes"][number]
        sounded = [phone for phone in self._phones[number] if phone.label in _VOWEL_PHONES]
        if sounded and phoneme.label[-1].isdigit():
            return sounded[0].start, sounded[-1].end, True
        return phoneme.start, phoneme.end, False

    def _described(self, word: Interval, phoneme: Interval) -> dict[str, Any]:
        syllable = self._tiers["syllables"][self._tiers["morphs"][phoneme.parent or 0].parent or 0]
        return {
            "word": word.label,
            "word_start": word.start,
            "word_end": word.end,
            "phoneme": self._name(phoneme),
            "stress": syllable.details["stress"],
            "position": phoneme.details["position"],
            "realisation": self._written(phoneme.details["realisation"]),
            "deleted": phoneme.details["deleted"],
            "confidence": word.details["confidence"],
        }

    def _name(self, phoneme: Interval) -> str:
        """Without its stress."""
        return self._written(phoneme.label).strip("012\u02c8\u02cc")

    def _rows(self, span: Span, stretch: Stretch) -> Iterator[dict[str, Any]]:
        numbers = [(word, number) for word in span.words for number in self._phonemes[word]]
        phonemes = [self._tiers["phonemes"][number] for _, number in numbers]
        names, others = [PAUSE, *map(self._name, phonemes), PAUSE], self._others(span)
        pitch, intensity = stretch.pitch(*self._pitch_ranges[span.speaker]), stretch.intensity()
        for at, ((word, number), phoneme) in enumerate(zip(numbers, phonemes, strict=True)):
            start, end, is_vowel = self._extent(number)
            yield {
                "speaker": span.speaker,
                "word_number": word + 1,
                **self._described(self._tiers["words"][word], phoneme),
                "previous": names[at],
                "following": names[at + 2],
                "start": start,
                "end": end,
                "duration": round(end - start, 3),
                "overlap": any(first < end and start < last for first, last in others),
                **_acoustics(pitch, intensity, start, end),
                "vowel": phoneme.label if is_vowel else None,
            }

    def measured(self) -> Measured:
        every, formants = [], [np.zeros((0, len(CEILINGS), len(POINTS), FORMANTS))]
        for span in self._spans:
            stretch = self._stretch(span)
            rows = list(self._rows(span, stretch))
            times = _points([row for row in rows if row["vowel"]])
            band = self._bandwidths[span.speaker]
            by_ceiling = np.array([stretch.formants(ceiling, times, band) for ceiling in CEILINGS])
            by_ceiling = by_ceiling.reshape(len(CEILINGS), -1, len(POINTS), FORMANTS)
            formants.append(by_ceiling.transpose(1, 0, 2, 3))
            every += rows
        return Measured(every, np.concatenate(formants).round().astype(np.float32))


def _points(vowels: Sequence[Mapping[str, Any]]) -> list[float]:
    return [v["start"] + (v["end"] - v["start"]) * point / 100 for v in vowels for point in POINTS]
