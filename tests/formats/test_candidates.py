"""ANGIE's own results, backups and stray files are not taken for the user's transcript."""

import os
import shutil
from pathlib import Path

import pytest
from builders import write_tone

from angie.formats.alignment import TIERS, Alignment, Interval
from angie.formats.corpus import pair_up, transcript_of
from angie.formats.ledger import ledger_file

pytestmark = pytest.mark.filterwarnings("error")
SRT = "1\n00:00:00,100 --> 00:00:00,400\nyes\n"
TIERS_OF_ONE_WORD = {name: [] for name in TIERS} | {
    "words": [Interval("yes", 0.1, 0.4, None, {"confidence": 1, "mark": True})]
}
RESULT = Alignment(None, 0.5, TIERS_OF_ONE_WORD, [], [])
WRITTEN = {
    "textgrid": "a.TextGrid",
    "mfa": "a.TextGrid",
    "eaf": "a.eaf",
    "vtt": "a.vtt",
    "json": "a.json",
    "csv": "a.csv",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ANGIE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(write_tone(tmp_path / "corpus/a.wav").parent)
    Path("a.srt").write_text(SRT)


def taken(writing=""):
    transcript = transcript_of(Path("a.wav"), writing)
    assert pair_up(Path(), None, writing) == ({Path("a.wav"): transcript}, [])
    return transcript.name


def edit(name):
    Path(name).write_text(Path(name).read_text().replace("yes", "no"))


def copy_bare(name):
    """As from another machine: with neither a record nor an extended attribute."""
    Path(shutil.copyfile(name, "copy")).replace(name)
    ledger_file().unlink()


@pytest.mark.parametrize("form", WRITTEN)
def test_a_result_is_neither_a_transcript_nor_an_orphan(form):
    for name in (WRITTEN[form], f"earlier/{WRITTEN[form]}"):
        RESULT.write(name, form)
    assert taken() == "a.srt"


@pytest.mark.parametrize("form", ["textgrid", "mfa", "eaf", "vtt"])
@pytest.mark.parametrize("is_lost", [False, True])
def test_a_result_becomes_the_transcript_once_it_is_edited(form, is_lost):
    RESULT.write(WRITTEN[form], form)
    if is_lost:
        if not (hasattr(os, "listxattr") and os.listxattr(WRITTEN[form])):
            pytest.skip("this file system has no extended attributes")
        ledger_file().unlink()
    assert taken() == "a.srt"
    edit(WRITTEN[form])
    assert taken() == WRITTEN[form]


@pytest.mark.parametrize("name", ["a.TextGrid", "a.eaf"])
def test_with_no_record_at_all_our_tiers_tell_and_the_user_is_told(name):
    RESULT.write(name)
    copy_bare(name)
    with pytest.warns(UserWarning, match=r"looks like a result of ANGIE's, so a\.srt is taken"):
        assert taken() == "a.srt"


@pytest.mark.parametrize("name", ["a.json", "a.csv"])
def test_our_tables_are_known_by_their_content(name):
    RESULT.write(name)
    copy_bare(name)
    Path("a.srt").unlink()
    assert ["no transcript" in str(fault) for fault in pair_up(Path())[1]] == [True]


def test_of_results_alone_that_which_is_to_be_written_comes_last():
    Path("a.srt").unlink()
    RESULT.write("a.srt")
    RESULT.write("a.TextGrid")
    assert (taken(".TextGrid"), taken(".srt")) == ("a.srt", "a.TextGrid")


def test_a_backup_is_neither_a_transcript_nor_an_orphan():
    Path("a.TextGrid").write_text("mine")
    with pytest.warns(UserWarning, match="is kept as"):
        RESULT.write("a.TextGrid")
    assert taken() == "a.srt"


def test_of_two_general_files_that_could_be_the_transcript_the_other_is_named():
    Path("a.srt").unlink()
    Path("a.csv").write_text("start,end,text\n0.0,0.4,door slams\n")
    Path("a.json").write_text('{"segments": [{"start": 0, "end": 0.4, "text": "hello there"}]}')
    with pytest.warns(UserWarning, match=r"a\.csv: this too could be the transcript, so a\.json"):
        assert taken() == "a.json"


def test_stray_files_of_general_kinds_fail_no_folder():
    for name in ("a", "speakers", "~$consent"):
        Path(f"{name}.json").write_text('{"age": 40}')
        Path(f"{name}.csv").write_text("name,age\nAnn,40\n")
        Path(f"{name}.docx").write_bytes(b"PK\x03\x04" + bytes(99))
    assert taken() == "a.srt"
