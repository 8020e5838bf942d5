"""Input past a limit is refused by a process that has little memory and processor time."""

import gzip
import resource
import subprocess
import sys

import pytest
from builders import write_tone
from transcript_samples import write_docx

pytestmark = pytest.mark.long

ALIGN, SPOT = "align a.wav input -o out", "spot a.wav --keywords input"
DOMAIN = {"d/domain.yaml": ""}
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
CASES = {
    "a gzip bomb": (ALIGN, {"input": gzip.compress(b"a " * 500_000) * 3000}, "over 20 MB"),
    "a long transcript": (ALIGN, {"input": "a " * 2_000_000}, "200,000 words"),
    "a long word": (ALIGN, {"input": "1" * 3_000_000}, "200 letters"),
    "many cues": (ALIGN, {"input": "0:01,0 --> 0:02,0\na b c d e f\n\n" * 50_000}, "200,000 words"),
    "many speakers": (ALIGN, {"input": "".join(f"A {n}: a\n" for n in range(9999))}, "speakers"),
    "many lines": (ALIGN, {"input": "-\n" * 5_000_000}, "500,000 lines"),
    "a Word bomb": (
        ALIGN,
        {"input": lambda path: write_docx(path, " " * 51_000_000)},
        "unpacks to over 50 MB",
    ),
    "many keywords": (SPOT, {"input": "rain\n" * 100_000}, "2000 keywords"),
    "a long keyword": (SPOT, {"input": "rain " * 5000}, "20 words"),
    "a large n-gram": (
        "recognize a.wav --lm input",
        {"input": "\\data\\\nngram 1=90000000\n"},
        "5,000,000 n-grams",
    ),
    "deep brackets": (
        "validate d",
        DOMAIN | {"d/a.rules": "SENTENCE -> " + "(" * 90_000},
        "50 deep",
    ),
    "a wide rule": (
        "validate d",
        DOMAIN | {"d/a.rules": "SENTENCE -> a " + "[b] " * 90_000},
        "pairs of neighbours",
    ),
    "deep YAML": ("validate d", {"d/recipe.yaml": "a: " + "[" * 90_000}, "50 deep"),
    "aliases": ("validate d", {"d/recipe.yaml": LAUGHS}, "20 aliases"),
    "deep JSON": ("parse --model d a", {"d/manifest.json": "[" * 900_000}, "too deep"),
}


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("name", CASES)
def test_the_refusal_names_the_limit(tmp_path, name):
    arguments, files, message = CASES[name]
    write_tone(tmp_path / "a.wav")
    (tmp_path / "d").mkdir()
    for path, content in files.items():
        if callable(content):
            content(tmp_path / path)
        else:
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / path).write_bytes(data)
    line = [sys.executable, "-m", "angie", *arguments.split()]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, preexec_fn=cap)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    assert message in done.stderr
