"""What typed text may skip, and how names may be typed."""

import json

import pytest
from builders import command

import angie
from angie.tasks.understand.meaning import full_parse

RULES = """SENTENCE -> SWITCH | VOLUME | TIMER | UNLOCK | STOP | CALL
SWITCH -> turn STATE the (ROOM light | DEVICE)
VOLUME -> set the volume to LEVEL
TIMER -> wait DURATION
UNLOCK -> unlock the DOOR
STOP -> stop the music
CALL -> call PERSON
STATE -> on | off
LEVEL -> <1..100>
DOOR -> door
ROOM -> kitchen | hall
PERSON -> UNKNOWN+"""
SETTINGS = """include: [times]
intents: [SWITCH, VOLUME, TIMER, UNLOCK, STOP, CALL]
slots: [STATE, ROOM, DEVICE, LEVEL, DURATION, DOOR, PERSON]
"""
DEVICES = ["Lamp 2", "Bob's heater", "O'Neill fan"]


def house_in(folder, settings=""):
    (folder / "classes").mkdir(parents=True)
    (folder / "a.rules").write_text(RULES)
    (folder / "domain.yaml").write_text(SETTINGS + settings)
    (folder / "classes" / "device.txt").write_text("\n".join(DEVICES))
    return folder


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    return angie.load_domain(house_in(tmp_path_factory.mktemp("house")))


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    sentences = {
        "TurnOff": "turn off the {name}",
        "Timer": "set a timer for {1..100:hours} hours",
        "Add": "add {item} to my list",
    }
    templates = {
        "intents": {name: {"data": [{"sentences": [text]}]} for name, text in sentences.items()},
        "lists": {"name": {"values": [*DEVICES, "kitchen"]}, "item": {"wildcard": True}},
    }
    path = tmp_path_factory.mktemp("home") / "home.json"
    path.write_text(json.dumps(templates))
    return angie.load_domain(path)


@pytest.mark.parametrize(
    "text",
    [
        "set the volume to two hundred",
        "set the volume to one hundred five",
        "stop the music off",
        "set the volume to a hundred and ten",
        "turn on the kitchen light off",
        "turn on",
        "kitchen",
    ],
)
def test_no_word_of_a_number_or_a_slot_is_skipped_and_an_intent_is_needed(english, house, text):
    assert english.understand(text=text, domain=house).domain is None


@pytest.mark.parametrize(
    "text", ["set a timer for 3 hours and 10 minutes", "turn off the kitchen fan"]
)
def test_templates_are_strict(english, home, text):
    assert english.understand(text=text, domain=home).domain is None


def test_any_skip_lowers_the_confidence(english, house):
    whole, hesitant, skipping = (
        english.understand(text=text, domain=house).confidence
        for text in ("unlock the door", "um unlock the door", "unlock the door tomorrow")
    )
    assert 1 == whole > hesitant > skipping > 0.5


def test_strictness_comes_from_the_call_the_flag_or_the_domain(english, house, tmp_path):
    text, strict = "unlock the door tomorrow", house_in(tmp_path / "strict", "strict: true")
    assert english.understand(text=text, domain=house, strict=True).domain is None
    assert english.understand(text=text, domain=angie.load_domain(strict)).domain is None
    options = ("--text", "--domain", house_in(tmp_path / "lax"), "--strict")
    assert json.loads(command("understand", *options, stdin=text).stdout)["domain"] is None


@pytest.mark.parametrize("strict", [False, True])
def test_a_hesitation_is_always_skipped(english, house, home, strict):
    meaning = english.understand(text="um, uh, um stop the music", domain=house, strict=strict)
    assert (meaning.intent, meaning.frame["skipped"]) == ("stop", ["um", "uh", "um"])
    assert english.understand(text="um turn off the uh kitchen", domain=home).intent == "TurnOff"


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("lamp two", "Lamp 2"),
        ("bobs heater", "Bob's heater"),
        ("Bob\u2018s heater", "Bob's heater"),
        ("oneill fan", "O'Neill fan"),
    ],
)
def test_a_name_is_matched_however_it_is_typed(english, house, home, typed, name):
    for domain in (house, home):
        assert (
            name in english.understand(text=f"turn off the {typed}", domain=domain).values.values()
        )


def test_a_hesitation_does_not_divide_a_number(english, house):
    meaning = english.understand(text="set the volume to twenty um five", domain=house)
    assert meaning.values == {"level": 25}


def test_a_name_that_is_said_like_another_leaves_it_alone(english, tmp_path):
    house = angie.load_domain(house_in(tmp_path))
    house.add("device", ["Fan Two:b", "2nd lamp"])
    house.add("device", "Fan 2:a")
    house.remove("device", "Fan 2")
    for typed, value in (("fan two", "b"), ("second lamp", "2nd lamp")):
        meaning = english.understand(text=f"turn on the {typed}", domain=house)
        assert meaning.values["device"] == value


def test_an_unspelled_word_fills_no_slot(english, house, home):
    assert english.understand(text="call <unk>", domain=house).slots == {}
    assert english.understand(text="add <unk> to my list", domain=home).domain is None


def test_a_domain_with_no_intents_or_slots_has_a_fault_and_still_loads(tmp_path):
    (tmp_path / "a.rules").write_text("SENTENCE -> hello")
    (tmp_path / "domain.yaml").write_text("")
    result = command("validate", tmp_path)
    assert (result.exit_code, "domain.yaml:1: it names no intents" in result.stderr) == (1, True)
    with pytest.warns(UserWarning, match="no intents"):
        assert angie.load_domain(tmp_path).next_words("") == {"hello": 1.0}


def test_shared_categories_bring_their_own_probabilities(english, house):
    assert english.understand(text="wait two and a half minutes", domain=house).values == {
        "duration": 150
    }
    assert house.next_words("wait two and a")["half"] > 0.5
    assert (
        full_parse(house, "wait ten minutes").score > full_parse(house, "wait ten years").score + 2
    )
