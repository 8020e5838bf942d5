import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from angie.formats.audio import Channels
from angie.tasks.transcribe.channels import sides_of
from angie.tasks.transcribe.passages import plan_passages, samples_of, voice_activity

RATE = 16000


def activity(*seconds):
    """Of a pause, then speech, then a pause, and so on."""
    runs = [np.full(round(100 * length), n % 2) for n, length in enumerate(seconds)]
    return np.concatenate(runs).astype(np.float16)


def in_seconds(passages):
    return [[(start / 200, end / 200) for start, end in passage.parts] for passage in passages]


def test_a_long_pause_is_shortened_and_silence_has_no_passage():
    assert in_seconds(plan_passages(activity(100, 3, 500, 2, 50))) == [[(99, 104), (602, 606)]]
    assert plan_passages(activity(600, 0.03, 600)) == []


def test_a_cut_falls_in_the_longest_pause():
    first, _ = in_seconds(plan_passages(activity(0, 14, 0.1, 6, 0.8, 5, 0.1, 14)))
    assert 20.3 < first[-1][1] < 20.8


@given(st.lists(st.floats(0.1, 70), min_size=2, max_size=12), st.integers(1, 9000))
def test_passages_hold_all_the_speech_once_and_fit_the_decoder(seconds, size):
    chances = activity(*seconds)
    passages, frames = plan_passages(chances), np.arange(2 * len(chances), dtype=np.float32)
    found = list(samples_of(passages, np.split(frames, range(size, len(frames), size)), hop=1))
    assert all(0 < len(samples) <= 30 * 200 for samples in found)
    wanted = np.concatenate([np.arange(*part) for passage in passages for part in passage.parts])
    assert np.concatenate(found).tolist() == wanted.tolist() == sorted(set(wanted))
    assert np.isin(2 * np.flatnonzero(chances), wanted).all()


def test_the_network_finds_speech_within_noise(parts, voice):
    speech = voice.say_clearly("please tell me whether it will rain")
    samples = np.pad(speech, 20 * RATE)
    samples += np.random.default_rng(0).normal(0, speech.std() / 10, len(samples))
    ((span,),) = in_seconds(plan_passages(voice_activity(parts.acoustics.scorer, [samples])))
    assert span == pytest.approx((19, 21 + len(speech) / RATE), abs=0.6)


@pytest.fixture(scope="module")
def talk(voice):
    texts = "could you tell me the way to the station", "it is just around the corner my friend"
    return [np.resize(voice.say_clearly(text), 3 * RATE) for text in texts]


def sides(left, right, channel=None):
    found = sides_of(Channels(np.column_stack([left, right]), RATE, RATE), channel)
    return [np.concatenate(list(side.samples())) for side in found]


def test_channels_that_are_alike_or_chosen_or_only_hiss_are_one_voice(talk):
    assert len(sides(talk[0], 0.5 * talk[0])) == 1
    assert len(sides(talk[0], 0 * talk[0])) == 1
    assert len(sides(talk[0], np.random.default_rng(0).normal(0, 1e-4, len(talk[0])))) == 1
    assert len(sides(*talk, channel=2)) == 1


def test_what_a_side_picks_up_of_the_other_is_muted(talk):
    first, second = np.pad(talk[0], (0, 3 * RATE)), np.pad(talk[1], (3 * RATE, 0))
    left, _ = sides(first + 0.1 * second, second + 0.1 * first)
    assert left[: 3 * RATE].std() == pytest.approx(talk[0].std(), rel=0.01)
    assert left[round(3.5 * RATE) :].std() < 0.01 * talk[1].std()


def test_two_who_talk_at_once_on_clean_channels_lose_nothing(talk):
    for found, said in zip(sides(*talk), talk, strict=True):
        assert found == pytest.approx(said - said.mean(), abs=1e-5)
