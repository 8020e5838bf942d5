"""The bundled letter models on CMUdict's standard test words, in both directions.

python benchmarks/letters.py

It reads the split that recipes/cmudict writes, and trains nothing.
"""

from __future__ import annotations

import json
from pathlib import Path

from peers import WORK

from angie.formats.stored import read_json
from angie.pipeline.letters.scoring import score
from angie.places import ENGLISH

WORDS = Path("exp/cmudict/main")


def main() -> None:
    for direction in ("g2p", "p2g"):
        converter, out = ENGLISH / f"{direction}.npz", WORK / f"{direction}.json"
        score(
            model=ENGLISH,
            train=WORDS / "train.txt",
            test=WORDS / "test.txt",
            trained=converter,
            units=WORDS / "letter_units.npz",
            words="main",
            direction=direction,
            letter_system="tuned",
            out=out,
            text=out.with_suffix(".txt"),
        )
        print(json.dumps({"direction": direction, **read_json(out, "summary")}), flush=True)


if __name__ == "__main__":
    main()
