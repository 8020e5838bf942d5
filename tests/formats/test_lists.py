"""Keyword lists, lexicons and classes, as people and spreadsheets write them."""

import contextlib
import warnings

import pytest
from builders import command
from hypothesis import given, settings
from hypothesis import strategies as st

from angie.errors import AngieError
from angie.formats.dictionary import read_dictionary
from angie.places import DOMAINS
from angie.tasks.spot.keywords import phrases_of, read_keywords
from angie.tina.classes import phrase_of, read_phrases

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def file(tmp_path):
    def holding(text):
        (tmp_path / "list").write_text(text)
        return tmp_path / "list"

    return holding


@pytest.mark.parametrize(
    "text",
    [
        "red, dark green",
        "red;dark green;",
        "red\tdark green",
        "red / dark green",
        "Keywords: red, dark green",
        "keyword\nred\ndark green",
        "# colours\nred  # warm\n,,\ndark green,",
        "1. red\n2) dark green",
        "1 red\n2 dark green",
        "- red\n• dark green",
        '"red"\n\u201cdark green\u201d',
        '[\n "red",\n "dark green"\n]',
        "['red', 'dark green']",
        "KW-001\tred\nKW-002\tdark green",
        "KW101-0001 red\nKW101-0002 dark green",
        "1\tred\n2\tdark green",
        "id,term,note\n1,red,warm\n2,dark green,cool",
        '<kwlist>\n<kw kwid="1"><kwtext>red</kwtext></kw><kwtext>dark green</kwtext></kwlist>',
    ],
)
def test_keywords_are_found_among_separators_numbers_and_ids(file, text):
    assert read_keywords(file(text)) == ["red", "dark green"]


@pytest.mark.parametrize(
    "text",
    ["1,000 islands", "7 eleven\n3 bears", "2.5 percent\n10:30", "'til dawn", "word\nB12\nB52"],
)
def test_a_keyword_that_only_looks_so_is_kept(file, text):
    assert read_keywords(file(text)) == text.split("\n")


@pytest.mark.parametrize(
    ("text", "keywords", "warning"),
    [
        ("red /1e-20/\nblue/1.0/", "red|blue", "list:1: a keyword's own threshold"),
        ("red:2\nblue :1.5 #0.3", "red|blue", "list:1: a keyword's own threshold"),
        ("red\t0.5\nblue", "red|blue", 'list:1: column 2, with "0.5", is not read'),
        ("My list\nid,keyword\n1,red", "red", 'list:1: "My list" is taken for a title'),
        ("My list\nKW-1 red", "red", 'list:1: "My list" is taken for a title'),
        ("KW-1\tred\twarm", "red", 'list:1: an id has one keyword, so "warm"'),
        ("c_1,red\nc_2,blue", "red|blue", 'list:1: column 1, with "c_1", is not read'),
        ("red\tR EH1 D", "red", "list:1: column 2"),
        ('"Oh, no"\nParis, Texas', "Oh, no|Paris|Texas", 'list:2: "Paris" and "Texas" are read'),
    ],
)
def test_what_is_left_out_of_a_list_or_may_be_one_phrase_is_said(file, text, keywords, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read_keywords(file(text)) == keywords.split("|")


@pytest.mark.parametrize(
    "text",
    [
        "zorb,Z AO1 B\nzorb(2), Z AA1 B",
        "word;pronunciation\nzorb;Z AO1 B;\n;;\nzorb;Z AA1 B",
        '"Word","Phones"\n"Zorb","Z AO1 B"\n"zorb"\t"Z AA1 B"',
        "zorb,Z,AO1,B,,\nzorb,0.5,Z AA1 B",
        "zorb: Z AO1 B\nzorb = /Z AA1 B/",
        "zorb\tZ AO1 B, Z AA1 B",
        "zorb,\tZ AO1 B | Z AA1 B  # a, b",
    ],
)
def test_a_lexicon_may_have_commas_and_quotes(file, text):
    assert read_dictionary(file(text)) == {"zorb": [("Z", "AO1", "B"), ("Z", "AA1", "B")]}


@pytest.mark.parametrize("word", [",comma", '"quote', ";semi-colon", "1,000", "10:30", "a/c", "#1"])
def test_a_lexicons_word_may_hold_punctuation(file, word):
    assert read_dictionary(file(f"{word}  K AH1")) == {word: [("K", "AH1")]}


def test_a_wrong_sound_after_a_comma_does_not_join_the_word(file):
    with pytest.raises(AngieError, match=r"list:1: not ARPAbet: X$"):
        read_dictionary(file("zorb,X AO1 B"))


@pytest.mark.parametrize(
    "text",
    [
        '"hall"\n"lounge:living room"',
        '\'hall\',\n"lounge": "living room",  # or den',
        '\u201chall\u201d\nlounge:"living room"',
        '"hall", "lounge:living room"',
        "1. hall\n,,\n- loun\u00adge:living room",
    ],
)
def test_quotes_and_bullets_are_no_part_of_a_class(file, text):
    values = {row: phrase.value for row, phrase in read_phrases(file(text)).items()}
    assert values == {("hall",): "hall", ("lounge",): "living room"}


def test_a_class_keeps_the_quotes_and_signs_that_belong_to_a_name(file):
    names = ['"Weird Al" Yankovic', "Paris, Texas", "Wham!", "R&B (live)", "'Til Tuesday"]
    text = "\n".join([*names, "pink:P!nk", '"c sharp:C#"', '"Rome  # weight=3"'])
    phrases = read_phrases(file(text))
    assert [phrase.value for phrase in phrases.values()] == [*names, "P!nk", "C#", "Rome"]
    assert phrases["rome",].weight == 3


@pytest.mark.parametrize(
    ("name", "said"), [("P!nk", "p nk"), ("Ke$ha", "ke ha"), ("C#", "c"), ("50% Off", "50 off")]
)
def test_a_name_with_a_symbol_shows_how_it_is_read(file, name, said):
    with pytest.warns(UserWarning, match=f'list:2: .* is read as "{said}"; to change that'):
        assert list(read_phrases(file(f"Adele\n{name}")).values())[1].value == name
    with pytest.warns(UserWarning, match=f'is read as "{said}"'):
        phrase_of(name)


def test_several_phrases_on_one_line_of_a_class_get_a_warning(file):
    with pytest.warns(UserWarning, match="list:1: .* is read as one phrase"):
        read_phrases(file("red, green, blue"))


def test_the_bundled_classes_get_no_warning():
    assert all(map(read_phrases, DOMAINS.glob("*/classes/*.txt")))


def test_a_long_class_names_only_its_first_doubts(file):
    with pytest.warns(UserWarning, match="list") as given_warnings:
        read_phrases(file("\n".join(f"a*{number}" for number in range(25))))
    assert len(given_warnings) == 11
    assert "15 more" in str(given_warnings[-1].message)


@pytest.mark.parametrize(
    ("word", "said"),
    [("hel*lo", "hel lo"), ("w@ter", "w at ter"), ("caf\ufffd", "caf"), ("cat[s]", "cat")],
)
def test_g2p_and_keywords_show_how_a_stray_symbol_is_read(english, word, said):
    for read in (english.g2p, phrases_of):
        with pytest.warns(UserWarning, match=f'has the symbol ".", and is read as "{said}"'):
            read([word])


def test_g2p_warns_on_standard_error_and_only_of_strays():
    words = ["P!nk", "Hello!", "AT&T", "$4.50", "50%", "C++", "ann@example.org", "o\u2019er-1/2"]
    result = command("g2p", *words)
    assert (result.exit_code, len(result.stdout.splitlines())) == (0, len(words))
    assert result.stderr == '"P!nk" has the symbol "!", and is read as "p. nk"\n'


@pytest.mark.parametrize("read", [read_keywords, read_dictionary, read_phrases])
def test_any_text_is_read_or_refused_with_our_own_error(file, read):
    pieces = [*",;:#\"'[]/|=\t\n -", "red", "1.", "KW-1", "keyword", "AH0", "0.5", "weight=2", "³"]

    @settings(max_examples=100)
    @given(st.lists(st.sampled_from(pieces), max_size=12))
    def check(chosen):
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(AngieError):
            read(file("".join(chosen)))

    check()
