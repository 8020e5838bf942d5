"""What `--words` gains on rare words, and what it costs the others.

python benchmarks/listed_words.py [--utterances N] [--tuning]

The speech is of books and Common Voice: short utterances that have a rare word. The list has those
words, among rare words of other utterances, 300 in all.
"""

from __future__ import annotations

import argparse
import json
import re
from collections import Counter

from everyday import normaliser, sets_of

import angie
from angie.formats.audio import duration
from angie.graphs.ngram import NGram
from angie.model.folders import WORD_NGRAM
from angie.places import ENGLISH
from angie.scoring.error_rates import distance

_RARE = -13.0  # a log probability in the bundled trigram
_LISTED, _LONGEST = 300, 8.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--utterances", type=int, default=50)
    parser.add_argument("--tuning", action="store_true", help="Use the tuning sets instead.")
    arguments = parser.parse_args()
    ngram, normal = NGram.read(ENGLISH / WORD_NGRAM), normaliser()
    sets = sets_of("dev" if arguments.tuning else "test", 10_000)

    def rare(text: str) -> list[str]:
        words = (word for word in text.lower().split() if re.fullmatch("[a-z]{4,}", word))
        return [word for word in words if word not in ngram.ids or ngram.unigram(word) < _RARE]

    every = [
        u for pair in zip(sets["librispeech"], sets["common_voice"], strict=False) for u in pair
    ]
    heard = [u for u in every if rare(u.text) and duration(u.audio) < _LONGEST]
    heard = heard[: arguments.utterances]
    listed = list(dict.fromkeys(word for u in (*heard, *every) for word in rare(u.text)))[:_LISTED]
    model, normal_listed = angie.load("large"), set(normal(" ".join(listed)).split())
    for verb in (model.recognize, model.transcribe):
        for words in (None, listed):
            counts: Counter[str] = Counter()
            for utterance in heard:
                said = normal(utterance.text).split()
                written = normal(verb(utterance.audio, words=words).text).split()
                wanted, found = (
                    Counter(w for w in t if w in normal_listed) for t in (said, written)
                )
                counts.update(
                    words=len(said),
                    errors=distance(said, written),
                    said=wanted.total(),
                    found=(wanted & found).total(),
                    false=(found - wanted).total(),
                )
            print(
                json.dumps({"verb": verb.__name__, "listed": len(words or ()), **counts}),
                flush=True,
            )


if __name__ == "__main__":
    main()
