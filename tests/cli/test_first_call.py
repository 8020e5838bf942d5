"""The first call ever has a second process compile the search."""

import subprocess
import sys

import numba
import pytest
import soundfile

from angie.cli import ahead
from angie.search import rehearsal

pytestmark = pytest.mark.long

COUNT_VERSIONS = """
import sys
import angie
from angie.search import beam, future, labelling, lexical_access, near_best, rehearsal
from angie.search import sentences, word_lattice

kernels = [
    beam._forward, future._future, lexical_access._walk, near_best._walk_back,
    word_lattice._collapse, sentences._sum_paths, labelling._extend, labelling._add_scores,
]
for steps in rehearsal.STEPS.values():
    for step in steps:
        step()
print([len(own.signatures) for own in kernels])
angie.load().recognize(sys.argv[1], domain=angie.load_domain("coffee"))
angie.load().g2p("zorblat")
angie.load().spot(sys.argv[1], "latte", filler="phone_bigram")
angie.load().recognize(sys.argv[1], lm=sys.argv[2])
print([len(own.signatures) for own in kernels])
"""
ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99 <s>\n-0.3 </s>\n-0.3 latte\n\n\\end\\\n"


def test_the_rehearsal_compiles_the_very_kernels_that_speech_needs(tmp_path, voice):
    soundfile.write(tmp_path / "a.wav", voice.say_clearly("can i get a latte"), 16000)
    (tmp_path / "a.arpa").write_text(ARPA)
    command = [sys.executable, "-c", COUNT_VERSIONS, tmp_path / "a.wav", tmp_path / "a.arpa"]
    assert subprocess.check_output(command, text=True).splitlines() == [str([1] * 8)] * 2


def test_a_step_is_taken_by_one_process_only(tmp_path):
    taken = []

    def first():
        taken.append("first")
        rehearsal.rehearse([second, first], tmp_path)

    def second():
        taken.append("second")

    rehearsal.rehearse([first, second], tmp_path)
    assert taken == ["first", "second"]


def rehearse_by(monkeypatch, code, cores=2):
    monkeypatch.setattr(ahead, "REHEARSAL", ("-c", code))
    monkeypatch.setattr(ahead, "_cores", lambda: cores)


@pytest.mark.parametrize(("kernels", "cores", "wanted"), [(2, 2, "x"), (0, 2, ""), (1, 1, "")])
def test_one_process_helps_if_there_is_work_and_a_core(
    tmp_path, monkeypatch, kernels, cores, wanted
):
    marks = tmp_path / "marks"
    marks.touch()
    rehearse_by(monkeypatch, f"open({str(marks)!r}, 'a').write('x')", cores)
    with ahead.compiling_ahead("spot"):
        for _ in range(kernels):
            numba.njit(lambda: 1)()
    assert marks.read_text() == wanted


def test_a_fault_ends_the_helping_process(monkeypatch):
    children, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1]
    )
    rehearse_by(monkeypatch, "import time; time.sleep(60)")
    with pytest.raises(ZeroDivisionError), ahead.compiling_ahead("spot"):
        numba.njit(lambda zero: 1 // zero)(0)
    assert children[-1].returncode < 0
