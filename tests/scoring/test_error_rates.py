from hypothesis import given
from hypothesis import strategies as st

from angie.scoring.error_rates import distance, error_rate, nearest_reference, oracle_distance
from angie.scoring.phones import fold_phones


def test_errors_are_counted_by_kind():
    figures = error_rate([("abcd", "axcd"), ("abc", "ac"), ("abc", "abcde")])
    assert (figures["substitutions"], figures["deletions"], figures["insertions"]) == (1, 1, 2)
    assert (figures["errors"], figures["total"], figures["rate"]) == (4, 10, 40)
    assert figures["interval"][0] < 40 < figures["interval"][1]


def test_more_utterances_narrow_the_interval():
    few, many = (error_rate([("ab", "ab"), ("ab", "ax")] * n)["interval"] for n in (5, 200))
    assert few[0] < many[0] < many[1] < few[1]


def test_either_division_of_a_word_into_morphs_is_right():
    choices = [[("in+", "ter", "-est"), ("in+", "terest")], [("rate+",)]]
    assert nearest_reference(choices, ["in+", "terest", "x"]) == ["in+", "terest", "rate+"]


@given(
    st.lists(st.lists(st.sampled_from(["a", "b", None]), min_size=1, max_size=2), max_size=4),
    st.text("ab", max_size=5),
)
def test_the_oracle_is_the_best_of_all_paths(positions, reference):
    strings = [""]
    for options in positions:
        strings = [text + (label or "") for text in strings for label in options]
    arcs = [(at, at + 1, label) for at, options in enumerate(positions) for label in options]
    assert oracle_distance(arcs, list(reference)) == min(
        distance(reference, text) for text in strings
    )


def test_the_phones_fold_to_39_classes(parts):
    assert len(set(fold_phones(parts.language.phones.sounded()))) == 39
