"""Writes Snips's weather queries and the ATIS transcripts as marked sentences, one a line.

Of the weather queries, 300 are set aside to report on: the first in the order of their checksums.
"""

from __future__ import annotations

import argparse
import json
import re
import sys
import zlib
from pathlib import Path

from angie.formats.stored import write_lines
from angie.formats.text import read_lines

_SET_ASIDE = 300
SOURCES = {
    "snips-getweather/train_GetWeather_full.json": "from Snips's benchmark of intent engines",
    "ud-english-atis/train.txt": "Universal Dependencies' English ATIS, one sentence a line",
    "ud-english-atis/dev.txt": "its development sentences",
}


def _marked(pieces: list[dict[str, str]]) -> str:
    def piece(text: str, entity: str = "") -> str:
        name = re.sub("(?=[A-Z])", "_", entity).lower()
        return text.replace(text.strip(), f"[{text.strip()}]({name})") if name else text

    return " ".join("".join(piece(**own) for own in pieces).split())


def prepare(corpora: Path, out: Path) -> None:
    if missing := [name for name in SOURCES if not (corpora / name).is_file()]:
        listed = "".join(f"\n  {corpora / name}: {SOURCES[name]}" for name in missing)
        sys.exit(
            f"Supply these files, or name their folder with `--config corpora=FOLDER`:{listed}"
        )
    snips, train, dev = (corpora / name for name in SOURCES)
    queries = {
        "".join(p["text"] for p in q["data"]): q["data"]
        for q in json.loads(snips.read_text("utf-8", "replace"))["GetWeather"]
    }
    lines = list(
        dict.fromkeys(
            _marked(queries[text]) for text in sorted(queries, key=lambda t: zlib.crc32(t.encode()))
        )
    )
    write_lines(out / "weather.test", lines[:_SET_ASIDE])
    write_lines(out / "weather.train", lines[_SET_ASIDE:])
    for path, name in ((train, "train"), (dev, "test")):
        write_lines(out / f"flights.{name}", (line for _, line in read_lines(path)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpora", type=Path, required=True)
    parser.add_argument("--out", type=Path, required=True)
    prepare(**vars(parser.parse_args()))
