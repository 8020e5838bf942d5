"""The one reader of text files: it hides encodings, line ends and compression."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import io
import itertools
import math
import re
import unicodedata
import warnings
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from angie import limits
from angie.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REPLACED = {"\r\n": "\n", "\r": "\n", "\u00a0": " ", "\u202f": " ", "\ufeff": "", "\u200b": ""}
_NOT_WESTERN = re.compile(
    rb"[\xc2\xc3][\x80-\x84\x86-\x90\x98-\x9f\xa1-\xbf]|\xe2\x80|[\x80-\xff]{5}"
)
_MOST_ALIASES = 20
# All but tabs, line ends and the mark that CHAT puts around times.
_CONTROL = re.compile("[\x00-\x08\x0e-\x14\x16-\x1f\x7f-\x84\x86-\x9f\udc80-\udcff]")
_CHAT_STYLE = re.compile("\x02[\x01-\x04]")  # where underlining or italics start or end
_PLAIN_BYTES = bytes([9, 10, 11, 12, 13, 0x15, *range(32, 127)])
_STRAYS_NAMED = 5
# Text may have so many stray characters, and this share on top. More means another kind of file.
_FEW_STRAYS, _STRAY_SHARE = 2, 0.01


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return ("utf-16-be",) if head[0::2].count(0) > head[1::2].count(0) else ("utf-16-le",)
    # Western text has neither UTF-8's pairs of bytes, nor long runs of accented letters.
    return ("utf-8",) if data.isascii() or _NOT_WESTERN.search(data) else ("utf-8", "cp1252")


def _decoded(data: bytes) -> str:
    """A byte that fits no encoding becomes one of the surrogates from U+DC80 on."""
    encodings = _encodings(data)
    for encoding in encodings:
        with contextlib.suppress(UnicodeDecodeError):
            return data.decode(encoding)
    if encodings[-1] in ("utf-8", "cp1252"):
        return data.decode(encodings[-1], "surrogateescape")
    return data.decode(encodings[-1], "replace").replace("\ufffd", "\udcff")


def _without_strays(text: str, source: str | Path) -> str:
    most = _FEW_STRAYS + int(_STRAY_SHARE * len(text))
    strays = list(itertools.islice(_CONTROL.finditer(text), most + 1))
    if not strays:
        return text
    lines = [text.count("\n", 0, stray.start()) + 1 for stray in strays[:_STRAYS_NAMED]]
    if len(strays) > most:
        cause = "this is not plain text in a known encoding; save it as UTF-8"
        raise InputError(source, cause, lines[0])

    def mended(stray: re.Match[str]) -> str:
        """A lone byte is most likely a letter that was pasted from Windows-1252."""
        code = ord(stray[0])
        return bytes([code & 0xFF]).decode("cp1252", "ignore") if code > 0xFF else ""

    for line, stray in zip(lines, strays, strict=False):
        code = ord(stray[0])
        what = f"byte 0x{code & 0xFF:02X}" if code > 0xFF else f"control character U+{code:04X}"
        fate = f'read as "{mended(stray)}"' if mended(stray) else "left out"
        warnings.warn(f"{source}:{line}: the stray {what} is {fate}", stacklevel=3)
    if len(strays) > len(lines):
        warnings.warn(f"{source}: {len(strays) - len(lines)} more stray characters", stacklevel=3)
    return _CONTROL.sub(mended, text)


def decode(data: bytes, source: str | Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, with plain spaces and Unix line ends."""
    text = _decoded(data).removesuffix("\x1a")
    for old, new in _REPLACED.items():
        text = text.replace(old, new)
    if data.translate(None, _PLAIN_BYTES):  # far quicker than the search
        if text.lstrip().startswith("@"):
            text = _CHAT_STYLE.sub("", text)
        text = _without_strays(text, source)
    return unicodedata.normalize("NFC", text)


def read_text(path: Path, most: float | None = limits.TEXT_MEGABYTES) -> str:
    """The text of a file, which may be gzipped, and may hold `most` megabytes."""
    size, data = math.inf if most is None else most * 1e6, bytearray()
    try:
        with path.open("rb") as raw:
            file = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
            while len(data) <= size and (block := file.read(1 << 20)):
                data += block
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(path, f"damaged gzip data ({error})") from None
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from None
    if len(data) > size:
        raise InputError(path, f"it holds over {most} MB of text, which is the limit for its kind")
    return decode(bytes(data), path)


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, stripped, each with its number."""
    for number, line in enumerate(io.StringIO(text) if len(text) > 1e7 else text.split("\n"), 1):
        if stripped := line.strip():
            yield number, stripped


def read_lines(path: Path, most: float | None = limits.TEXT_MEGABYTES) -> Iterator[tuple[int, str]]:
    yield from lines_of(read_text(path, most))


def _check_nesting(events: Iterable[Any], path: Path) -> None:
    """Aliases of aliases are how a small file becomes a huge value."""
    depth = aliases = 0
    for event in events:
        kind = type(event).__name__
        depth += kind.endswith("StartEvent") - kind.endswith("EndEvent")
        aliases += kind == "AliasEvent"
        if depth > limits.NESTING or aliases > _MOST_ALIASES:
            cause = f"YAML may nest {limits.NESTING} deep and use {_MOST_ALIASES} aliases"
            raise InputError(path, cause, event.start_mark.line + 1)


def read_yaml(path: Path, as_text: bool = False) -> dict[str, Any]:
    """A YAML file that holds a mapping; an empty file gives an empty one.

    With `as_text` every value is a string, so that words such as "on" stay what they are.
    """
    import yaml

    try:
        text = read_text(path, limits.RULE_MEGABYTES)
        _check_nesting(yaml.parse(text), path)
        content = yaml.load(text, yaml.BaseLoader if as_text else yaml.SafeLoader)
    except (yaml.YAMLError, ValueError, KeyError, AttributeError, IndexError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error)
        raise InputError(path, f"not valid YAML: {cause}", mark and mark.line + 1) from None
    if content is None:
        return {}
    if not isinstance(content, dict):
        raise InputError(path, "expected lines of the form `name: value`", 1)
    names = [key for key, _ in getattr(yaml.compose(text, yaml.BaseLoader), "value", ())]
    seen = set()
    for key in names:
        if str(key.value) in seen:
            raise InputError(path, f'"{key.value}" is given twice', key.start_mark.line + 1)
        seen.add(str(key.value))
    return content
