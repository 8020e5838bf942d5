"""Runs the manual's examples: its Python, its `angie` commands, and its recipes as dry runs."""

import re
import shlex
from pathlib import Path

import click
import pytest
import soundfile
from builders import command
from workflows import run, snakemake

import angie
from angie.cli import main

pytestmark = pytest.mark.long

ROOT = Path(__file__).parents[1]
PAGES = sorted(
    str(path.relative_to(ROOT)) for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
)
# A block that follows a line with only a path in backquotes is that file.
BLOCK = re.compile(r"(?:^`(\S+)`\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
TALK = "please tell me whether it will rain in Boston"
ORDER = "can I get a large latte with soy milk"


@pytest.fixture
def folder(voice, tmp_path, monkeypatch):
    """What the examples take for granted."""
    monkeypatch.chdir(tmp_path)
    for name, text in (
        ("talk", TALK),
        ("order", ORDER),
        ("recordings/a", TALK),
        ("speech/a", TALK),
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        soundfile.write(f"{name}.wav", voice.say_clearly(text), 16000)
        Path(f"{name}.txt").write_text(text)
    for name, text in (("words", "Boston"), ("drinks", "flat white"), ("notes", TALK)):
        Path(f"{name}.txt").write_text(text)
    return tmp_path


def check(folder, line, shown):
    """`shown` is the output in the manual, in which ... stands for anything."""
    words = shlex.split(line, comments=True)
    typed, words = (words[1], words[3:]) if words[0] == "echo" else (None, words)
    if words[0] == "snakemake" or words[:2] == ["angie", "run"]:
        start = snakemake if words[0] == "snakemake" else run
        done = start(folder, *words[1 + (start is run) :], "--dry-run", "--quiet")
        assert done.returncode == 0, f"{line}\n{done.stdout[-2000:]}"
    elif words[0] == "angie":
        result = command(*words[1:], *["--table"] * (words[1] == "parse"), stdin=typed)
        assert result.exit_code == 0, f"{line}\n{result.stderr}"
        pattern = re.escape(shown.strip()).replace(re.escape("..."), ".*")
        assert re.search(pattern, result.stdout), f"{line}\n{result.stdout}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if Path(p).stem not in ("model", "cluster", "results")]
)
def test_the_examples_work_as_shown(folder, page):
    for name, language, code in BLOCK.findall((ROOT / page).read_text()):
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(code)
        elif language == "python":
            exec(code, {})
        elif code.startswith("$ "):
            for example in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]:
                check(folder, *example.split("\n", 1))
        elif not language:
            for line in re.findall(r"^(?:angie|echo|snakemake) .*", code, re.MULTILINE):
                check(folder, line, "")


@pytest.mark.parametrize(
    "path", [*PAGES, *(str(p.relative_to(ROOT)) for p in ROOT.glob("recipes/*/README.md"))]
)
def test_every_link_leads_somewhere(path):
    for name, part in re.findall(
        r"(?<!`)\]\(([\w./]*\.\w+|LICENSE|)(?:#([\w-]+))?\)", (ROOT / path).read_text()
    ):
        target = ((ROOT / path).parent / name) if name else ROOT / path
        assert target.is_file(), name
        if part:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert part in [
                re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings
            ]


def test_the_reference_names_every_verb_and_public_name():
    text = (ROOT / "docs/reference.md").read_text()
    assert all(f"`angie {verb}" in text for verb in main.list_commands(click.Context(main)))
    methods = [f"Model.{name}(" for name in vars(angie.Model) if name[0] != "_"]
    assert [name for name in (*angie.__all__, *methods) if name not in text] == []


def test_the_architecture_names_every_package():
    text = (ROOT / "docs/architecture.md").read_text()
    assert [
        p.parent.name
        for p in ROOT.glob("angie/*/**/__init__.py")
        if f"{p.parent.name}/`" not in text
    ] == []
