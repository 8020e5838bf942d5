"""The keywords of speed.py, and the choice of a threshold for PocketSphinx's keyword search.

python benchmarks/spotting.py CORPORA

The threshold is chosen on the tuning readers.
"""

from __future__ import annotations

import argparse
import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from pathlib import Path

import short_files
from peers import WORK, Run, run_sphinx, sphinx_dictionary

import angie
from angie.formats.audio import duration
from angie.formats.kaldi import Utterance
from angie.formats.stored import write_lines
from angie.scoring.spotting import Found, References, figure_of_merit

THRESHOLD = 1e-25  # the best of those tried
_TRIED = (1e-10, 1e-25, 1e-40)
_KEYWORDS, _FEWEST_LETTERS = 39, 7


class Task:
    """The commonest long words of some utterances."""

    def __init__(self, utterances: Sequence[Utterance]) -> None:
        self._utterances = utterances
        counts = Counter(word for own in utterances for word in own.words)
        long = (word for word in counts if word.isalpha() and len(word) >= _FEWEST_LETTERS)
        self.keywords = sorted(long, key=lambda word: (-counts[word], word))[:_KEYWORDS]

    def _references(self) -> References:
        """Where the default model's forced alignments put the keywords, in seconds."""
        model, said = angie.load(), defaultdict[tuple[str, Hashable], list](list)
        for own in self._utterances:
            if set(own.words) & set(self.keywords):
                for word in model.align(own.audio, text=" ".join(own.words)).tiers["words"]:
                    if word.label in self.keywords:
                        said[own.id, word.label].append((word.start, word.end))
        return said

    def with_sphinx(self, threshold: float = THRESHOLD) -> Run:
        write_lines(WORK / "keywords.kws", (f"{word} /{threshold}/" for word in self.keywords))
        words = sphinx_dictionary(WORK / "keywords.dict", self.keywords)
        paths = (own.audio for own in self._utterances)
        return run_sphinx({"kws": WORK / "keywords.kws", "dict": words}, paths)

    def merit(self, done: Run) -> float:
        """From either system's output."""
        found = [
            Found(
                Path(record["audio"]).stem,
                own.get("keyword") or own["label"],
                own["start"],
                own["end"],
                own["score"],
            )
            for record in map(json.loads, done.output.splitlines())
            for own in record.get("words", [record])
        ]
        hours = sum(duration(own.audio) for own in self._utterances) / 3600
        return float(figure_of_merit(found, self._references(), hours)["fom"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    task = Task(short_files.sentences(parser.parse_args().corpora, "dev"))
    print(json.dumps({str(own): task.merit(task.with_sphinx(own)) for own in _TRIED}))
