"""What adapting to one's own speakers gains: `scorer: pretrained` beside `adapt: true`.

python benchmarks/adaptation.py

The speakers are those of recipes/english's tuning sets, less Common Voice, which names none. No
network has trained on them. Of each one's utterances two thirds adapt, and the rest are scored,
always with the bundled trigram.
"""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

import angie
from angie.formats.audio import duration
from angie.formats.kaldi import Utterance, write_data
from angie.model.folders import WORD_NGRAM
from angie.pipeline.english.subsets import by_condition
from angie.places import ENGLISH
from angie.scoring.error_rates import error_rate

WORK = Path("exp/benchmarks/adaptation").resolve()
_SHARED = "recordings: ../speech\nrecognition: false\nfiller: null\niterations: 1\nepochs: 3\n"
_WAYS = {"default": "adapt: true\n", "large": "scorer: pretrained\ndistorted_copies: 1\n"}


def split() -> dict[str, list[Utterance]]:
    """Writes the corpus, and returns what is held out of it. No sentence is in both."""
    groups = by_condition(Path("exp/english/data/dev"))
    del groups["common_voice"]
    held = {name: own[: len(own) // 3] for name, own in groups.items()}
    said = {utterance.text for own in held.values() for utterance in own}
    train = [
        utterance for own in groups.values() for utterance in own if utterance.text not in said
    ]
    # The recipe needs a dev and a test set, but nothing here is chosen or scored on them.
    for name, utterances in (("train", train[8:]), ("dev", train[:4]), ("test", train[4:8])):
        if not (WORK / "speech" / name).exists():
            write_data(WORK / "speech" / name, utterances)
    print(json.dumps({"minutes": round(sum(duration(own.audio) for own in train[8:]) / 60)}))
    return held


def adapted(name: str) -> Path:
    recipe = f"adapted_{name}"
    (WORK / recipe).mkdir(exist_ok=True)
    (WORK / recipe / "recipe.yaml").write_text(_SHARED + _WAYS[name])
    subprocess.run(
        [sys.executable, "-m", "angie", "run", f"./{recipe}", "--cores", "1"], cwd=WORK, check=True
    )
    return WORK / "exp" / recipe / "model"


def main() -> None:
    held = split()
    for name in reversed(_WAYS):
        before = ENGLISH if name == "default" else Path(name)
        for state, folder in (("as it is", before), ("adapted", adapted(name))):
            model, figures = angie.load(folder), {}
            for condition, utterances in held.items():
                found = (model.recognize(u.audio, lm=ENGLISH / WORD_NGRAM) for u in utterances)
                pairs = zip(
                    (u.words for u in utterances), (own.text.split() for own in found), strict=True
                )
                figures[condition] = error_rate(pairs)
            print(json.dumps({"model": name, "state": state, **figures}), flush=True)


if __name__ == "__main__":
    main()
