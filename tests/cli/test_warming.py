"""What ships ready, and the command that prepares the rest."""

import shutil

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import angie
from angie.cli import main
from angie.formats.stored import read_arrays
from angie.graphs.ngram import NGram
from angie.graphs.word_loop import unpacked
from angie.model import cache
from angie.model.parts import Parts
from angie.places import ENGLISH, GRAPHS
from angie.tasks.recognize.recogniser import UNITS
from angie.tasks.recognize.vocabularies import pronounced, word_units, worked_out
from angie.tasks.understand.two_stage import TwoStageSearch

pytestmark = pytest.mark.long


def test_the_shipped_guesses_are_the_bundled_models_own():
    parts = Parts()
    assert parts.guesses, "run: snakemake exp/english/graphs.installed.json"
    words = list(parts.guesses)[::400]
    best = {word: own[0] for word, own in worked_out(parts, words).items()}
    alike = sum(parts.guesses[word][0] == best[word] for word in words)
    assert alike >= len(words) - 1 > 20  # a near tie may round the other way on this processor


def test_the_shipped_graphs_are_those_that_would_be_built(tmp_path, monkeypatch):
    monkeypatch.setenv("ANGIE_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "GRAPHS", tmp_path / "none")
    TwoStageSearch(Parts(), [angie.load_domain("flights")], is_general=False)
    for kind in ("domains", "syllables"):
        (path,) = tmp_path.glob(f"{kind}-*")
        assert (GRAPHS / path.name).exists(), "run: snakemake exp/english/graphs.installed.json"
        built, shipped = read_arrays(path, "graph"), read_arrays(GRAPHS / path.name, "graph")
        assert built.keys() == shipped.keys()
        assert np.array_equal(built["first"], shipped["first"])
        # Two runs that nearly tie may come in the other order on this processor.
        assert np.allclose(np.sort(built["weight"]), np.sort(shipped["weight"]), atol=1e-3)


def test_the_shipped_units_are_the_trigrams_words_as_the_lexicon_has_them():
    parts = Parts()
    ngram = NGram.read(ENGLISH / "word_ngram.npz")
    units = unpacked(cache.shipped(UNITS, parts.digest), ngram)
    assert len(units) > 0.999 * len(ngram.words)
    entries = pronounced(parts, [unit.token for unit in units[::500]])
    assert word_units(ngram, parts.phones.grammar, entries) == units[::500]


def test_another_model_has_no_use_for_them(tmp_path):
    shutil.copytree(ENGLISH, tmp_path / "model")
    with next((tmp_path / "model/rules").glob("*.rules")).open("a") as rules:
        rules.write("# edited\n")
    assert Parts(tmp_path / "model").guesses is None


@pytest.mark.parametrize(("word", "listed"), [("abaft", "abaft"), ("ahab's", "ahab")])
def test_a_users_dictionary_overrides_them(word, listed):
    parts = Parts()
    assert word in parts.guesses
    (entry,) = pronounced(parts, [word], {listed: [("M", "UW1")]})[word]
    assert entry.sounds[:2] == ("M", "UW1")


@pytest.mark.slow
def test_after_warming_no_graph_is_left_to_build(tmp_path, monkeypatch, voice):
    monkeypatch.setenv("ANGIE_CACHE", str(tmp_path / "cache"))
    assert CliRunner().invoke(main, ["warm", "--domain", "coffee"]).exit_code == 0
    built = set((tmp_path / "cache").iterdir())
    soundfile.write(tmp_path / "a.wav", voice.say_clearly("can i get a latte"), 16000)
    model, coffee = angie.load(), angie.load_domain("coffee")
    model.recognize(tmp_path / "a.wav")
    for first_stage in ("adapted", "general"):
        model.understand(tmp_path / "a.wav", domain=coffee, first_stage=first_stage)
    assert set((tmp_path / "cache").iterdir()) == built
