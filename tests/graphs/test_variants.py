import math

import pytest
from builders import spoken

from angie.graphs.variants import HELD, Realiser, VariantGraph
from angie.search.beam import Weights, force
from angie.tasks.variation.slots import units_of


@pytest.fixture(scope="module")
def realiser(parts):
    return Realiser(parts.phones.grammar, parts.language.phone_classes["<retroflex>"])


def slots_of(parts, word, offers=None):
    units = units_of(parts, word, parts.lexicon[word][0].sounds)
    return [unit.slot._replace(offered=(offers or {}).get(unit.names[-1], ())) for unit in units]


def shares(realiser, slot, row=None, left="sil", must_sound=False):
    row = realiser.grammar.columns.row_after_pause if row is None else row
    return {
        phones: math.exp(score) for phones, score, _ in realiser.ways(row, left, slot, must_sound)
    }


def test_a_variant_takes_its_weight_and_the_grammar_keeps_its_proportions(parts, realiser):
    before = shares(realiser, slots_of(parts, "top")[0])
    after = shares(realiser, slots_of(parts, "top", {"t!": ((("s",), 0.25),)})[0])
    assert sum(before.values()) == pytest.approx(1)
    assert after == pytest.approx({("s",): 0.25} | {p: 0.75 * w for p, w in before.items()})


def test_an_r_that_its_vowel_holds_is_not_dropped(parts, realiser):
    f, vowel, r = slots_of(parts, "for", {"r": (((), 0.5),)})
    (first, *_) = realiser.ways(realiser.grammar.columns.row_after_pause, "sil", f, False)
    rows = {phones: row for phones, _, row in realiser.ways(first.row, "f", vowel, False)}
    assert shares(realiser, r, rows["ao",], "ao")[()] == pytest.approx(0.5)
    assert {(), HELD} & shares(realiser, r, rows["axr",], "axr").keys() == {HELD}


def test_no_rule_deletes_a_whole_word(parts, realiser):
    (slot,) = slots_of(parts, "a", {"ah_a": (((), 1.0),)})
    assert () not in shares(realiser, slot, must_sound=True)
    assert sum(shares(realiser, slot, must_sound=True).values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("word", "offers", "said"),
    [
        ("butter", {"t!": ((("q",), 0.1),), "er": ((("ax",), 0.1),)}, "bcl b ah q ax"),
        ("nothing", {"th": ((("f",), 0.1),), "ng": ((("n",), 0.1),)}, "n ah f ix n"),
        ("house", {"hh!": (((), 0.1),), "s": ((("s", "ax"), 0.1),)}, "aw s ax"),
    ],
)
def test_what_the_grammar_forbids_can_be_said_with_a_rule(parts, realiser, word, offers, said):
    names = list(realiser.phones)

    def heard(slots):
        graph = VariantGraph(realiser, may_pause=False)
        graph.add_word(slots)
        net = graph.build(may_pause=False)
        path = force(spoken(names, said.split()), net, Weights(1.0), 100)
        return path and " ".join(names[net.phone[s]] for s in path.states if net.sounded[s])

    assert heard(slots_of(parts, word, offers)) == said
    assert heard(slots_of(parts, word)) != said
