"""Audio that is still arriving: raw samples, or a WAV stream, in pieces of any size."""

from __future__ import annotations

import io
import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import soxr

from angie import limits
from angie.compute.arrays import Array
from angie.errors import AngieError, InputError
from angie.formats import decoders
from angie.formats.mp3 import runs_in

_BLOCK = 0.02  # seconds that are resampled at a time
_READ = 1 << 16  # bytes
_INTEGERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE  # WAV's tags
_UNKNOWN_SIZE = 0x7F000000  # from here on, and 0, is how programs mark a stream with no end
_LONGEST_CHUNK = 1 << 24  # bytes, of those that are no audio
_WAV = (b"RIFF", b"RF64", b"BW64", b"RIFX")  # the last is big-endian
_AFTER_AUDIO = (*_WAV, b"LIST", b"id3 ", b"ID3 ", b"cue ", b"PEAK", b"bext", b"JUNK", b"smpl")
_SNIFFED = 4500  # bytes, which hold three of the longest frames of MP3
# How each starts. `decoders` knows the rest.
_OTHER_FORMATS = (
    (rb"fLaC", "FLAC"),
    (rb"OggS", "Ogg"),
    (rb"ID3[\x02-\x04]", "MP3 or another format with an ID3 tag"),
    (rb"FORM", "AIFF"),
    (rb"\.snd|dns\.", "AU"),
    (rb"caff", "CAF"),
    (rb"riff", "Wave64"),
    (rb"NIST_1A", "SPHERE"),
    (rb"G\x40[\x00\x11].{185}(G.{187}){2}", "an MPEG transport stream"),
)
_CURE = "convert it, as with `ffmpeg -i FILE -f wav -`"


def _other_format(head: bytes) -> str | None:
    """The name of the format that starts so. None, for what may be raw samples."""
    for start, name in _OTHER_FORMATS:
        if re.match(start, head, re.DOTALL):
            return name
    # MP3 and AAC start with two bytes that could be a sample, so a further frame must follow.
    if head.startswith(b"\xff") and any(runs_in(io.BytesIO(head), len(head))):
        return "MP3"
    other = decoders.format_name(io.BytesIO(head))
    if other == "AAC":
        frame_size = int.from_bytes(head[3:6]) >> 5 & 0x1FFF
        return other if frame_size and head.startswith(head[:3], frame_size) else None
    return other


def _check_rate(rate: object) -> None:
    low, high = limits.AUDIO_RATES
    if not isinstance(rate, int | float | np.number) or not low <= float(rate) <= high:
        raise AngieError(f"the rate must lie between {low} and {high} Hz")


@dataclass(frozen=True)
class Format:
    """The channels are interleaved. Samples of one byte are unsigned."""

    rate: int
    width: int = 2  # bytes
    channels: int = 1
    is_float: bool = False
    is_big_endian: bool = False

    def __post_init__(self) -> None:
        _check_rate(self.rate)
        if type(self.width) is not int or self.width not in (
            (4, 8) if self.is_float else (1, 2, 3, 4)
        ):
            raise AngieError("a sample must have 1 to 4 bytes")
        if type(self.channels) is not int or not 1 <= self.channels <= limits.AUDIO_CHANNELS:
            raise AngieError(f"there may be 1 to {limits.AUDIO_CHANNELS} channels")


class Unpacker:
    """From bytes to samples. A piece may end within one."""

    def __init__(self, form: Format) -> None:
        self.format, self._rest = form, b""

    def feed(self, data: bytes) -> Array:
        """(samples, channels) from -1 to 1."""
        form, data = self.format, self._rest + data
        whole = len(data) - len(data) % (form.width * form.channels)
        data, self._rest = data[:whole], data[whole:]
        values = np.frombuffer(data, np.uint8).reshape(-1, form.width)
        if form.is_big_endian:
            values = values[:, ::-1].copy()
        if form.is_float:
            return values.view(f"<f{form.width}").reshape(-1, form.channels)
        widened = np.zeros((len(values), 4), np.uint8)
        widened[:, -form.width :] = values
        if form.width == 1:
            widened[:, -1] ^= 0x80
        return np.asarray(widened.view("<i4") / 2**31, np.float32).reshape(-1, form.channels)


def _mono(samples: Array) -> Array:
    """Integers are scaled by their type's range."""
    try:
        values = np.asarray(samples)
        is_valid = values.dtype.kind in "iuf" and values.ndim in (1, 2)
    except ValueError:
        is_valid = False
    if not is_valid or (values.ndim == 2 and not 0 < values.shape[1] <= limits.AUDIO_CHANNELS):
        raise AngieError("expected samples of shape (samples,) or (samples, channels)")
    if values.dtype.kind != "f":
        half = 2.0 ** (8 * min(values.itemsize, 4) - 1) if values.itemsize < 8 else 2.0**15
        values = values / half - (values.dtype.kind == "u")
    if not np.abs(values).max(initial=0) < 1e10:
        raise AngieError("the audio holds samples that are not numbers")
    return np.asarray(values.mean(axis=1) if values.ndim == 2 else values, np.float32)


class Resampler:
    """To one channel at another rate. What comes out does not depend on how the audio was cut."""

    def __init__(self, source: float, target: int) -> None:
        _check_rate(source)
        self._soxr = soxr.ResampleStream(source, target, 1) if source != target else None
        self._size, self._waiting = round(_BLOCK * source), np.zeros(0, np.float32)

    def feed(self, samples: Array) -> Array:
        samples = _mono(samples)
        if not self._soxr:
            return samples
        samples = np.concatenate([self._waiting, samples])
        whole = len(samples) - len(samples) % self._size
        self._waiting = samples[whole:].copy()
        blocks = map(self._soxr.resample_chunk, samples[:whole].reshape(-1, self._size))
        return np.concatenate([samples[:0], *blocks])

    def flush(self) -> Array:
        return self._soxr.resample_chunk(self._waiting, last=True) if self._soxr else self._waiting


class PipedAudio:
    """A WAV stream or, failing its header, raw 16-bit mono at `rate`. `name` is for messages."""

    def __init__(self, file: io.BufferedIOBase, rate: int | None, name: str) -> None:
        self._file, self._name = file, name
        self._head = file.read(12)
        self._left: int | None = None  # bytes of audio, if a header says
        self.format = Format(rate or 16000)
        if self._head.startswith(_WAV) and not self._head.endswith(b"AVI "):
            self.format, self._head = self._header(self._head), b""
            if rate and rate != self.format.rate:
                cause = f"its header says {self.format.rate} Hz, which is used"
                warnings.warn(f"{name}: {cause}", stacklevel=2)
            return
        self._head += file.read(_SNIFFED)
        if other := _other_format(self._head):
            raise InputError(name, f"this is {other}, and neither raw audio nor WAV; {_CURE}")

    def _exactly(self, size: int) -> bytes:
        data = self._file.read(size) if size <= _LONGEST_CHUNK else b""
        if len(data) < size:
            raise InputError(self._name, "the WAV header is cut off or damaged")
        return data

    def _format(self, chunk: bytes, order: str) -> Format:
        chunk = chunk.ljust(28, b"\0")
        tag, channels, rate, _, _, bits = struct.unpack(f"{order}HHIIHH", chunk[:16])
        if tag == _EXTENSIBLE:
            # In big-endian files, programs differ on which half holds it.
            tag = max(struct.unpack(f"{order}HH", chunk[24:28]))
        try:
            if tag not in (_INTEGERS, _FLOATS):
                raise AngieError(f"it is compressed; {_CURE}")
            return Format(rate, (bits + 7) // 8, channels, tag == _FLOATS, order == ">")
        except AngieError as error:
            raise InputError(self._name, str(error)) from None

    def _header(self, start: bytes) -> Format:
        """Read on up to the audio. `start` is what has been read of the header."""
        start += self._exactly(12 - len(start))
        form, order = None, ">" if start.startswith(b"RIFX") else "<"
        while start.endswith(b"WAVE"):
            kind, size = struct.unpack(f"{order}4sI", self._exactly(8))
            if kind == b"data":
                self._left = size if 0 < size < _UNKNOWN_SIZE else None
                break
            chunk = self._exactly(size + size % 2)
            form = self._format(chunk, order) if kind == b"fmt " else form
        if form is None:
            raise InputError(self._name, "the WAV header does not give the audio's format")
        return form

    def _after_audio(self) -> bytes:
        """Skip tags, and the header of a further file. Anything else is more audio."""
        start = self._file.read(4)
        if start[:1] == b"\0" and any(own.startswith(start[1:]) for own in _AFTER_AUDIO):
            start = start[1:] + self._file.read(1)  # after a byte of padding
        if start not in _AFTER_AUDIO:
            self._left = None
            return start
        if start not in _WAV:
            size = int.from_bytes(
                self._file.read(4), "big" if self.format.is_big_endian else "little"
            )
            self._file.read(min(size + size % 2, _LONGEST_CHUNK))
        elif self._header(start) != self.format:
            raise InputError(self._name, "a further WAV file in it has another format")
        return b""

    def blocks(self) -> Iterator[Array]:
        """Each as soon as it has arrived, of shape (samples, channels)."""
        unpacker = Unpacker(self.format)
        yield unpacker.feed(self._head)
        while True:
            if self._left == 0:
                yield unpacker.feed(self._after_audio())
                continue
            if not (data := self._file.read1(min(self._left or _READ, _READ))):
                return
            self._left = self._left and self._left - len(data)
            yield unpacker.feed(data)
