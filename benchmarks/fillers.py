"""The 1997 paper's seven fillers, with the default model.

python benchmarks/fillers.py

recipes/english calibrates every filler but scores only one. This scores them all, from its files.
"""

from __future__ import annotations

import json
from pathlib import Path

from peers import WORK

from angie.compute.process import keep_memory
from angie.formats.stored import read_json
from angie.pipeline.spotting.keywords import score
from angie.pipeline.workflow.recipes import find_filler
from angie.places import WORKFLOW
from angie.scoring.error_rates import without_each

EXP = Path("exp/english")
MODEL = EXP / "models" / "default"


def main() -> None:
    keep_memory()
    final = max(EXP.glob("alignments/*/test"), key=lambda path: int(path.parent.name))
    for tuned in sorted(MODEL.glob("fillers/*.json")):
        out = WORK / "fillers" / tuned.name
        score(
            trained=MODEL / "searching",
            filler=find_filler(WORKFLOW / "recipes" / "english", tuned.stem),
            keywords=EXP / "subsets" / "books.keywords.json",
            data=EXP / "subsets" / "books",
            features=sorted(EXP.glob("filterbank/test/*.npz")),
            alignments=sorted(final.glob("*.npz")),
            tuned=tuned,
            group="main",
            out=out,
        )
        figures = without_each(read_json(out, "summary"))
        print(json.dumps({"filler": tuned.stem, **figures}), flush=True)


if __name__ == "__main__":
    main()
