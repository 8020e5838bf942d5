import pytest

from angie.errors import AngieError
from angie.sublexical.variant_rules import BUNDLED, VariantRules, offers_of, rule_file
from angie.tasks.variation.slots import units_of, with_rules


@pytest.fixture
def read(parts, tmp_path):
    def rules(*texts):
        paths = [tmp_path / f"mine{number}.rules" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return VariantRules(parts.language.phones, paths)

    return rules


@pytest.fixture(scope="module")
def bundled(parts):
    return VariantRules(parts.language.phones, map(rule_file, BUNDLED))


def fitting(parts, rules, text):
    """(word, its sounds, line) for each line that fits words said without a pause."""
    words = [(word, units_of(parts, word, parts.lexicon[word][0].sounds)) for word in text.split()]
    return [
        (word, " ".join(unit.sounds), line)
        for (word, _), units in zip(words, with_rules(rules, words), strict=True)
        for unit, lines in units
        for line in lines
    ]


@pytest.mark.parametrize(
    ("rule", "text", "expected"),
    [
        ("r-dropping", "store six red birds", ["store R", "birds ER1"]),
        ("r-dropping", "carry every store open", []),
        ("linking-r-dropping", "brother and store", ["brother ER0"]),
        ("r-intrusion", "idea of", ["idea AH0"]),
        ("t-glottalling", "butter top", ["butter T"]),
        ("t-flapping", "butter button attack", ["butter T"]),
        ("ing-fronting", "nothing walking sing", ["nothing NG", "walking IH0 NG"]),
        ("th-fronting", "the thick brother", ["thick TH", "brother DH"]),
        ("h-dropping", "her house", ["her HH", "house HH"]),
        ("l-vocalisation", "milk bottle yellow lip", ["milk L", "bottle AH0 L"]),
        ("td-deletion", "just old cat", ["just T", "old D"]),
        ("y-dropping", "tune too few", ["tune UW1", "few Y"]),
        ("BATH-backing", "ask trap dancers gas", ["ask AE1", "dancers AE1"]),
        ("LOT-rounding", "bob father frog", ["bob AA1", "frog AA1"]),
        ("THOUGHT-unrounding", "small store", ["small AO1"]),
        ("final-devoicing", "big bags", ["big G", "bags G", "bags Z"]),
        ("l-as-n", "finally left", ["left L"]),
    ],
)
def test_a_bundled_rule_fits_its_words(parts, bundled, rule, text, expected):
    found = fitting(parts, bundled, text)
    assert [f"{word} {sounds}" for word, sounds, line in found if line.rule == rule] == expected


def test_of_one_rules_lines_the_first_that_fits_wins_across_files(parts, read):
    rules = read("a: th! -> $f 0.1 / _ r\nb: th! -> $s 0.2", "a: th! -> $t 0.3")
    found = [(word, line.results) for word, _, line in fitting(parts, rules, "three thick")]
    assert found == [
        ("three", ((("f",), 0.1),)),
        ("three", ((("s",), 0.2),)),
        ("thick", ((("s",), 0.2),)),
        ("thick", ((("t",), 0.3),)),
    ]


def test_lines_without_a_name_are_read_as_in_seeds_and_named_by_their_place(parts, read):
    rules = read("# mine\nth! -> $* 0.6 | $f 0.4 / _ r\nth! -> $s | $t")
    (_, _, first), (_, _, second) = fitting(parts, rules, "three thick")
    assert (first.rule, second.rule) == ("mine0.rules:2", "mine0.rules:3")
    assert [first.is_applied((phone,)) for phone in ("th", "f")] == [False, True]
    assert dict(second.results) == {("s",): 0.5, ("t",): 0.5}


def test_a_rule_can_name_words_and_their_syllables(parts, read):
    rules = read("<mine> = Tomato banana.1\nx: (ah ey+ ae+) -> $aa 0.5 / _ / <mine>")
    found = [(word, sounds) for word, sounds, _ in fitting(parts, rules, "potato tomato banana")]
    assert found == [("tomato", "AH0"), ("tomato", "EY1"), ("banana", "AH0")]


def test_an_inverse_line_applies_where_its_results_are_not_said(parts, read):
    ((_, _, line),) = fitting(parts, read("not y: uw+ -> $y $uw 0.2"), "tune")
    assert [line.is_applied(said) for said in (("y", "uw"), ("ux",))] == [False, True]


def test_rules_share_a_phoneme_by_their_odds(parts, read):
    lines = [
        line for _, _, line in fitting(parts, read("a: th! -> $f 0.5\nb: th! -> $s 0.75"), "thick")
    ]
    assert [offer.probability for offer in offers_of(lines)] == pytest.approx([0.2, 0.6])
    assert [offer.probability for offer in offers_of(lines[1:])] == pytest.approx([0.75])


def test_every_fault_is_named_with_its_line(read):
    faults = {
        "a: TH -> $f": '"TH" is not a phoneme',
        "a: th -> $ff 0.1": 'no phone "ff"',
        "a: th -> $f 1": "needs a decimal point",
        "a: th -> $f 0": "0 stands alone",
        "a: th -> $f 0.7 | $s": "sum to 1 at most",
        "a: th -> 0.5": "a weight follows its phones",
        "a: th -> $f / <vowels> _": "<vowels> is not defined",
        "a: th -> $f / <vowel>": "write the context",
        "a: th -> $f / _ /": "followed by words",
        "a: ao r -> $ao": "any others in the context",
        "not th -> $f": "stands before a name",
        "a: @ -> $q": "only in the context",
        "a: th $f": "expected `left -> right`",
    }
    with pytest.raises(AngieError) as caught:
        read("\n".join(faults))
    lines = str(caught.value).splitlines()
    for number, cause in enumerate(faults.values(), 1):
        assert any(f"mine0.rules:{number}: " in line and cause in line for line in lines), cause


def test_no_rules_and_no_file_are_faults(read):
    with pytest.raises(AngieError, match="no rules in this file"):
        read("# nothing yet\n<set> = th")
    with pytest.raises(AngieError, match="accent: no such file; the bundled rules are accents and"):
        rule_file("accent")
