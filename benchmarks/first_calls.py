"""Each command's first call ever, which compiles its kernels and graphs, and its second call.

python benchmarks/first_calls.py CORPORA

The times are wall-clock seconds, so the machine must be idle. No recipe need have run.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

from peers import run_angie

from angie.formats.audio import find_audio
from angie.formats.stored import write_text

SAID = "she had your dark suit in greasy wash water all year"


def commands(corpora: Path, scratch: Path) -> dict[str, list[object]]:
    speech = corpora / "timit-sample" / "dr1-fvmh0" / "sa1.flac"
    order = min(find_audio(corpora / "speech-to-intent-benchmark" / "data" / "speech"))
    known, unknown, keywords = (scratch / f"{name}.txt" for name in ("known", "new", "keywords"))
    write_text(known, SAID)
    write_text(unknown, SAID.replace("greasy", "greesy"))
    write_text(keywords, "water\ngreesy\n")
    return {
        "g2p": ["g2p", "zorblat"],
        "p2g": ["p2g", "Z AO1 R B L AH0 T"],
        "align": ["align", speech, known, "-o", scratch / "aligned"],
        "align, with a new word": ["align", speech, unknown, "-o", scratch / "aligned"],
        "phones": ["phones", speech],
        "spot": ["spot", speech, "--keywords", keywords],
        "recognize": ["recognize", speech],
        **{
            f"understand {domain}": ["understand", order, "--domain", domain]
            for domain in ("coffee", "flights", "weather")
        },
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    corpora = parser.parse_args().corpora
    with tempfile.TemporaryDirectory() as scratch:
        for name, arguments in commands(corpora, Path(scratch)).items():
            empty = tempfile.mkdtemp(dir=scratch)
            caches = {"NUMBA_CACHE_DIR": f"{empty}/kernels", "ANGIE_CACHE": f"{empty}/graphs"}
            first, second = (run_angie(*arguments, **caches) for _ in range(2))
            figures = {
                "first": round(first.wall, 1),
                "second": round(second.wall, 1),
                "megabytes": [first.megabytes, second.megabytes],
            }
            print(json.dumps({"command": name, **figures}), flush=True)


if __name__ == "__main__":
    main()
