"""Spoken understanding, on synthetic speech."""

import json

import numpy as np
import pytest
import soundfile
from builders import command, spoken

import angie
from angie.graphs.automaton import phone_set
from angie.graphs.word_loop import NOVEL
from angie.search.beam import Pruning, Weights, search
from angie.search.trellis import best_path
from angie.tasks.understand.graphs import general_morphs

ORDER = "can I get a large dark roast latte with some sugar"
SLOTS = {
    "size": "large",
    "roast": "dark roast",
    "coffeeDrink": "latte",
    "sugarAmount": "some sugar",
}


@pytest.fixture(scope="module")
def hear(english, voice):
    return lambda text, domain, **more: english.understand(
        voice.say_clearly(text), rate=16000, domain=domain, **more
    )


@pytest.fixture(scope="module")
def coffee():
    return angie.load_domain("coffee")


@pytest.fixture
def trips(tmp_path):
    (tmp_path / "trips" / "classes").mkdir(parents=True)
    for name, text in {
        "domain.yaml": "intents: [TRIP]\nslots: [CITY, PERSON]",
        "a.rules": "SENTENCE -> TRIP\nTRIP -> what's the weather in CITY [tomorrow]"
        "\n| tell me about (CITY | PERSON)\nCITY -> UNKNOWN\nPERSON -> paris | mary",
        "classes/city.txt": "Boston\nParis\nNew York\nDC",
        "examples.txt": "tell me about Boston\n" * 3,
    }.items():
        (tmp_path / "trips" / name).write_text(text)
    return angie.load_domain(tmp_path / "trips")


@pytest.mark.parametrize("first_stage", ["adapted", "general"])
def test_an_order_is_understood_after_either_first_stage(hear, coffee, first_stage):
    meaning = hear(ORDER, coffee, first_stage=first_stage)
    assert (meaning.domain, meaning.intent, meaning.slots) == ("coffee", "orderDrink", SLOTS)
    times = [time for slot in meaning.frame["slots"] for time in slot["times"]]
    assert times == sorted(times)


def test_a_parse_survives_the_emptying_of_the_parsers_cache(hear, coffee, monkeypatch):
    monkeypatch.setattr("angie.tina.speech._MOST_STATES", 0)
    assert hear(ORDER, coffee, first_stage="general").slots == SLOTS


def test_the_selector_picks_the_domain_or_rejects(hear, english, coffee, trips):
    both = [trips, coffee]
    assert hear(ORDER, both).slots == SLOTS
    assert hear("what's the weather in New York", both).slots == {"city": "new york"}
    assert hear("several children were playing near the river", both).domain is None
    noise = english.understand(np.random.default_rng(0).normal(size=40000), rate=16000, domain=both)
    assert (noise.domain, noise.slots) == (None, {})


def test_a_false_start_does_not_wreck_the_rest(hear, coffee):
    assert (
        hear(ORDER.replace("latte", "lah, latte").replace("dark", "dar, dark"), coffee).slots
        == SLOTS
    )


@pytest.mark.parametrize(
    "text",
    [
        "can I get a large latte without sugar",
        *(f"{word} make me a large latte" for word in ("don't", "never", "cancel", "do not")),
    ],
)
def test_a_negation_that_the_rules_cannot_place_rejects_the_order(hear, coffee, text):
    assert hear(text, coffee).domain is None


def test_the_threshold_is_the_least_confidence_that_is_accepted(english, voice, coffee):
    said = voice.say_clearly(ORDER)
    meaning = english.understand(said, rate=16000, domain=coffee)
    assert all(0.5 < own["confidence"] <= 1 for own in meaning.frame["slots"])
    stricter = english.understand(said, rate=16000, domain=coffee, threshold=1)
    assert (stricter.domain, stricter.confidence) == (None, meaning.confidence)


def test_a_word_that_stands_where_a_slot_could_is_not_dropped(hear, tmp_path):
    (tmp_path / "domain.yaml").write_text("intents: [SENTENCE]\nslots: [ROOM]")
    (tmp_path / "a.rules").write_text(
        "SENTENCE -> turn on the [ROOM] light\nROOM -> kitchen | hall"
    )
    lights = angie.load_domain(tmp_path)
    assert hear("turn on the kitchen light", lights).slots == {"room": "kitchen"}
    assert hear("turn on the light", lights).frame["full_parse"]
    assert hear("turn on the bathroom light", lights).domain is None


def test_an_unknown_name_fills_its_slot_with_spellings(hear, trips):
    meaning = hear("what's the weather in Stockleby tomorrow", trips)
    (slot,) = meaning.frame["slots"]
    assert (slot["name"], slot["unknown"], slot["spellings"][0]) == (
        "city",
        True,
        meaning.slots["city"],
    )
    assert slot["phonemes"].startswith("S T")
    assert len(slot["spellings"]) > 1
    assert meaning.text == f"what's the weather in {slot['value']} tomorrow"


def test_an_added_name_is_heard_at_once_and_can_be_removed(hear, trips):
    def slot():
        (own,) = hear("what's the weather in Stockleby Green", trips).frame["slots"]
        return own["value"] == "stockleby green", "unknown" in own

    trips.add("city", ["Stockleby Green"])
    assert slot() == (True, False)
    trips.remove("CITY", "stockleby green")
    assert "stockleby" not in trips.next_words("tell me about")
    assert hear("what's the weather in Stockleby", trips).frame["slots"][0]["unknown"]
    with pytest.raises(angie.AngieError, match="choose from city, person"):
        trips.add("town", "Hull")


def test_capitals_in_a_class_are_said_as_letters(hear, trips):
    assert hear("what's the weather in D C", trips).slots == {"city": "dc"}


def test_a_boost_lasts_for_one_turn(hear, english, trips):
    text = "tell me about Paris"
    for understood in (
        lambda **own: hear(text, trips, **own),
        lambda **own: english.understand(text=text, domain=trips, **own),
    ):
        assert understood(boost={"person": 50}).slots.keys() == {"person"}
        assert understood(boost={"city": 50}).slots.keys() == {"city"}


def test_the_column_fst_lets_a_novel_morph_through(parts):
    loop, phones = general_morphs(parts), phone_set(parts.language.phones)
    graph = spoken(phones, "sil dh ax sil s m oy f th sil".split())
    path = best_path(
        search(graph, loop.net, Weights(1), Pruning(40, 2000), ngram=loop.ngram), loop.net
    )
    labels = [loop.labels[label] for label in path.labels if label]
    assert labels[0].startswith("the")
    assert NOVEL in labels
    assert path.score > -50  # no phone was misheard


def test_the_verbs_take_recordings_and_added_names(voice, tmp_path):
    soundfile.write(tmp_path / "a.wav", voice.say_clearly("give me a small hot chocolate"), 16000)
    (tmp_path / "b.wav").write_text("not audio")
    (tmp_path / "drinks").write_text("Hot chocolate\nchai\n", "utf-16")
    options = ("--domain", "coffee", "--add", f"coffeeDrink={tmp_path / 'drinks'}")
    result = command("understand", tmp_path, *options)
    assert (result.exit_code, "b.wav" in result.stderr) == (1, True)
    assert json.loads(result.stdout)["slots"] == {"size": "small", "coffeeDrink": "hot chocolate"}
    record = json.loads(command("recognize", tmp_path / "a.wav", *options, "--nbest", 2).stdout)
    assert [word["label"] for word in record["words"]][-3:] == ["small", "hot", "chocolate"]
    assert len(record["nbest"]) == 2
    assert (
        command(
            "understand", tmp_path, "--domain", "coffee", "--add", f"town={tmp_path / 'drinks'}"
        ).exit_code
        == 2
    )
