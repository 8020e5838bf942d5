"""The one reader of text files: it hides encodings, line ends and compression."""

from __future__ import annotations

import codecs
import gzip
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from angie.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REPLACED = {
    "\r\n": "\n",
    "\r": "\n",
    "\u00a0": " ",
    "\u202f": " ",
    "\ufeff": "",
    "\u200b": "",
}


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return ("utf-16-be",) if head[0::2].count(0) > head[1::2].count(0) else ("utf-16-le",)
    return ("utf-8", "cp1252")


def decode(data: bytes, source: str | Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, with plain spaces and Unix line ends."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            break
        for old, new in _REPLACED.items():
            text = text.replace(old, new)
        return unicodedata.normalize("NFC", text.removesuffix("\x1a"))
    raise InputError(source, "not a text file; save it as UTF-8")


def read_text(path: Path) -> str:
    """The text of a file, which may be gzipped."""
    try:
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(path, f"damaged gzip data ({error})") from None
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from None
    return decode(data, path)


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, stripped, each with its number."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if stripped := line.strip():
            yield number, stripped


def read_yaml(path: Path) -> dict[str, Any]:
    """A YAML file that holds a mapping; an empty file gives an empty one."""
    import yaml

    try:
        content = yaml.safe_load(read_text(path))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error)
        raise InputError(path, f"not valid YAML: {cause}", mark and mark.line + 1) from None
    if content is None:
        return {}
    if not isinstance(content, dict):
        raise InputError(path, "expected lines of the form `name: value`", 1)
    return content
