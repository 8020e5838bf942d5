import pytest
from builders import write_tone
from transcript_samples import read_quietly, words_of

from angie.formats.corpus import read_corpus
from angie.formats.transcripts import Source

FORMS = [
    "{}",
    "Mrs Lee: {}",
    "1\n00:00:01,000 --> 00:00:02,000\n{}",
    'start,end,text\n0.5,2,"{}"',
    '"ooTextFile" "TextGrid" 0 3 <exists> 1 "IntervalTier" "Ann" 0 3 1 0 3 "{}"',
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("informa-\ntion, please", "information please"),
        ("informa\u00ad\ntion", "information"),
        ("INFORMA- \n  TION", "information"),
        ("with-\nout a mur-\nmur", "without a murmur"),
        ("zorbifica-\ntion", "zorbification"),
        ("well-\nknown", "well known"),
        ("Anglo-\nSaxon", "anglo saxon"),
        ("mother-in-\nlaw", "mother in law"),
        ("pro-\ngram-\nming", "programming"),
        ("th-\nthe", "th- the"),
        ("wen-\nwent", "wen- went"),
        ("he-\nis", "he- is"),
        ("yester-\nI left", "yester- i left"),
        ("so -\nwe", "so we"),
    ],
)
def test_a_divided_word_is_joined_but_no_compound_or_fragment(form, written, said):
    assert words_of(read_quietly(form.format(written)).tokens) == said


def test_a_word_is_joined_across_cues_but_not_across_speakers():
    cues = "0:01,0 --> 0:02,0\nmore informa-\n\n0:02,0 --> 0:03,0\ntion here"
    assert words_of(read_quietly(cues).tokens) == "more information here"
    assert words_of(read_quietly("A: to-\nB: day").tokens) == "to- day"


def test_lines_keep_their_numbers():
    with pytest.warns(UserWarning, match="a.txt:3: no pronunciation"):
        Source("informa-\ntion\n日本", "a.txt").read()


def test_a_corpus_has_the_whole_word_and_no_footer(tmp_path):
    write_tone(tmp_path / "a.wav")
    (tmp_path / "a.txt").write_text("more informa-\ntion\n\nTranscribed by https://otter.ai")
    assert [utterance.text for utterance in read_corpus(tmp_path)] == ["more information"]
