"""Writes harper-valley's calls as the data directories `dev` and `test`. None is for training."""

from __future__ import annotations

import re
from pathlib import Path

from download import run

from angie.errors import InputError
from angie.formats.audio import find_audio
from angie.formats.kaldi import Utterance, write_data
from angie.formats.text import read_text

_MARK = re.compile(r"<\w+>|\[\w+\]")  # for a noise, or for a word that was not understood


def calls_in(folder: Path) -> list[Utterance]:
    if not (paths := find_audio(folder)):
        raise InputError(folder, "no recordings here; recipes/english/README.md describes them")
    texts = (_MARK.sub("", read_text(path.with_suffix(".txt"))).split() for path in paths)
    return [
        Utterance(path.stem, path.stem, path, " ".join(words))
        for path, words in zip(paths, texts, strict=True)
    ]


def prepare(corpora: Path, mirror: str | None, out: Path) -> None:
    for name, half in (("dev", "tune"), ("test", "report")):
        write_data(out / name, calls_in(corpora / "harper-valley" / half))


if __name__ == "__main__":
    run(prepare)
