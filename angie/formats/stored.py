"""Atomic writing, and the versioned containers in which everything is stored."""

from __future__ import annotations

import gzip
import hashlib
import json
import os
import shutil
import tokenize
import uuid
import zipfile
import zlib
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from angie.compute.arrays import Array
from angie.errors import InputError
from angie.formats.outputs import put_in_place
from angie.formats.text import read_lines, read_text

# The newest version of each stored format. Readers accept every version up to it.
VERSIONS = {
    "alignment": 1,
    "alignments": 1,
    "checkpoint": 1,
    "column-counts": 1,
    "converter": 1,
    "domain": 1,
    "durations": 1,
    "examples": 1,
    "features": 1,
    "filler": 1,
    "filterbank": 1,
    "gaussians": 1,
    "graph": 1,
    "head": 1,
    "hypotheses": 1,
    "landmarks": 1,
    "lattice": 1,
    "letter-network": 1,
    "lessons": 1,
    "lexical-sets": 1,
    "model": 1,
    "morphs": 1,
    "network": 1,
    "networks": 1,
    "ngram": 1,
    "pairs": 1,
    "phone-classifier": 1,
    "pronunciation-scorer": 1,
    "recipe": 1,
    "results": 1,
    "rules": 1,
    "sibling-counts": 1,
    "speakers": 1,
    "statistics": 1,
    "summary": 1,
    "trees": 1,
    "tuning": 1,
    "word-loop": 1,
    "words": 1,
}
_DAMAGE = (
    EOFError,
    KeyError,
    MemoryError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
    tokenize.TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def atomic(path: Path, is_disposable: bool = False) -> Iterator[Path]:
    """Yield a temporary name that becomes `path`, a file or folder, only if the block succeeds.

    A user's file at `path` is kept, as `outputs` says, unless whatever lies there `is_disposable`.
    Only recipes write folders, and those are always replaced.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix[:12]}")
    try:
        yield partial
        if partial.is_dir() and path.is_dir():
            shutil.rmtree(path)
        if is_disposable or partial.is_dir():
            partial.replace(path)
        else:
            put_in_place(partial, path)
    except OSError as error:
        if error.errno and str(error.filename or partial).startswith(str(partial)):
            error.filename = str(path)
        raise
    finally:
        if partial.is_dir():
            shutil.rmtree(partial)
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, gzipped reproducibly where the name ends in .gz."""
    data = text.encode(errors="backslashreplace")
    with atomic(path) as partial:
        partial.write_bytes(gzip.compress(data, mtime=0) if path.suffix == ".gz" else data)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    write_text(path, "".join(f"{line}\n" for line in lines))


def stamp(kind: str) -> str:
    return f"angie-{kind} {VERSIONS[kind]}"


def check_stamp(found: object, kind: str, path: Path) -> None:
    """Refuse a file of another kind, or one from a newer release."""
    name, _, version = str(found).partition(" ")
    if name != f"angie-{kind}" or not (version.isdecimal() and len(version) < 9):
        raise InputError(path, f"not an ANGIE {kind} file: it lacks the mark `{stamp(kind)}`")
    if int(version) > VERSIONS[kind]:
        raise InputError(path, f"{kind} format {version} is from a newer ANGIE; upgrade to read it")


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    """While a stored file's content is put to use, whatever does not fit is blamed on that file."""
    try:
        yield path
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        cause = (
            f"damaged: it does not hold what it should ({type(error).__name__}: {str(error)[:80]})"
        )
        raise InputError(path, cause) from None


def write_table(path: Path, kind: str, lines: Iterable[str]) -> None:
    """Write lines of text under a first line that names the format."""
    write_lines(path, [f"# {stamp(kind)}", *lines])


def read_table(path: Path, kind: str) -> Iterator[tuple[int, str]]:
    lines = read_lines(path)
    check_stamp(next(lines, (0, ""))[1].removeprefix("# "), kind, path)
    return lines


def write_json(path: Path, kind: str, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps({"format": stamp(kind), **content}, indent=1) + "\n")


def read_json(path: Path, kind: str) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(path, f"not valid JSON: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError(path, "it nests too deep, or holds too long a number") from None
    check_stamp(content.pop("format", None) if isinstance(content, dict) else None, kind, path)
    return dict(content)


def write_arrays(path: Path, kind: str, arrays: Mapping[str, Any], compress: bool = False) -> None:
    """For caches and recipes, which write large files often, and where no user edits them."""
    save = np.savez_compressed if compress else np.savez
    with atomic(path, is_disposable=True) as partial, partial.open("wb") as file:
        # The mark goes last, so that a damaged directory which hides any array hides it too.
        save(file, allow_pickle=False, **arrays, format=stamp(kind))


def _whole_array(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Array:
    """A member's checksum is tested only at its end, where a damaged shape would stop short."""
    with archive.open(entry) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        if member.read(1):
            raise ValueError(entry.filename)
    return array


def read_arrays(path: Path, kind: str, but: Container[str] = ()) -> dict[str, Array]:
    try:
        with zipfile.ZipFile(path) as archive:
            entries = ((entry.filename.removesuffix(".npy"), entry) for entry in archive.infolist())
            arrays = {
                name: _whole_array(archive, entry) for name, entry in entries if name not in but
            }
    except FileNotFoundError:
        raise InputError(path, "no such file") from None
    except _DAMAGE:
        raise InputError(path, f"damaged, or not an ANGIE {kind} file") from None
    check_stamp(arrays.pop("format", None), kind, path)
    return arrays


def write_keyed(path: Path, kind: str, items: Mapping[str, Array], **extra: Any) -> None:
    """Store one array per utterance, joined along the first axis, and any `extra` arrays."""
    joined = np.concatenate(list(items.values())) if items else np.zeros(0)
    lengths = np.array([len(item) for item in items.values()], np.int64)
    keys = np.array(list(items), str)
    rows = np.ascontiguousarray(joined)  # `shards` reads them in place
    write_arrays(path, kind, {"keys": keys, "lengths": lengths, "rows": rows, **extra})


def split_keyed(arrays: Mapping[str, Array]) -> dict[str, Array]:
    pieces = np.split(arrays["rows"], np.cumsum(arrays["lengths"]))[:-1]
    return dict(zip(arrays["keys"].tolist(), pieces, strict=True))


def read_keyed(path: Path, kind: str) -> dict[str, Array]:
    return split_keyed(read_arrays(path, kind))


def digest(*sources: Path) -> str:
    """Changes with the content of these files, and of the files in these folders."""
    total = hashlib.sha256()
    for source in sources:
        for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
            if path.is_file() and (path == source or not path.name.startswith(".")):
                with path.open("rb") as file:
                    total.update(
                        os.fsencode(path.name) + hashlib.file_digest(file, "sha256").digest()
                    )
    return total.hexdigest()[:16]


def kind_of(path: Path) -> str:
    """Which format an array file claims to be, or "" if it is none."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return str(archive["format"]).removeprefix("angie-").partition(" ")[0]
    except _DAMAGE:
        return ""
