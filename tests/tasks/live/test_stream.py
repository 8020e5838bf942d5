"""The stream, on synthetic speech in noise."""

import json
import signal
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from builders import command
from hypothesis import given, settings
from hypothesis import strategies as st

import angie
from angie.formats.audio import resample

RATE = 16000
ORDER, SLOTS = "can I get a large latte", {"size": "large", "coffeeDrink": "latte"}


@pytest.fixture(scope="module")
def talk(voice):
    """From words, and the seconds of the pauses between them."""

    def piece(part):
        if not isinstance(part, str):
            return np.zeros(round(part * RATE))
        samples = voice.say_clearly(part)
        loud = np.flatnonzero(np.abs(samples) > 0.02 * np.abs(samples).max())
        return 0.3 * samples[loud[0] : loud[-1]] / np.abs(samples).max()

    def joined(*parts):
        speech = np.concatenate(list(map(piece, parts)))
        return speech + np.random.default_rng(0).normal(0, 1e-3, len(speech))

    return joined


@pytest.fixture(scope="module")
def coffee():
    return angie.load_domain("coffee")


def timed(stream, audio):
    """Each event, with the time of the audio that brought it."""
    starts = range(0, len(audio), 800)
    found = [(own, (n + 800) / RATE) for n in starts for own in stream.feed(audio[n : n + 800])]
    return found + [(own, np.inf) for own in stream.close()]


def test_utterances_come_soon_with_the_streams_times(english, coffee, talk):
    one = talk(1, ORDER)
    (first, when), (second, _) = timed(english.stream(domain=coffee), talk(1, ORDER, 3, ORDER, 2))
    assert first.result.slots == second.result.slots == SLOTS
    assert (first.start, first.end) == pytest.approx((1, len(one) / RATE), abs=0.12)
    assert second.start == pytest.approx(len(one) / RATE + 3, abs=0.12)
    assert second.start < second.result.frame["slots"][0]["times"][0] < second.end
    assert when - first.end < 1


def test_a_pause_in_mid_sentence_does_not_end_it_but_one_after_a_whole_order_does(
    english, coffee, talk
):
    audio = talk(1, "can I get a large", 0.9, "latte with milk and sugar", 0.9, ORDER, 2)
    found = timed(english.stream(domain=coffee), audio)
    assert [len(own.result.slots) for own, _ in found] == [4, 2]


def test_steady_noise_neither_starts_an_utterance_nor_prolongs_one(english, coffee, talk):
    audio = talk(6, ORDER, 8)
    hum = 0.02 * np.sin(2 * np.pi * 120 * np.arange(len(audio)) / RATE)
    hiss = np.random.default_rng(1).normal(0, 0.004, len(audio))
    ((event, when),) = timed(english.stream(domain=coffee), audio + hum + hiss)
    assert (event.result.slots, when - event.end < 1) == (SLOTS, True)


def test_talk_does_not_hold_a_finished_command_open(english, coffee, talk):
    audio, others = talk(4, ORDER, 9), talk("several children were playing near the old river")
    found = timed(english.stream(domain=coffee), audio + 0.15 * np.resize(others, len(audio)))
    ((event, when),) = [(event, when) for event, when in found if event.result.domain]
    assert (event.result.slots, when - event.end < 1.6) == (SLOTS, True)


def test_a_wake_phrase_has_a_threshold_of_its_own(english, coffee, talk):
    def kinds(**thresholds):
        stream = english.stream(domain=coffee, wake="hello computer", **thresholds)
        return [event.kind for event, _ in timed(stream, talk(1, "hello computer", 1))]

    assert kinds(threshold=1, wake_threshold=0.5) == kinds(false_alarms=10) == ["wake"]
    assert kinds(wake_threshold=1) == kinds(false_alarms=1e-30) == []


@pytest.mark.parametrize("pause", [0.02, 1.5])
def test_a_wake_phrase_arms_one_utterance(english, coffee, talk, pause):
    audio = talk(1, ORDER, 2, "hello computer", pause, ORDER, 2, ORDER, 2)
    found = timed(english.stream(domain=coffee, wake="hello computer"), audio)
    assert [own.kind for own, _ in found] == ["wake", "utterance"]
    assert found[1][0].result.slots == SLOTS


def test_a_wake_phrase_that_nothing_follows_wears_off(english, coffee, talk):
    stream = english.stream(domain=coffee, wake="hello computer")
    found = timed(stream, talk(1, "hello computer", 10, ORDER, 2))
    assert [own.kind for own, _ in found] == ["wake"]


@pytest.fixture(scope="module")
def fed(english, coffee, talk):
    audio = resample(talk(0.5, ORDER, 1.5, "several children", 0.1), RATE, 22050)

    def records(cuts):
        stream = english.stream(rate=22050, domain=coffee, keywords=["children"])
        pieces = np.split(audio, sorted(round(cut * len(audio)) for cut in cuts))
        events = [own for piece in pieces for own in stream.feed(piece)]
        return [own.as_dict() for own in (*events, *stream.close())]

    return records, records([])


@settings(max_examples=6)
@given(st.lists(st.floats(0, 1), min_size=1, max_size=300))
def test_the_events_do_not_depend_on_how_the_audio_is_cut(fed, cuts):
    records, whole = fed
    assert [own["kind"] for own in whole[:2]] == ["utterance", "keyword"]
    assert records(cuts) == whole


def test_a_name_added_between_utterances_is_heard(english, talk):
    coffee, audio = angie.load_domain("coffee"), talk(1, "give me a small hot chocolate", 2)
    stream = english.stream(domain=coffee)
    before = [own.result.slots.get("coffeeDrink") for own in stream.feed(audio)]
    coffee.add("coffeeDrink", "hot chocolate")
    (after,) = stream.feed((audio * 32767).astype(np.int16))
    assert "hot chocolate" not in before
    assert after.result.slots["coffeeDrink"] == "hot chocolate"


def test_memory_stays_flat(english, coffee, talk):
    stream, quiet = english.stream(domain=coffee), talk(10)
    tracemalloc.start()
    sizes = [(stream.feed(quiet), tracemalloc.get_traced_memory()[0])[1] for _ in range(5)]
    tracemalloc.stop()
    assert sizes[-1] - sizes[1] < 50_000


def test_bad_audio_is_refused_and_the_stream_goes_on(english, coffee):
    with english.stream(domain=coffee) as stream:
        for bad in (np.full(9, np.nan), np.zeros((2, 2, 2)), b"bytes"):
            with pytest.raises(angie.AngieError, match="samples"):
                stream.feed(bad)
        assert stream.feed(np.zeros((0, 2))) == stream.feed(np.zeros(RATE)) == []
    with pytest.raises(angie.AngieError, match="closed"):
        stream.feed(np.zeros(9))


def test_listen_reads_raw_audio_and_wav(talk, tmp_path):
    audio = talk(0.5, ORDER)
    soundfile.write(tmp_path / "a.wav", np.outer(resample(audio, RATE, 44100), [1, 0]), 44100)
    raw = (resample(audio, RATE, 32000) * 32767).astype("<i2").tobytes()
    for data, options in (((tmp_path / "a.wav").read_bytes(), ()), (raw, ("--rate", 32000))):
        result = command("listen", "-", "--domain", "coffee", *options, stdin=data)
        record = json.loads(result.stdout)
        assert (result.exit_code, record["slots"]) == (0, SLOTS)
        assert record["start"] == pytest.approx(0.5, abs=0.12)
    empty = command("listen", "-", "--domain", "coffee", stdin=b"")
    assert (empty.exit_code, empty.stdout) == (0, "")


def test_a_record_comes_before_the_input_ends_and_ctrl_c_ends_cleanly(talk):
    line = [sys.executable, "-m", "angie", "listen", "-", "--domain", "coffee"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    def interruptible():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(line, preexec_fn=interruptible, **pipes) as process:
        process.stdin.write((talk(0.5, ORDER, 2) * 32767).astype("<i2").tobytes())
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["slots"] == SLOTS
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert b"Traceback" not in process.stderr.read()


@pytest.fixture
def sounddevice(monkeypatch, talk):
    """In place of the library: a speaker, and two microphones that say one order."""

    class InputStream:
        def __init__(self, device, samplerate, callback, **_):
            fake.opened = device, samplerate
            callback(resample(talk(0.5, ORDER, 2), RATE, samplerate)[:, None], 0, None, None)

        def __enter__(self):
            return self

        def __exit__(self, *_):
            pass

    names = {"Speaker": 0, "Built-in mic": 2, "USB mic": 1}
    listed = [
        {"name": name, "max_input_channels": count, "default_samplerate": 48000.0}
        for name, count in names.items()
    ]
    fake = SimpleNamespace(query_devices=lambda: listed, InputStream=InputStream, listed=listed)
    fake.default, fake.PortAudioError = SimpleNamespace(device=[1, 0]), OSError
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    monkeypatch.setattr("angie.tasks.live.microphone._STALLED", 0.01)
    return fake


def test_a_microphone_is_listed_chosen_and_heard_until_it_stops(sounddevice):
    listed = map(json.loads, command("listen", "--list-devices").stdout.splitlines())
    assert [(own["device"], own["default"]) for own in listed] == [(1, True), (2, False)]
    result = command("listen", "--domain", "coffee", "--device", "usb")
    assert (json.loads(result.stdout)["slots"], sounddevice.opened) == (SLOTS, (2, 48000))
    assert (result.exit_code, "has stopped" in result.stderr) == (1, True)
    assert "several microphones" in command("listen", "--device", "mic").stderr


def test_no_microphone_or_no_library_gets_the_cure(sounddevice, monkeypatch):
    sounddevice.listed.clear()
    assert "no microphone; plug one in" in command("listen").stderr
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    assert ".[live]" in command("listen").stderr
