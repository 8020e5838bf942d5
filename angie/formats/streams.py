"""Finds the streams in an audio file, where libsndfile would stop before the file's end.

That is so where files were joined, as by `cat` or by a radio station, and where a header gives no
length or too short a one.
"""

from __future__ import annotations

import itertools
import os
import re
import struct
from collections.abc import Sequence
from typing import BinaryIO, NamedTuple

from angie.formats.mp3 import after_tags, read_at, runs_in

_BLOCK = 1 << 20
_PAGE_HEADER, _FIRST_PAGE = 27, 2  # of Ogg: its size, and the flag that begins a stream
_LONGEST_PAGE = 1 << 16
_FLAC = re.compile(rb"fLaC[\x00\x80]\x00\x00\x22")
_CHUNK_NAME = re.compile(rb"ID3|TAG|APET|[A-Za-z_][\w ]{3}")
_MOST_CHUNKS = 1000
_LEAST_UNCOUNTED = 4096  # bytes after a WAV file's data that are taken for more of it


class Stream(NamedTuple):
    """A file in itself: `head`, and then the bytes from each span's start to its end."""

    head: bytes
    spans: Sequence[tuple[int, int]]

    def copy(self, source: BinaryIO, target: BinaryIO) -> None:
        target.write(self.head)
        for start, end in self.spans:
            for at in range(start, end, _BLOCK):
                target.write(read_at(source, at, min(_BLOCK, end - at)))
        target.flush()


def _between(starts: Sequence[int], size: int) -> list[Stream]:
    if len(starts) < 2:
        return []
    return [Stream(b"", [span]) for span in itertools.pairwise([*starts, size])]


def _find(file: BinaryIO, pattern: re.Pattern[bytes], at: int, size: int) -> int:
    """Where a pattern of a few bytes next starts, or else `size`."""
    for start in range(at, size, _BLOCK):
        if match := pattern.search(read_at(file, start, _BLOCK + 16)):
            return start + match.start()
    return size


def _ogg(file: BinaryIO, size: int) -> list[Stream]:
    starts, at, was_first = [], 0, False
    while len(page := read_at(file, at, _PAGE_HEADER)) == _PAGE_HEADER:
        if not page.startswith(b"OggS"):
            at = _find(file, re.compile(b"OggS\0"), at, size)
            continue
        is_first = bool(page[5] & _FIRST_PAGE)
        if is_first and not was_first:  # streams that play together begin together
            starts.append(at)
        was_first = is_first
        at += _PAGE_HEADER + page[-1] + sum(file.read(page[-1]))
    return _between(starts, size)


def ends_within_a_page(file: BinaryIO) -> bool:
    """Whether this is an Ogg file that is cut off, of which decoders may say nothing."""
    if read_at(file, 0, 4) != b"OggS":
        return False
    tail = read_at(file, max(file.seek(0, os.SEEK_END) - _LONGEST_PAGE, 0), _LONGEST_PAGE)
    page = tail[max(tail.rfind(b"OggS\0"), 0) :].ljust(_PAGE_HEADER, b"\xff")
    content = _PAGE_HEADER + page[_PAGE_HEADER - 1]
    return content + sum(page[_PAGE_HEADER:content]) > len(page)


def _flac(file: BinaryIO, size: int) -> list[Stream]:
    starts, at = [], -1
    while (at := _find(file, _FLAC, at + 1, size)) < size:
        starts.append(at)
    return _between(starts, size)


def _chunked(file: BinaryIO, size: int, name: bytes, number: str) -> list[Stream]:
    """WAV and AIFF, which begin with a name and their size."""
    starts, at = [], 0
    while len(head := read_at(file, at, 8)) == 8 and head.startswith(name):
        starts.append(at)
        at += 8 + struct.unpack(number, head[4:])[0]
        at += read_at(file, at, 1) == b"\0"
    return _between(starts, size)


def _unfinished_wav(file: BinaryIO, size: int) -> list[Stream]:
    """A recorder that is stopped abruptly leaves the sizes of some earlier moment."""
    at = 12
    for _ in range(_MOST_CHUNKS):
        if len(chunk := read_at(file, at, 8)) < 8 or at > _BLOCK:
            break
        (length,) = struct.unpack("<I", chunk[4:])
        start, at = at + 8, at + 8 + length + length % 2
        if chunk.startswith(b"data"):
            is_whole = size - at < _LEAST_UNCOUNTED or _CHUNK_NAME.match(read_at(file, at, 4))
            if is_whole or size >= 1 << 32:
                break
            riff = b"RIFF" + struct.pack("<I", size - 8)
            head = riff + read_at(file, 8, start - 12) + struct.pack("<I", size - start)
            return [Stream(head, [(start, size)])]
    return []


def _mp3(file: BinaryIO, size: int) -> list[Stream]:
    streams = [Stream(run.xing_frame(), run.spans) for run in runs_in(file, size)]
    is_plain = len(streams) == 1 and not streams[0].head and len(streams[0].spans) == 1
    return [] if is_plain else streams


def streams_in(file: BinaryIO) -> list[Stream]:
    """In the order in which they play. There are none where the file can be read as it is."""
    size = file.seek(0, os.SEEK_END)
    start = read_at(file, after_tags(file), 4)
    if start == b"OggS":
        return _ogg(file, size)
    if start == b"fLaC":
        return _flac(file, size)
    if start == b"RIFF":
        return _chunked(file, size, b"RIFF", "<I") or _unfinished_wav(file, size)
    if start in (b"FORM", b"RIFX"):
        return _chunked(file, size, start, ">I")
    return _mp3(file, size)
