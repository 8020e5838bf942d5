"""Each recipe has its own folder under exp/."""

import shutil
import sys
from pathlib import Path

import pytest
from workflows import run

from angie.pipeline.workflow.job import Recipes


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    for name in ("one/mine", "two/mine", "two/tiny"):
        (tmp_path / "project" / name).mkdir(parents=True)
        (tmp_path / "project" / name / "recipe.yaml").write_text("corpus: jupiter\n")
    monkeypatch.chdir(tmp_path / "project")


@pytest.fixture
def built(monkeypatch):
    """Starts a run as the Snakefile does, and gives the name of its folder under exp/."""

    def start(target, folder=None, **config):
        monkeypatch.setattr(sys, "argv", ["snakemake", *target.split()])
        recipes = Recipes(folder, config)
        name = recipes.targets[target.split()[0] if target else recipes.default_target]
        recipes.job({"recipe": name})
        recipes.claim_folders()
        return name

    return start


def test_a_second_recipe_of_one_name_is_refused_until_it_has_its_own(built, capsys):
    assert built("", "one/mine") == built("recipes/mine", "one/mine") == "mine"
    with pytest.raises(SystemExit):
        built("recipes/mine", "two/mine")
    assert "the setting `name`" in capsys.readouterr().err
    assert built("recipes/mine", "two/mine", name=2) == "2"
    Path("two/mine/recipe.yaml").write_text("corpus: jupiter\nname: other\n")
    assert built("recipes/mine", "two/mine") == "other"


@pytest.mark.parametrize(
    ("target", "folder", "config"),
    [
        ("recipes/tiny", "two/tiny", {}),
        ("recipes/an4", None, {"name": "tiny"}),
        ("", None, {"name": "tiny"}),
        ("recipes/an4 recipes/jupiter", None, {"name": "both"}),
        ("recipes/an4", None, {"name": "../up"}),
    ],
)
def test_packaged_recipes_share_no_folder_either(built, capsys, target, folder, config):
    built("recipes/tiny")
    with pytest.raises(SystemExit):
        built(target, folder, **config)
    assert "name" in capsys.readouterr().err


def test_a_job_on_a_cluster_finds_the_recipe_that_was_renamed(built, monkeypatch):
    assert built("recipes/an4/", name="trial") == "trial"
    monkeypatch.setattr(sys, "argv", ["snakemake", "--target-jobs", "data:recipe=trial"])
    assert Recipes(None, {"name": "trial"}).job({"recipe": "trial"})["corpus"] == "an4"


def test_a_recipe_keeps_its_folder_when_it_is_moved_or_the_project_is_copied(built, monkeypatch):
    built("", "one/mine")
    monkeypatch.chdir(shutil.copytree(".", "../copy"))
    assert built("", "one/mine") == "mine"
    Path("one").rename("three")
    assert built("", "three/mine") == "mine"


@pytest.mark.long
def test_a_run_builds_in_the_named_folder_and_marks_it():
    config = ("--config", "name=trial", "synthetic_utterances=[3,1,1]", "synthetic_voices=[1,1,1]")
    done = run(".", "one/mine", "exp/trial/corpus", "--until", "corpus", *config)
    assert (done.returncode, [path.name for path in Path("exp").iterdir()]) == (0, ["trial"])
    refused = run(".", "two/mine", "--dry-run", *config)
    assert (refused.returncode, "the setting `name`" in refused.stdout) == (2, True)
