"""A user's file is never lost."""

import errno
import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from angie.errors import AngieError
from angie.formats import ledger, outputs
from angie.formats.alignment import Alignment, Interval
from angie.formats.ledger import Ledger, ledger_file
from angie.formats.stored import write_arrays, write_text
from angie.places import IN_RECIPE

pytestmark = pytest.mark.filterwarnings("error")
WORD = Interval("yes", 0.5, 1.0, None, {"confidence": 1})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ANGIE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(outputs, "protected", {})
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")


def contents():
    return {path.name: path.read_text() for path in Path().iterdir()}


def backing_up(name, text):
    with pytest.warns(UserWarning, match=r"is kept as .*\.bak"):
        write_text(Path(name), text)


def test_our_own_file_is_replaced_and_every_other_gets_a_numbered_backup():
    Path("a").write_text("the user's")
    backing_up("a", "one")
    write_text(Path("a"), "two")
    Path("a").write_text("twO")
    backing_up("a", "three")
    assert contents() == {"a": "three", "a.1.bak": "the user's", "a.2.bak": "twO"}


def test_a_result_that_the_user_put_in_another_place_is_theirs():
    write_text(Path("a"), "one")
    Path("a").rename("b")
    backing_up("b", "two")


def test_a_folder_is_the_same_place_through_a_link():
    Path("../link").symlink_to("out")
    write_text(Path("a"), "one")
    write_text(Path("../link/a"), "two")
    assert contents() == {"a": "two"}


def test_a_link_is_kept_and_what_it_leads_to_is_untouched():
    Path("../mine").write_text("mine")
    Path("soft").symlink_to("../mine")
    Path("hard").hardlink_to("../mine")
    Path("dangling").symlink_to("gone")
    for name in ("soft", "hard", "dangling"):
        backing_up(name, "new")
    assert [Path(name).read_text() for name in ("../mine", "soft.1.bak", "hard.1.bak")] == [
        "mine"
    ] * 3
    assert Path("dangling.1.bak").readlink() == Path("gone")


def test_the_longest_name_still_gets_a_backup():
    Path("é" * 127).write_text("mine")
    backing_up("é" * 127, "new")
    assert sorted(contents().values()) == ["mine", "new"]


def test_an_input_is_refused_under_any_of_its_names():
    Path("a").write_text("mine")
    Path("soft").symlink_to("a")
    Path("hard").hardlink_to("a")
    outputs.protect([Path("soft")])
    for name in ("a", "soft", "hard", "../out/a"):
        with pytest.raises(AngieError, match="would replace this input"):
            write_text(Path(name), "new")
    assert contents() == dict.fromkeys(["a", "soft", "hard"], "mine")


def test_a_folder_or_a_pipe_is_not_moved():
    Path("folder").mkdir()
    os.mkfifo("pipe")
    with pytest.raises(IsADirectoryError, match="folder"):
        write_text(Path("folder"), "new")
    with pytest.raises(AngieError, match="a device or a pipe"):
        write_text(Path("pipe"), "new")
    assert sorted(path.name for path in Path().iterdir()) == ["folder", "pipe"]


@pytest.mark.parametrize("failing_target", ["a.1.bak", "a"])
def test_a_write_that_fails_leaves_the_users_file_in_its_place(monkeypatch, failing_target):
    def replace(source, target, rename=Path.replace):
        if target.name == failing_target and source.suffix != ".bak":
            raise OSError(errno.EIO, "Input/output error")
        return rename(source, target)

    Path("a").write_text("mine")
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(OSError, match="Input/output"):
        write_text(Path("a"), "new")
    assert contents() == {"a": "mine"}


def test_parallel_writers_keep_the_users_file_and_each_others_records():
    Path("shared").write_text("mine")

    def write(number):
        for turn in range(5):
            write_text(Path("shared"), f"{number} {turn}")
            write_text(Path(str(number)), str(turn))

    with pytest.warns(UserWarning, match="is kept as"), ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    assert list(contents().values()).count("mine") == 1
    assert {name for name in contents() if "shared" not in name} == set("0123")


@pytest.mark.parametrize("lose", [Path.unlink, lambda path: path.write_text("damaged " * 999)])
def test_a_lost_record_costs_at_most_a_backup_and_is_begun_again(lose):
    write_text(Path("a"), "one")
    write_text(Path("same"), "one")
    lose(ledger_file())
    backing_up("a", "two")
    write_text(Path("a"), "three")
    write_text(Path("same"), "one")
    assert contents() == {"a": "three", "a.1.bak": "one", "same": "one"}


def test_a_record_that_cannot_be_kept_stops_no_write(monkeypatch):
    Path("../file").touch()
    monkeypatch.setenv("ANGIE_CACHE", "../file")
    with pytest.warns(UserWarning, match="set ANGIE_CACHE"):
        write_text(Path("a"), "one")
    assert contents() == {"a": "one"}


def test_a_record_that_stays_locked_is_waited_for_only_once(monkeypatch):
    write_text(Path("a"), "one")
    holder, tries, transact = sqlite3.connect(ledger_file()), [], ledger._transact
    holder.execute("BEGIN EXCLUSIVE")
    monkeypatch.setattr(ledger, "_WAIT", 0.01)
    monkeypatch.setattr(ledger, "_transact", lambda *given: tries.append(1) or transact(*given))
    for name in "bc":
        with pytest.warns(UserWarning, match="locked"):
            write_text(Path(name), "one")
    holder.close()
    assert (len(tries), len(contents())) == (1, 3)


def test_the_record_forgets_the_oldest_and_stays_small():
    table = Ledger("trial", megabytes=0.02)
    for number in range(200):
        table.put(bytes([number]), bytes(1000))
    assert sorted(table.starting_with(b"")) == [bytes([number]) for number in range(181, 200)]
    assert ledger_file().stat().st_size < 60_000


def test_caches_and_recipes_keep_neither_backups_nor_a_record(monkeypatch):
    Path("a").write_text("stale")
    write_arrays(Path("a"), "graph", {})
    monkeypatch.setenv(IN_RECIPE, "1")
    write_text(Path("a"), "new")
    assert (contents(), ledger_file().exists()) == ({"a": "new"}, False)


@pytest.mark.parametrize(
    ("name", "given", "start"),
    [
        ("a.CTM", (), "audio 1 0.500"),
        ("a.json", (), '{"format"'),
        ("a.eaf", (), "<?xml"),
        ("a.vtt", (), "WEBVTT"),
        ("a.srt", (), "1\n00:00:00,500"),
        ("a.srt", ("textgrid",), "File type"),
        ("a.other", (), "File type"),
    ],
)
def test_with_no_format_given_a_known_extension_decides(name, given, start):
    Alignment(None, 3.0, {"words": [WORD]}, [], []).write(name, *given)
    assert Path(name).read_text().startswith(start)


def test_a_textgrid_for_an_mp3_comes_with_a_warning():
    alignment = Alignment("talk.MP3", 3.0, {"words": [WORD]}, [], [])
    alignment.write("a.ctm")
    with pytest.warns(UserWarning, match="Praat plays .*ffmpeg"):
        alignment.write("a.TextGrid")
