"""Whatever is done to a good file, its reader returns or raises one of ANGIE's own errors."""

import contextlib
import io
import json
import pickle
import re
import shutil
import zipfile

import numpy as np
import pytest
from builders import TOY_RULES, command, tone, write_tone
from hypothesis import given, settings
from hypothesis import strategies as st
from transcript_samples import LAYOUTS, SAMPLES

import angie
from angie.errors import AngieError
from angie.formats.corpus import read_corpus
from angie.formats.dictionary import read_dictionary
from angie.formats.meanings import read_meanings
from angie.formats.transcripts import Source
from angie.graphs.ngram import NGram
from angie.model.parts import Parts
from angie.pipeline.workflow.recipes import read_settings
from angie.places import DOMAINS, ENGLISH
from angie.sublexical.columns import Columns
from angie.sublexical.language import Language
from angie.sublexical.lexicon import Lexicon
from angie.sublexical.probabilities import untrained
from angie.sublexical.variant_rules import VariantRules
from angie.tasks.understand.domains import Domain
from angie.tasks.understand.meaning import understand

pytestmark = pytest.mark.long

ODD = [
    *"()[]{}|+#$<>=/\\\"':,-*&!%\t\n\0 ",
    "->",
    "nan",
    "inf",
    "-1",
    "0",
    "1e999",
    "9" * 5000,
    "é",
    "²",
]
ODD += [
    "null",
    "true",
    "[]",
    "{}",
    "!!python/name:os.system",
    "\\end\\",
    "WORD",
    "UNKNOWN",
    "<s>",
    "2026-13-45",
]
edits = st.lists(
    st.tuples(st.integers(0, 10_000), st.integers(0, 3), st.sampled_from(ODD)),
    min_size=1,
    max_size=3,
)


def mutated(text, changes):
    """Each change replaces, drops or copies a token, or adds one."""
    tokens = re.findall(r"[\w.]+|\W", text)
    for place, kind, odd in changes:
        at = place % len(tokens)
        tokens[at] = (odd, "", tokens[place * 7 % len(tokens)], odd + tokens[at])[kind]
    return "".join(tokens)


def read_transcript(path):
    return Source.of(path, path.with_name("talk.wav")).read()


def model_speaks(folder):
    parts = Parts(folder)
    parts.acoustics.score(tone().astype("f"))


ARPA = "\\data\\\nngram 1=3\n\\1-grams:\n-1 <s> -.5\n-1 </s>\n-1 a -.2\n"
ARPA += "\\2-grams:\n-.1 <s> a\n-.3 a </s>\n\\end\\"
GRID = 'File type = "ooTextFile"\n"TextGrid"\n0\n2\n<exists>\n1\n'
GRID += '"IntervalTier"\n"Ann"\n0\n2\n2\n0\n1\n"a 2"\n1\n2\n""\n'
KALDI = {
    "wav.scp": "r a.wav\n",
    "text": "u one 2\n",
    "utt2spk": "u s\n",
    "segments": "u r 0.1 0.4\n",
}
LEXICON = {
    "words.txt.gz": "# angie-words 1\ncat\tcat+\tK AE1 T\ncats\tcat+ =s\tK AE1 T S\n",
    "morphs.txt.gz": "# angie-morphs 1\ncat+\tk! ae+ t\n=s\ts*pl\n",
}
DOMAIN = {
    name: (DOMAINS / "coffee" / name).read_text()
    for name in ("coffee.rules", "domain.yaml", "classes/drink.txt")
}
DOMAIN["domain.yaml"] += "  DRINK: {words: {latte: a=b | a=c}, sets: a=b}\nabsorbers: {ROAST: x}\n"
PHONE_COLUMNS = Language(ENGLISH / "rules").phones
READERS = {
    "rules": ({"a": TOY_RULES}, lambda folder: untrained(Columns.read([folder / "a"]))),
    "variant_rules": (
        {"a": "<v> = ah+ ih+\nnot x: (t t!) -> $q 0.2 | 0 0.1 / <v> _ @ / (but it.1)\nr -> $* $ax"},
        lambda folder: VariantRules(PHONE_COLUMNS, [folder / "a"]),
    ),
    "domain": (DOMAIN, lambda folder: understand([Domain(folder)], "a small latte")),
    "dictionary": (
        {"a": ";; c\nREAD(2) 0.5 R EH1 D # c\n"},
        lambda folder: read_dictionary(folder / "a"),
    ),
    "lexicon": (
        LEXICON,
        lambda folder: [(own := Lexicon(folder)).homophones(("K",)), *map(own.get, own)],
    ),
    "arpa": ({"a": ARPA}, lambda folder: NGram.read(folder / "a").score(["a", "b"])),
    "kaldi": (KALDI, read_corpus),
    "textgrid": ({"a": GRID}, lambda folder: read_transcript(folder / "a")),
    "transcript": (
        {"a": "$4.50 at 10:30, 3rd 1/2 U.S. 50% 1,984 10-15kg Jan. 5 Henry IV a@b.org [so 2]"},
        lambda folder: read_transcript(folder / "a"),
    ),
    **{
        name: ({name: text}, lambda folder, name=name: read_transcript(folder / name))
        for name, text in (SAMPLES | LAYOUTS).items()
    },
    "meanings": ({"a": "u\tintent=go\tto=new york\n"}, lambda folder: read_meanings(folder / "a")),
    "recipe": (
        {"recipe.yaml": "corpus: an4\nmorph_orders: [2]\ndomain: coffee\nmodel: ~/m\n"},
        lambda f: read_settings(f, {}),
    ),
    "manifest": (
        {
            "manifest.json": json.dumps(
                json.loads((ENGLISH / "manifest.json").read_text()) | {"x": 1}
            )
        },
        model_speaks,
    ),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", READERS)
def test_only_our_own_errors_come_out(tmp_path, name):
    files, read = READERS[name]
    if name == "manifest":
        shutil.copytree(ENGLISH, tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    write_tone(tmp_path / "a.wav")
    (tmp_path / "classes").mkdir()

    def write(changed=None, changes=()):
        for own, text in files.items():
            (tmp_path / own).write_text(mutated(text, changes) if own == changed else text)

    @settings(max_examples=25 if name == "manifest" else 200)
    @given(st.sampled_from(sorted(files)), edits)
    def check(changed, changes):
        write(changed, changes)
        with contextlib.suppress(AngieError):
            read(tmp_path)

    write()
    read(tmp_path)
    check()


@pytest.fixture
def model(tmp_path):
    return shutil.copytree(ENGLISH, tmp_path / "model", copy_function=shutil.copyfile)


@pytest.mark.parametrize("name", sorted(path.name for path in ENGLISH.glob("*.*")))
def test_a_damaged_or_foreign_part_of_a_model_is_refused_by_name(model, name, monkeypatch):
    # Checking each of the lexicon's words would be nearly all of the time.
    monkeypatch.setattr(Lexicon, "__iter__", lambda _: iter(["rain"]))
    data = (model / name).read_bytes()
    (model / name).write_bytes(data[: len(data) // 2])
    result = command("validate", model)
    assert (result.exit_code, name in result.stderr) == (1, True)


def test_a_part_that_lacks_an_array_is_refused_by_name(model):
    arrays = dict(np.load(model / "network.npz"))
    del arrays["weights.up.bias"]
    np.savez(model / "network.npz", **arrays)
    with pytest.raises(AngieError, match=r"network\.npz: damaged"):
        angie.load(model).phones(tone(), rate=16000)


def test_loading_a_model_never_unpickles(model, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    member = io.BytesIO()
    np.save(member, np.array([Trap()]), allow_pickle=True)
    with zipfile.ZipFile(model / "phones.npz", "w") as archive:
        archive.writestr("format.npy", member.getvalue())
    (model / "letters.npz").write_bytes(pickle.dumps(Trap()))
    for phones in (True, False):
        with pytest.raises(AngieError, match="npz: damaged"):
            angie.load(model).parse("cat", phones=phones)
    assert not (tmp_path / "ran").exists()
