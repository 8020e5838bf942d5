import pytest

from angie.acoustic.decoder import Proposal
from angie.tasks.transcribe.ballots import Ballot, Option, Scores
from angie.tasks.transcribe.choice import Weights, accent_of, choose
from angie.tasks.transcribe.language_model import LanguageModel
from angie.tasks.transcribe.terms import Terms
from angie.tasks.transcribe.words import Word, proposed_words, recognised_words, text_of
from angie.tasks.transcribe.writing import closing_of, tidied, ways_to_write, with_closing


def proposed(text):
    return proposed_words(Proposal(text.split(), [-1.0] * len(text.split()), 0), ())


def is_common(word):
    return word.labels != ("boston",)


@pytest.mark.parametrize(
    ("draft", "start", "stop", "heard", "way"),
    [
        ("It is Austin. We", 2, 3, "boston", "is Boston. We"),
        ("Then eye am", 1, 2, "i", "Then I am"),
        ("Yes. Wood you", 1, 2, "what", "Yes. What you"),
        ("We are", 0, 0, "that", "That we"),
        ("I am", 0, 0, "so", "So I"),
        ("Oh, we are", 0, 1, "", "We"),
        ("Keep it there. Now", 2, 3, "", "it. Now"),
        ("Keep it.", 2, 2, "too", "it too."),
        ("At ten pee em.", 2, 4, "p. m.", "ten P. M."),
        ("Pay $135 know.", 1, 3, "one hundred thirty five dollars now", "Pay $135 now."),
    ],
)
def test_the_recognisers_words_get_capitals_and_punctuation(draft, start, stop, heard, way):
    words = proposed(draft)
    left, old, right = words[max(start - 1, 0) : start], words[start:stop], words[stop : stop + 1]
    new = list(recognised_words(heard.split(), old))
    assert way in map(text_of, ways_to_write(left, old, new, right, is_common))


def test_what_cannot_be_read_aloud_is_left_out_and_an_amount_is_one_word():
    words = proposed("It - costs 你好 $5 million.")
    assert [(word.written, word.decoder_score) for word in words] == [
        ("It", -1),
        ("costs", -1),
        ("$5 million.", -2),
    ]


@pytest.mark.parametrize(
    "text", ["At 4 p.m. tomorrow, etc. and so on.", "I was... going. iPhones are, i.e., phones."]
)
def test_the_decoders_own_capitals_and_dots_stay(text):
    words = [with_closing(word, closing_of(word)) for word in proposed(text)]
    assert text_of(tidied(words, is_common)) == text
    assert with_closing(proposed("p.m.")[0], ",").written == "p.m.,"


def test_a_term_respells_a_name_but_no_ordinary_word_and_nothing_across_sentences(english):
    model = LanguageModel(english._recogniser(None, None).ngram())
    terms = Terms(["US", "Bill", "C#", "McDonald", "Zorblat Town"], (), model)
    said = proposed("Tell us, Mcdonald, if plan C is my bill, zorblat. Town is zorblat town.")
    wanted = "Tell us, McDonald, if plan C is my bill, zorblat. Town is Zorblat Town."
    assert text_of(terms.spelled(said)) == wanted


def ballot(*options):
    """Each is a text, and its acoustic and its decoder's scores."""
    rivals = [
        Option([], [Word.of(word) for word in text.split()], [], Scores(acoustic, 0, 0, decoder))
        for text, acoustic, decoder in options
    ]
    return [Ballot(slice(0, 1), rivals)]


def test_the_sound_has_more_say_where_the_decoder_hardly_hears_english():
    weights, rivals = Weights(0.3, 0, 0, 1.5, 0.15), ballot(("hard", -10, 0), ("hurt", 0, -2))
    chosen = [choose(proposed("hard"), rivals, weights, accent_of(p)) for p in (0.999, 0.2)]
    assert list(map(text_of, chosen)) == ["hard", "hurt"]


def test_the_phrase_with_the_fewest_expected_errors_wins_and_its_words_have_their_shares():
    rivals = ballot(("x y", 0, 0.2), ("a b", 0, 0), ("a c", 0, 0), ("d b", 0, 0))
    chosen = choose(proposed("x"), rivals, Weights(), 0.0)
    assert text_of(chosen) == "a b"
    assert [word.share for word in chosen] == pytest.approx([0.48, 0.48], abs=0.01)
