"""PocketSphinx as a command, so that it can be timed as ANGIE is. It imports nothing of ANGIE's.

python benchmarks/sphinx.py SETTINGS AUDIO...

SETTINGS is a JSON object of the decoder's options. With `"align": true` each recording is aligned,
down to its phones, with the .txt file beside it. One JSON object a recording is printed.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

import soundfile
from pocketsphinx import Decoder


def decode(decoder: Any, data: bytes) -> None:
    decoder.start_utt()
    decoder.process_raw(data, full_utt=True)
    decoder.end_utt()


def main() -> None:
    settings = json.loads(sys.argv[1])
    aligning = settings.pop("align", False)
    decoder = Decoder(samprate=16000, loglevel="FATAL", **settings)
    for name in sys.argv[2:]:
        data = soundfile.read(name, dtype="int16")[0].tobytes()
        if aligning:
            decoder.set_align_text(Path(name).with_suffix(".txt").read_text())
        decode(decoder, data)
        words = [
            {
                "label": own.word.partition("(")[0].strip(),
                "start": own.start_frame / 100,
                "end": (own.end_frame + 1) / 100,
                "score": own.prob,
            }
            for own in decoder.seg() or ()
            if own.word[0] not in "<[+("
        ]
        if aligning and words:
            try:
                decoder.set_alignment()
                decode(decoder, data)
            except RuntimeError:
                words = []
        text = " ".join(word["label"] for word in words)
        print(json.dumps({"audio": name, "text": text, "words": words}), flush=True)


if __name__ == "__main__":
    main()
