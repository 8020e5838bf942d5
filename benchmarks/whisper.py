"""Whisper as a command, so that it can be timed as ANGIE is. Only --align imports ANGIE.

python benchmarks/whisper.py NAME [--beam N] [--guarded] [--align] [AUDIO...]

It runs as faster-whisper and WhisperX do: by CTranslate2, in 8 bits. They have a beam of 5.
With --guarded it also has two aids that `angie transcribe` gives it: the audio is brought to one
level, and a phrase that the decoder repeats to the end of its text is kept only once.
With --align, wav2vec2 then gives each word its times, as in WhisperX.
The first call converts the model. One JSON object a recording is printed.
"""

from __future__ import annotations

import argparse
import json
import re
from pathlib import Path

import ctranslate2
import numpy as np
import soundfile
import tokenizers

_PROMPT = ["<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>"]
_SAMPLES, _WINDOW, _HOP = 30 * 16000, 400, 160


def converted(name: str) -> Path:
    folder = Path("exp/benchmarks", name)
    if not (folder / "filters.npy").exists():
        from transformers import AutoFeatureExtractor

        source = f"openai/{name}"
        converter = ctranslate2.converters.TransformersConverter(
            source, copy_files=["tokenizer.json"]
        )
        converter.convert(str(folder), quantization="int8", force=True)
        np.save(folder / "filters.npy", AutoFeatureExtractor.from_pretrained(source).mel_filters)
    return folder


def spectrogram(samples: np.ndarray, filters: np.ndarray) -> np.ndarray:
    padded = np.pad(np.pad(samples, (0, _SAMPLES - len(samples))), _WINDOW // 2, "reflect")
    frames = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[::_HOP][:-1]
    power = np.abs(np.fft.rfft(frames * np.hanning(_WINDOW + 1)[:-1])) ** 2
    levels = np.log10(np.maximum(power @ filters, 1e-10))
    return np.ascontiguousarray((np.maximum(levels, levels.max() - 8).T[None] + 4) / 4, np.float32)


def levelled(samples: np.ndarray) -> np.ndarray:
    blocks = np.pad(samples, (0, -len(samples) % 320)).reshape(-1, 320)
    loudness = np.sqrt((blocks**2).mean(axis=1))
    return samples * np.float32(0.1 / max(np.percentile(loudness, 97), loudness.max() / 10, 1e-9))


def without_loop(text: str) -> str:
    """A loop has four repeats or more, and 24 characters."""
    for loop in re.finditer(r"(.{2,80}?)\1{3,}", text):
        if len(loop[0]) >= 24 and len(text) - loop.end() <= len(loop[1]):
            return text[: loop.start()] + loop[1]
    return text


class Recogniser:
    def __init__(self, name: str, beam: int) -> None:
        folder, self._beam = converted(name), beam
        self.model = ctranslate2.models.Whisper(str(folder), compute_type="int8", intra_threads=1)
        self._tokenizer = tokenizers.Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._filters = np.load(folder / "filters.npy")

    def features(self, piece: np.ndarray) -> ctranslate2.StorageView:
        return ctranslate2.StorageView.from_array(spectrogram(piece, self._filters))

    def text(self, features: ctranslate2.StorageView, seconds: float) -> str:
        """From the features of up to 30 s, or from what the encoder made of them."""
        # A limit by the length of the audio keeps a repeating decoder from running on.
        longest = 2 * (20 + int(6 * seconds))
        (found,) = self.model.generate(
            features, [_PROMPT], beam_size=self._beam, max_length=longest
        )
        return str(self._tokenizer.decode(found.sequences_ids[0]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    parser.add_argument("audio", nargs="*")
    parser.add_argument("--beam", type=int, default=1)
    parser.add_argument("--guarded", action="store_true")
    parser.add_argument("--align", action="store_true")
    arguments = parser.parse_intermixed_args()
    recogniser = Recogniser(arguments.name, arguments.beam)
    if arguments.align:
        from ctc import Aligner

        aligner = Aligner()
    for name in arguments.audio:
        samples, text = soundfile.read(name, dtype="float32")[0], ""
        for start in range(0, len(samples), _SAMPLES):
            piece = samples[start : start + _SAMPLES]
            features = recogniser.features(levelled(piece) if arguments.guarded else piece)
            heard = recogniser.text(features, len(piece) / 16000)
            heard = without_loop(heard) if arguments.guarded else heard
            text += heard
            if arguments.align and (letters := re.findall(r"[a-z']+", heard.lower())):
                aligner.words(piece, " ".join(letters))
        print(json.dumps({"audio": name, "text": text}), flush=True)


if __name__ == "__main__":
    main()
