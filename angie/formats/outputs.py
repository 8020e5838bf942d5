"""The rule that a user's file is never lost. `stored.atomic` applies it for every writer.

An output may replace what ANGIE wrote in that place, byte for byte. Any other file is first moved
to a numbered backup, and one of the command's inputs is not replaced at all.
"""

from __future__ import annotations

import contextlib
import enum
import errno
import hashlib
import itertools
import os
import stat
import warnings
from collections.abc import Iterable
from pathlib import Path

from angie.errors import InputError
from angie.formats.ledger import Ledger, place_of
from angie.places import IN_RECIPE

# A key is a place and the digest of something written there. An entry is made before its file is
# in place, and outlives it, so neither a kill nor a parallel command can make ours look foreign.
_WRITTEN = Ledger("written", megabytes=130)  # about a million files
# The digest also goes with the file, where the file system has extended attributes. That tells a
# result from a transcript after the record is lost or the folder has moved; it spares no backup.
_ATTRIBUTE = "user.angie.digest"
_LONGEST_NAME = 255  # bytes

# The running command's inputs by device and inode, with what each is called in a refusal.
Inputs = dict[tuple[int, int], tuple[Path, str]]
protected: Inputs = {}


class Origin(enum.Enum):
    RESULT = enum.auto()  # as ANGIE wrote it
    EDITED = enum.auto()  # ANGIE wrote something else there
    UNKNOWN = enum.auto()


def protect(paths: Iterable[Path], kind: str = "input") -> None:
    """No output may replace these files, under any of their names."""
    for path in paths:
        with contextlib.suppress(OSError):
            status = path.stat()
            protected[status.st_dev, status.st_ino] = path, kind


def check_output(path: Path) -> None:
    """Refuse an input, a folder or a device. Call it before long work, to fail early."""
    try:
        status = path.stat()
    except OSError:
        return
    source, kind = protected.get((status.st_dev, status.st_ino), (None, ""))
    if source and source.exists() and source.samefile(path):  # inodes are used again
        raise InputError(source, f"the result would replace this {kind}; write it somewhere else")
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if not stat.S_ISREG(status.st_mode) or path.absolute().parent == Path("/dev"):
        raise InputError(path, "this is a device or a pipe; name a file for the result")


def content_digest(path: Path) -> bytes | None:
    """None if there is no such file, or it cannot be read."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()[:16]
    return None


def _digests_written(path: Path) -> set[bytes]:
    place = place_of(path)
    return {key.removeprefix(place) for key in _WRITTEN.starting_with(place)}


def origin_of(path: Path) -> Origin:
    digests = _digests_written(path)
    with contextlib.suppress(AttributeError, OSError):
        digests.add(os.getxattr(path, _ATTRIBUTE))
    if not digests:
        return Origin.UNKNOWN
    return Origin.RESULT if content_digest(path) in digests else Origin.EDITED


def _needs_backup(path: Path, new_digest: bytes | None) -> bool:
    """ANGIE makes no links, so one is the user's. What it points to is never touched."""
    if path.is_symlink():
        return True
    if not path.exists():
        return False
    digest = content_digest(path)
    return digest is None or (digest != new_digest and digest not in _digests_written(path))


def _reserve_backup(path: Path) -> Path:
    """A new empty file, which no other process can have. No reader knows its extension."""
    names = (_with_ending(path, f".{number}.bak") for number in itertools.count(1))
    while True:
        with contextlib.suppress(FileExistsError):
            (backup := next(names)).touch(exist_ok=False)
            return backup


def _with_ending(path: Path, ending: str) -> Path:
    name = path.name
    while len(os.fsencode(name + ending)) > _LONGEST_NAME:
        name = name[:-1]
    return path.with_name(name + ending)


def _move_aside(path: Path) -> Path | None:
    """None if a parallel command has just done so."""
    backup = _reserve_backup(path)
    try:
        return path.replace(backup)
    except OSError as error:
        backup.unlink()
        if isinstance(error, FileNotFoundError):
            return None
        raise


def put_in_place(partial: Path, path: Path) -> None:
    """Rename a finished file. If that fails, what was at `path` is still there."""
    if os.environ.get(IN_RECIPE):
        partial.replace(path)
        return
    check_output(path)
    if digest := content_digest(partial):
        _WRITTEN.put(place_of(path) + digest)
        with contextlib.suppress(AttributeError, OSError):
            os.setxattr(partial, _ATTRIBUTE, digest)
    backup = _move_aside(path) if _needs_backup(path, digest) else None
    try:
        partial.replace(path)
    except BaseException:
        if backup and not os.path.lexists(path):
            backup.replace(path)
        raise
    if backup:
        cause = f"the file that was here may hold your work, so it is kept as {backup.name}"
        warnings.warn(f"{path}: {cause}", stacklevel=2)
