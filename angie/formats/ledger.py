"""The record of what ANGIE wrote: a small database with the caches, which may be lost at any time.

Nothing here raises. What cannot be read counts as never recorded.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import sqlite3
import time
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from angie.places import cache_folder

_VERSION = 1  # in the file's name, so that releases which share a cache keep apart
_WAIT, _RETRY_AFTER = 5.0, 60.0  # seconds: for another process's lock, and after waiting in vain
_OVERHEAD = 100  # bytes that the database adds to an entry, with its index
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)

_locked_at: dict[Path, float] = {}

Statement = tuple[str, Sequence[object]]


def ledger_file() -> Path:
    """Each user has one, since it holds words and sound from their recordings."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    return cache_folder() / f"outputs-v{_VERSION}-{user}.sqlite"


def place_of(path: Path) -> bytes:
    """The key of a file's place, by whichever links and in whichever letter case it is reached."""
    name = os.path.join(os.path.realpath(path.parent), path.name)  # noqa: PTH118
    folded = unicodedata.normalize("NFC", name).casefold()
    return hashlib.sha256(folded.encode(errors="surrogatepass")).digest()[:16]


def _transact(file: Path, statements: Sequence[Statement]) -> list[tuple[bytes, bytes]]:
    """The last statement's rows. No connection is kept, so threads and forks share nothing."""
    with contextlib.closing(sqlite3.connect(file, _WAIT, isolation_level=None)) as database:
        database.execute("PRAGMA synchronous = OFF")
        for statement in statements:
            rows = database.execute(*statement).fetchall()
        return rows


def _run(file: Path, statements: Sequence[Statement]) -> list[tuple[bytes, bytes]]:
    """A lock that is never given up, as by a stopped process, must not delay every file."""
    if time.monotonic() < _locked_at.get(file, -_RETRY_AFTER) + _RETRY_AFTER:
        raise sqlite3.OperationalError("database is locked")
    try:
        return _transact(file, statements)
    except sqlite3.Error as error:
        if _code(error) == sqlite3.SQLITE_BUSY:
            _locked_at[file] = time.monotonic()
        raise


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


@dataclass(frozen=True)
class Ledger:
    """A table of keys and values, which forgets all but the last `megabytes` put into it."""

    table: str
    megabytes: float

    def starting_with(self, prefix: bytes) -> dict[bytes, bytes]:
        query = f"SELECT key, value FROM {self.table} WHERE key BETWEEN ? AND ?"
        with contextlib.suppress(OSError, sqlite3.Error):
            if (file := ledger_file()).is_file():
                return dict(_run(file, [(query, (prefix, prefix + b"\xff" * 64))]))
        return {}

    def put(self, key: bytes, value: bytes = b"") -> None:
        file = ledger_file()
        try:
            try:
                self._insert(file, key, value)
            except sqlite3.Error as error:
                if _code(error) not in _DAMAGED:
                    raise
                file.unlink(missing_ok=True)
                self._insert(file, key, value)
        except (OSError, sqlite3.Error) as error:
            why = getattr(error, "strerror", None) or error
            cause = f"cannot keep the record of what was written ({why})"
            warnings.warn(f"{file.parent}: {cause}; set ANGIE_CACHE to a folder", stacklevel=1)

    def _insert(self, file: Path, key: bytes, value: bytes) -> None:
        """An entry's `position` counts all the bytes that were ever put, up to its own last."""
        if not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            file.touch(0o600)
        table, size = self.table, len(key) + len(value) + _OVERHEAD
        columns = "position INTEGER PRIMARY KEY, key BLOB UNIQUE, value BLOB"
        last = f"(SELECT coalesce(max(position), 0) FROM {table})"
        statements: list[Statement] = [
            ("BEGIN IMMEDIATE", ()),
            (f"CREATE TABLE IF NOT EXISTS {table} ({columns})", ()),
            (f"INSERT OR REPLACE INTO {table} VALUES ({last} + ?, ?, ?)", (size, key, value)),
            (f"DELETE FROM {table} WHERE position <= {last} - ?", (int(self.megabytes * 1e6),)),
            ("COMMIT", ()),
        ]
        _run(file, statements)
