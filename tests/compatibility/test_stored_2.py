"""What release 2 stored opens, and gives the results that it gave then."""

import json
import re
from datetime import datetime
from pathlib import Path

import pytest
from compatibility.promises import RATE, RELEASE_2, SENTENCE, key_paths, labels, printed

import angie

ALIGNMENT = json.loads((RELEASE_2 / "alignment/talk.json").read_text())
TUNING = json.loads((RELEASE_2 / "head/tuning.json").read_text())
SECONDS = 0.06


@pytest.fixture(scope="module")
def domain():
    return angie.load_domain(RELEASE_2 / "domain")


def assert_words_are_where_they_were(words):
    assert labels(words) == SENTENCE.split()
    starts = [word["start"] for word in ALIGNMENT["tiers"]["words"]]
    assert [word.start for word in words] == pytest.approx(starts, abs=SECONDS)


def test_a_head_aligns(head, speech):
    assert_words_are_where_they_were(head.align(speech, text=SENTENCE, rate=RATE).tiers["words"])


def test_a_head_recognises_phones(head, speech):
    assert "kcl k ih tcl ch" in " ".join(labels(head.phones(speech, rate=RATE).phones))


@pytest.mark.parametrize("filler", ["word_bigram", "syllables"])
def test_a_head_spots(head, speech, filler):
    (found,) = head.spot(speech, ["kitchen", "garage"], rate=RATE, filler=filler)
    assert (found.keyword, found.start) == ("kitchen", pytest.approx(1.085, abs=SECONDS))


def test_a_manifest_that_shares_gives_the_bundled_lexicon_and_trigram(head, speech):
    assert not head.g2p("elephant")[0].guessed
    assert_words_are_where_they_were(head.recognize(speech, rate=RATE).words)


def align(model):
    return model.align("talk.wav").tiers


def phones(model):
    return model.phones("talk.wav")


def spot(model):
    return model.spot("talk.wav", ["kitchen", "garage"], threshold=0)


def rescore(model):
    printed("lm talk.txt notes.txt -o notes.arpa")
    return model.recognize("talk.wav", lm="notes.arpa", nbest=3, rescore=True).nbest


def understand(model, domain="house", **options):
    return model.understand("talk.wav", domain=angie.load_domain(domain), **options).as_dict()


def understand_by_rules(model, room):
    Path("small").mkdir(exist_ok=True)
    Path("small/domain.yaml").write_text("intents: [SENTENCE]\nslots: [ROOM]\n")
    Path("small/a.rules").write_text(f"SENTENCE -> please turn on the ROOM light\nROOM -> {room}\n")
    return understand(model, "small", threshold=0)


def understand_a_small_grammar(model):
    return understand_by_rules(model, "kitchen | garage")


def understand_a_name(model):
    return understand_by_rules(model, "UNKNOWN")


def understand_in_general(model):
    return understand(model, first_stage="general", rescore=False)  # the decoder would mend it


# For each group of a tuning: a task that uses it, and numbers that must change that task's result.
CHANGES = {
    "timing_mix": (align, {"states": 0.01, "pairs": 0.01}),
    "words_mix": (spot, {"states": 0.01, "pairs": 0.01}),
    "domains_mix": (understand, {"states": 0.01, "pairs": 0.01}),
    "words": (understand, {"scale": 0.001}),
    "rescoring": (rescore, {"decoder": 0.1}),
    "alignment": (align, {"other_cost": -1000, "plausible": 2}),
    "fillers": (spot, {"word_bigram": TUNING["fillers"]["word_bigram"] | {"weights": [0] * 14}}),
    "phones": (phones, {"angie": {"scale": 0.01}}),
    "new_word": (understand_a_name, {"scale": 0.0001}),
    "understand_tight": (understand_a_small_grammar, {"scale": 0.001}),
    "understand_open": (understand, {"scale": 0.001}),
    "understand_general": (understand_in_general, {"morphs": 0.001, "any_phones": 0.001}),
    "understand_confidence": (understand, {"constant": -99}),
    "understand_slots": (understand, {"constant": -99}),
}


@pytest.mark.long
@pytest.mark.parametrize("group", sorted(TUNING.keys() - {"format"}))
def test_each_group_of_a_stored_tuning_still_counts(head, folder_2, group):
    task, numbers = CHANGES[group]
    Path("head/tuning.json").write_text(json.dumps(TUNING | {group: TUNING[group] | numbers}))
    as_stored = task(head)
    try:
        changed = task(angie.load("head"))
    except angie.AngieError as error:
        changed = str(error)
        assert "mismatch" in changed
    assert changed != as_stored


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("turn off the lounge light", {"state": False, "room": "living room"}),
        ("turn on the studio north light", {"state": True, "room": "Studio: North"}),
        ("turn on the gray porch light", {"state": True, "room": "grey porch"}),
        ("turn on the big kitchen light", {"state": True, "room": "kitchen"}),
        ("dim the tv room light to forty percent", {"room": "TV room", "level": 0.4}),
        ("dim the garage light to half", {"room": "garage", "level": 0.5}),
        ("dim the garage light to three out of four", {"room": "garage", "level": 0.75}),
        ("dim the garage light to two dozen", {"room": "garage", "level": 24}),
        ("dim the garage light to two dozen and a few", {"room": "garage", "level": 27}),
        ("dim the garage light to full less one", {"room": "garage", "level": 99}),
        ("dim the garage light to dusk", {"room": "garage", "scene": "evening"}),
        ("dim the garage light to cinema", {"room": "garage", "scene": "Film night"}),
        ("warm the garage by minus two point five", {"room": "garage", "change": -2.5}),
        ("wait for two hours", {"duration": 7200}),
        ("wait until ten to seven pm", {"clock_time": "18:50"}),
        ("wait until tomorrow", {"date": "2030-02-01"}),
        ("wait until next week", {"date": {"from": "2030-02-04", "to": "2030-02-10"}}),
    ],
)
def test_a_domain_has_its_values(gaussian, domain, text, values):
    now = datetime(2030, 1, 31, 9)
    assert gaussian.understand(text=text, domain=domain, now=now).values == values


def test_a_slot_that_is_said_twice_is_named(gaussian, domain):
    text = "turn on the kitchen light and the garage light"
    meaning = gaussian.understand(text=text, domain=domain)
    assert (meaning.values["room"], meaning.repeated) == ("kitchen", ["room"])


def test_a_class_has_its_weights(domain):
    following = domain.next_words("turn on the")
    expected = {"kitchen": 9 / 18, "living": 3 / 18, "lounge": 2 / 18, "studio": 1 / 18}
    assert {word: following[word] for word in expected} == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize(
    ("text", "intent", "values"),
    [
        ("please switch on the kitchen lights", "HassTurnOn", {"name": "Kitchen Light"}),
        (
            "dim the blind to ten percent",
            "HassLightSet",
            {"name": "Bedroom Blind", "brightness": 10},
        ),
        ("turn on the blind", None, {}),
    ],
)
def test_templates_have_their_rules_lists_and_contexts(gaussian, text, intent, values):
    folder = RELEASE_2 / "templates"
    domain = angie.load_domain(folder / "sentences.yaml", lists=[folder / "names.yaml"])
    meaning = gaussian.understand(text=text, domain=domain)
    assert (meaning.intent, meaning.values) == (intent, values)


@pytest.mark.parametrize("name", ["talk.TextGrid", "talk.eaf", "talk.srt", "talk.vtt"])
def test_a_stored_alignment_serves_as_a_transcript(head, folder, name):
    alignment = head.align("talk.wav", RELEASE_2 / "alignment" / name)
    words = alignment.tiers["words"]
    assert_words_are_where_they_were(words)
    assert words[0].details["written"] == "Please"
    if name != "talk.srt":
        assert words[0].details["speaker"] == "A"
        assert key_paths(ALIGNMENT) <= key_paths(alignment.as_dict())


def test_the_samples_are_all_of_version_1():
    """They stand for what users hold, so they must never be rewritten in a later format."""
    texts = [path.read_bytes() for path in RELEASE_2.rglob("*.*")]
    assert set(re.findall(rb"angie-[a-z-]+ (\d+)", b"\n".join(texts))) == {b"1"}
