import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from builders import command

import angie
from angie.places import DOMAINS
from angie.scoring.understanding import slot_f1, understanding_error
from angie.tasks.understand.meaning import full_parse, understand
from angie.tina.words import keys


@pytest.fixture(scope="module")
def domains():
    return {name: angie.load_domain(name) for name in ("weather", "flights", "coffee")}


def domain(folder, rules, examples="", settings=""):
    for name, text in (("a.rules", rules), ("examples.txt", examples), ("domain.yaml", settings)):
        (folder / name).write_text(text)
    return folder


def test_the_california_cities_probabilities(tmp_path):
    counts = {"san diego": 6, "san francisco": 11, "san jose": 3, "oakland": 50, "los angeles": 30}
    examples = "".join(f"{city}\n" * 10 * count for city, count in counts.items())
    cities = angie.load_domain(
        domain(tmp_path, f"SENTENCE -> CAL_CITIES\nCAL_CITIES -> {'|'.join(counts)}", examples)
    )
    assert cities.next_words("")["san"] == pytest.approx(0.20, abs=0.002)
    assert cities.next_words("san") == pytest.approx(
        {"diego": 0.30, "francisco": 0.55, "jose": 0.15}, abs=0.005
    )
    assert cities.next_words("san jose") == {"</>": 1.0}


@pytest.mark.parametrize(
    ("sentence", "parses"),
    [
        ("does flight nine sixty three serve dinner", True),
        ("what meals does flight nine sixty three serve", True),
        ("what meals does flight nine sixty three serve dinner", False),
        ("does flight nine sixty three serve", False),
        ("does flight nine sixty three serves dinner", False),
        ("do flight nine sixty three serve dinner", False),
        ("which flight serves dinner", True),
        ("which flights serves dinner", False),
        ("what meals does flight nine sixty three fly", False),
    ],
)
def test_the_papers_sentences(domains, sentence, parses):
    assert bool(full_parse(domains["flights"], sentence).trees) == parses


def test_the_trace_restores_the_moved_constituent(domains):
    meaning = understand([domains["flights"]], "What meals does flight nine sixty three serve?")
    assert meaning.slots == {"flight_number": "nine sixty three", "meal": "What meals"}
    assert meaning.tree().splitlines()[-1].split()[-2:] == ["serve", "<trace>"]


def test_prediction_obeys_agreement(domains):
    words = domains["flights"].next_words("does flight nine sixty three")
    assert "serve" in words
    assert "serves" not in words
    assert sum(words.values()) == pytest.approx(1)


def test_a_sentences_probability_is_the_product_of_its_predictions(tmp_path):
    # Without its features, whose clashes next_words shares out and the parser does not.
    shutil.copytree(DOMAINS / "coffee", tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    (tmp_path / "domain.yaml").write_text("")
    text, coffee = "i want a medium roast latte with some sugar", angie.load_domain(tmp_path)
    words = keys(text)
    steps = [
        coffee.next_words(" ".join(words[:at]))[word] for at, word in enumerate([*words, "</>"])
    ]
    assert math.log(math.prod(steps)) == pytest.approx(full_parse(coffee, text).score)


@pytest.mark.parametrize(
    ("text", "slot", "value"),
    [
        ("Will it rain in Zorblat Falls, Ohio?", "city", "Zorblat Falls"),
        ("will it rain in zorblat falls state park", "geographic_poi", "zorblat falls state park"),
        ("What's the forecast for Zorblat Day?", "time_range", "Zorblat Day"),
    ],
)
def test_the_context_chooses_an_unknown_names_class(domains, text, slot, value):
    meaning = understand([domains["weather"]], text)
    assert meaning.slots[slot] == value
    assert [own["name"] for own in meaning.frame["slots"] if own.get("unknown")] == [slot]


def test_skipped_words_and_fragments_join_in_one_frame(domains):
    meaning = understand([domains["coffee"]], "I'd like, erm, a latte. Large! With soy milk")
    assert meaning.slots == {"coffeeDrink": "latte", "size": "Large", "milkAmount": "soy milk"}
    assert (meaning.intent, meaning.frame["full_parse"]) == ("orderDrink", False)
    assert "erm" in meaning.frame["skipped"]


def test_the_likeliest_domain_answers_and_every_line_gets_a_record():
    lines = [
        "a small mocha please",
        "list flights from Boston to Denver",
        "",
        "is it cold in Oslo",
        "sing us a song",
    ]
    options = [part for name in ("weather", "flights", "coffee") for part in ("--domain", name)]
    result = command("understand", "--text", *options, stdin="\n".join(lines))
    records = [json.loads(line) for line in result.stdout.splitlines()]
    assert [record["domain"] for record in records] == ["coffee", "flights", None, "weather", None]
    assert records[1]["slots"] == {"origin": "Boston", "destination": "Denver"}
    assert (result.exit_code, records[4]["slots"]) == (0, {})


@pytest.mark.parametrize("name", ["weather", "flights", "coffee"])
def test_the_bundled_domains_are_valid(name):
    assert command("validate", DOMAINS / name).exit_code == 0


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            "SENTENCE -> go\n  | go PLACES\nPLACE -> home",
            "a.rules:2: PLACES is not defined; is it PLACE?",
        ),
        ("SENTENCE -> go\nPLACE -> home", "a.rules:2: PLACE cannot be reached"),
        (
            "SENTENCE -> LIST\nLIST -> [a] ITEM\nITEM -> b | LIST c",
            "a.rules:3: left recursion: LIST -> ITEM -> LIST",
        ),
        ("SENTENCE -> (go | stop", 'a.rules:1: a "(" is never closed'),
        ("SENTENCE -> [go]", "a.rules:1: the rule can match nothing"),
        ("SENTENCE -> go home?", 'a.rules:1: "home?" is no word'),
        ("SENTENCE -> " + "(" * 999, "nest more than"),
        (
            "SENTENCE -> go (home | out)",
            'examples.txt:1: parsing stopped at "go >>> away"; expected home, out',
        ),
    ],
)
def test_validate_names_each_fault(tmp_path, rules, message):
    result = command("validate", domain(tmp_path, rules, "go away"))
    assert result.exit_code == 1
    assert message in result.stderr


# Prints where the parse ends, and by how much the process grew. Tracing allocations is far slower.
LONG_PARSE = """
import sys, angie
from angie.tasks.understand.meaning import full_parse
domain = angie.load_domain(sys.argv[1])
def kilobytes(name):
    return int(open("/proc/self/status").read().split(name)[1].split()[0])
before = kilobytes("VmRSS:")
print(full_parse(domain, "x " * 500).trees[0].end, kilobytes("VmHWM:") - before)
"""


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak memory from /proc")
def test_a_very_ambiguous_grammar_parses_500_words_in_little_memory(tmp_path):
    layers = "\n".join(
        f"A{n} -> A{n + 1} [A{n}] | B{n + 1}+\nB{n} -> A{n + 1} | B{n + 1} [x]" for n in range(12)
    )
    folder = domain(tmp_path, f"SENTENCE -> (A0 | B0)+\n{layers}\nA12 -> x\nB12 -> x")
    printed = subprocess.check_output([sys.executable, "-c", LONG_PARSE, folder], text=True)
    end, kilobytes = map(int, printed.split())
    assert end == 500
    assert kilobytes < 100_000
    with pytest.raises(angie.AngieError, match="1000 words"):
        understand([angie.load_domain(folder)], "x " * 1001)


def test_the_guides_domain_works(tmp_path, english):
    guide = (Path(__file__).parents[2] / "docs" / "domains.md").read_text()
    for name, text in re.findall(
        r"^`(lights/\S+)`\n```\n(.*?)```", guide, re.MULTILINE | re.DOTALL
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    folder = tmp_path / "lights"
    assert command("validate", folder).exit_code == 0
    meaning = english.understand(
        text="Can you, um, set the garage light to 25?", domain=angie.load_domain(folder)
    )
    assert (meaning.intent, meaning.slots) == ("dim", {"room": "garage", "level": "25"})

    with (folder / "lights.rules").open("a") as rules:
        rules.write("ROOM -> UNKNOWN+\n")
    meaning = english.understand(
        text="turn off the wine cellar lights", domain=angie.load_domain(folder)
    )
    assert meaning.slots == {"state": "off", "room": "wine cellar"}

    with (folder / "examples.txt").open("a") as examples:
        examples.write("turn up the kitchen light\n")
    assert command("validate", folder).stderr.removeprefix(f"{tmp_path}/") in guide


def test_a_wrong_value_is_one_understanding_error_and_two_for_f1():
    case = (
        [("city", "oslo"), ("day", "monday")],
        [("city", "olso"), ("day", "monday"), ("state", "me")],
    )
    assert understanding_error([case])["errors"] == 2
    assert slot_f1([case])["f1"] == 40


def test_numbers_keep_their_value_and_match_themselves(tmp_path):
    rules = "SENTENCE -> ON room (101 | b52) to LEVEL\nON -> on\nLEVEL -> DIGITS"
    own = angie.load_domain(domain(tmp_path, rules, "", "slots: [ON, LEVEL]"))
    for level in ("1,000", "-5", ".5", "101"):
        assert understand([own], f"on room 101 to {level}").slots == {"on": "on", "level": level}
    assert not full_parse(own, "on room 999 to 5").trees


def test_a_negation_is_never_skipped(domains):
    assert understand([domains["coffee"]], "a large latte with no sugar").domain is None


def test_an_entry_given_twice_is_a_fault(tmp_path):
    folder = domain(tmp_path, "SENTENCE -> go", "", "slots: []\nslots: []")
    assert 'domain.yaml:2: "slots" is given twice' in command("validate", folder).stderr
