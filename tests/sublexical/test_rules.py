import pytest

from angie.errors import AngieError
from angie.sublexical.rewrite import Rewrites
from angie.sublexical.rules import read_rules

UPPER = "WORD -> M\nM -> P\nP -> t!\n"


def rules_from(tmp_path, text):
    (tmp_path / "a.rules").write_text(text)
    return read_rules([tmp_path / "a.rules"])


def test_the_papers_rule_gives_an_obligatory_release_between_optional_parts(tmp_path):
    onset = rules_from(tmp_path, UPPER + "t! -> [$tcl] ($t $tr) [$hh]")["t!"]
    assert onset.first == {"$tcl", "$t", "$tr"}
    assert onset.last == {"$t", "$tr", "$hh"}
    assert onset.pairs == {("$tcl", "$t"), ("$tcl", "$tr"), ("$t", "$hh"), ("$tr", "$hh")}


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("t! -> ($t", 'a.rules:4: a "(" is never closed'),
        ("t! -> [$t]", "a.rules:4: the rule can expand to nothing"),
        ("t! -> <stops>", "a.rules:4: the set <stops> is not defined"),
        ("t! $t", "a.rules:4: expected `left -> right`"),
        ("t! -> t", "a.rules:4: t cannot stand in the terminal layer"),
        ("t! -> $-n", "a.rules:4: the deletion $-n follows $n"),
        ("d! -> $d", "a.rules:3: t! has no rule"),
        ("d! -> $d", "a.rules:4: d! cannot be reached"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, last, message):
    with pytest.raises(AngieError) as error:
        rules_from(tmp_path, UPPER + last)
    assert message in str(error.value)


def test_the_first_rewrite_that_fits_wins(tmp_path):
    (tmp_path / "a.rules").write_text("t -> $dx 0.9 | $t 0.1 / a _ a\nt -> 0 / _ @\n(t d) -> $*2")
    rules = Rewrites(tmp_path / "a.rules")
    assert rules.at("ata", 1).results == ((("dx",), 0.9), (("t",), 0.1))
    assert rules.at("at", 1).results == (((), 1.0),)
    assert rules.at("do", 0).results == ((("d2",), 1.0),)
    assert rules.at("do", 1) is None


def test_letters_and_phones_share_every_layer_above_the_terminals(parts):
    letters, phones = parts.language.letters, parts.language.phones
    assert letters.uppers == phones.uppers
    assert (letters.level == phones.level).all()
    assert {"tcl", "dx", "ax", "ix", "axr", "el", "en", "-n"} <= set(phones.terminals)
