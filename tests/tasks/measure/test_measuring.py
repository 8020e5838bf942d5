"""Vowels of known formants, from a source and a filter."""

import sys

import numpy as np
import pytest
import scipy.signal

from angie.formats.alignment import Alignment, Interval
from angie.formats.audio import resample
from angie.tasks.analysis import Analyser, Extras, Names

RATE = 16000
FORMANTS = {"IY1": (300, 2250, 2950), "AA1": (720, 1150, 2500), "UW1": (330, 900, 2300)}


def vowel(label, pitch, scale, seconds=0.25):
    source = (np.arange(round(seconds * RATE)) % round(RATE / pitch) == 0).astype(float)
    sound = scipy.signal.lfilter([1], [1, -0.96], source - source.mean())
    for hertz in scale * np.array([*FORMANTS[label], 3500, 4400]):
        pole = np.exp((-np.pi * (60 + hertz / 30) + 2j * np.pi * hertz) / RATE)
        sound = scipy.signal.lfilter([1], np.poly([pole, pole.conjugate()]).real, sound)
    return 0.1 * sound / sound.std()


def recording(turns):
    """From (speaker, start, vowel, pitch, scale). Each is a word that starts with a q."""
    samples = 1e-4 * np.random.default_rng(0).standard_normal(6 * RATE)
    tiers = {name: [] for name in ("words", "syllables", "morphs", "phonemes", "phones")}
    for at, (speaker, start, label, pitch, scale) in enumerate(turns):
        voiced, end, phone = start + 0.05, start + 0.3, label[:2].lower()
        samples[round(voiced * RATE) :][: RATE // 4] += vowel(label, pitch, scale)
        of_word = {"speaker": speaker, "confidence": 0.9, "mark": False}
        of_phoneme = {"position": "nucleus", "realisation": f"q {phone}", "deleted": False}
        tiers["words"].append(Interval(phone, start, end, None, of_word))
        tiers["syllables"].append(Interval(label, start, end, at, {"stress": 1}))
        tiers["morphs"].append(Interval(phone, start, end, at))
        tiers["phonemes"].append(Interval(label, start, end, at, of_phoneme))
        tiers["phones"] += [Interval("q", start, voiced, at), Interval(phone, voiced, end, at)]
    return Alignment("a.wav", 6.0, tiers, [], []), {None: samples}


def measured(parts, turns):
    analyser = Analyser(parts, Extras(measure=True))
    return analyser.analyse(*recording(turns), Names.of("a.wav")).whole().measurements


def test_each_speaker_gets_a_ceiling_and_norms_of_their_own(parts):
    voices = {"man": (100, 1.0), "woman": (200, 1.25)}
    said = [(name, label, *voice) for name, voice in voices.items() for label in FORMANTS]
    rows = measured(parts, [(name, 0.5 + 0.5 * at, *rest) for at, (name, *rest) in enumerate(said)])
    for row, (_, label, pitch, scale) in zip(rows, said, strict=True):
        formants = [row[f"F{number}_50"] for number in (1, 2, 3)]
        assert formants == pytest.approx(scale * np.array(FORMANTS[label]), rel=0.05, abs=50)
        assert row["pitch"] == pytest.approx(pitch, rel=0.02)
        assert row["intensity"] == pytest.approx(74, abs=1.5)  # 0.1 Pa
        assert (row["duration"], row["start"]) == (0.25, row["word_start"] + 0.05)
    assert rows[0]["ceiling"] < rows[3]["ceiling"]
    man, woman = np.reshape([[row["F1_50_norm"], row["F2_50_norm"]] for row in rows], (2, -1))
    assert man == pytest.approx(woman, abs=0.15)


def test_a_recording_that_was_made_at_8_khz_has_the_same_first_formants(parts):
    alignment, samples = recording(
        [("a", 1.0 + at, label, 100, 1) for at, label in enumerate(FORMANTS)]
    )
    narrow = {None: resample(resample(samples[None], RATE, 8000), 8000, RATE)}
    analysis = Analyser(parts, Extras(measure=True)).analyse(alignment, narrow, Names.of(None))
    for row, hertz in zip(analysis.whole().measurements, FORMANTS.values(), strict=True):
        assert [row["F1_50"], row["F2_50"]] == pytest.approx(hertz[:2], rel=0.05, abs=60)


def test_only_another_speakers_word_is_an_overlap(parts):
    starts = [("a", 1.0), ("b", 1.2), ("b", 3.0)]
    rows = measured(parts, [(name, start, "AA1", 120, 1) for name, start in starts])
    assert [row["overlap"] for row in rows] == [True, True, False]
    assert rows[0]["F1_50_norm"] is None  # one vowel is no norm


def test_without_praat_the_extra_is_named(parts, monkeypatch):
    monkeypatch.setitem(sys.modules, "parselmouth", None)
    monkeypatch.delitem(sys.modules, "angie.tasks.measure.praat", raising=False)
    with pytest.raises(Exception, match="needs the extra `measure`"):
        Analyser(parts, Extras(measure=True))
