"""The releases' settings, recipes, rules and results."""

import json
import re
from pathlib import Path

import pytest
import soundfile
import yaml
from compatibility.promises import RATE, RELEASE_1, RELEASE_2, SENTENCE, missing_results, records
from workflows import results, run, snakemake

import angie

pytestmark = pytest.mark.long

SETTINGS = yaml.safe_load((RELEASE_1 / "settings.yaml").read_text())
SETTINGS_2 = yaml.safe_load((RELEASE_2 / "settings.yaml").read_text())
RECIPES = "an4 cmudict coffee jupiter lexicon librispeech novels tina tiny".split()
RULES = """corpus data sentences lexicon domain model_ngrams features speakers filterbank
segmentation judge_landmarks flat_start acoustic_shape acoustic_statistics acoustics network
alignment grammar_counts grammar perplexity language_model fst column_fst tune_stage_one stage_one
single_stage tune_stage_two stage_two trees tree_scoring two_pass_task lexicon_acoustics
tune_two_pass two_pass durations filler_words trained_model keywords spot_tuning spot_scoring
phone_scoring scoring results report_page model""".split()
FILES = """results.json report.html logs model/manifest.json data/train/wav.scp lexicon
domain/counts.json ngrams features landmarks acoustic alignments/1 grammar fst/words/lm.arpa
fst/words/lexicon.fst fst/words/composed.fst fst/morph2 decode/words two_pass/multiple
spotting/mixed phones scores/words""".split()
# The parts of results.json that a recipe fills without training.
DECODED = (
    "systems.single_stage.word",
    "systems.single_stage.weights.scale",
    "systems.single_stage.weights.bonus",
    "graphs.words",
    "data.sets.test",
    "lexicon.",
    "settings.",
)


def output_of(done):
    assert done.returncode == 0, done.stdout[-3000:]
    return done.stdout


def rules_in(plan):
    return set(re.findall(r"^(?:local)?rule (\S+):", plan, re.MULTILINE))


@pytest.fixture
def recipe(folder, voice):
    """The stored recipe, with the recordings that its corpus lists."""
    for table in folder.glob("recipe/speech/*/text"):
        for line in table.read_text().splitlines():
            name, text = line.split(maxsplit=1)
            soundfile.write(table.with_name(f"{name}.wav"), voice.say_clearly(text), RATE)
    return "recipe"


@pytest.mark.parametrize("released", [SETTINGS, SETTINGS_2], ids=["release 1", "release 2"])
def test_every_setting_takes_its_other_values_in_a_recipe(folder_2, released):
    for name, (_, *others) in released.items():
        for value in others:
            settings = {"corpus": "jupiter", "high_hz": 3600, name: value}
            Path("recipe.yaml").write_text(yaml.safe_dump(settings))
            assert records("validate recipe.yaml")[0]["valid"] == "recipe", (name, value)


def test_run_takes_a_model_a_profile_and_every_setting(folder):
    settings = {name: values[0] for name, values in SETTINGS.items() if name != "model"}
    settings |= {"corpus": "jupiter", "iterations": 3}
    pairs = [f"{name}={json.dumps(value)}".replace('"', "") for name, value in settings.items()]
    options = ["--profile", "profiles/slurm", "--dry-run", "--printshellcmds", "--config", *pairs]
    plan = output_of(run(folder, "--model", "neural", "tiny", *options))
    assert str(folder.resolve() / "neural") in plan
    assert "exp/tiny/decode/morph3" in plan


def test_run_takes_release_2s_settings_and_adapts_its_stored_head(folder_2):
    settings = {name: values[0] for name, values in SETTINGS_2.items() if name != "model"}
    settings |= {"corpus": "jupiter", "scorer": "pretrained"}
    pairs = [f"{name}={json.dumps(value)}".replace('"', "") for name, value in settings.items()]
    plan = output_of(run(folder_2, "--model", "head", "tiny", "--dry-run", "--config", *pairs))
    assert {"starting_head", "head_examples", "head"} <= rules_in(plan)
    assert str(folder_2.resolve() / "head/head.npz") in plan


def test_the_recipe_of_the_bundled_models_plans_their_installation(folder):
    plan = output_of(
        snakemake(folder, "recipes/english", "exp/english/installed.json", "--dry-run")
    )
    assert "exp/english/results.json" in plan
    assert "exp/english/installed.json" in plan


def test_the_packaged_recipes_and_the_stored_one_plan_every_rule(folder, recipe):
    (folder / "corpora/timit-sample").mkdir(parents=True)
    names = [*RECIPES, recipe]
    targets = [f"recipes/{name}" for name in names]
    options = ["--dry-run", "--config", f"recipe={recipe}", "container=angie.sif"]
    plan = output_of(snakemake(folder, *targets, *options))
    assert set(RULES) <= rules_in(plan)
    assert [name for name in names if f"exp/{name}/results.json" not in plan] == []
    assert "exp/recipe/spotting/mixed" in plan
    assert "exp/recipe/two_pass/multiple" in plan


def test_the_stored_recipe_decodes_with_the_stored_network(folder, recipe):
    assert records(f"validate {recipe}")[0]["valid"] == "recipe"
    rows = Path(recipe, "speech/train/text").read_text().splitlines()
    Path("sentences.txt").write_text("\n".join(row.partition(" ")[2] for row in rows))
    settings = ["task=decoding", "model=neural", "morph_orders=[]", "language_text=sentences.txt"]
    options = ["--config", f"recipe={recipe}", "domain=null", *settings]
    output_of(snakemake(folder, f"exp/{recipe}/results.json", *options))

    figures = results(folder, recipe)
    assert figures["systems"]["single_stage"]["word"]["rate"] < 20
    missing = missing_results(figures)
    assert [path for path in missing if "." not in path or path.startswith(DECODED)] == []


@pytest.mark.slow
def test_the_stored_recipe_trains_and_gives_every_result_and_file(folder, recipe):
    output_of(run(folder, recipe))
    assert missing_results(results(folder, recipe)) == set()
    assert [name for name in FILES if not Path("exp", recipe, name).exists()] == []
    assert angie.load("exp/recipe/model").recognize("talk.wav").text == SENTENCE
