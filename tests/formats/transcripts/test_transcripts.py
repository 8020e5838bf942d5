from pathlib import Path

import pylangacq
import pympi
import pytest
from builders import write_tone
from transcript_samples import (
    CHAT,
    ELAN,
    FAVE,
    LABELLED,
    SAMPLES,
    SRT,
    STM,
    paragraphs,
    turns_of,
    write_docx,
)

from angie.errors import AngieError
from angie.formats.corpus import pair_up, read_corpus, transcript_of
from angie.formats.transcripts import EXTENSIONS, Source


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_format_gives_the_same_turns_whatever_its_name(tmp_path, name, encoding):
    (tmp_path / "a.lab").write_text(SAMPLES[name], encoding, newline="\r\n")
    found = turns_of(Source.of(tmp_path / "a.lab").content, "a.lab")
    assert found == turns_of(SAMPLES[name], name)
    assert [(speaker[:2].lower(), *rest) for speaker, *rest in found] == [
        ("an", 1, 2.5, "so we left"),
        ("bo", 3, 4, "yes"),
    ]
    is_hint = Path(name).suffix in (".srt", ".vtt", ".txt", ".sbv", ".json")
    assert Source(SAMPLES[name], name, "talk").read().are_exact != is_hint


@pytest.mark.parametrize(
    ("text", "turns"),
    [
        ("A: so we left\nB:yes", [("A", None, "so we left"), ("B", None, "yes")]),
        ("Mrs Lee: yes", [("Mrs Lee", None, "yes")]),
        ("[00:01:12] Speaker 2: no", [("Speaker 2", 72, "no")]),
        ("**Ann:** he said: go", [("Ann", None, "he said go")]),
        ("Ann Lee  0:03\nwell\n\nBo  1:00:00\nso", [("Ann Lee", 3, "well"), ("Bo", 3600, "so")]),
        ("[SPEAKER_00] hi\n[0:05] there", [("SPEAKER_00", None, "hi"), ("SPEAKER_00", 5, "there")]),
        ("0:01\nso we\n0:04\nleft", [("", 1, "so we"), ("", 4, "left")]),
        ("Q: why? A: no [00:09] idea", [("Q", None, "why"), ("A", None, "no idea")]),
        ("he said: no\nthere were two: this and that", []),
        ("10:30 was late\nsee http://example.org", []),
        ("http://example.org is ours", []),
        ("We meet at 10:30", []),
    ],
)
def test_labels_give_speakers_and_a_colon_in_prose_stays(text, turns):
    assert [(speaker, start, said) for speaker, start, _, said in turns_of(text)] == turns


def test_a_name_that_may_be_a_word_is_left_to_the_audio():
    written = Source("At 10:30: tea\nNote: hot\nAnn (0:07): so\nB: no", "a").read()
    assert list(written.unsure.values()) == ["At", "Note"]


def test_chat_keeps_what_was_said_twice_or_in_part():
    line = "<we went> [/] we &+wen went &-um &=laughs (be)cause xxx ice+cream [= good] ?"
    written = Source(f"@Begin\n*CHI:\t{line}\n@End", "a").read()
    said = [token.readings[0][0] if token.readings else token.written for token in written.tokens]
    assert " ".join(said) == "we went we wen- went um [laughs] cause [xxx] ice cream"
    assert not written.are_exact


def test_chat_and_elan_agree_with_their_fields_libraries(tmp_path):
    (tmp_path / "a.cha").write_text(CHAT)
    theirs = pylangacq.read_chat(str(tmp_path / "a.cha"), strict=False).utterances()
    spoken = [(u.participant, *(ms / 1000 for ms in u.time_marks)) for u in theirs if u.participant]
    assert [turn[:3] for turn in turns_of(CHAT)] == spoken
    document = pympi.Eaf()
    document.add_tier("talk", part="Zoë")
    document.add_annotation("talk", 40, 1250, "fish & <chips>")
    document.to_file(str(tmp_path / "a.eaf"))
    ((turn, _),) = Source.of(tmp_path / "a.eaf").read().turns
    assert turn[:4] == ("Zoë", 0.04, 1.25, "fish & <chips>")


def test_subtitles_may_have_two_speakers_sounds_and_untidy_gaps():
    text = "1\n0:00:01,5 --> 0:00:02,0\n- Tom &amp; I\n- (door slams) no\n2\n"
    text += "00:00:03.000 --> 00:00:04.000\n♪\n\nla\n"
    assert turns_of(text) == [("", 1.5, 2, "tom and i"), ("", 1.5, 2, "no"), ("", 3, 4, "la")]


def test_a_textgrid_may_have_trigraphs_and_start_before_zero():
    grid = '"ooTextFile" "TextGrid" -1 3 <exists> 1 "IntervalTier" "Zo\\e""" -1 3 2\n'
    assert turns_of(grid + '-1 1 "caf\\e\' na\\i""ve" 1 3 ""') == [("Zoë", 0, 1, "cafe naive")]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.srt", SRT.replace("03,000 -->", "03,000 ->"), "a.srt:7: expected a cue's times"),
        ("a.srt", SRT.replace("04,000", "02,000"), "a.srt:7: this ends at 2 s, before"),
        ("a.srt", "just words", "a.srt:1: expected a cue's times"),
        ("a", FAVE + "C\tCy\tsoon\t9\tno", "a:3: expected a speaker's code"),
        ("a", CHAT.replace("*BOL:", "BOL"), "a:8: expected a line that starts"),
        (
            "a",
            STM.replace("talk", "third").replace("other", "x"),
            'no line is for the recording "talk"',
        ),
        ("a", ELAN[:-200], "a:1[78]: not valid XML"),
        ("a", ELAN.replace('REF2="t4"', 'REF2="t9"'), "a:15: this annotation has no time"),
        ("a", ELAN.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "declares no entities"),
        ("a", r"{\rtf1 hello}", "this is RTF"),
        ("a", "".join(f"S{n}: hi\n" for n in range(1001)), "1,000 speakers"),
    ],
)
def test_a_fault_is_named_with_its_line(name, text, message):
    with pytest.raises(AngieError, match=message):
        turns_of(text, name)


def test_a_folder_pairs_audio_with_every_format_in_order(tmp_path):
    audio = write_tone(tmp_path / "talk.wav", 5)
    for name, text in SAMPLES.items():
        (tmp_path / name).write_text(text)
    write_docx(tmp_path / "talk.docx", paragraphs(LABELLED))
    (tmp_path / "speakers.tsv").write_text("name\tage\nAnn\t40\n")
    chosen = []
    for _ in range(len(SAMPLES) + 1):
        assert pair_up(tmp_path) == ({audio: transcript_of(audio)}, [])
        assert [(u.start, u.words[-1]) for u in read_corpus(tmp_path)] == [(1, "left"), (3, "yes")]
        chosen.append(transcript_of(audio).suffix.lower())
        transcript_of(audio).unlink()
    assert chosen == [own for own in EXTENSIONS if own != ".lab"]
    (tmp_path / "talk.en.srt").write_text(SRT)
    assert transcript_of(audio).name == "talk.en.srt"


@pytest.mark.parametrize(
    "row", ['A,Ann,0.5,2,"no, yes"', "A;Ann;0.5;2;no, yes", '"A"\t"Ann"\t"0.5"\t"2"\t"no, yes"']
)
def test_columns_that_a_spreadsheet_saved_are_no_prose(row):
    (turn,) = Source(row, "a.txt").turns().turns
    assert (turn.speaker, turn.start, turn.end, turn.text) == ("Ann", 0.5, 2, "no, yes")
    with pytest.warns(UserWarning, match=r'a\.txt:1: .* title, and not read: "An interview"'):
        assert turns_of(f"An interview\n{row}") == turns_of(row)
    assert Source("he counted, 1, 2, 3, and jumped", "a.txt").turns() is None


@pytest.mark.parametrize(
    ("name", "stray"),
    [
        ("talk.json", '{"title": "A talk", "text": "Recorded in the kitchen"}'),
        ("talk.json", '{"format": "angie-alignment", "words": [{"word": "so"}]}'),
        ("talk.csv", "0.5,2.0,SPEAKER_00\n2.5,3.0,SPEAKER_01\n"),
        ("talk.csv", "time,pitch\n0.01,120.5\n0.02,121.5\n"),
        ("talk.csv", "name,age\nAnn,40\n"),
        ("prompts.tsv", "file\tspeaker\ttext\ntalk.wav\tAnn\tso we left\n"),
    ],
)
def test_a_stray_file_does_not_displace_even_the_last_format(tmp_path, name, stray):
    audio = write_tone(tmp_path / "talk.wav")
    transcript = write_docx(tmp_path / "talk.docx", paragraphs(LABELLED))
    (tmp_path / name).write_text(stray)
    assert pair_up(tmp_path) == ({audio: transcript}, [])
