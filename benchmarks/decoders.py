"""Whisper base's decoder in our own graph and in CTranslate2, both in 8 bits on one thread.

python benchmarks/decoders.py CORPORA

Each proposes a text for calls of harper-valley's tuning half, with a beam of 5. Each then scores
60 sentences that differ from that text in one word, as `transcribe` and `--rescore` need.
CTranslate2's only way to score a given text is `align`.
"""

from __future__ import annotations

import argparse
import json
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from whisper import Recogniser, levelled

from angie.acoustic.decoder import Text
from angie.acoustic.pretrained import Encoder
from angie.acoustic.whisper import RATE
from angie.formats.audio import find_audio, read_audio
from angie.model.encoders import load_decoder, load_encoder

_CALLS, _SENTENCES = 6, 60
_OTHERS = ("the", "and", "with")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    paths = find_audio(parser.parse_args().corpora / "harper-valley" / "tune")[:_CALLS]
    encoder, decoder = load_encoder(Encoder("whisper-base", (6,))), load_decoder("whisper-base")
    library, vocabulary = Recogniser("whisper-base", 5), decoder._vocabulary
    costs: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))

    @contextmanager
    def timed(runtime: str, step: str) -> Iterator[None]:
        began = time.process_time()
        yield
        costs[runtime][step] += 1000 * (time.process_time() - began) / len(paths)

    for path in paths:
        samples = read_audio(path, RATE)
        with timed("ours", "encode"):
            encoded = encoder.padded(samples, RATE)
        with timed("ours", "propose"):
            decoding = decoder.decoding(encoded, len(samples) / RATE)
            words = decoding.proposals()[0].words
        changes = [(at, other) for other in _OTHERS for at in range(len(words))][:_SENTENCES]
        texts = [" ".join([*words[:at], other, *words[at + 1 :]]) for at, other in changes]
        with timed("ours", "score"):
            decoding.scores([Text(text, style="written") for text in texts])
        with timed("ctranslate2", "encode"):
            stored = library.model.encode(library.features(levelled(samples)))
        with timed("ctranslate2", "propose"):
            library.text(stored, len(samples) / RATE)
        with timed("ctranslate2", "score"):
            for text in texts:
                start, tokens = vocabulary.prompts["written"][:-1], vocabulary.of_words(text)
                library.model.align(stored, start, [tokens], len(samples) // 160)
    for runtime, steps in costs.items():
        print(json.dumps({"runtime": runtime} | {step: round(ms) for step, ms in steps.items()}))


if __name__ == "__main__":
    main()
