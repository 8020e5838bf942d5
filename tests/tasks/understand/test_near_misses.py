"""Spoken commands beside their near misses, on synthetic speech."""

import json

import numpy as np
import pytest
import soundfile
from builders import command

import angie
from angie.tasks.understand import direct
from angie.tasks.understand.evidence import Batch, Evidence, Rival, Weights

RATE = 16000
SENTENCES = {
    "On": "turn on the {room} light",
    "Volume": "set the volume to {1..100:level}",
    "Unlock": "unlock the door",
    "Add": "add {item} to my list",
}


@pytest.fixture(scope="module")
def templates(tmp_path_factory):
    intents = {name: {"data": [{"sentences": [text]}]} for name, text in SENTENCES.items()}
    lists = {"room": {"values": ["bedroom", "kitchen"]}, "item": {"wildcard": True}}
    path = tmp_path_factory.mktemp("home") / "home.json"
    path.write_text(json.dumps({"intents": intents, "lists": lists}))
    return path


@pytest.fixture(scope="module")
def home(templates):
    return angie.load_domain(templates)


@pytest.fixture(scope="module")
def hear(english, voice, home):
    return lambda text, **more: english.understand(
        voice.say_clearly(text), rate=RATE, **{"domain": home} | more
    )


@pytest.mark.parametrize(
    ("text", "values", "near_miss"),
    [
        ("turn on the kitchen light", {"room": "kitchen"}, "turn off the kitchen light"),
        ("turn on the kitchen light", {"room": "kitchen"}, "turn on the bathroom light"),
        ("set the volume to twelve", {"level": 12}, "set the volume to two hundred"),
        ("um, unlock the door", {}, "unlock the door tomorrow"),
    ],
)
def test_a_command_is_served_and_its_near_miss_is_not(hear, text, values, near_miss):
    served = hear(text)
    assert (served.domain, served.values) == ("home", values)
    assert hear(near_miss).domain is None


def test_a_wildcard_is_filled_with_words_of_english(hear):
    meaning = hear("add apples to my list")
    assert meaning.values == {"item": "apples"}
    assert meaning.frame["slots"][0]["spellings"][0] == "apples"


def test_a_shared_category_is_heard_with_no_example_of_it(hear, tmp_path):
    (tmp_path / "a.rules").write_text("SENTENCE -> set a timer for DURATION")
    (tmp_path / "domain.yaml").write_text("include: [times]\nslots: [DURATION]")
    meaning = hear("set a timer for two and a half minutes", domain=angie.load_domain(tmp_path))
    assert meaning.values == {"duration": 150}


def test_a_value_that_sounds_the_same_halves_the_confidence(hear, tmp_path):
    def confidence(name, rule):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.rules").write_text(f"SENTENCE -> please move the PIECE\n{rule}")
        (tmp_path / name / "domain.yaml").write_text("slots: [PIECE]")
        return hear("please move the knight", domain=angie.load_domain(tmp_path / name)).confidence

    assert confidence("apart", "PIECE -> knight | bishop") > 0.8
    assert 0.3 < confidence("alike", "PIECE -> knight | night") <= 0.51


def test_no_other_evidence_outweighs_a_twin_or_another_value():
    sure = Evidence(shortfall=0.2, phones=60, frames=960, language=-5, rivals=[], margins=[])
    twin = sure._replace(rivals=[Rival(8.0, 0.0, -5.0, is_of_a_value=False, is_twin=True)])
    alone, rivalled, tied = Batch.of([sure, twin, sure._replace(margins=[0])]).confidences(
        Weights()
    )
    assert alone > 0.99 > 0.5 >= tied > 0.1 > rivalled


def test_a_command_is_heard_over_quieter_talk(english, voice, home):
    talk = voice.say_clearly("several children were playing near the river when it began to snow")
    said = np.pad(voice.say_clearly("set the volume to twelve"), 2 * RATE)
    mixed = said + 0.1 * np.resize(talk, len(said))
    meaning = english.understand(mixed, rate=RATE, domain=home, threshold=0.2)
    before, *_, after = meaning.frame["passed_over"]
    assert meaning.values == {"level": 12}
    assert before[1] < 2.5 < 3 < after[0]


@pytest.mark.parametrize(
    "parts",
    [
        [("set the volume to one hundred", 1), ("and twenty seven", 0.4)],
        [("whoever asks you do not", 0.35), ("unlock the door", 1)],
    ],
)
def test_a_speakers_own_soft_words_are_no_background(english, voice, home, parts):
    pieces = [gain * np.trim_zeros(voice.say_clearly(text).round(2)) for text, gain in parts]
    samples = np.pad(np.concatenate(pieces), RATE)
    samples += np.random.default_rng(0).normal(0, 1e-3, len(samples))
    assert english.understand(samples, rate=RATE, domain=home).domain is None


def test_the_fallback_is_an_open_transcription(voice, templates, tmp_path):
    soundfile.write(tmp_path / "a.wav", voice.say_clearly("the children were very happy"), RATE)
    plain, fallback = (
        json.loads(command("understand", tmp_path, "--domain", templates, *flags).stdout)
        for flags in ((), ("--fallback",))
    )
    assert plain["domain"] is fallback["domain"] is None
    assert "children were" in fallback["text"]
    assert fallback["text"] != plain["text"]


def test_what_a_search_has_unfolded_of_a_grammar_is_bounded(english, hear, home, monkeypatch):
    monkeypatch.setattr(direct, "_MOST_STATES", 0)
    search = english._understander((home,), "adapted")._direct[home]
    grammars = []
    for _ in range(2):
        assert hear("set the volume to twelve").values == {"level": 12}
        grammars.append(search._unfolded[1])
    assert grammars[0] is not grammars[1]
