"""The one reader of audio: any format, rate and channel count in, mono samples out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
import soxr

from angie.arrays import Array
from angie.errors import AngieError, InputError

EXTENSIONS = frozenset(".wav .flac .mp3 .ogg .oga .opus .aif .aiff .aifc .sph .au .caf".split())
_STREAMED = 0x7FF00000  # a writer that cannot know the length puts more than this in the header
_BLOCK = 1 << 20


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in EXTENSIONS and not path.name.startswith(".") and path.is_file()


def find_audio(folder: Path) -> list[Path]:
    """The audio files under a folder, in a fixed order."""
    return sorted(path for path in folder.rglob("*") if is_audio(path))


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        with path.open("rb") as raw, soundfile.SoundFile(raw.fileno(), closefd=False) as file:
            # The library shortens a cut-off WAV or AIFF without complaint, but notes it in its log.
            sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", file.extra_info)
            if sizes and 1.01 * int(sizes[2]) + 100 < int(sizes[1]) < _STREAMED:
                raise InputError(
                    path, f"the file is cut off: {sizes[2]} of {sizes[1]} bytes are there"
                )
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


def _mono(block: Array, channel: int | None) -> Array:
    if channel is not None and not 1 <= channel <= block.shape[1]:
        raise AngieError(f"there is no channel {channel}: the recording has {block.shape[1]}")
    return np.ascontiguousarray(block.mean(axis=1) if channel is None else block[:, channel - 1])


def _joined(blocks: Iterable[Array], source: float, rate: int, channel: int | None) -> Array:
    stream = soxr.ResampleStream(source, rate, 1) if source != rate else None
    pieces, lowest, highest = [], np.inf, -np.inf
    for block in filter(len, blocks):
        samples = _mono(block, channel)
        if not np.isfinite(samples).all():
            raise AngieError("the recording holds samples that are not numbers")
        lowest, highest = min(lowest, samples.min()), max(highest, samples.max())
        pieces.append(stream.resample_chunk(samples) if stream else samples)
    if lowest >= highest:
        raise AngieError("the recording is all silence" if pieces else "the recording is empty")
    if stream:
        pieces.append(stream.resample_chunk(np.zeros(0, np.float32), last=True))
    samples = np.concatenate(pieces)
    samples -= samples.sum(dtype=np.float64) / max(len(samples), 1)
    return samples


def from_array(samples: Array, source: float, rate: int, channel: int | None = None) -> Array:
    """As read_audio, from an array of shape (samples,) or (samples, channels)."""
    values = np.asarray(samples, np.float32)
    if (
        values.ndim not in (1, 2)
        or (values.ndim == 2 and values.shape[1] > len(values))
        or source <= 0
    ):
        raise AngieError(
            "expected samples of shape (samples,) or (samples, channels), and their rate"
        )
    return _joined([values[:, None] if values.ndim == 1 else values], source, rate, channel)


def read_audio(
    path: Path, rate: int, start: float = 0.0, end: float | None = None, channel: int | None = None
) -> Array:
    """Mono float32 samples at `rate`, without DC offset, from `start` to `end` seconds.

    Channels count from 1, and are averaged unless one is picked.
    """
    with _opened(path) as file:
        source = file.samplerate
        if start:
            file.seek(round(start * source))

        def blocks() -> Iterator[Array]:
            left = file.frames if end is None else round((end - start) * source)
            while left > 0 and len(
                block := file.read(min(left, _BLOCK), "float32", always_2d=True)
            ):
                left -= len(block)
                yield block

        try:
            return _joined(blocks(), source, rate, channel)
        except AngieError as error:
            raise InputError(path, str(error)) from None
