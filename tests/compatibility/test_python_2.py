"""The Python names, arguments and attributes that release 2 added."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from compatibility.promises import (
    RATE,
    RELEASE_2,
    SENTENCE,
    assert_binds_as_in,
    functions_of,
    missing_keys,
)

import angie


class Release2:
    """The signatures that are new or longer, as they were released."""

    def load_domain(name, *, lists=()): ...

    class Model:
        def spot(
            self,
            audio,
            keywords,
            *,
            rate=None,
            filler="word_bigram",
            threshold=0.5,
            false_alarms=None,
            channel=None,
        ): ...
        def recognize(
            self,
            audio,
            *,
            rate=None,
            lm=None,
            lexicon=None,
            domain=None,
            nbest=1,
            rescore=False,
            channel=None,
        ): ...
        def understand(
            self,
            audio=None,
            *,
            domain,
            text=None,
            rate=None,
            boost=None,
            first_stage="adapted",
            durations=0.0,
            threshold=0.5,
            now=None,
            channel=None,
        ): ...
        def stream(
            self, *, rate=16000, keywords=(), domain=None, wake=(), threshold=0.5, now=None
        ): ...

    class Alignment:
        def write(self, path, format="textgrid", *, pause_label=""): ...

    class Event:
        def as_dict(self): ...

    class Meaning:
        def as_dict(self): ...

    class Recognition:
        def as_dict(self): ...
        def write(self, path, format="textgrid", *, pause_label=""): ...

    class Stream:
        def feed(self, samples): ...
        def close(self): ...
        def heard(self): ...


@pytest.fixture(scope="module")
def domain():
    return angie.load_domain(RELEASE_2 / "domain")


def test_every_name_is_exported():
    assert {"Event", "Stream"} <= set(angie.__all__)


@pytest.mark.parametrize("name", list(functions_of(Release2)))
def test_every_call_still_binds_as_it_did(name):
    assert_binds_as_in(Release2, name)


def test_the_large_model_loads_by_its_name():
    assert angie.load("large").g2p("cat")[0].sounds == ("K", "AE1", "T")


@pytest.mark.parametrize("name", ["out.TextGrid", "out", "out.mine"])
def test_with_no_format_a_result_is_a_textgrid_and_a_lattice_is_htk(gaussian, folder, name):
    recognition = gaussian.recognize("talk.wav")
    for number, result in enumerate([gaussian.align("talk.wav"), recognition]):
        result.write(f"{number}{name}", pause_label="sil")
        text = Path(f"{number}{name}").read_text()
        assert text.startswith('File type = "ooTextFile"')
        assert '"sil"' in text
    recognition.write_lattice("lattice")
    assert "W=kitchen" in Path("lattice").read_text()


def test_a_recognition_is_a_dictionary_too(gaussian, speech):
    record = gaussian.recognize(speech, rate=RATE, rescore=False).as_dict()
    assert record["text"] == SENTENCE
    assert not missing_keys("words.label words.start words.end words.confidence", record)


def test_a_meaning_has_values_and_a_confidence(head, domain, speech):
    meaning = head.understand(speech, rate=RATE, domain=domain, threshold=0.1, now=datetime.now())
    assert (meaning.values, meaning.repeated) == ({"state": True, "room": "kitchen"}, [])
    assert 0.5 < meaning.confidence <= 1
    keys = """text domain intent slots values repeated confidence frame.passed_over
    frame.slots.typed frame.slots.times frame.slots.confidence"""
    assert not missing_keys(keys, meaning.as_dict())


def test_a_stream_wakes_spots_and_understands(head, domain, speech, voice):
    stream = head.stream(rate=RATE, keywords=["kitchen"], domain=domain, wake="living room")
    assert isinstance(stream, angie.Stream)
    assert not stream.armed
    events = stream.feed(np.pad(voice.say_clearly("living room"), RATE))
    assert stream.armed
    events += stream.feed(speech[: -RATE // 2])
    assert stream.level > -60
    assert "turn" in stream.heard()
    events += stream.feed(speech[-RATE // 2 :]) + stream.close()

    assert all(isinstance(event, angie.Event) and event.start < event.end for event in events)
    results = {event.kind: event.result for event in events}
    assert (results["wake"].keyword, results["keyword"].keyword) == ("living room", "kitchen")
    assert results["utterance"].values == {"state": True, "room": "kitchen"}
    assert not missing_keys("kind start end keyword score", events[0].as_dict())


def test_a_stream_with_no_domain_recognises(neural, speech):
    stream = neural.stream()
    (event,) = stream.feed(np.pad(speech, RATE // 2)) + stream.close()
    assert isinstance(event.result, angie.Recognition)
    assert (event.kind, event.result.text) == ("utterance", SENTENCE)
