"""The verbs, flags and choices that release 2 added, and the keys of what they print."""

import json
from pathlib import Path

import pytest
from builders import command
from compatibility.promises import SENTENCE, flags_of, missing_keys, printed, records
from serving import served

pytestmark = pytest.mark.usefixtures("folder_2")

FLAGS = {
    "align": "--pause-label --report",
    "listen": """--model --rate --keywords --domain --add --wake --threshold --now --device
        --list-devices""",
    "recognize": "--rescore -o --out --format --pause-label",
    "serve": "--model --uri --domain --add --wake --threshold",
    "spot": "--false-alarms",
    "understand": "--threshold --now",
    "warm": "--model --domain",
}


@pytest.mark.parametrize("verb", FLAGS)
def test_the_help_lists_every_verb_and_flag(verb):
    assert verb in printed("-h").split()
    assert {*FLAGS[verb].split(), "-h", "--help"} <= flags_of(verb)


@pytest.mark.parametrize(
    ("verb", "form", "name", "content"),
    [
        ("align", "textgrid", "talk.TextGrid", '"sil"'),
        ("align", "eaf", "talk.eaf", ">kitchen<"),
        ("align", "srt", "talk.srt", "00:00:00,"),
        ("align", "vtt", "talk.vtt", "WEBVTT"),
        ("recognize", "textgrid", "talk.TextGrid", '"sil"'),
        ("recognize", "eaf", "talk.eaf", ">kitchen<"),
        ("recognize", "ctm", "talk.ctm", "talk 1 "),
        ("recognize", "srt", "talk.srt", "00:00:00,"),
        ("recognize", "vtt", "talk.vtt", "WEBVTT"),
    ],
)
def test_align_and_recognize_write_each_format(verb, form, name, content):
    flags = f"--model gaussian -o out --format {form} --pause-label sil"
    (record,) = records(f"{verb} recordings {flags}")
    assert record["output"] == f"out/{name}"
    assert content in Path("out", name).read_text()


def test_align_writes_a_report():
    printed("align recordings --model gaussian -o out --report")
    assert "talk" in Path("out/report.html").read_text()


def test_spot_chooses_a_threshold_by_false_alarms(head):
    (found,) = records("spot talk.wav --model head --keywords keywords.txt --false-alarms 1")
    assert found["keyword"] == "kitchen"


def test_recognize_rescores(head):
    printed("lm talk.txt notes.txt -o notes.arpa")
    flags = "--model head --lm notes.arpa --rescore --nbest 2"
    (record,) = records(f"recognize talk.wav {flags}")
    assert record["nbest"][0]["text"] == record["text"]
    assert record["text"].startswith("please turn on the kit")


def test_understand_takes_a_threshold_a_moment_and_templates():
    flags = "--text --domain house --threshold 0.9 --now 2030-01-31T09:00"
    (record,) = records(f"understand {flags}", "wait until tomorrow")
    assert (record["values"], record["repeated"]) == ({"date": "2030-02-01"}, [])
    assert record["confidence"] == 1
    flags = "--text --domain templates/sentences.yaml --domain templates/names.yaml"
    (record,) = records(f"understand {flags}", "turn on the kitchen light")
    assert (record["intent"], record["values"]) == ("HassTurnOn", {"name": "Kitchen Light"})


@pytest.mark.parametrize("is_raw", [False, True], ids=["wav", "raw"])
def test_listen(head, speech, is_raw):
    samples = (speech * 32767).astype("<i2").tobytes()
    flags = """--model head --rate 16000 --keywords keywords.txt --domain house --add room=rooms.txt
    --threshold 0.3 --now 2030-01-31T09:00"""
    lines = printed(f"listen - {flags}", samples if is_raw else Path("talk.wav").read_bytes())
    events = {record["kind"]: record for record in map(json.loads, lines.splitlines())}
    assert not missing_keys("start end keyword score", events["keyword"])
    assert not missing_keys("start end domain intent slots values confidence", events["utterance"])
    assert events["utterance"]["text"] == SENTENCE


@pytest.mark.long
def test_serve(head, speech, voice):
    flags = ["--model", "head", "--domain", "house", "--add", "room=rooms.txt"]
    with served(*flags, "--wake", "living room", "--threshold", "0.3") as server:
        assert not missing_keys("asr.models.languages wake.models.phrase", server.describe())
        assert server.transcribe(speech) == SENTENCE
        assert server.detect(voice.say_clearly("living room")) == "living room"


@pytest.mark.parametrize(
    ("path", "kind"), [("head", "model"), ("house", "domain"), ("templates", "domain")]
)
def test_validate(head, path, kind):
    (record,) = records(f"validate {path}")
    assert (record["path"], record["valid"]) == (path, kind)


@pytest.mark.long
def test_warm_fills_the_cache(folder_2, monkeypatch):
    monkeypatch.setenv("ANGIE_CACHE", "cache")
    assert command("warm", "--model", "neural", "--domain", "house").exit_code == 0
    assert list(Path("cache").glob("domains-*"))
