"""`angie recognize` and `angie lm`, on synthetic speech."""

import gzip
import json
import re

import kaldifst
import numpy as np
import pytest
import soundfile
from builders import command

from angie.formats.prose import read_prose
from angie.places import cache_folder
from angie.scoring.error_rates import distance
from angie.tasks.recognize.recogniser import pieces

SAID = "nobody knows when the next train leaves"
TEXT = (
    f"{SAID}.\nWe went to Zorblat on the 3rd; the next day it rained!\nWhen does the train leave?"
)


@pytest.fixture(scope="module")
def folder(voice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recognize")
    for name, text in (("a/x", SAID), ("b/x", "we went to zorblat")):
        (folder / name).parent.mkdir()
        soundfile.write(folder / f"{name}.wav", voice.say_clearly(text), 16000)
    (folder / "text").write_text(TEXT)
    assert command("lm", folder / "text", "-o", folder / "lm.arpa.gz").exit_code == 0
    return folder


def records(result):
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_the_bundled_ngram_recognises_ordinary_english(english, folder):
    found = english.recognize(folder / "a/x.wav", nbest=5)
    assert distance(SAID.split(), found.text.split()) <= 2
    texts, scores = zip(*found.nbest, strict=True)
    assert (texts[0], len(set(texts)), scores[0]) == (found.text, 5, 0)
    assert list(scores) == sorted(scores, reverse=True)


def test_a_users_text_gives_words_with_times_and_guesses_what_the_lexicon_lacks(english, folder):
    first, second = records(command("recognize", folder, "--lm", folder / "lm.arpa.gz"))
    assert [first["text"], second["text"]] == [SAID, "we went to zorblat"]
    aligned = english.align(folder / "a/x.wav", text=SAID).tiers["words"]
    for edge in ("start", "end"):
        assert [w[edge] for w in first["words"]] == pytest.approx(
            [getattr(w, edge) for w in aligned], abs=0.08
        )
    assert all(0.5 < word["confidence"] <= 1 for word in first["words"])


def test_an_arpa_file_may_have_a_preamble_capitals_and_unk(english, folder, tmp_path):
    arpa = gzip.decompress((folder / "lm.arpa.gz").read_bytes()).decode().upper()
    (tmp_path / "lm").write_text(
        "By hand.\r\n" + arpa.replace("1-GRAMS:", "1-GRAMS:\n-1 <UNK>"), "utf-16"
    )
    assert english.recognize(folder / "a/x.wav", lm=tmp_path / "lm").text == SAID


def test_the_graph_is_kept_until_the_ngram_changes_and_rebuilt_if_damaged(
    folder, tmp_path, monkeypatch
):
    monkeypatch.setenv("ANGIE_CACHE", str(tmp_path / "cache"))

    def heard(text):
        (tmp_path / "text").write_text(text)
        command("lm", tmp_path / "text", "-o", tmp_path / "lm")
        return records(command("recognize", folder / "a/x.wav", "--lm", tmp_path / "lm"))[0]["text"]

    assert heard(SAID) == SAID
    (kept,) = cache_folder().glob("*.npz")
    inode = kept.stat().st_ino
    assert (heard(SAID), kept.stat().st_ino) == (SAID, inode)
    kept.write_bytes(b"damaged")
    assert heard(SAID) == SAID
    assert heard(SAID.replace("knows", "nose")) == SAID.replace("knows", "nose")


def test_lattices_hold_the_best_sentence_and_never_share_a_name(folder, tmp_path):
    paths = (folder / "a/x.wav", folder / "b/x.wav")
    arguments = ("recognize", *paths, "--lm", folder / "lm.arpa.gz", "--lattices", tmp_path)
    first, second = records(command(*arguments, "--lattice-format", "openfst"))
    assert first["lattice"] != second["lattice"]
    best = kaldifst.shortest_path(fst := kaldifst.StdVectorFst.read(first["lattice"]))
    assert (
        " ".join(map(fst.output_symbols.find, kaldifst.get_linear_symbol_sequence(best)[2])) == SAID
    )
    records(command(*arguments))
    text = (tmp_path / "a/x.wav.slf").read_text()
    times = [float(time) for time in re.findall(r"^I=\d+ t=(\S+)", text, re.MULTILINE)]
    links = re.findall(r"^J=\d+ S=(\d+) E=(\d+) W=(\S+)", text, re.MULTILINE)
    assert f"N={len(times)} L={len(links)}" in text
    assert all(times[int(start)] <= times[int(end)] for start, end, _ in links)
    assert set(SAID.split()) <= {word for *_, word in links}


def test_a_long_recording_is_cut_in_its_pauses(english, folder):
    samples = soundfile.read(folder / "a/x.wav")[0]
    found = english.recognize(np.tile(samples, 30), rate=16000, lm=folder / "lm.arpa.gz", nbest=3)
    # The synthetic voice's last z is faint, and the n-gram has "leave" too.
    assert found.text.replace("leaves", "leave") == " ".join([SAID.removesuffix("s")] * 30)
    starts = [word.start for word in found.words[::7]]
    assert np.diff(starts) == pytest.approx(len(samples) / 16000, abs=0.05)


def test_prose_is_cut_into_sentences_and_not_at_titles_or_wrapped_lines(tmp_path):
    (tmp_path / "a").write_text("Mr. J. Smith paid $2\nfor it. Why?\n\nChapter\n")
    assert [" ".join(row) for row in read_prose(tmp_path / "a", wrapped=True)] == [
        "mister j smith paid two dollars for it",
        "why",
        "chapter",
    ]
    assert len(read_prose(tmp_path / "a")) == 4
    (tmp_path / "a").write_text("one\nin Ελλάδα. Two")
    with pytest.warns(
        UserWarning, match="1 pieces are left out, the first being .*a:2: cannot read"
    ):
        assert read_prose(tmp_path / "a") == [["one"], ["two"]]


def test_the_cuts_do_not_depend_on_the_parts_in_which_a_recording_comes():
    samples = np.random.default_rng(0).normal(size=200 * 1000).astype("f")
    whole, split = (list(pieces(np.array_split(samples, n), 1000, 5)) for n in (1, 17))
    assert [first for first, _ in split] == [first for first, _ in whole]
    assert len(whole) > 5
    assert (np.concatenate([piece for _, piece in split]) == samples).all()
