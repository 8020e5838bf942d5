"""The two kinds of run. Each can say whether its result is under exp/, make it, and read it."""

from __future__ import annotations

import json
import os
import platform
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from angie.formats.stored import read_json, write_json
from angie.places import WORKFLOW

EXP = Path("exp")
CORPORA = "CORPORA"  # in a benchmark's command, stands for the folder of corpora
_SCRIPTS = Path(__file__).parents[1]


def processor() -> str:
    """A virtual machine's name for it can be as vague as "AMD EPYC", so its numbers are added."""
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    fields = dict(re.findall(r"^(.+?)\s*: (.*)", text, re.MULTILINE))
    if "model name" not in fields or "cpu family" not in fields:
        return platform.processor() or platform.machine()
    vnni = "with" if "vnni" in fields["flags"] else "without"
    numbers = f"family {fields['cpu family']}, model {fields['model']}"
    return f"{fields['model name']} ({numbers}, {vnni} VNNI)"


@dataclass(frozen=True)
class Benchmark:
    """A script of benchmarks/. Its result is the JSON lines that it prints."""

    name: str
    command: str
    needs: tuple[str, ...] = ()  # the runs whose files it reads
    is_timed: bool = False

    @property
    def path(self) -> Path:
        return EXP / "results" / f"{self.name}.json"

    def is_done(self) -> bool:
        return self.path.exists()

    def start(self, corpora: Path) -> bool:
        """Whether it succeeded. One that fails leaves any earlier result as it was."""
        script, *words = self.command.split()
        arguments = [str(corpora) if word == CORPORA else word for word in words]
        (EXP / "benchmarks").mkdir(parents=True, exist_ok=True)
        command, output = [sys.executable, str(_SCRIPTS / script), *arguments], ""
        one_thread = {**os.environ, "OMP_NUM_THREADS": "1"}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=one_thread
        ) as process:
            for line in process.stdout or ():
                print(line, end="", flush=True)
                output += line
        if process.returncode == 0:
            self.keep(output, was_busy=os.getloadavg()[0] > (os.cpu_count() or 1))
        return process.returncode == 0

    def keep(self, output: str, was_busy: bool) -> None:
        records = [json.loads(line) for line in output.splitlines() if line.startswith('{"')]
        content = {"command": self.command, "processor": processor(), "busy": was_busy}
        write_json(self.path, "summary", content | {"records": records})

    def kept(self) -> dict[str, Any]:
        return read_json(self.path, "summary")

    def read(self) -> Any:
        return self.kept()["records"]


@dataclass(frozen=True)
class Recipe:
    """Some files that a recipe makes. A variant has other `settings`, and a `folder` of its own."""

    name: str
    recipe: str
    folder: str = ""  # under exp/; by default the recipe's name
    settings: tuple[str, ...] = ()
    files: tuple[str, ...] = ("results.json",)
    needs: tuple[str, ...] = ()

    @property
    def paths(self) -> list[Path]:
        return [EXP / (self.folder or self.recipe) / name for name in self.files]

    def is_done(self) -> bool:
        return all(path.exists() for path in self.paths)

    def command(self, corpora: Path) -> list[str]:
        """A recipe builds under its folder's name, so a variant is a copy under another name."""
        settings = [f"corpora={corpora}", *self.settings]
        if self.folder:
            copy = EXP / "variants" / self.folder
            shutil.copytree(WORKFLOW / "recipes" / self.recipe, copy, dirs_exist_ok=True)
            settings.append(f"recipe={copy}")
        snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
        return [*snakemake, *map(str, self.paths), "--config", *settings]

    def start(self, corpora: Path) -> bool:
        return subprocess.run(self.command(corpora)).returncode == 0

    def read(self) -> Any:
        """Its one file's figures or, if it has several files, a list of each one's."""
        figures = [
            read_json(path, "results" if path.name == "results.json" else "summary")
            for path in self.paths
        ]
        return figures if len(figures) > 1 else figures[0]


Run = Benchmark | Recipe
