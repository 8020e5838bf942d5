"""Every verb, flag and choice of release 1, and the keys of what each verb prints."""

import re
from pathlib import Path

import pytest
from builders import command
from compatibility.promises import SENTENCE, flags_of, missing_keys, printed, records

import angie

pytestmark = pytest.mark.usefixtures("folder")

FLAGS = {
    "align": "--model -o --out --format --lexicon --channel --plot -j --jobs",
    "g2p": """--model --nbest --guess --system --probabilities --ipa --syllables --morphs --stress
        --no-stress --format""",
    "lm": "-o --out --order --vocabulary --prune --wrapped",
    "p2g": "--model --nbest --guess --system --probabilities",
    "parse": "--model --nbest --guess --phones --said --svg --json --table",
    "phones": "--model --system --channel -j --jobs",
    "recognize": """--model --lm --lexicon --domain --add --nbest --lattices --lattice-format
        --channel -j --jobs""",
    "run": "--model",
    "spot": "--model --keywords --filler --threshold --channel -j --jobs",
    "understand": """--model --text --domain --add --boost --first-stage --durations --tree --svg
        --channel -j --jobs""",
    "validate": "--model",
}
FILLERS = "phone_bigram pseudo_words syllables morphs words_with_unknowns words word_bigram".split()
ONE_CHANNEL = "stereo.wav --model gaussian --channel 2 --jobs 2"
MEANING_KEYS = """audio text domain intent slots frame.intent frame.full_parse frame.skipped
frame.slots.name frame.slots.value frame.slots.start frame.slots.end"""


@pytest.mark.parametrize("verb", FLAGS)
def test_the_help_lists_every_flag(verb):
    assert {*FLAGS[verb].split(), "-h", "--help"} <= flags_of(verb)


def test_the_command_gives_its_verbs_and_its_version():
    assert set(FLAGS) <= set(printed("-h").split())
    assert angie.__version__ in printed("--version")


def test_the_exit_status_tells_failed_input_from_wrong_use():
    assert command("g2p", "--model", "gaussian", "Ελλάδα").exit_code == 1
    assert command("g2p", "--no-such-flag").exit_code == 2


@pytest.mark.parametrize(
    ("flags", "name", "content"),
    [
        ("", "talk.TextGrid", '"morphs"'),
        ("--format textgrid", "talk.TextGrid", '"morphs"'),
        ("--format TextGrid", "talk.TextGrid", '"morphs"'),
        ("--format mfa", "talk.TextGrid", '"IH1"'),
        ("--format json", "talk.json", '"tiers"'),
        ("--format ctm", "talk.ctm", "talk 1 "),
        ("--format csv", "talk.csv", "audio,"),
    ],
)
def test_align_writes_each_format(flags, name, content):
    (record,) = records(f"align recordings --model gaussian --out out -j 2 {flags}")
    assert record["output"] == f"out/{name}"
    assert content in Path("out", name).read_text()


def test_align():
    Path("own.txt").write_text(SENTENCE.replace("kitchen", "kitshin"))
    (record,) = records(f"align {ONE_CHANNEL} own.txt -o out --lexicon own.dict --plot")
    assert not missing_keys("audio output doubtful unaligned untranscribed unread_tiers", record)
    assert (record["words"], record["guessed"]) == (6, [])
    assert Path("out/stereo.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "pattern"),
    [
        ("g2p cat", r"cat\tK AE1 T"),
        ("g2p cat --stress --format kaldi", r"cat\tK AE1 T"),
        ("g2p cat --no-stress --format mfa", r"cat\tK AE T"),
        ("g2p read --nbest 2 --format pocketsphinx", r"read\tR \w\w D\nread\(2\)\tR \w\w D"),
        ("g2p cat --ipa --no-stress", r"cat\tk æ t"),
        ("g2p commission --syllables --morphs", r"\w+\tK AH0 \. M IH1 \. .*\tcom- mis\+ sion"),
        ("g2p cat --guess --system tuned --probabilities", r"cat\t0\.\d+\tK .*"),
        ("g2p cat --guess --system paper --probabilities", r"cat\t0\.\d+\tK .*"),
        ("p2g K AE1 T", r"K AE1 T\tcat"),
        ("p2g K AE T --guess --system tuned --nbest 2", r"K AE T\t\w+\nK AE T\t\w+"),
        ("p2g K AE1 T --guess --system paper --probabilities", r"K AE1 T\t0\.\d+\t\w+"),
    ],
)
def test_g2p_and_p2g(line, pattern):
    assert re.fullmatch(pattern + "\n", printed(f"{line} --model gaussian"))


def test_g2p_and_p2g_read_standard_input():
    assert printed("g2p --model gaussian", "cat\n") == "cat\tK AE1 T\n"
    assert printed("p2g --model gaussian", "K AE1 T\n") == "K AE1 T\tcat\n"


def test_parse():
    best, _ = records("parse commission --model gaussian --json --guess --nbest 2 --svg tree.svg")
    assert not missing_keys("word morphs score", best)
    for layer in ("morphology", "syllabification", "phonemes", "terminals"):
        assert not missing_keys("label start end", best["layers"][layer])
    assert "<svg" in Path("tree.svg").read_text()
    assert "| kcl |" in printed("parse kitchen --model gaussian --phones --table")
    (said,) = command("parse", "on", "--model", "gaussian", "--said", "aa n").stdout.splitlines()
    assert '"label": "aa"' in said


@pytest.mark.parametrize("system", ["angie", "bigram", "best_first"])
def test_phones(system):
    (record,) = records(f"phones {ONE_CHANNEL} --system {system}")
    assert not missing_keys("audio words phones", record)
    assert not missing_keys("label start end parent", record["phones"])


def test_phones_gives_pseudo_words():
    (record,) = records("phones recordings --model gaussian -j 2")
    assert not missing_keys("label start end parent", record["words"])


@pytest.mark.parametrize("filler", [*FILLERS, "recipe/fillers/mixed.yaml"])
def test_spot(filler):
    found = records(f"spot {ONE_CHANNEL} --keywords keywords.txt --filler {filler} --threshold 0")
    assert not missing_keys("audio keyword start end score", found)
    assert max(found, key=lambda record: record["score"])["keyword"] == "kitchen"


def test_recognize():
    (record,) = records(f"recognize {ONE_CHANNEL} --nbest 3 --lattices out")
    keys = "audio words.label words.start words.end words.confidence nbest.text nbest.score"
    assert not missing_keys(keys, record)
    assert (record["text"], record["lattice"]) == (SENTENCE, "out/stereo.slf")


@pytest.mark.parametrize(("form", "name"), [("htk", "talk.slf"), ("openfst", "talk.fst")])
def test_recognize_writes_lattices_in_a_domain(form, name):
    flags = f"--domain domain --add room=rooms.txt --lattices out --lattice-format {form}"
    (record,) = records(f"recognize talk.wav --model gaussian -j 1 {flags}")
    assert record["text"] == SENTENCE
    assert b"kitchen" in Path("out", name).read_bytes()


def test_lm_makes_an_ngram_for_recognize():
    (record,) = records("lm notes.txt -o notes.arpa.gz")
    assert not missing_keys("lm words ngrams", record)
    (heard,) = records("recognize talk.wav --model gaussian --lm notes.arpa.gz --lexicon own.dict")
    assert heard["text"] == SENTENCE.replace("kitchen", "kitshin")

    printed("lm notes.txt talk.txt --out small.arpa --order 4 --vocabulary 5 --prune --wrapped")
    assert "\\1-grams:" in Path("small.arpa").read_text()
    assert "kitshin" not in Path("small.arpa").read_text()


@pytest.mark.parametrize("stage", ["adapted", "general"])
def test_understand_speech(stage):
    flags = f"--domain domain --first-stage {stage} --durations 0.5 --boost room=2"
    (record,) = records(f"understand {ONE_CHANNEL} {flags}")
    assert not missing_keys(f"{MEANING_KEYS} frame.slots.times frame.passed_over", record)
    assert record["slots"] == {"state": "on", "place": "kitchen"}


def test_understand_spells_a_name_that_no_list_has():
    Path("names").mkdir()
    Path("names/domain.yaml").write_text("format: angie-domain 1\nslots: [NAME]\n")
    Path("names/names.rules").write_text(
        "SENTENCE -> please turn on the NAME light\nNAME -> UNKNOWN\n"
    )
    (record,) = records("understand talk.wav --model neural --domain names -j 1")
    assert not missing_keys("unknown phonemes spellings times", record["frame"]["slots"])


def test_understand_text():
    flags = "--text --domain domain --domain coffee --add room=rooms.txt --svg trees.svg"
    typed = "dim the wine cellar light to ten\na large latte\nnever turn on the porch light\n"
    added, order, rejected = records(f"understand {flags}", typed)
    assert not missing_keys(MEANING_KEYS, added)
    assert added["slots"] == {"place": "wine cellar", "level": "ten"}
    assert (order["audio"], order["domain"]) == (None, "coffee")
    assert (rejected["domain"], rejected["intent"], rejected["slots"]) == (None, None, {})
    assert "<svg" in Path("trees.svg").read_text()
    drawn = command("understand", "--text", "--domain", "domain", "--tree", stdin=SENTENCE)
    assert "SWITCH" in drawn.stderr


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        ("gaussian", "model"),
        ("neural", "model"),
        ("domain", "domain"),
        ("gaussian/rules", "grammar"),
        ("gaussian/rules/phones.rules", "grammar"),
        ("own.dict", "dictionary"),
        ("recordings", "corpus"),
    ],
)
def test_validate(path, kind):
    (record,) = records(f"validate {path} --model gaussian")
    assert (record["path"], record["valid"]) == (path, kind)
