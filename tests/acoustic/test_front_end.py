import numpy as np
import pytest
import python_speech_features
from builders import tone

from angie.acoustic.features import FRAME, FeatureSettings, mfcc
from angie.acoustic.landmarks import find_landmarks, find_segments

SETTINGS = FeatureSettings()


def noise(seconds, level):
    return np.random.default_rng(0).normal(0, level, round(seconds * 16000))


def test_cepstra_equal_the_reference_implementations():
    samples, s = noise(0.5, 0.1), SETTINGS
    padded = np.pad(samples, ((s.width - s.hop) // 2, 0))
    reference = python_speech_features.mfcc(
        padded, s.sample_rate, s.window, FRAME, s.cepstra, s.filters, s.fft_size, s.low_hz,
        s.high_hz, ceplifter=0, appendEnergy=False, winfunc=np.hamming,
    )  # fmt: skip
    assert mfcc(samples, s)[2:90] == pytest.approx(reference[2:90], abs=0.02)


def test_gain_changes_only_the_energy_even_in_digital_silence():
    samples = np.concatenate([np.zeros(2000), noise(0.2, 0.1)])
    assert mfcc(samples, SETTINGS)[:, 1:] == pytest.approx(
        mfcc(samples / 500, SETTINGS)[:, 1:], abs=0.01
    )


def test_major_landmarks_fall_where_the_sound_changes():
    samples = np.concatenate([noise(0.2, 1e-3), tone(0.15), noise(0.25, 0.1)]) + noise(0.6, 1e-3)
    landmarks = find_landmarks(mfcc(samples, SETTINGS), SETTINGS.filters)
    gaps = np.abs(FRAME * landmarks[landmarks[:, 1] == 1, :1] - [0.2, 0.35])
    assert gaps.min(axis=0).max() < 0.0101
    assert gaps.min(axis=1).max() < 0.0101
    assert landmarks[[0, -1], 0].tolist() == [0, 120]


def test_segments_compete_and_always_leave_a_path():
    landmarks = np.column_stack([np.arange(30) * 8, np.arange(30) % 2]).astype(np.int32)
    segments = set(zip(*(part.tolist() for part in find_segments(landmarks)), strict=True))
    assert {(at, at + 1) for at in range(29)} | {(0, 4), (2, 6)} <= segments
    assert (0, 12) not in segments
