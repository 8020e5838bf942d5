"""The one reader of audio: any format, rate and channel count in, mono samples out."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
import soxr

from angie import limits
from angie.compute.arrays import Array
from angie.errors import AngieError, InputError
from angie.formats import decoders
from angie.formats.sound_files import Source, check_whole

_OWN = ".wav .wave .w64 .rf64 .flac .mp3 .ogg .oga .opus .aif .aiff .aifc .sph .nist .au .snd .caf"
EXTENSIONS = frozenset([*_OWN.split(), *decoders.EXTENSIONS])
_PART_SECONDS = 300
_BLOCK = 1 << 20
_LONGEST = 3600 * limits.AUDIO_HOURS


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in EXTENSIONS and not path.name.startswith(".") and path.is_file()


def find_audio(folder: Path) -> list[Path]:
    """The audio files under a folder, in a fixed order."""
    return sorted(path for path in folder.rglob("*") if is_audio(path))


@lru_cache(64)
def _duration(path: Path, _changed: object) -> float:
    with Source(path).opened() as file:
        return float(file.frames / file.samplerate)


def duration(path: Path) -> float:
    """The length in seconds, from the header."""
    return _duration(path, os.path.exists(path) and path.stat().st_mtime_ns)  # noqa: PTH110


def resample(samples: Array, source: float, target: float) -> Array:
    return samples if source == target else np.asarray(soxr.resample(samples, source, target))


def _mono(block: Array, channel: int | None) -> Array:
    if channel is not None and not 1 <= channel <= block.shape[1]:
        raise AngieError(f"there is no channel {channel}: the recording has {block.shape[1]}")
    if channel is None and block.shape[1] > 1:
        return np.asarray(block.mean(axis=1))
    return np.ascontiguousarray(block[:, (channel or 1) - 1])


def _check_length(seconds: float) -> None:
    if seconds > _LONGEST:
        raise AngieError(f"it lasts over {limits.AUDIO_HOURS} hours, which is the limit; cut it up")


def _centred(pieces: list[Array], swing: float) -> Array:
    samples = np.concatenate(pieces)
    samples -= samples.sum(dtype=np.float64) / max(len(samples), 1)
    if swing and not 1e-4 < swing < 1e5:
        samples /= swing  # or else energies would leave the range of float32
    return samples


def _parts(
    blocks: Iterable[Array], source: float, rate: int, channel: int | None, seconds: float = np.inf
) -> Iterator[Array]:
    """One channel at `rate`, in parts of a little over so many `seconds`."""
    stream = soxr.ResampleStream(source, rate, 1) if source != rate else None
    pieces: list[Array] = []
    lowest, highest = np.inf, -np.inf
    for block in filter(len, blocks):
        if sum(map(len, pieces)) > seconds * rate:
            yield _centred(pieces, float(highest) - float(lowest))
            pieces = []
        samples = _mono(block, channel)
        if not np.abs(samples).max() < 1e30:
            raise AngieError("the recording holds samples that are not numbers")
        lowest, highest = min(lowest, samples.min()), max(highest, samples.max())
        pieces.append(stream.resample_chunk(samples) if stream else samples)
    if lowest >= highest:
        raise AngieError("the recording is all silence" if pieces else "the recording is empty")
    if stream:
        pieces.append(stream.resample_chunk(np.zeros(0, np.float32), last=True))
    yield _centred(pieces, float(highest) - float(lowest))


def from_array(samples: Array, source: float, rate: int, channel: int | None = None) -> Array:
    """As read_audio, from an array of shape (samples,) or (samples, channels)."""
    try:
        values = np.asarray(samples, np.float32)
        is_valid = values.ndim == 1 or (values.ndim == 2 and 0 < values.shape[1] <= len(values))
        is_valid &= limits.AUDIO_RATES[0] <= source <= limits.AUDIO_RATES[1]
    except (TypeError, ValueError):
        is_valid = False
    if not is_valid:
        raise AngieError(
            "expected samples of shape (samples,) or (samples, channels), and their rate in Hz"
        )
    _check_length(len(values) / source)
    (whole,) = _parts([values[:, None] if values.ndim == 1 else values], source, rate, channel)
    return whole


def _read(
    source: Source,
    rate: int | None,
    start: float,
    end: float | None,
    channel: int | None,
    seconds: float = np.inf,
) -> Iterator[tuple[Array, int]]:
    """Each part, with the file's own rate."""
    with source.opened() as file:
        own_rate = file.samplerate
        skipped = min(round(start * own_rate), file.frames)
        if skipped:
            file.seek(skipped)
        there = file.frames - skipped
        wanted = there if end is None else min(round((end - start) * own_rate), there)

        def blocks() -> Iterator[Array]:
            done, size = 0, _BLOCK // file.channels
            while done < wanted and len(
                block := file.read(min(wanted - done, size), "float32", True)
            ):
                done += len(block)
                yield block
            check_whole(source.path, done / own_rate, wanted / own_rate, "s", 0.2)

        try:
            _check_length(wanted / own_rate)
            for part in _parts(blocks(), own_rate, rate or own_rate, channel, seconds):
                yield part, own_rate
        except InputError:
            raise
        except AngieError as error:
            raise InputError(source.path, str(error)) from None


def read_audio(
    path: Path, rate: int, start: float = 0.0, end: float | None = None, channel: int | None = None
) -> Array:
    """Mono float32 samples at `rate`, without DC offset, from `start` to `end` seconds.

    Channels count from 1, and are averaged unless one is picked.
    """
    ((samples, _),) = _read(Source(path), rate, start, end, channel)
    return samples


def stream_audio(path: Path, rate: int, channel: int | None = None) -> Iterator[Array]:
    """As read_audio, in parts of about five minutes. A fault is raised when it is reached."""
    for samples, _ in _read(Source(path), rate, 0.0, None, channel, _PART_SECONDS):
        yield samples


def in_blocks(parts: Iterable[Array], size: int) -> Iterator[Array]:
    """The same samples in blocks of `size`. The last takes what is left, if that is under half."""
    rest = np.zeros(0, np.float32)
    for part in parts:
        rest = np.concatenate([rest, part]) if len(rest) else part
        while len(rest) >= size + size // 2:
            yield rest[:size]
            rest = rest[size:]
    if len(rest):
        yield rest


def checked_length(path: Path, start: float, end: float | None, channel: int | None) -> float:
    """The seconds that read_audio would give, with the same complaints."""
    ((samples, rate),) = _read(Source(path), None, start, end, channel)
    return len(samples) / rate


class Channels:
    """A file, or an array at `own_rate`, whose channels can each be read at `rate`."""

    def __init__(self, audio: Path | Array, own_rate: float | None, rate: int) -> None:
        self._audio = Source(audio) if isinstance(audio, Path) else audio
        self._own_rate, self.rate = own_rate, rate

    def count(self) -> int:
        if isinstance(self._audio, Source):
            with self._audio.opened() as file:
                return int(file.channels)
        return 1 if np.ndim(self._audio) < 2 else np.shape(self._audio)[1]

    def read(self, channel: int | None) -> Array:
        """As read_audio."""
        if isinstance(self._audio, Source):
            ((samples, _),) = _read(self._audio, self.rate, 0.0, None, channel)
            return samples
        if self._own_rate is None:
            raise AngieError("samples need their rate")
        return from_array(self._audio, self._own_rate, self.rate, channel)

    def stream(self, channel: int | None) -> Iterator[Array]:
        """As stream_audio."""
        if isinstance(self._audio, Source):
            for samples, _ in _read(self._audio, self.rate, 0.0, None, channel, _PART_SECONDS):
                yield samples
        else:
            yield self.read(channel)
