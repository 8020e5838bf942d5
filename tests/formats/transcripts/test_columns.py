"""Tables, by their headers or by what they hold."""

import pytest
from transcript_samples import read_quietly, turns_in, turns_of

from angie.errors import AngieError

TURNS = [
    ("Ann", 0.7, 2.5, "so we left"),
    ("Bo", 3.25, 4, "yes"),
    ("Ann", 6.68, 7.16, "it was late"),
    ("Bo", 8, 9.5, "i know"),
]


def table(row, header=""):
    rows = (
        row.format(
            n=n,
            who=who,
            a=a,
            b=b,
            d=round(b - a, 2),
            ms=[round(1000 * t) for t in (a, b, b - a)],
            said=said,
        )
        for n, (who, a, b, said) in enumerate(TURNS, 1)
    )
    return "".join(f"{line}\n" for line in (header, *rows) if line)


WITH_SPEAKERS = [
    ("{n}\t{who}\t{a}\t{said}\t{b}", "Line\tSpkr\tStTime\tContent\tEnTime"),
    ("{n} {who} {a} {said} {b}", "Line Spkr StTime Content EnTime"),
    ("{a}\t{b}\t{who}\t{said}", "start\tend\tspeaker\ttext"),
    ("{a},{b},{who},{said}", "Start Time,End Time,Speaker Name,Transcript"),
    ('"{who}";"{said}";{a};{d}', "speaker;text;onset;duration"),
    ("{ms[0]}\t{ms[2]}\t{who}\t{said}", "start_ms\tdur_ms\tspk\tutterance"),
    ("{a}\t{who}\t{said}\t{b}", "tmin\ttier\ttext\ttmax"),
    ("u{n},{who},{a},{b},{said},0.9", "utterance_id,speaker,start,end,text,confidence"),
    ("| {who} | {a} | {b} | {said} |", "| Who | From | To | Text |\n|---|---|---|---|"),
    ("{n}\t{who}\t{a}\t{said}\t{b}", ""),
    ("{a} {b}\t{who}:    \t{said}", ""),
    ("{a} {b} {who}: {said}", ""),
    ("{who} {a} {b} {said}", ""),
    ("{a}\t{b}\t{who}\t{said}", ""),
    ("{a}\t{b}\t{said}\t{who}", ""),
    ("{a}\t{b}\t{who}: {said}", ""),
    ("{n}\t{a}\t{b}\t{who}\t{said}", ""),
    ("{n}\t{who}\t{a}\t{b}\t{said}", ""),
    ("{who}\t{a}\t{d}\t{said}", ""),
    ("{who}\t{a}\t{d}\t{b}\t{said}", ""),
    ("{who}\t\t{a}\t{b}\t{d}\t{said}", ""),
    ("{who}\t{ms[0]}\t{ms[1]}\t{said}", ""),
    ("{who},{ms[0]},{ms[1]},{said}", ""),
    ("x\t{who}\t{a:.2E}\t{b:.2E}\t{said}", ""),
    ("{said}\t{a}\t{b}\t{who}", ""),
    ("{a}, {b}, {who}, {said}", ""),
    (
        "talk\t{who}\t0:00:0{a:.3f}\t{a}\t{ms[0]}\t0:00:0{b:.3f}\t{b}\t{ms[1]}\t{d}\t{said}\ta.eaf",
        "",
    ),
]


@pytest.mark.parametrize(("row", "header"), WITH_SPEAKERS)
def test_columns_are_known_in_any_order(row, header):
    written = read_quietly(table(row, header))
    assert (turns_in(written), written.are_exact) == (TURNS, True)


@pytest.mark.parametrize(("row", "header"), WITH_SPEAKERS)
def test_a_title_is_passed_over_with_a_warning(row, header):
    with pytest.warns(UserWarning, match='a.txt:1: .* title, and not read: "Interview 3'):
        assert turns_of(f"Interview 3, second tape\n\n{table(row, header)}") == TURNS


@pytest.mark.parametrize(
    ("row", "header", "are_exact"),
    [
        ("{a:f}\t{b:f}\t{said}\n\\\t100.0\t2000.0", "", True),
        ("{a} {b} {said}", "# a comment", True),
        ("{ms[0]}\t{ms[1]}\t{said}", "start\tend\ttext", False),
        ("{a}\t{b}\t{said}", "start\tend\ttext", True),
    ],
)
def test_a_table_needs_no_speakers(row, header, are_exact):
    written = read_quietly(table(row, header))
    assert turns_in(written) == [("", *turn[1:]) for turn in TURNS]
    assert written.are_exact == are_exact


@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("{a}\t{who}\t{said}", ""),
        ("{who},{a},{said}", "Name,Time,Text"),
        ("{a}\t{a}\t{who}\t{said}", ""),
    ],
)
def test_one_time_is_a_hint(row, header):
    written = read_quietly(table(row, header))
    assert turns_in(written) == [(who, a, None, said) for who, a, _, said in TURNS]
    assert not written.are_exact


def test_a_header_serves_without_times():
    found = turns_in(read_quietly(table("{who},{said}", "Speaker,Text")))
    assert found == [(who, None, None, said) for who, _, _, said in TURNS]


def test_rows_may_differ_in_their_cells():
    text = "A\tAnn\t1\t2\tso\twe\nBo\t3\t4\t42\n5\t6\tleft\nA\tAnn\t7\t8\n"
    assert turns_of(text) == [("Ann", 1, 2, "so we"), ("Bo", 3, 4, "forty two"), ("", 5, 6, "left")]
    assert turns_of("0.5,2,Well, I left\n3,4.5,no\n5,6,Yes, he said, twice") == [
        ("", 0.5, 2, "well i left"),
        ("", 3, 4.5, "no"),
        ("", 5, 6, "yes he said twice"),
    ]
    assert turns_of("0.5,2,Well, I left\n3,4.5,No, we stayed")[1] == ("", 3, 4.5, "no we stayed")
    assert turns_of("B\tBo Chen\t0.5\t2\tyes") == [("Bo Chen", 0.5, 2, "yes")]
    assert turns_of("Ann;0,5;2,25;so\nBo;3;4,5;yes")[0] == ("Ann", 0.5, 2.25, "so")


def test_santa_barbaras_speakers_go_on_and_its_marks_are_not_said():
    text = (
        "0.00 2.50\tANN:    \t... (H) So= we [2left2],\n2.50 3.00\t        \t@@ <Q ~Bo Q> XX --\n"
    )
    assert turns_in(read_quietly(text + "3.00 4.00\tBO:     \t% <@ yes @>.\n")) == [
        ("ANN", 0, 2.5, "so we left"),
        ("ANN", 2.5, 3, "bo"),
        ("BO", 3, 4, "yes"),
    ]


def test_coraals_pauses_and_bleeps_are_not_said():
    text = (
        "Line\tSpkr\tStTime\tContent\tEnTime\n1\tA_1\t0.5\t[So] /RD-NAME-1/ /left/ (laughing)\t2\n"
    )
    found = turns_in(read_quietly(text + "2\tA_1\t2\t(pause 0.52)\t2.52\n"))
    assert found == [("A_1", 0.5, 2, "so left")]


@pytest.mark.parametrize(
    "text",
    [
        "tx@Ann\tAnn\t1.0\t2.5\t1.5\tso we\nft@Ann\tAnn\t1.0\t2.5\t1.5\talso wir\n",
        "Begin Time - ss.msec\tEnd Time - ss.msec\tAnn\ttranslation\n1.0\t2.5\tso we\talso wir\n",
        "Begin,End,Label,Type,Speaker\n1.2,1.8,so,words,Ann\n1.8,2.3,we,words,Ann\n"
        "1.2,1.5,S,phones,Ann\n",
    ],
)
def test_of_an_editors_tiers_only_speech_is_read(text):
    written = read_quietly(text)
    assert turns_in(written) == [("Ann", 1, 2.5, "so we")]
    assert len(written.unread_tiers) == 1


@pytest.mark.parametrize("header", ["", "speaker\tstart\tend\ttext\n"])
def test_a_new_id_in_every_row_is_no_speaker(header):
    text = "".join(f"utt{n}\t{2 * n}.5\t{2 * n + 1}.5\tyes\n" for n in range(1200))
    with pytest.warns(UserWarning, match='1200 rows each have a new speaker, such as "utt0"'):
        assert {turn[0] for turn in turns_of(header + text)} == {""}


def test_only_this_recordings_rows_are_read():
    text = "file,start,end,text\nother.wav,0.5,1,no\ntalk.wav,0.5,2,yes\n"
    assert turns_of(text) == [("", 0.5, 2, "yes")]
    with pytest.raises(AngieError, match='no row is for the recording "talk"'):
        turns_of(text.replace("talk", "third"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 2500000 so\n2500000 6000000 we\n", "neither seconds nor milliseconds"),
        ("0.5\t2\tso we left\talso gingen wir\n", "column 4 is not read"),
        ("0.5\t2\tso\n3\t1\twe\n", "read as a duration"),
    ],
)
def test_a_guess_is_named(text, message):
    with pytest.warns(UserWarning, match=message):
        turns_of(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7.16", "6.1", "a.txt:4: this ends at 6.1 s, before it starts"),
        ("3.25", "soon", "a.txt:3: expected the columns of line 1"),
        ("9.5", "1e99", 'a.txt:5: "1e.99" is no time'),
    ],
)
def test_a_faulty_row_is_named(old, new, message):
    with pytest.raises(AngieError, match=message):
        turns_of(table(*WITH_SPEAKERS[2]).replace(old, new))


def test_a_few_serial_numbers_are_no_speakers():
    with pytest.warns(UserWarning, match='4 rows each have a new speaker, such as "call-0001"'):
        assert turns_of(table("call-000{n} {a} {b} {said}")) == [("", *turn[1:]) for turn in TURNS]


def test_a_score_after_the_text_is_not_said():
    with pytest.warns(UserWarning, match="taken for a score"):
        assert turns_of(table("{who} {a} {b} {said} 0.9{n}")) == TURNS


@pytest.mark.parametrize(
    "row",
    ["{a},{b},SPEAKER_0{n}", "{a}\t{b}\tspeech", "SPEAKER talk 1 {a} {d} <NA> <NA> {who} <NA>"],
)
def test_a_table_of_who_speaks_when_is_refused(row):
    with pytest.raises(AngieError, match="when people speak, but not what they say"):
        turns_of(table(row))


@pytest.mark.parametrize("header", ["", "speaker,start,end,text"])
def test_a_cell_that_is_no_time_is_quoted(header):
    with pytest.raises(AngieError, match=r"columns( of line 1)?; \"n/a\" is no time"):
        turns_of(table("{who},{a},{b},{said}", header).replace("7.16", "n/a"))
