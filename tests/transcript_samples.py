"""One short conversation in every format: Ann from 1 to 2.5 s, and Bo Lee from 3 to 4 s."""

import warnings
import zipfile
from xml.sax.saxutils import escape

from angie.formats.transcripts import Source

SRT = """1
00:00:01,000 --> 00:00:02,500
<i>Ann: so we
left</i>

2
00:00:03,000 --> 00:00:04,000
{\\an8}Bo Lee: yes
"""
VTT = """WEBVTT - a talk
Kind: captions

NOTE made at 00:00:09.000

first
00:01.000 --> 00:02.500 align:start
<v.loud Ann>so <00:01.500><c.red>we</c>
left

00:00:03.000 --> 00:00:04.000
<v Bo Lee>yes</v>
"""
FAVE = "A\tAnn\t1.0\t2.5\tso ((we)) left\nB\tBo Lee\t3\t4\t+yes\n"
CHAT = """@UTF8
@Begin
@Participants:\tANN Ann Adult, BOL Bo Adult
*ANN:\tso (.) we@q 0have
\tleft [: leave] [*] +... \x151000_2500\x15
%com:\ta remark
\tthat goes on
*BOL:\tye:s . \x153000_4000\x15
@End
"""
STM = """;; a comment
talk A Ann 1.00 2.50 <o,f0,female> so { we / you } left
talk A inter_segment_gap 2.50 3.00 <o,,unknown>
other A Cy 0.0 1.0 no
talk B Bo_Lee 3.00 4.00 yes
"""
ELAN = """<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT FORMAT="3.0" VERSION="3.0">
<HEADER TIME_UNITS="milliseconds"/>
<TIME_ORDER>
<TIME_SLOT TIME_SLOT_ID="t1" TIME_VALUE="1000"/><TIME_SLOT TIME_SLOT_ID="t2" TIME_VALUE="2500"/>
<TIME_SLOT TIME_SLOT_ID="t3" TIME_VALUE="3000"/><TIME_SLOT TIME_SLOT_ID="t4" TIME_VALUE="4000"/>
</TIME_ORDER>
<TIER TIER_ID="ref@Ann"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a1" TIME_SLOT_REF1="t1" TIME_SLOT_REF2="t2">
<ANNOTATION_VALUE>talk.001</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="tx@Ann" PARENT_REF="ref@Ann"><ANNOTATION>
<REF_ANNOTATION ANNOTATION_ID="a2" ANNOTATION_REF="a1">
<ANNOTATION_VALUE>so we left</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="B" PARTICIPANT="Bo Lee"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a3" TIME_SLOT_REF1="t3" TIME_SLOT_REF2="t4">
<ANNOTATION_VALUE>yes</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="German" PARENT_REF="B"><ANNOTATION>
<REF_ANNOTATION ANNOTATION_ID="a4" ANNOTATION_REF="a3">
<ANNOTATION_VALUE>ja</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
</ANNOTATION_DOCUMENT>
"""
CHRONOLOGICAL = """"Praat chronological TextGrid text file"
0 5   ! Time domain.
3   ! Number of tiers.
"IntervalTier" "Ann" 0 5
"TextTier" "bells" 0 5
"IntervalTier" "Bo Lee" 0 5
! Ann:
1 1 2.5
   "so we left"
2 2.7
   "ding"
3 3 4
   "yes"
"""
LABELLED = "[00:00:01 - 00:00:02.5] Ann: so we\nleft\n\nBo Lee (0:03 - 0:04):\nyes\n"
SBV = "0:00:01.000,0:00:02.500\n>> ANN: so we[br]left\n\n0:00:03.000,0:00:04.000\n>> BO: yes\n"
JSON = """{"segments": [
{"start": 1.0, "end": 2.5, "text": " so we left", "speaker": "Ann"},
{"start": 3, "end": 4, "text": " yes", "words": [{"word": "yes", "score": NaN, "speaker": "Bo"}]}
], "language": "en"}
"""
CSV = 'Line,Speaker,Start,Text,Duration\n1,Ann,1.0,"so, we\nleft",1.5\n2,Bo Lee,3,yes,1\n'
SAMPLES = {
    "talk.srt": SRT,
    "talk.vtt": VTT,
    "talk.tsv": FAVE,
    "talk.cha": CHAT,
    "talk.stm": STM,
    "talk.eaf": ELAN,
    "talk.TextGrid": CHRONOLOGICAL,
    "talk.txt": LABELLED,
    "talk.sbv": SBV,
    "talk.json": JSON,
    "talk.csv": CSV,
}
# Other words in layouts that must be learnt, for the fuzz.
LAYOUTS = {
    "headers.txt": "A title\n[Lee, Ann] 14:03:21\nso infor-\nmation\n"
    "0:04 | Bo\nyes\n0:09 | Bo\nno\n",
    "spaces.txt": "Line Spkr StTime Content EnTime\n1 A 0.5 so (pause 0.5) we 2\n2 B 3 yes 4\n",
    "spans.txt": "0.5 2.0\tANN:\t(H) so= we\n2.0 3.5\t\t[2left2]\n3.5 4.0\tBO:\tyes\n",
    "export.txt": "tx@A\tA\t0:01.0\t1.0\t0:02.5\t2.5\tso\nft@A\tA\t0:01.0\t1.0\t0:02.5\t2.5\tja\n",
    "rolling.srt": "0:0:0.0 --> 0:0:1.90\nso\n\n0:0:1.90 --> 0:0:1.320\nso\nwe\n\n"
    "0:0:1.320 --> 0:0:3.0\nwe\nleft\n\nTranscribed by example.com\n",
    "codes.cha": "@Begin\n*CHI:\t↫b-b↫baby <no abc@k> [x 3] .\n",
}


def paragraphs(text):
    """Word's XML for a text."""
    lines = (escape(line).replace("\t", "</w:t><w:tab/><w:t>") for line in text.splitlines())
    return "".join(f"<w:p><w:r><w:t>{line}</w:t></w:r></w:p>" for line in lines)


def write_docx(path, body, prolog=""):
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    document = f'{prolog}<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", document)
    return path


def words_of(tokens):
    return " ".join(word for token in tokens for reading in token.readings[:1] for word in reading)


def turns_in(written):
    """Each turn's speaker, times and words."""
    return [
        (turn.speaker, turn.start, turn.end, words_of(written.tokens[at] for at in tokens))
        for turn, tokens in written.turns
    ]


def read_quietly(text, name="a.txt"):
    """The transcript, which must give no warning."""
    with warnings.catch_warnings(action="error"):
        return Source(text, name, "talk").read()


def turns_of(text, name="a.txt"):
    return turns_in(Source(text, name, "talk").read())
