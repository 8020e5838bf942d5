"""Labels and header lines, as programs export them; and prose, which has none."""

import pytest
from transcript_samples import read_quietly, turns_in, turns_of, words_of

from angie.formats.transcripts import Source

SAID = ["so we left", "yes", "it was late", "I know"]
STARTS = [4, 65, 610, 745]
HEADERS = [
    "[{name}] {h:02}:{m:02}:{s:02}\n{said}\n",
    "{name}   {m}:{s:02}\n{said}\n",
    "{name}  {m:02}:{s:02}  \n{said}\n",
    "{name} {m}:{s:02}\n{said}",
    "{name} {h:02}:{m:02}:{s:02}.000 {said}",
    "{name} ({m:02}:{s:02}):\n{said}\n",
    "{name}: ({m:02}:{s:02})\n{said}\n",
    "{name}: [{h:02}:{m:02}:{s:02}] {said}",
    "{name} [{h:02}:{m:02}:{s:02}] {said}",
    "{name}:\t{m:02}:{s:02}\t{said}",
    "{name} - {m:02}:{s:02}\n{said}",
    "{name} | {m:02}:{s:02}\n{said}",
    "**{name}** *[{m:02}:{s:02}]*: {said}",
    "[{name}] ({m}:{s:02} - {m}:{s:02})\n{said}\n",
    "{h:02}:{m:02}:{s:02} {name}\n{said}\n",
    "{h:02}:{m:02}:{s:02} {name}: {said}",
    "{m}:{s:02} | {name}\n{said}\n",
    "@{m}:{s:02} - {name}\n{said}\n",
    "[{h:02}:{m:02}:{s:02}.000] - {name}\n{said}\n",
    "[{h:02}:{m:02}:{s:02}] **{name}:** {said}",
    "{h:02}:{m:02}:{s:02},000 --> {h:02}:{m:02}:{s:02},500 [{name}]\n{said}\n",
    "{h:02};{m:02};{s:02};00 - {h:02};{m:02};{s:02};15\n{name}\n{said}\n",
    "{name}\n{m:02}:{s:02}\n{said}\n",
    "{name} 2026-01-05 {h:02}:{m:02}:{s:02}\n{said}\n",
    "[{t}.00s -> {t}.50s] {name}: {said}",
]
NAMES = [
    ("Ann Lee", "Bo Chen"),
    ("S1", "S2"),
    ("Lee, Ann", "Chen, Bo J."),
    ("ann lee", "bo"),
    ("Ann Lee (she/her)", "Bo Chen [North]"),
    ("Zoë O'Neil-Díaz", "Bo's iPhone"),
]


@pytest.mark.parametrize("names", NAMES, ids=lambda names: names[0])
@pytest.mark.parametrize("header", HEADERS)
def test_a_recurring_header_gives_speakers_and_hints(header, names):
    turns = list(zip(2 * names, STARTS, SAID, strict=True))
    text = "\n".join(
        header.format(name=name, t=t, h=0, m=t // 60, s=t % 60, said=said)
        for name, t, said in turns
    )
    written = read_quietly(text)
    found = [(name, start, said) for name, start, _, said in turns_in(written)]
    assert found == [(name, start, said.lower()) for name, start, said in turns]
    assert (written.unsure, written.are_exact) == ({}, False)


@pytest.mark.parametrize(
    ("text", "turn"),
    [
        ("[A Name] 14:03:21\nhi", ("A Name", 50601)),
        ("Name, A   0:04\nhi", ("Name, A", 4)),
        ("S1 00:00:01.717 hi", ("S1", 1.717)),
        ("[Ann Lee] 2:03:21 PM\nhi", ("Ann Lee", 50601)),
    ],
)
def test_one_header_is_enough_if_no_prose_would_have_it(text, turn):
    assert turns_in(read_quietly(text)) == [(*turn, None, "hi")]


@pytest.mark.parametrize(
    "shape",
    ["{}: {}", "{}:\n{}\n", "[{}] {}", "{}\t{}", "{}\n{}\n", "{} - {}", "<{}> {}", "{n}  {}: {}"],
)
@pytest.mark.parametrize("names", [NAMES[0], NAMES[2], NAMES[4], ("ANN", "BO")])
def test_names_need_no_times(shape, names):
    turns = list(zip(2 * names, SAID, strict=True))
    text = "\n".join(shape.format(*turn, n=n) for n, turn in enumerate(turns, 1))
    found = [(name, said) for name, _, _, said in turns_in(read_quietly(text))]
    assert found == [(name, said.lower()) for name, said in turns]


@pytest.mark.parametrize(
    ("shape", "names"),
    [
        ("{}. {}", ("Q", "A")),
        ("{n:2}   {}.  {}", ("Q", "A")),
        ("{}. {}", ("Mr. LEE", "The CHAIRMAN")),
        ("[ 00:00:0{n}.000 -->  00:00:0{n}.900] {} {}", ("SPEAKER_00", "SPEAKER_01")),
    ],
)
def test_roles_need_no_colon(shape, names):
    turns = list(zip(2 * names, SAID, strict=True))
    text = "\n".join(shape.format(*turn, n=n) for n, turn in enumerate(turns, 1))
    found = [(name, said) for name, _, _, said in turns_in(read_quietly(text))]
    assert found == [(name, said.lower()) for name, said in turns]


def test_a_heading_within_prose_ends_no_title():
    text = "We record.\nTranscription\nThen we write.\nWarning: it is slow."
    assert turns_in(read_quietly(text))[0][3] == "we record transcription then we write"


def test_an_odd_name_is_known_by_its_place():
    names = ["Ann Lee", "the room on floor 2", "Ann Lee", "+1 555 010 0100"]
    text = "".join(f"{name}   0:0{n}\nhi\n\n" for n, name in enumerate(names))
    assert [turn[0] for turn in turns_of(text)] == names


def test_minutes_are_times_where_the_first_lines_were():
    assert turns_of("0:58 so we\n1:05 left") == [("", 58, None, "so we"), ("", 65, None, "left")]


def test_a_meetings_title_and_events_are_not_speech():
    text = "Weekly sync\nMarch 3, 2026, 2:00PM\n45m 3s\n\nAnn Lee started transcription\n\n"
    text += "Ann Lee   0:04\nSo we left.\nBo Chen joined the meeting\nBo Chen   0:09\nYes.\n"
    with pytest.warns(UserWarning, match='a.txt:1: .* title, and not read: "Weekly sync"'):
        found = turns_of(text + "Ann Lee stopped transcription\n")
    assert found == [("Ann Lee", 4, None, "so we left"), ("Bo Chen", 9, None, "yes")]


def test_all_before_the_heading_transcript_is_a_title():
    text = "Attendees\nAnn Lee, Bo\nTranscript\nAnn Lee: so we left\n00:05:00\nBo: yes"
    with pytest.warns(UserWarning, match='a.txt:1: .* title, and not read: "Attendees"'):
        assert turns_of(text) == [("Ann Lee", None, None, "so we left"), ("Bo", 300, None, "yes")]


def test_speech_before_the_first_header_stays():
    found = turns_in(read_quietly("and that was all.\nAnn Lee  0:30\nyes"))
    assert [turn[3] for turn in found] == ["and that was all", "yes"]


@pytest.mark.parametrize(
    "notice",
    [
        "Transcribed by https://otter.ai",
        "This transcript was generated by https://otter.ai",
        "(Transcribed by TurboScribe.ai. Go Unlimited to remove this message.)",
        "END OF TRANSCRIPT\n\nAutomated transcription by Sonix\nwww.sonix.ai",
        "Meeting ended after 00:12:33",
    ],
)
@pytest.mark.parametrize(
    "text", ["so we left", "Ann Lee  0:03\nso we left", "1\n0:00:01,0 --> 0:00:02,0\nso we left"]
)
def test_a_services_footer_is_not_read(text, notice):
    assert words_of(read_quietly(f"{text}\n\n{notice}\n").tokens) == "so we left"


PROSE = [
    "At 10:30 we left.\nAt 11:15 we came back.\nAt 12:00 we ate.",
    "The train leaves at 10:30\nand the bus at 11:00\nso be there by 10:15",
    "he said: go\nshe said: no\nhe said: why\nshe said: because",
    "There are two things: bread and milk.\nI told him this: never again.",
    "wear warm woollen socks: the floor is cold",
    "A. Lee came first.\nB. Chen came next.",
    "He won in 2:03:45, which was a record.\nNobody came close.",
    "CHAPTER I\nIt was dark.\nCHAPTER II\nIt was light.",
    "Chorus\nla la la\nVerse\nwe left\nChorus\nla la la\nVerse\nwe came",
    "Yes\nI think so\nNo\nnever again\nYes\nmaybe\nNo\nnot today",
    "apple\npear\napple\npear\nplum",
    "Boston\nDenver\nBoston\nDenver",
    "[Music] so we left\n[Applause] thank you\n[Music] and then",
    "1. Boil the water\n2. Add the tea\n3. Wait",
    "1 2 3\n4 5 6\n7 8 9",
    "He scored 1.5, 2.5, 3.5, and then he left.",
    "In 1914, 1918, and later, men left.\nIn 1939, 1945, and later, more did.",
    "Name, text, and date are all that we need,\nso, please, write them down.",
    "From start to end,\nit took 1.5 2.5 or 3.5 hours.",
    "\tIt was late.\n\tWe left.\n\tThey stayed.",
    "It was late.  We left.\nIt was cold.  They stayed.",
    "London - a city of fog - was quiet.\nParis - a city of light - was not.",
    "We stopped at 00:15\nand went on at 01:30",
    "So.\nYep.\nwe left\nWow.\nit was late\nYep.\nand cold\nWow.\nit was",
    "Transcription by AI is getting better.\nWe started transcription",
    "That is all.\n\nTranscribed by Ann Lee",
]


@pytest.mark.parametrize("text", PROSE)
def test_prose_is_no_layout_and_gets_no_warning(text):
    written = read_quietly(text)
    assert (written.turns, Source(text, "a.txt").text) == ([], text)


@pytest.mark.filterwarnings("ignore:.*seems to hold a time")
def test_a_time_that_is_said_after_a_label_stays():
    found = turns_of("A: 10:30 is fine\nB: 11:00 is better\nA: 11:30\nB: 12:00")
    assert [turn[1] for turn in found] == [None] * 4
    assert [turn[3].split()[0] for turn in found] == ["ten", "eleven", "eleven", "twelve"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("so we left 00:00:04\nand then it rained 00:00:09", "a time"),
        ("Ann 10:30 so we left\nBo 10:31 yes\nAnn 10:32 it was late", "a name and a time"),
        ("1m04s so we left\n1m09s yes\n1m12s it was late", "a time"),
        ("Ann\tNorth\tso we left\nthen it rained", "columns"),
        ("time,pitch\n0.01,120.5\n0.02,121.5", "columns"),
        ("0 46797 so we left", "columns"),
        ("Ann: so\n0.5 / 2.5 / we left", "columns"),
        ("the one in red: hi\nthe one in blue: so\n" * 3, "a name"),
    ],
)
def test_a_layout_that_is_not_understood_gets_a_warning(text, kind):
    with pytest.warns(UserWarning, match=rf"a\.txt:\d: .* seems to hold {kind}, "):
        Source(text, "a.txt").read()


def test_a_new_speaker_in_every_turn_gets_a_warning():
    with pytest.warns(UserWarning, match='it has 30 speakers, such as "S0"'):
        turns_of("".join(f"S{n}: hi\n" for n in range(30)))
