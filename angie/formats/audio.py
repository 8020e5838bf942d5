"""The one reader of audio: any format, rate and channel count in, mono samples out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
import soxr

from angie.arrays import Array
from angie.errors import InputError

EXTENSIONS = frozenset(".wav .flac .mp3 .ogg .oga .opus .aif .aiff .aifc .sph .au .caf".split())


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in EXTENSIONS and not path.name.startswith(".") and path.is_file()


def find_audio(folder: Path) -> list[Path]:
    """The audio files under a folder, in a fixed order."""
    return sorted(path for path in folder.rglob("*") if is_audio(path))


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw.fileno(), closefd=False) as file:
            yield file
    except soundfile.LibsndfileError as error:
        cause = f"cannot read it as audio ({error.error_string.rstrip('.')}); convert it to WAV"
        raise InputError(path, cause) from None
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from None


def duration(path: Path) -> float:
    """The length in seconds, from the header."""
    with _opened(path) as file:
        return float(file.frames / file.samplerate)


def resample(samples: Array, source: float, target: float) -> Array:
    return samples if source == target else np.asarray(soxr.resample(samples, source, target))


def read_audio(path: Path, rate: int, start: float = 0.0, end: float | None = None) -> Array:
    """Mono float32 samples at `rate`, without DC offset, from `start` to `end` seconds."""
    with _opened(path) as file:
        source = file.samplerate
        if start:
            file.seek(round(start * source))
        count = -1 if end is None else round((end - start) * source)
        channels = file.read(count, dtype="float32", always_2d=True)
    if not len(channels):
        raise InputError(path, "the recording is empty")
    if not np.isfinite(channels).all():
        raise InputError(path, "the recording holds samples that are not numbers")
    samples = channels.mean(axis=1)
    if samples.min() == samples.max():
        raise InputError(path, "the recording is all silence")
    return resample(samples - samples.mean(), source, rate)
