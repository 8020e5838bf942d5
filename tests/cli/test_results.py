"""What the verbs do to the files that are already there, with and without --resume."""

import json
import os
import shutil
from pathlib import Path

import pytest
import soundfile
from builders import command

import angie
from angie.cli import main, resuming
from angie.formats.ledger import ledger_file
from angie.places import ENGLISH

TEXT = "turn on the light"
SRT = "1\n00:00:00,000 --> 00:00:02,000\n{}\n"


@pytest.fixture(scope="module")
def samples(voice):
    return voice.say_clearly(TEXT)


@pytest.fixture(autouse=True)
def folder(samples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("A").mkdir()
    for name in "ab":
        soundfile.write(f"A/{name}.wav", samples, 16000)
        Path(f"A/{name}.txt").write_text(TEXT)


def run(line, status=0):
    result = command(*line.split())
    assert result.exit_code == status, result.stderr
    return result


def made(line):
    """The recordings that were not passed over."""
    records = map(json.loads, run(f"{line} --resume").stdout.splitlines())
    return "".join(Path(record["audio"]).stem for record in records if "resumed" not in record)


def files(folder):
    return {path.name: (path.stat().st_ino, path.read_bytes()) for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("align A -o A --plot --report", "A/a.TextGrid A/a.png A/report.html"),
        ("align A -o A --format srt", "A/a.srt"),
        ("recognize A --domain coffee -o A --lattices A", "A/a.TextGrid A/b.slf"),
        ("recognize A/a.wav --domain coffee --lattices A --lattice-format openfst", "A/a.fst"),
        ("lm A/a.txt -o A/lm", "A/lm"),
        ("parse cat --svg A/tree", "A/tree"),
    ],
)
def test_each_verb_keeps_the_users_file_and_replaces_its_own(line, names):
    for name in names.split():
        Path(name).write_text("a week's work")
    errors = run(line).stderr
    for name in names.split():
        assert Path(f"{name}.1.bak").read_text() == "a week's work"
        assert f"{name}: the file that was here" in errors
    listed = files("A").keys()
    assert ".bak" not in run(line).stderr
    assert files("A").keys() == listed


@pytest.mark.parametrize(
    "line",
    [
        "lm A/b.txt A/a.txt -o A/../A/a.txt",
        "align A/a.wav -o A --format csv --lexicon A/a.csv",
        "align A/a.wav A/a.csv -o A --format csv",
        "recognize A/a.wav --domain coffee --add drink=A/a.ctm -o A --format ctm",
        "understand A/a.wav --domain coffee --svg A/a.wav",
        "understand A --domain coffee --svg A/b.wav",
        "understand --text --domain coffee --add drink=A/a.txt --svg A/a.txt",
    ],
)
def test_an_output_that_is_an_input_is_refused(line):
    Path("A/a.csv").write_text("turn T ER1 N\n")
    Path("A/a.ctm").write_text("latte\n")
    before = files("A")
    assert "would replace this" in run(line, 1).stderr
    assert files("A") == before


def test_one_recordings_result_does_not_replace_anothers_transcript():
    Path("A/out").mkdir()
    shutil.copyfile("A/a.wav", "A/out/a.wav")
    Path("A/out/a.srt").write_text(SRT.format(TEXT))
    assert "would replace this transcript" in run("align A -o A/out --format srt", 1).stderr
    assert Path("A/out/a.srt").read_text() == SRT.format(TEXT)


@pytest.mark.parametrize("is_lost", [False, True])
def test_a_corrected_transcript_is_read_and_not_our_earlier_result(is_lost):
    Path("A/a.txt").unlink()
    for text in ("turn on the night", TEXT):
        Path("A/a.srt").write_text(SRT.format(text))
        run("align A -o A")
        if is_lost:
            ledger_file().unlink()
    assert "night" not in Path("A/a.TextGrid").read_text()


def test_jobs_back_up_and_note_their_results_and_praat_is_warned_of_once(samples):
    for name in "cd":
        soundfile.write(f"A/{name}.mp3", samples, 16000)
        Path(f"A/{name}.txt").write_text(TEXT)
    Path("A/d.TextGrid").write_text("mine")
    assert run("align A -o A -j 2").stderr.count("Praat plays") == 1
    assert Path("A/d.TextGrid.1.bak").read_text() == "mine"
    assert made("align A -o A") == ""
    assert "Praat" not in run("align A/c.mp3 -o A --format ctm").stderr


def test_resume_passes_over_what_is_done_and_prints_it_again():
    first = run("align A -o out").stdout.splitlines()
    before = files("out")
    again = run("align A -o out --resume -j 2")
    assert "2 of 2" in again.stderr
    assert [*map(json.loads, again.stdout.splitlines())] == [
        json.loads(line) | {"resumed": True} for line in first
    ]
    assert files("out") == before


def test_resume_makes_again_what_is_missing_or_stale():
    line = "align A -o out"
    assert made(line) == "ab"
    Path("out/b.TextGrid").unlink()
    assert made(line) == "b"
    Path("out/a.TextGrid").write_text("")
    assert made(line) == "a"
    os.utime("out/a.TextGrid", (1, 1))
    assert made(line) == "a"
    Path("A/b.txt").write_text("turn on a light")
    assert made(line) == "b"
    os.utime("A/a.wav", (1, 1))  # as when an older take is put in its place
    assert made(line) == "a"
    Path("A/b.txt").rename("A/b.lab")
    assert made(line) == "b"
    angie.Alignment(None, 1.0, {"words": []}, [], []).write("out/a.TextGrid")
    assert made(line) == "a"
    ledger_file().unlink()
    assert made(line) == "ab"


def test_resume_leaves_an_edited_result_where_it_is():
    Path("A/a.txt").unlink()
    Path("A/a.srt").write_text(SRT.format(TEXT))
    run("align A -o A")
    for path in Path("A").glob("*.TextGrid"):
        path.write_text(path.read_text().replace("light", "Light"))
    before = files("A")
    assert (made("align A -o A"), files("A")) == ("", before)


def test_resume_heeds_every_setting_and_the_files_that_they_name(monkeypatch):
    Path("words").write_text("turn T ER1 N\n")
    Path("model").mkdir()
    for name in ("tuning.json", "network.npz"):
        shutil.copyfile(ENGLISH / name, f"model/{name}")
    manifest = json.loads((ENGLISH / "manifest.json").read_text()) | {"shares": "english"}
    Path("model/manifest.json").write_text(json.dumps(manifest))
    line = "align A/a.wav -o out"
    for flag in ("", "--pause-label sil", "--format mfa", "--lexicon words", "--model model"):
        line += f" {flag}"
        assert [made(line), made(line)] == ["a", ""]
    for name in ("words", "model/tuning.json"):
        Path(name).write_text(Path(name).read_text() + "\n")
        assert [made(line), made(line)] == ["a", ""]
    monkeypatch.setattr(resuming, "__version__", "99")
    assert made(line) == "a"


@pytest.mark.parametrize("first", ["--report", ""])
def test_a_resumed_report_covers_what_was_passed_over(first):
    Path("A/a.txt").write_text("turn on the lyght")
    run("align A -o whole --report")
    run(f"align A/a.wav -o out {first}")
    before = files("out")["a.TextGrid"]
    for _ in range(2):
        run("align A -o out --report --resume")
        assert Path("out/report.html").read_text() == Path("whole/report.html").read_text()
    assert "lyght" in Path("out/report.html").read_text()
    assert (made("align A -o out --report"), files("out")["a.TextGrid"]) == ("", before)


def test_recognize_and_lm_resume_too():
    train, line = "lm A/a.txt -o lm --resume", "recognize A --lm lm -o out --lattices out"
    assert ["resumed" in run(train).stdout, "resumed" in run(train).stdout] == [False, True]
    assert [made(line), made(line)] == ["ab", ""]
    Path("out/b.slf").unlink()
    assert made(line) == "b"
    assert "resumed" not in run(f"{train} --order 2").stdout
    assert made(line) == "ab"
    run("recognize A --resume", 2)


def test_every_verb_with_out_has_resume():
    flags = [{flag for p in verb.params for flag in p.opts} for verb in main.commands.values()]
    assert all(("-o" in found) == ("--resume" in found) for found in flags)


def test_a_recognitions_extension_decides_its_format(english):
    found = english.recognize("A/a.wav", domain=angie.load_domain("coffee"))
    found.write("a.vtt")
    found.write_lattice("a.fst")
    assert Path("a.vtt").read_text().startswith("WEBVTT")
    assert b"vector" in Path("a.fst").read_bytes()[:20]
    with pytest.raises(angie.AngieError, match='no format "json"'):
        found.write("a.json")
