"""The spotter, on given phones and on synthetic speech."""

import json

import numpy as np
import pytest
import soundfile
from builders import command, spoken
from jupiter_speech import WIDE_RATE as RATE

import angie
from angie.graphs.automaton import phone_set
from angie.search.alternatives import around_keywords
from angie.search.beam import Pruning, Weights, search
from angie.tasks.spot.fillers import FILLERS, read_filler
from angie.tasks.spot.spotter import Spotter

SAID = "sil dh ax f ae m ax l iy w ah z ih n y uw y ao r kcl k sil".split()


@pytest.mark.parametrize("name", sorted(path.stem for path in FILLERS.glob("*.yaml")))
def test_each_filler_yields_to_a_word_and_a_phrase_and_to_nothing_else(parts, name):
    spotter = Spotter(parts, ["family", "New York", "mountain"], read_filler(name))
    graph = spoken(phone_set(parts.language.phones), SAID)
    found = [own[:3] for own in spotter.candidates(graph) if own.path_score > -np.inf]
    assert sorted(found) == [(0, 30, 90), (1, 130, 210)]


def test_there_are_the_papers_seven_fillers_and_a_file_adds_one(tmp_path):
    assert len(list(FILLERS.glob("*.yaml"))) == 7
    (tmp_path / "mine.yaml").write_text("units: [syllables, phones]\nboost: 3")
    assert read_filler(tmp_path / "mine.yaml")[:3] == ("mine", ("syllables", "phones"), 3)
    (tmp_path / "mine.yaml").write_text("units: [sylables]")
    with pytest.raises(angie.AngieError, match="units must list some of"):
        read_filler(tmp_path / "mine.yaml")


def test_every_occurrence_in_a_long_recording_is_found_once(english, speech):
    found = english.spot(
        np.concatenate(speech * 14), ["Children", "banana split"], rate=RATE, threshold=0.2
    )
    period = sum(map(len, speech)) / RATE
    assert [own.keyword for own in found] == ["Children"] * 14
    assert np.diff([own.start for own in found]) == pytest.approx(period, abs=0.1)


def test_spot_prints_scores_and_warns_of_a_very_short_keyword(speech, tmp_path):
    soundfile.write(tmp_path / "a.wav", speech[0], RATE)
    (tmp_path / "broken.wav").write_text("no audio")
    (tmp_path / "words").write_text("children\noh\nzorblat\n")
    result = command(
        "spot", tmp_path, "--keywords", tmp_path / "words", "--filler", "words", "--threshold", 0
    )
    records = [json.loads(line) for line in result.stdout.splitlines()]
    assert (
        max(records, key=lambda own: own["score"] * (own["keyword"] != "oh"))["keyword"]
        == "children"
    )
    assert all(0 <= own["score"] <= 1 and own["start"] < own["end"] for own in records)
    assert result.exit_code == 1
    assert '"oh" is very short' in result.stderr
    assert "broken.wav" in result.stderr


def test_looking_for_rivals_only_around_keywords_changes_no_score(english, speech, monkeypatch):
    def found():
        keywords = ["children", "banana split", "the", "over"]
        return english.spot(np.concatenate(speech), keywords, rate=RATE, threshold=0)

    around_keywords = found()
    monkeypatch.setattr("angie.search.alternatives._BEFORE", 10**6)
    monkeypatch.setattr("angie.search.alternatives._AFTER", 10**6)
    assert len(around_keywords) > 2
    assert found() == around_keywords


def test_rivals_are_looked_for_until_the_word_after_a_keyword_ends_however_slow_it_is(parts):
    said = "sil f ae m ax l iy m eh m bcl b er sil sil".split()
    graph = spoken(phone_set(parts.language.phones), said)
    graph.times[8:] += 100 * np.arange(1, len(graph.times) - 7, dtype="i")
    spotter = Spotter(parts, ["family"], read_filler("word_bigram"))
    net, _, owner = spotter._loop
    trellis = search(graph, net, Weights(1.0), Pruning(20.0, 100))
    matters = around_keywords(graph, net, trellis, owner, spotter._can_end)
    assert matters.tolist() == [True] * (said.index("er") + 2) + [False] * 2


def test_the_filler_does_not_crowd_out_a_keyword_that_starts_faintly(parts):
    phones = phone_set(parts.language.phones)
    graph = spoken(phones, "sil f ae m ax l iy sil".split())
    graph.segment_scores[1] = 0
    graph.segment_scores[1, phones.index("f")] = -30
    spotter = Spotter(parts, ["family"], read_filler("word_bigram"))
    assert [own[:3] for own in spotter.candidates(graph)] == [(0, 10, 70)]


@pytest.fixture(scope="module")
def scores(english, voice):
    said = voice.say_clearly("one of the people over there likes the color of the sea")
    keywords = ["one of the", "people over there", "color", "colour", "see", "sea", "none of these"]
    found = english.spot(said, keywords, rate=RATE, threshold=0)
    return {k: max((own.score for own in found if own.keyword == k), default=0) for k in keywords}


def test_a_phrase_of_common_words_is_found(scores):
    assert min(scores["one of the"], scores["people over there"]) > 0.5 > scores["none of these"]


def test_words_that_sound_the_same_are_found_alike(scores):
    assert scores["color"] == scores["colour"] > 0.2 > scores["none of these"]
    assert scores["see"] == pytest.approx(scores["sea"], abs=0.1)


def test_fewer_false_alarms_need_a_higher_threshold_as_do_more_and_shorter_keywords(english):
    def threshold(keywords, per_hour):
        return english._spotter(keywords, read_filler("word_bigram")).threshold_for(per_hour)

    assert threshold(("children",), 0.1) > threshold(("children",), 1)
    assert threshold(("Children", "banana split"), 1) > threshold(("children",), 1)
    with pytest.raises(angie.AngieError, match="above 0"):
        threshold(("children",), 0)
