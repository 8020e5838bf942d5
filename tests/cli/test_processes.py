"""The command among signals, pipes, other commands and full disks; and a model among threads."""

import contextlib
import os
import resource
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import soundfile

import angie
from angie.formats.stored import write_text

TEXT = "can i get a large latte with soy milk"
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def started(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "angie", *map(str, arguments)], **PIPES, **options
    )


@pytest.fixture(scope="module")
def orders(voice, english, tmp_path_factory):
    folder, samples = tmp_path_factory.mktemp("orders"), voice.say_clearly(TEXT)
    for number in range(150):
        soundfile.write(folder / f"{number}.wav", samples, 16000)
    english.understand(folder / "0.wav", domain=angie.load_domain("coffee"))  # compiles the kernels
    return folder


def interruptible():
    """A job in the background inherits an order to ignore Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_ends_a_command_quietly(orders, jobs):
    options = {"start_new_session": True, "preexec_fn": interruptible}
    with started("understand", orders, "--domain", "coffee", "-j", jobs, **options) as process:
        assert all(process.stdout.readline() for _ in range(4))
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1]
    assert (process.returncode, errors) == (130, "")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_ends_a_command_quietly(orders, jobs):
    with started("understand", orders, "--domain", "coffee", "-j", jobs) as process:
        assert all(process.stdout.readline() for _ in range(3))
        process.stdout.close()
        assert process.stderr.read() == ""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_workers_end_with_their_parent_and_let_go_of_the_pipe(orders, number):
    arguments = ("understand", orders, "--domain", "coffee", "-j", 2)
    with started(*arguments, start_new_session=True) as process:
        try:
            assert all(process.stdout.readline() for _ in range(4))
            process.send_signal(number)
            process.communicate(timeout=60)  # returns once no process holds the pipes
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == -number


@pytest.mark.skipif(
    sys.platform != "linux", reason="only Linux tells a program of its parent's end"
)
def test_a_program_that_we_start_ends_with_us():
    code = """import os, subprocess, sys
from angie.compute.process import signal_at_our_end
line = [sys.executable, "-c", "import time; time.sleep(9); print(1)"]
subprocess.Popen(line, preexec_fn=signal_at_our_end(15))
os.kill(os.getpid(), 9)"""
    assert subprocess.run([sys.executable, "-c", code], stdout=subprocess.PIPE).stdout == b""


def test_two_commands_can_fill_one_cache_at_once(orders, tmp_path):
    options = {"env": {**os.environ, "ANGIE_CACHE": str(tmp_path)}}
    both = [
        started("understand", orders / "0.wav", "--domain", "coffee", **options) for _ in range(2)
    ]
    (one, errors), (other, _) = (process.communicate() for process in both)
    assert (one, errors) == (other, "")
    assert "latte" in one
    kinds = sorted(own.name.split("-")[0] for own in tmp_path.iterdir())
    assert kinds == ["words"]


def test_a_cache_that_cannot_be_written_costs_only_a_warning(orders, monkeypatch):
    monkeypatch.setenv("ANGIE_CACHE", str(orders / "0.wav"))
    with pytest.warns(UserWarning, match="set ANGIE_CACHE"):
        assert angie.load().understand(orders / "0.wav", domain=angie.load_domain("coffee")).slots


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path):
    write_text(tmp_path / "a.txt", "old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, limits[1]))
    try:
        with pytest.raises(OSError, match=r"a\.txt"):
            write_text(tmp_path / "a.txt", "new" * (1 << 20))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_one_model_serves_several_threads(orders):
    def jobs(model, domain):
        return [
            lambda: model.understand(orders / "0.wav", domain=domain),
            lambda: model.align(orders / "0.wav", text=TEXT + " zorblat").as_dict(),
            lambda: model.spot(orders / "0.wav", "latte", filler="phone_bigram"),
            lambda: model.g2p(["blicket", "wug"], nbest=2),
            lambda: model.parse("commission"),
        ]

    expected = [job() for job in jobs(angie.load(), angie.load_domain("coffee"))]
    with ThreadPoolExecutor(6) as pool:
        found = pool.map(lambda job: job(), jobs(angie.load(), angie.load_domain("coffee")) * 4)
    assert list(found) == expected * 4
