"""Subtitles as video sites and meetings' software export them."""

import itertools

import pysubs2
import pytest
from transcript_samples import read_quietly, turns_in, turns_of, words_of

from angie.formats.alignment import Alignment, Interval

LINES = ["so we left", "yes", "yes", "2020", "it was late"]


def subtitles(texts, form="srt", lengths=None):
    ends = list(itertools.accumulate(lengths or [2] * len(texts), initial=0))
    blocks = [
        f"{n}\n00:00:{a:06.3f} --> 00:00:{b:06.3f}\n{text}\n"
        for n, (text, (a, b)) in enumerate(zip(texts, itertools.pairwise(ends), strict=True), 1)
    ]
    return "\n".join(["WEBVTT\n"] * (form == "vtt") + blocks)


def rolling(form):
    """Each line is said in one cue, flashes alone in the next, and stands above the third's."""
    texts, blank = [], " " if form == "vtt" else ""
    for before, line in zip([blank, *LINES], LINES, strict=False):
        timed = line.replace(" ", "<00:00:01.000><c> ", 1) + "</c>" * (" " in line)
        texts += [f"{before}\n{timed if form == 'vtt' else line}", f"{line}\n{blank}"]
    return subtitles(texts, form, [1.99, 0.01] * len(LINES))


@pytest.mark.parametrize(
    "text",
    [
        rolling("vtt"),
        rolling("srt"),
        subtitles(["\n".join(LINES[max(n - 2, 0) : n + 1]) for n in range(len(LINES))]),
        subtitles(["\n".join(LINES[max(n - 1, 0) : n + 1]) for n in range(len(LINES))]),
    ],
)
def test_a_rolling_line_is_read_once_for_each_time_that_it_was_said(text):
    written = read_quietly(text)
    assert [(turn.start, turn.text) for turn, _ in written.turns] == list(
        zip(range(0, 10, 2), LINES, strict=True)
    )
    assert len(written.subtitles.cues) == len(LINES)


def test_captions_may_grow_word_by_word():
    text = subtitles(["so", "so we", "so we left", "so we left\nand", "and then"])
    assert words_of(read_quietly(text).tokens) == "so we left and then"


@pytest.mark.parametrize(
    "texts", [["no", "no", "no"], ["let it be\nlet it be"] * 3, ["go", "go on", "so", "we", "left"]]
)
def test_a_refrain_does_not_roll(texts):
    assert words_of(read_quietly(subtitles(texts)).tokens).split() == " ".join(texts).split()


def retimed(text, spans, path):
    """The cues as they are written, if the turns were heard at these times."""
    written = read_quietly(text)
    heard = [
        Interval(turn.text, *span, None, {"cue": turn.cue, "speaker": turn.speaker})
        for (turn, _), span in zip(written.turns, spans, strict=True)
    ]
    found = Alignment(None, 30, {"words": []}, [], [], heard, _subtitles=written.subtitles)
    found.write(path, path.suffix[1:])
    return [(cue.start / 1000, cue.end / 1000, cue.plaintext) for cue in pysubs2.load(str(path))]


@pytest.mark.parametrize(
    "spans",
    [
        [(0, 2.2), (2, 3), (0, 0), (0, 0), (3, 9)],
        [(0, 0), (0, 0), (0, 1), (1, 2), (2, 3)],
        [(1, 9), (3, 4), (3, 4), (9, 10), (0, 0)],
    ],
)
@pytest.mark.parametrize("name", ["a.srt", "a.vtt"])
def test_retimed_cues_do_not_overlap(tmp_path, spans, name):
    cues = retimed(rolling("vtt"), spans, tmp_path / name)
    assert [text for _, _, text in cues] == LINES
    assert all(start < end for start, end, _ in cues)
    assert all(before[1] <= after[0] for before, after in itertools.pairwise(cues))


def test_two_speakers_whose_cues_overlapped_still_may(tmp_path):
    text = (
        "WEBVTT\n\n00:01.000 --> 00:05.000\n<v Ann>so we left\n\n00:02.000 --> 00:03.000\n<v Bo>yes"
    )
    cues = retimed(text, [(1.5, 6), (3, 4)], tmp_path / "a.vtt")
    assert [cue[:2] for cue in cues] == [(1.5, 6), (3, 4)]


@pytest.mark.parametrize("shape", ["{}: {}", "{}\n{}", "({})\n{}", "- {}:\n{}"])
@pytest.mark.parametrize(
    "names",
    [
        ("A Name (she/her)", "Bo Chen (he/him)"),
        ("a name", "bo chen"),
        ("A Name [North]", "A Name [South]"),
        ("Lee, Ann", "Bo"),
    ],
)
def test_names_in_cues(shape, names):
    turns = list(zip(2 * names, ["so we left", "yes", "it was late", "no"], strict=True))
    found = turns_in(read_quietly(subtitles([shape.format(*turn) for turn in turns], "vtt")))
    assert [(name, said) for name, _, _, said in found] == turns


def test_a_name_may_be_in_a_cues_identifier():
    text = 'WEBVTT\n\n1 "Ann Lee" (2345)\n00:00:01.000 --> 00:00:02.000\nyes\n'
    assert turns_of(text) == [("Ann Lee", 1, 2, "yes")]


def test_a_first_line_or_a_colon_in_speech_is_no_name():
    texts = ["Mr Lee\nwent home", "he said: no", "[Music]\nla la", "Good Morning\nto you"]
    assert {turn[0] for turn in turns_of(subtitles(texts))} == {""}


def test_unpadded_times_count_milliseconds():
    text = "0:0:0.0 --> 0:0:5.90\nLee, Ann\nso we\n0:0:5.90 --> 0:0:5.320\nChen, Bo\nleft\n"
    expected = [("Lee, Ann", 0, 5.09, "so we"), ("Chen, Bo", 5.09, 5.32, "left")]
    assert turns_in(read_quietly(text)) == expected
    with pytest.warns(UserWarning, match="title"):
        assert turns_of(f"Weekly sync\nMarch 3\n\n{text}") == expected
    assert turns_of("0:0:5.9 --> 0:0:7.25\nso") == [("", 5.9, 7.25, "so")]


def test_a_credit_keeps_its_cue_and_is_not_said():
    written = read_quietly(subtitles(["so we left", "Subtitles by the Amara.org community"]))
    assert (words_of(written.tokens), len(written.subtitles.cues)) == ("so we left", 2)


@pytest.mark.parametrize(
    ("footer", "fate", "said"),
    [("More at example.org", "not read", "so"), ("we left", "read as part", "so we left")],
)
def test_unknown_text_after_the_last_cue_gets_a_warning(footer, fate, said):
    with pytest.warns(UserWarning, match=f"a.txt:5: .* follows the last cue, .*{fate}"):
        assert turns_of(f"{subtitles(['so'])}\n{footer}")[0][3] == said
