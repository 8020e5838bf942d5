"""align --rules, --assess, --measure and --ipa. eSpeak says one word where another is written."""

import csv
import itertools
import json
import shutil
import warnings

import numpy as np
import pytest
import soundfile
from browser import needs_browser, showing
from builders import command
from selenium.webdriver.support.ui import WebDriverWait

import angie
from angie.formats.alignment import TIERS
from angie.formats.writers.tiers import by_word
from angie.model.parts import Parts
from angie.places import ENGLISH, LARGE

RULES = "humming: s! -> $m 0.1 / _ <vowel>\n"
WRITTEN, HUMMED = "we see a seat", "we me a meet"
NASTY = "=<img src=x>"
NOTE_WHAT_PLAYS = """
const {start} = AudioBufferSourceNode.prototype;
AudioBufferSourceNode.prototype.start = function (...given) {
  start.apply(this, given);
  window.played = given;
}"""
EXTRAS = ("--assess", "--measure", "--report")


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def corpus(voice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("analysis")
    for name, said in {"ann/1": HUMMED, "ann/2": HUMMED, NASTY: WRITTEN}.items():
        (folder / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(folder / "in" / f"{name}.wav", voice.say_clearly(said), 16000)
        (folder / "in" / f"{name}.txt").write_text(WRITTEN)
    (folder / "mine.rules").write_text(RULES)
    return folder


def align(corpus, out, *flags):
    flags = "--all-words", *flags
    result = command("align", corpus / "in", "-o", out, "--rules", corpus / "mine.rules", *flags)
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.fixture(scope="module")
def out(corpus):
    records = align(corpus, corpus / "out", "--format", "json", *EXTRAS)
    assert not {"findings", "variation", "measured"} & records[0].keys()
    assert 0 < records[0]["score"] < 1
    return corpus / "out"


def test_a_users_rule_is_heard_where_it_was_said(out):
    rows = rows_of(out / "variation.csv")
    found = [(row["speaker"], row["word"], row["variant"], row["applied"]) for row in rows]
    assert found == [
        *((f"'{NASTY}", word, "s", "FALSE") for word in ("see", "seat")),
        *(("ann", word, "m", "TRUE") for word in ("see", "seat") * 2),
    ]
    assert (rows[0]["rule"], rows[0]["context"]) == ("humming", "IY1 # _ IY1")
    tiers = json.loads((out / "ann/1.json").read_text())["tiers"]
    phoneme = tiers["phonemes"][2]
    assert (phoneme["label"], phoneme["realisation"]) == ("S", "m")
    assert phoneme["start"] == float(rows[2]["time"])
    assert phoneme["variants"]["m"] == float(rows[2]["probability"])
    for phoneme in tiers["phonemes"]:
        assert sum(phoneme["variants"].values()) == pytest.approx(1, abs=1e-3)


def test_the_tiers_still_nest(english, voice):
    text = "Just ask her brother, and nothing will hold that little bottle, actually."
    rules = ["accents", "learners"]
    alignment = english.align(voice.say_clearly(text), text=text, rate=16000, rules=rules)
    tiers = alignment.tiers
    for above, below in itertools.pairwise(TIERS):
        assert all(a.end <= b.start for a, b in itertools.pairwise(tiers[below]))
        for number, group in itertools.groupby(tiers[below], lambda child: child.parent):
            children, parent = list(group), tiers[above][number]
            assert (children[0].start, children[-1].end) == (parent.start, parent.end)
    for phones in by_word(alignment, "phones"):
        assert all(a.end == b.start for a, b in itertools.pairwise(phones))
    said = " ".join(phoneme.details["realisation"] for phoneme in tiers["phonemes"])
    assert said.split() == [phone.label for phone in tiers["phones"]]


def test_a_speakers_other_recordings_count(corpus, tmp_path):
    (tmp_path / "faint.rules").write_text("tensing: iy+ -> $iy 0.3")
    tables = []
    for flags in ([], ["--separate-speakers"], ["--jobs", "2"]):
        align(corpus, tmp_path / "out", "--rules", tmp_path / "faint.rules", *flags)
        tables.append(rows_of(tmp_path / "out/variation.csv"))
    pooled, apart = ([row["applied_probability"] for row in rows[4:]] for rows in tables[:2])
    assert {row["speaker"] for row in tables[1][4:]} == {"ann/1", "ann/2"}
    assert pooled != apart
    assert tables[0] == tables[2]


def test_resuming_keeps_the_tables_whole_and_redoes_a_speaker_together(corpus, out, tmp_path):
    shutil.copytree(corpus, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("out"))
    align(tmp_path, tmp_path / "out", "--measure")
    tables = {path: path.read_text() for path in (tmp_path / "out").glob("*.csv")}
    (tmp_path / "out/ann/2.TextGrid").unlink()
    records = align(tmp_path, tmp_path / "out", "--measure", "--resume")
    assert [record.get("resumed") for record in records] == [True, None, None]
    assert len(tables) == 2
    assert {path: path.read_text() for path in tables} == tables

    (tmp_path / "in/ann/3.txt").write_text(WRITTEN)
    (tmp_path / "in/ann/3.wav").write_text("no audio")
    flags = "--rules", tmp_path / "mine.rules", "--all-words", "--measure", "--resume"
    result = command("align", tmp_path / "in", "-o", tmp_path / "out", *flags)
    assert (result.exit_code, result.stdout.count('"resumed": true')) == (1, 3)


def test_the_measurements_have_a_row_for_each_phoneme(out):
    rows = [row for row in rows_of(out / "measurements.csv") if row["recording"].endswith("2.wav")]
    tiers = json.loads((out / "ann/2.json").read_text())["tiers"]
    assert [row["phoneme"] for row in rows] == [p["label"].rstrip("012") for p in tiers["phonemes"]]
    consonant, vowel = rows[2:4]
    assert (consonant["previous"], consonant["following"], consonant["F1_50"]) == ("IY", "IY", "NA")
    assert float(vowel["F1_50"]) < 450 < 1800 < float(vowel["F2_50"])
    assert (vowel["stress"], vowel["overlap"]) == ("1", "FALSE")


@needs_browser
def test_the_report_draws_and_plays_and_runs_no_users_text(out, tmp_path):
    with showing(out / "report.html", tmp_path) as page:
        assert not page.find_elements("tag name", "img")
        rates = [row.text for row in page.find_elements("css selector", ".rates tr")]
        assert ["4 of 4 100%" in rates[1], rates[2].startswith(f"{NASTY} 0 of 2 0%")] == [
            True,
            True,
        ]
        assert len(page.find_elements("css selector", ".spaces circle")) >= 4
        assert "speakers of Mandarin" in page.find_element("tag name", "body").text
        page.execute_script(NOTE_WHAT_PLAYS)
        for selector, shortest, longest in ((".play", 0.7, 1.2), (".sounds button", 0.07, 0.4)):
            page.execute_script("window.played = null")
            page.find_element("css selector", selector).click()
            _, _, seconds = WebDriverWait(page, 10, 0.05).until(
                lambda p: p.execute_script("return window.played")
            )
            assert shortest < seconds < longest


def test_ipa_is_in_the_tiers_and_the_tables(corpus, tmp_path):
    align(corpus, tmp_path, "--ipa", "--assess", "--measure", "--format", "csv")
    row = rows_of(tmp_path / "ann/1.csv")[2]
    assert (row["syllable"], row["phoneme"], row["realisation"]) == ("s \u02c8i", "s", "m")
    assert 0 < float(row["score"]) < 1
    assert rows_of(tmp_path / "variation.csv")[2]["context"] == "\u02c8i # _ \u02c8i"
    assert rows_of(tmp_path / "measurements.csv")[3]["phoneme"] == "i"


def test_a_textgrid_shows_the_scores_only_if_asked(english, corpus, tmp_path):
    for assess in (False, True):
        english.align(corpus / f"in/{NASTY}.wav", assess=assess).write(tmp_path / "a.TextGrid")
        assert ('name = "scores"' in (tmp_path / "a.TextGrid").read_text()) == assess
    weak = english.align(corpus / "in/ann/1.wav", text="go to my room", assess=True)
    weak.write(tmp_path / "weak.TextGrid")
    again = english.align(corpus / "in/ann/1.wav", tmp_path / "weak.TextGrid", all_words=True)
    assert [word.label for word in again.tiers["words"]] == "go to my room".split()


def test_words_keep_within_their_turns_and_speakers_their_names(english, voice, tmp_path):
    samples = voice.say_clearly(WRITTEN)
    first, *_, last = english.align(samples, text=WRITTEN, rate=16000).tiers["words"]
    start, end = first.start + 0.02, last.end - 0.02
    (tmp_path / "a.stm").write_text(f"a 1 Ann {start:.3f} {end:.3f} {WRITTEN}\n")
    plain, ruled = (
        english.align(samples, tmp_path / "a.stm", rate=16000, rules=rules)
        for rules in (None, "learners")
    )
    assert min(start, plain.tiers["words"][0].start) <= ruled.tiers["words"][0].start + 1e-9
    assert max(end, plain.tiers["words"][-1].end) >= ruled.tiers["words"][-1].end - 1e-9
    assert {row["speaker"] for row in ruled.variation} == {"Ann"}


def test_words_with_no_time_for_a_rules_phones_stay_with_a_warning(english, corpus, tmp_path):
    (tmp_path / "long.rules").write_text(f"s! -> {'$s $ax ' * 150}")
    with pytest.warns(UserWarning, match="leave no time for the rules' phones"):
        alignment = english.align(corpus / f"in/{NASTY}.wav", rules=tmp_path / "long.rules")
    assert all(phoneme.details["variants"] for phoneme in alignment.tiers["phonemes"])


def test_a_faulty_rule_stops_the_run_and_fails_validation(corpus, tmp_path):
    (tmp_path / "bad.rules").write_text(f"{RULES}oops: s! -> $shh 0.1\n")
    aligning = "align", corpus / "in", "-o", tmp_path / "out", "--rules"
    for arguments in (aligning, ["validate"]):
        result = command(*arguments, tmp_path / "bad.rules")
        assert result.exit_code == 1
        assert 'bad.rules:2: the model has no phone "shh"' in result.stderr
    assert not (tmp_path / "out").exists()
    assert command("validate", corpus / "mine.rules").exit_code == 0


def test_a_result_may_not_take_a_tables_name(corpus, tmp_path):
    for suffix in ("wav", "txt"):
        shutil.copy(corpus / f"in/ann/1.{suffix}", tmp_path / f"variation.{suffix}")
    flags = "--rules", "accents", "--format", "csv"
    result = command("align", tmp_path / "variation.wav", "-o", tmp_path / "out", *flags)
    assert "its result would be variation.csv" in result.stderr


@pytest.mark.parametrize("numbers", [("1.0 0.1 1.0 1.0", "1e-30 0.1 1.0 1.0"), ("0", "-40")])
@pytest.mark.parametrize(
    ("word", "choices"),
    [("seat", ("S IY1 T", "Z IY1 T")), ("insight", ("IH1 N S AY2 T", "IH2 N S AY1 T"))],
)
def test_a_dictionarys_probabilities_count(english, voice, tmp_path, numbers, word, choices):
    samples, lexicon = voice.say_clearly(word), tmp_path / "mine.dict"
    for likely, unlikely in (choices, choices[::-1]):
        lexicon.write_text(f"{word} {numbers[1]} {unlikely}\n{word} {numbers[0]} {likely}")
        found = english.align(samples, text=word, rate=16000, lexicon=lexicon).tiers["phonemes"]
        assert " ".join(phoneme.label for phoneme in found) == likely


def test_edited_rules_in_a_copy_of_large_are_used_and_other_parts_are_warned_of(tmp_path):
    shutil.copytree(LARGE, tmp_path / "mine", ignore=shutil.ignore_patterns("*.npz"))
    (tmp_path / "mine/rules").mkdir()
    rules = (ENGLISH / "rules/phones.rules").read_text()
    (tmp_path / "mine/rules/phones.rules").write_text(f"{rules}th! -> $f\n")
    with warnings.catch_warnings(action="error"):
        (tree,) = angie.load(tmp_path / "mine").parse("thin", phones="f ih n")
    assert tree.layer("terminals")[0].label == "f"
    assert Parts(tmp_path / "mine").digest != Parts(LARGE).digest
    for name in ("words.txt.gz", "phones.rules", "rules/accents.rules"):
        (tmp_path / "mine" / name).write_text("")
        with pytest.warns(UserWarning, match=f"{name} is not used"):
            angie.load(tmp_path / "mine")
        (tmp_path / "mine" / name).unlink()


def test_the_classifier_is_small_and_hears_about_90_ms(parts):
    assert (ENGLISH / "phone_classifier.npz").stat().st_size < 2e6
    energies = np.random.default_rng(0).normal(size=(80, 64)).astype("f")
    changed = energies.copy()
    changed[40:42] += 3
    before, after = (parts.phone_classifier.posteriors(e, energies[0]) for e in (energies, changed))
    assert np.flatnonzero((before != after).any(axis=(1, 2))).tolist() == list(range(16, 25))
