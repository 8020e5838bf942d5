"""Runs the tiny recipe whole, once, and then asks Snakemake what changes would rerun."""

import json
import re
import shutil
from pathlib import Path

import pytest
import soundfile
import yaml
from browser import needs_browser, showing
from builders import command
from workflows import results, run, snakemake

import angie
from angie.formats.dictionary import write_dictionary
from angie.formats.kaldi import read_data
from angie.pipeline.workflow.locks import clear_stale
from angie.pipeline.workflow.recipes import schema
from angie.places import ENGLISH, LARGE, WORKFLOW
from angie.scoring.error_rates import distance

pytestmark = pytest.mark.long

DECODING = {"tune_stage_one", "single_stage", "stage_one", "tune_stage_two", "stage_two"}
SCORING = {"scoring", "results", "report_page"}


def planned(folder, *arguments, recipe="tiny"):
    output = run(folder, recipe, "--dry-run", *arguments)
    assert output.returncode == 0, output.stdout
    return set(re.findall(r"^(?:local)?rule (\w+):", output.stdout, re.MULTILINE))


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a b's $c")
    output = run(folder, "tiny")
    assert output.returncode == 0, output.stdout[-3000:]
    (folder / "terminal.txt").write_text(output.stdout)
    return folder


def test_the_terminal_gets_a_line_for_each_rule_and_the_log_the_rest(tiny):
    shown = (tiny / "terminal.txt").read_text()
    assert len(shown.splitlines()) < 80
    assert len(re.findall(r"%  alignment +Align one shard", shown)) == 1
    assert re.search(r"100%  (\d+) of \1 jobs done", shown)
    assert "word error" in shown
    first_log = min((tiny / ".snakemake" / "log").iterdir())
    assert "rule alignment:" in first_log.read_text()


def test_the_tiny_recipe_recognises_speech(tiny):
    figures = results(tiny)
    assert figures["synthetic"]
    assert figures["systems"]["single_stage"]["word"]["rate"] < 25
    assert figures["systems"]["two_stage_bigram"]["word"]["rate"] < 25
    for name in ("single_stage", "single_stage_nbest", "two_stage_bigram", "angie_tina_bigram"):
        assert figures["systems"][name]["understanding"]["all"]["rate"] < 30
    network, first = figures["networks"]["morph2"], figures["systems"]["stage_one_bigram"]
    assert network["most_arcs"] <= 1000
    assert network["oracle_phone"]["errors"] < first["phone"]["errors"]
    assert figures["spotting"]["word_bigram"]["main"]["posterior_with_durations"]["fom"] > 70
    assert figures["phones"]["gaussians"]["test"]["angie"]["rate"] < 35
    perplexity = figures["perplexity"]
    assert perplexity["with_units"] < perplexity["angie"] < perplexity["bigram"]
    assert figures["systems"]["single_stage_unweighted"]["word"]["rate"] < 30
    assert figures["transcripts"]["understanding"]["all"]["rate"] < 8


def test_each_wrong_sentence_has_one_cause_and_each_claim_its_interval(tiny):
    figures, said = results(tiny), (tiny / "exp/tiny/data/test/text").read_text().splitlines()
    heard = (tiny / "exp/tiny/scores/morph2/stage2.txt").read_text().splitlines()
    causes = figures["systems"]["two_stage_bigram"]["wrong_sentences"]
    assert sum(causes.values()) == len(set(heard) - set(said))
    assert {claim["paper"] for claim in figures["claims"]} == {"Two-stage", "1996", "1997"}
    assert all(own["interval"][0] <= own["gain"] <= own["interval"][1] for own in figures["claims"])


def test_no_test_voice_or_sentence_is_seen_in_training(tiny):
    data = tiny / "exp" / "tiny" / "data"
    train, test = read_data(data / "train"), read_data(data / "test")
    assert {u.speaker for u in train}.isdisjoint(u.speaker for u in test)
    assert set((data / "sentences.txt").read_text().splitlines()).isdisjoint(u.text for u in test)


def test_the_report_stands_alone_and_says_that_the_speech_is_synthetic(tiny):
    page = (tiny / "exp" / "tiny" / "report.html").read_text()
    assert "synthetic speech" in page
    assert "<svg" in page
    assert set(re.findall(r'(?:src|href)="(.{10})', page)) == {"data:image", "data:audio"}


@needs_browser
def test_the_report_opens_with_the_verdicts_and_plays_the_worst_utterances(tiny, tmp_path):
    with showing(tiny / "exp/tiny/report.html", tmp_path) as browser:
        headings = [own.text for own in browser.find_elements("tag name", "h2")]
        assert headings[0].startswith("Which system won")
        assert headings[1].startswith("The papers' claims")
        assert browser.find_elements("css selector", ".worst .wrong, .worst del, .worst ins")
        play = """const sound = document.querySelector("audio"), done = arguments[0];
            sound.play().then(() => done(sound.duration), () => done(0));"""
        assert browser.execute_async_script(play) > 0.5


def test_the_trained_model_loads(tiny):
    assert command("parse", "--model", tiny / "exp/tiny/model", "--phones", "rain").exit_code == 0


@pytest.mark.parametrize("target", ["recipes/tiny", "recipes/tiny/"])
def test_a_second_run_has_nothing_to_do(tiny, target):
    output = snakemake(tiny, target)
    assert "Nothing to be done" in output.stdout


def test_rerunning_a_stage_redoes_it_and_what_follows(tiny):
    assert planned(tiny, "--forcerun", "fst") == {"fst", "model"} | DECODING | SCORING


def test_a_decoding_setting_retrains_nothing(tiny):
    assert planned(tiny, "--config", "beam=9") == {"model"} | DECODING | SCORING
    assert (
        planned(tiny, "--config", "stage_two_beam=9") == {"tune_stage_two", "stage_two"} | SCORING
    )


def test_swapping_the_filler_reruns_only_the_spotting(tiny):
    expected = {"spot_tuning", "spot_scoring", "results", "report_page", "model"}
    assert planned(tiny, "--config", "filler=syllables") == expected


def test_more_noise_is_refused_for_a_corpus_that_adds_none(tmp_path):
    output = run(tmp_path, "an4", "--config", "more_noise=6")
    assert "`more_noise` is for the corpora jupiter and coffee" in output.stdout


def test_a_misspelt_setting_is_refused_with_the_nearest_name(tmp_path):
    output = run(tmp_path, "tiny", "--config", "netwrok_arcs=500")
    assert output.returncode != 0
    assert 'the nearest is "network_arcs"' in output.stdout
    assert "Traceback" not in output.stdout


@pytest.mark.slow
def test_a_users_recipe_takes_a_folder_of_recordings_and_notices_a_change(tiny, tmp_path):
    for utterance in read_data(tiny / "exp/tiny/data/train")[::4]:
        path = tmp_path / "mine" / "speech" / utterance.speaker / utterance.audio.name
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(utterance.audio, path)
        path.with_suffix(".txt").write_text(f"<b>{utterance.text}, Zorblat".capitalize())
    path.with_name("broken.wav").write_text("not <i>audio")
    path.with_name("broken.txt").write_text("hello")
    settings = {
        "recordings": "speech",
        "recognition": False,
        "iterations": 1,
        "shards": 1,
        "filler": None,
    }
    (tmp_path / "mine" / "recipe.yaml").write_text(yaml.safe_dump(settings))
    output = run(tmp_path, "mine")
    assert output.returncode == 0, output.stdout[-3000:]
    figures = results(tmp_path, "mine")
    assert not figures["synthetic"]
    assert "zorblat" in figures["lexicon"]["guessed"]
    page = (tmp_path / "exp/mine/report.html").read_text()
    assert "&lt;b&gt;" in page
    assert "broken.wav: cannot read it as audio" in page
    assert not planned(tmp_path, recipe="mine")
    path.with_suffix(".txt").write_text("something else")
    assert {"data", "alignment"} <= planned(tmp_path, recipe="mine")


def test_every_setting_has_a_default_and_a_line_in_the_manual():
    defaults = yaml.safe_load((WORKFLOW / "config" / "defaults.yaml").read_text())
    manual = (Path(__file__).parents[2] / "docs" / "settings.md").read_text()
    assert set(defaults) == set(schema()) == set(re.findall(r"^\| `(\w+)`", manual, re.MULTILINE))


def test_the_gaussian_model_aligns_and_recognises(tiny):
    utterance = read_data(tiny / "exp/tiny/data/test")[0]
    found = angie.load(tiny / "exp/tiny/model").align(utterance.audio, text=utterance.text)
    assert [word.label for word in found.tiers["words"]] == utterance.words
    heard = angie.load(tiny / "exp/tiny/model").recognize(utterance.audio).text.split()
    assert distance(utterance.words, heard) < len(heard) / 2


@pytest.mark.slow
def test_the_bundled_network_adapts_to_a_users_corpus_and_decodes(tiny, tmp_path):
    pytest.importorskip("torch", reason="the extra `neural` is not installed")
    settings = [
        f"recordings={tiny / 'exp/tiny/data'}",
        "adapt=true",
        "epochs=1.5",
        "filler=null",
        "phone_test_utterances=0",
        "shards=1",
        "morph_orders=[]",
    ]
    assert "flat_start" not in planned(tmp_path, "--config", *settings)
    output = run(tmp_path, "tiny", "--config", *settings)
    assert output.returncode == 0, output.stdout[-3000:]
    assert results(tmp_path)["systems"]["single_stage"]["word"]["rate"] < 25
    model, utterance = tmp_path / "exp/tiny/model", read_data(tiny / "exp/tiny/data/test")[0]
    assert (model / "network.npz").read_bytes() != (ENGLISH / "network.npz").read_bytes()
    assert angie.load(model).align(utterance.audio, text=utterance.text).tiers["phones"]


@pytest.mark.slow
def test_a_head_on_whisper_tiny_trains_on_a_users_corpus_and_decodes(tiny, tmp_path):
    pytest.importorskip("torch", reason="the extra `neural` is not installed")
    pytest.importorskip("onnxruntime", reason="the extra `large` is not installed")
    settings = [
        f"recordings={tiny / 'exp/tiny/data'}",
        "scorer=pretrained",
        "encoder=whisper-tiny",
        "distorted_copies=0",
        "epochs=3",
        "filler=null",
        "phone_test_utterances=0",
        "morph_orders=[]",
    ]
    output = run(tmp_path, "tiny", "--config", *settings)
    assert output.returncode == 0, output.stdout[-3000:]
    assert results(tmp_path)["systems"]["single_stage"]["word"]["rate"] < 25
    model, utterance = tmp_path / "exp/tiny/model", read_data(tiny / "exp/tiny/data/test")[0]
    assert [path.name for path in model.glob("[hn]e*.npz")] == ["head.npz"]
    assert angie.load(model).align(utterance.audio, text=utterance.text).tiers["phones"]


@pytest.mark.parametrize(
    ("options", "start"),
    [
        (["--config", "scorer=pretrained"], LARGE / "head.npz"),
        (["--config", "model=large", "adapt=true"], LARGE / "head.npz"),
        (["--model", "large", "--config", "adapt=true"], LARGE / "head.npz"),
        (["--config", "scorer=pretrained", "encoder=whisper-small"], ENGLISH / "network.npz"),
    ],
)
def test_a_head_starts_from_the_best_model_that_fits(tmp_path, options, start):
    output = run(tmp_path, "tiny", "--dry-run", *options)
    assert f"rule starting_head:\n    input: {start}," in output.stdout, output.stdout[-3000:]
    assert "flat_start" not in output.stdout


def test_the_english_recipe_installs_its_models_only_when_asked(tmp_path):
    rules = planned(tmp_path, recipe="english")
    assert {"head", "english_realignment", "english_head", "english_network"} <= rules
    assert "english_install" not in rules
    assert "rule english_install" in snakemake(tmp_path, "exp/english/installed.json", "-n").stdout


def test_with_keep_large_only_the_default_model_is_trained(tmp_path):
    rules = planned(tmp_path, "--config", "keep_large=true", recipe="english")
    assert {"english_realignment", "english_network"} <= rules
    assert "english_head" not in rules


def test_choosing_the_network_keeps_the_gaussians_alignments(tiny):
    rules = planned(tiny, "--config", "scorer=neural")
    assert {"filterbank", "network"} | DECODING <= rules
    assert not rules & {"flat_start", "acoustics", "grammar", "fst"}


@pytest.mark.slow
def test_letter_models_train_on_a_users_dictionary(parts, tmp_path):
    words = [word for word in parts.lexicon if word.isalpha() and len(word) < 7][::25]
    write_dictionary(
        tmp_path / "own.dict", {word: [parts.lexicon[word][0].sounds] for word in words}
    )
    output = run(
        tmp_path, "cmudict", "--config", "dictionary=own.dict", "g2p_epochs=0", "p2g_epochs=0"
    )
    assert output.returncode == 0, output.stdout[-3000:]
    task = results(tmp_path, "cmudict")["letters"]["main"]
    assert task["train"] + task["test"] == len(words)
    assert all(own["without_stress"]["symbol"]["rate"] < 25 for own in task["g2p"].values())
    assert all(own["letters"]["symbol"]["rate"] < 35 for own in task["p2g"].values())
    result = command(
        "g2p", "--model", tmp_path / "exp/cmudict/model", "--guess", "--no-stress", "blim"
    )
    assert result.stdout == "blim\tB L IH M\n"


@pytest.mark.slow
def test_each_lexicon_recognises_a_closed_task_in_two_passes(tiny):
    settings = ["lexicon=multiple", "other_lexicons=[phonemic, angie]", "closed_vocabulary=80"]
    paths = [
        f"exp/tiny/two_pass/{kind}/test.0.05.json" for kind in ("multiple", "phonemic", "angie")
    ]
    others = ["exp/tiny/two_pass/trees.json", "exp/tiny/two_pass/phonemic/with_model.json"]
    output = snakemake(tiny, *paths, *others, "--config", *settings)
    assert output.returncode == 0, output.stdout[-3000:]
    for path in paths:
        figures = json.loads((tiny / path).read_text())
        assert figures["rescored"]["rate"] < 25
        assert figures["perplexity"] == pytest.approx(60, abs=5)
    # The bundled network has never heard eSpeak, and gets about half of these words.
    assert json.loads((tiny / others[1]).read_text())["rescored"]["rate"] < 65
    trees = json.loads((tiny / "exp/tiny/two_pass/trees.json").read_text())
    assert trees["across_words"]["bits"] < trees["context_free"]["bits"]


@pytest.mark.slow
def test_a_decoding_recipe_trains_nothing_and_makes_its_text_from_the_domain(voice, tmp_path):
    for name, drink in (("dev", "latte"), ("test", "cappuccino")):
        (tmp_path / "in" / name).mkdir(parents=True)
        path = tmp_path / "in" / name / f"{drink}.wav"
        soundfile.write(path, voice.say_clearly(f"can I get a large {drink}"), 16000)
        path.with_suffix(".txt").write_text("")
        with (tmp_path / "in/meanings").open("a") as file:
            print(
                drink,
                "intent=orderDrink",
                "size=large",
                f"coffeeDrink={drink}",
                sep="\t",
                file=file,
            )
    settings = ["recordings=in", "graphs=columns", "morph_orders=[2]", "shards=1"]
    output = run(tmp_path, "coffee", "--config", *settings)
    assert output.returncode == 0, output.stdout[-3000:]
    systems = results(tmp_path, "coffee")["systems"].values()
    assert [own["understanding"]["all"]["exact"] for own in systems] == [100] * 6


def test_a_stale_lock_is_cleared_but_a_living_runs_lock_is_kept(tmp_path, capsys):
    lock = tmp_path / "locks" / "0.output.lock"
    lock.parent.mkdir()
    with clear_stale(tmp_path):
        lock.write_text("exp/tiny/results.json")
        clear_stale(tmp_path).close()
        assert lock.exists()
    clear_stale(tmp_path).close()
    assert not lock.exists()
    assert "--unlock" in capsys.readouterr().err
