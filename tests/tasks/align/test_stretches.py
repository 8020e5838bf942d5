"""Finding the place, in synthetic speech with adverts, music and text that nobody said."""

import random
import tempfile

import numpy as np
import pytest
from jupiter_speech import WIDE_RATE as RATE
from rapidfuzz.distance.Levenshtein import distance

from angie.tasks.align import stretches

LINES = [
    "please tell me whether it will rain in boston tomorrow",
    "my sister wanted a little butter for the morning",
    "several children were playing near the river",
    "nobody knows when the next train leaves",
    "we should have taken the other road home",
    "the old man kept his money under the floor",
    "her brother sells fresh fish at the market",
    "a cold wind blew across the empty field",
]
ADVERT = """buy our new soft white paper today and save half the price while every shop in town has
plenty of big green boxes with free gifts for people who call this number before seven o'clock
because such great offers never last very long""".split()


PAGE = """it was generally agreed among her friends that no young lady of sense could refuse so
handsome an estate however disagreeable its owner might prove upon longer acquaintance""".split()


def gibberish(words, count, seed=0):
    return " ".join(random.Random(seed).choices(words, k=count))


@pytest.fixture(scope="module")
def speech(voice):
    return [voice.say_clearly(line) for line in LINES]


@pytest.fixture(scope="module")
def advert(voice):
    return np.concatenate([voice.say_clearly(gibberish(ADVERT, 12, seed)) for seed in range(12)])


@pytest.fixture(scope="module")
def music(speech):
    """Two minutes of plucked notes."""
    time = np.arange(RATE // 4) / RATE
    pitches = 220 * 2 ** (np.random.default_rng(0).integers(0, 24, 480) / 12)
    notes = (sum(np.sin(2 * np.pi * k * f * time) / k for k in (1, 2, 3, 4)) for f in pitches)
    sound = np.concatenate([note * np.exp(-6 * time) for note in notes])
    return sound * speech[0].std() / sound.std()


def times(alignment):
    return np.array([(word.start, word.end) for word in alignment.tiers["words"]])


@pytest.fixture(scope="module")
def clean(english, speech):
    return times(english.align(np.concatenate(speech), text=" ".join(LINES), rate=RATE))


@pytest.mark.parametrize(
    ("sound", "unsaid", "line"),
    [
        ("advert", 0, 4),
        ("music", 0, 4),
        ("music", 0, 0),
        (None, 170, 0),
        (None, 5000, 4),
        (None, 300, 8),
        ("music", 2000, 4),
    ],
)
def test_the_words_lie_as_in_the_clean_pair(request, english, speech, clean, sound, unsaid, line):
    added = request.getfixturevalue(sound) if sound else np.zeros(0)
    samples = np.concatenate([*speech[:line], added, *speech[line:]])
    text = " ".join([*LINES[:line], gibberish(PAGE, unsaid), *LINES[line:]])
    found = english.align(samples, text=text, rate=RATE)
    start, seconds = sum(map(len, speech[:line])) / RATE, len(added) / RATE
    assert [word.label for word in found.tiers["words"]] == " ".join(LINES).split()
    assert times(found) == pytest.approx(clean + seconds * (clean > start), abs=0.1)
    assert len(found.unaligned) == unsaid
    spans = [pytest.approx((start, start + seconds), abs=1.0)] if sound else []
    assert found.untranscribed == spans


def test_an_advert_and_unsaid_text_at_one_place_cost_two_words_at_most(english, speech, advert):
    samples = np.concatenate([*speech[:4], advert, *speech[4:]])
    text = " ".join([*LINES[:4], gibberish(PAGE, 2000), *LINES[4:]])
    found = english.align(samples, text=text, rate=RATE)
    said, labels = " ".join(LINES).split(), [word.label for word in found.tiers["words"]]
    assert distance(said, labels) <= 2
    ((start, end),) = found.untranscribed
    assert end - start == pytest.approx(len(advert) / RATE, abs=1.5)


def test_windows_move_on_from_anchors_that_have_no_length(english, speech, monkeypatch):
    monkeypatch.setattr(stretches, "find_anchors", lambda *_: [])
    samples = np.concatenate([*speech[:3], np.zeros(9 * RATE), *speech[3:], *speech[:2]])
    found = english.align(samples, text=" ".join(LINES + LINES[:2]), rate=RATE)
    assert found.unaligned == []


def test_steady_noise_in_a_long_pause_is_not_untranscribed(english, speech):
    samples = np.concatenate([*speech[:2], np.zeros(20 * RATE), *speech[2:4]])
    samples += np.random.default_rng(0).normal(0, speech[0].std() / 6, len(samples))
    assert english.align(samples, text=" ".join(LINES[:4]), rate=RATE).untranscribed == []


def test_a_long_recording_needs_no_temporary_file(english, speech, monkeypatch):
    samples, text = np.concatenate(speech * 2), " ".join(LINES * 2)
    with_file, asked = times(english.align(samples, text=text, rate=RATE)), []

    def full(**_):
        asked.append(True)
        raise OSError("No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    assert times(english.align(samples, text=text, rate=RATE)) == pytest.approx(with_file, abs=0.1)
    assert asked
