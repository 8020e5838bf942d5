"""Word's files, and recognisers' JSON."""

import contextlib
import json
import random
import zipfile

import pytest
from transcript_samples import (
    JSON,
    LABELLED,
    paragraphs,
    read_quietly,
    turns_in,
    turns_of,
    write_docx,
)

from angie import limits
from angie.errors import AngieError
from angie.formats.transcripts import Source


def test_a_docx_reads_as_its_text_whatever_its_name(tmp_path):
    path = write_docx(tmp_path / "a.txt", paragraphs(LABELLED))
    assert turns_in(Source.of(path).read()) == turns_of(LABELLED)


def test_a_docx_is_read_as_word_shows_it(tmp_path):
    body = """<w:p><w:pPr><w:tabs><w:tab w:pos="9"/></w:tabs></w:pPr>
    <w:r><w:t>fish &amp; ch</w:t></w:r><w:ins><w:r><w:t>ips</w:t></w:r></w:ins>
    <w:del><w:r><w:tab/><w:delText>peas</w:delText></w:r></w:del>
    <w:moveFrom><w:r><w:t>moved</w:t></w:r></w:moveFrom>
    <w:r><w:rPr><w:vanish/></w:rPr><w:t>hidden</w:t></w:r>
    <w:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:t>3</w:t></w:r>
    <w:r><w:instrText>PAGE</w:instrText><w:br/><w:t>well</w:t><w:noBreakHyphen/><w:t>fed</w:t></w:r>
    </w:p>"""
    assert Source.of(write_docx(tmp_path / "a.docx", body)).text == "fish & chips³\nwell-fed\n"


@pytest.mark.parametrize("header", [[], [["Time", "Speaker", "Text"]]])
def test_words_table_is_a_table(tmp_path, header):
    rows = [*header, ["0:01", "Ann", "so we\nleft"], ["0:03", "Bo", "yes"]]
    cells = ("".join(f"<w:tc>{paragraphs(cell)}</w:tc>" for cell in row) for row in rows)
    body = "<w:tbl>" + "".join(f"<w:tr>{row}</w:tr>" for row in cells) + "</w:tbl>"
    found = turns_in(Source.of(write_docx(tmp_path / "a.docx", body)).read())
    assert found == [("Ann", 1, None, "so we left"), ("Bo", 3, None, "yes")]


@pytest.mark.parametrize(
    ("start", "name"), [(b"%PDF-1.7\n", "a PDF"), (bytes.fromhex("d0cf11e0a1b11ae1"), r"old \.doc")]
)
def test_other_documents_are_refused_by_name(tmp_path, start, name):
    (tmp_path / "a").write_bytes(start + bytes(100))
    with pytest.raises(AngieError, match=f"{name}.*save the transcript as"):
        Source.of(tmp_path / "a")


@pytest.mark.parametrize(
    ("body", "prolog", "message"),
    [
        ("&b;", '<!DOCTYPE a [<!ENTITY b "c">]>', "declares no document type or entities"),
        ("<a>" * 300, "", "may nest 200 deep"),
        (" " * 1_100_000, "", "unpacks to over 1 MB"),
        ("<w:p>", "", "damaged"),
    ],
    ids=["entities", "depth", "size", "damage"],
)
def test_a_docx_is_bounded(tmp_path, monkeypatch, body, prolog, message):
    monkeypatch.setattr(limits, "DOCX_MEGABYTES", 1)
    with pytest.raises(AngieError, match=message):
        Source.of(write_docx(tmp_path / "a.docx", body, prolog))


@pytest.mark.parametrize(
    ("member", "method"),
    [("content.xml", zipfile.ZIP_DEFLATED), ("word/document.xml", zipfile.ZIP_BZIP2)],
)
def test_another_zip_is_refused(tmp_path, member, method):
    with zipfile.ZipFile(tmp_path / "a.docx", "w", method) as archive:
        archive.writestr(member, "<a/>")
    with pytest.raises(AngieError, match="a zip file, but not Word's"):
        Source.of(tmp_path / "a.docx")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_docx_is_read_whole_or_refused(tmp_path):
    path, rng = write_docx(tmp_path / "a.docx", paragraphs(LABELLED)), random.Random(0)
    data = path.read_bytes()
    for at in range(4, len(data)):
        path.write_bytes(data[:at] + rng.randbytes(1) + data[at + 1 :] * (at % 9 > 0))
        with contextlib.suppress(AngieError):
            assert Source.of(path).content == LABELLED


SEGMENTS = [(0.5, 2.5, " So we left."), (3.0, 4.0, " Yes, café.")]
AS_WHISPERS = [{"id": 0, "start": a, "end": b, "text": text} for a, b, text in SEGMENTS]


@pytest.mark.parametrize(
    "value",
    [
        {"text": "all", "segments": AS_WHISPERS, "language": "en"},
        AS_WHISPERS,
        {"text": "all", "chunks": [{"timestamp": [a, b], "text": t} for a, b, t in SEGMENTS]},
        {
            "transcription": [
                {
                    "timestamps": {"from": f"00:00:0{a}".replace(".", ","), "to": f"0:0{b}"},
                    "text": t,
                }
                for a, b, t in SEGMENTS
            ]
        },
        [{"start": a, "duration": b - a, "text": t} for a, b, t in SEGMENTS],
        {"utterances": [{"start": 1000 * a, "end": 1000 * b, "text": t} for a, b, t in SEGMENTS]},
        {"words": [{"start": a, "end": b, "word": w} for a, b, t in SEGMENTS for w in t.split()]},
    ],
)
def test_a_recognisers_segments_are_hints(value):
    written = read_quietly(json.dumps(value, indent=1), "a.json")
    assert turns_in(written) == [("", 0.5, 2.5, "so we left"), ("", 3, 4, "yes cafe")]
    assert not written.are_exact


def test_json_may_have_a_segment_on_each_line_or_only_text():
    assert len(turns_of("\n".join(map(json.dumps, AS_WHISPERS)))) == 2
    assert turns_of('{"text": "so \\ud800 we"}') == [("", None, None, "so we")]


def test_a_warning_names_the_segments_line():
    with pytest.warns(UserWarning, match="a.json:3: no pronunciation"):
        turns_of(JSON.replace('" yes"', '" yes Ελλάδα"'), "a.json")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JSON[:-25], "a.txt:3: not valid JSON"),
        ('{"rate": 16000}', 'no "segments" with "text"'),
        ('{"segments": [{"text": "so"}, 7]}', 'segment 2 has no "text"'),
        ('{"a": ' + "[" * 100_000, "nests too deep"),
    ],
    ids=["cut off", "other", "segment", "deep"],
)
def test_other_json_is_refused(text, message):
    with pytest.raises(AngieError, match=message):
        turns_of(text)
