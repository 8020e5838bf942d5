import pytest

from angie.errors import AngieError
from angie.text.tokens import spoken_words, tokens


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("It\u2019s a _well-known_ Café!", "it's a well known cafe"),
        ("R&D [laughs] <unk> (inaudible)", "r and d"),
        ("the 3rd, in 1984", "the third in nineteen eighty four"),
        ("$4.50 at 10:30 or 9:05", "four dollars fifty cents at ten thirty or nine oh five"),
        ("50% of 1,200 is 2.5", "fifty percent of one thousand two hundred is two point five"),
        ("$5 million, $0.50 or $1.5", "five million dollars fifty cents or one point five dollars"),
        ("3½ of 3/4 is -5 or .5", "three and a half of three quarters is minus five or point five"),
        ("10:30am U.S.A {cough} soft\u00adware", "ten thirty a. m. u. s. a. software"),
        ("x < 5 and y > 3", "x five and y three"),
        ("U.S. 1990s 007", "u. s. nineteen nineties zero zero seven"),
        ("Henry VIII, Chapter IV", "henry the eighth chapter four"),
        ("World War I, the part I played", "world war one the part i played"),
        ("5 kg, 1kg, 20°C", "five kilograms one kilogram twenty degrees celsius"),
        ("60 km/h, 5 m²", "sixty kilometers per hour five square meters"),
        ("Jan. 5, said Jan", "january fifth said jan"),
        ("2024-01-05", "january fifth twenty twenty four"),
        ("No. 7, #8. No.", "number seven number eight no"),
        ("10-15, 3-2, $5-$6m", "ten to fifteen three two five dollars to six million dollars"),
        ("ann@example.org", "ann at example dot org"),
        ("https://example.com/a_b", "example dot com slash a underscore b"),
    ],
)
def test_written_text_becomes_spoken_words(written, said):
    assert spoken_words(written) == said.split()


def test_another_script_is_named():
    with pytest.raises(AngieError, match="東京"):
        spoken_words("to 東京")


@pytest.mark.parametrize(
    ("written", "other"),
    [("5 May", "the fifth of"), ("a 5 kg", "kilo"), ("3-2", "to two"), ("an IV", "i. v.")],
)
def test_less_common_readings_are_offered_to_the_audio(written, other):
    assert any(tuple(other.split()) in token.readings for token in tokens(written))


def first_readings(written):
    return " ".join(word for token in tokens(written) for word in token.readings[0])


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("in\u00adfor\u2060ma\u200etion on Jan\u00aduary 5", "information on january fifth"),
        ("harbour³ harbour.¹² “harbour”¹,² harbour¹⁻³ harbourᵃ", "harbour " * 5),
        ("¹⁶For it's³ ³ Widget™", "for it's widget"),
        ("in 1984³, May 5.³ or $5³", "in nineteen eighty four may fifth or five dollars"),
        ("5 m², 1m², 3 cm³", "five square meters one square meter three cubic centimeters"),
        ("x² is 10⁻⁶, 1ˢᵗ 3¹\u2044₂", "x squared is ten to the minus six first three and a half"),
        ("B-b-but, th-the “w-w-well-known”", "b- b- but th- the w- w- well known"),
        ("no\u2014s-s-st-stop b\u2011b\u2011but b-b-", "no s- s- st- stop b- b- but b- b-"),
        ("D-Day re-read no-no I-I-I'm b-o-b", "d day re read no no i i i'm b o b"),
        ("la (x2) la (2X) la [\u00d73] la (repeat) x2", "la la la la x two"),
    ],
)
def test_what_nobody_says_is_no_word_and_a_false_start_is_a_fragment(written, said):
    assert first_readings(written) == said.strip()


@pytest.mark.parametrize(
    ("written", "other"), [("b-but", "b-"), ("wha-what", "wha-"), ("page 12³", "twelve")]
)
def test_the_audio_decides_a_single_false_start_and_a_numbers_footnote(written, other):
    assert any((other,) in token.readings[1:] for token in tokens(written))


def test_a_bare_repeat_sign_at_the_end_of_a_transcripts_line_need_not_be_said():
    assert tokens("let it go x2", lenient=True)[-1] == ("x2", (), ("x", "two"), False)


@pytest.mark.parametrize("written", ["harbour.3", "“harbour,”3", "harbour).3", "harbour^3"])
def test_a_number_that_may_be_a_pasted_footnote_need_not_be_said(written):
    word, note = tokens(written, lenient=True)
    assert (word.readings, note.readings, note.aside) == ((("harbour",),), (), ("three",))


@pytest.mark.parametrize("written", ["No.3", "Fig.3", "harbour 3", "version3", "about.3.5"])
def test_other_numbers_after_a_word_are_said(written):
    assert all(token.readings for token in tokens(written, lenient=True))
