"""`--resume`: every run notes how it made each result, so that a later one can pass over it."""

from __future__ import annotations

import contextlib
import hashlib
import json
import stat
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from angie import __version__
from angie.cli.inputs import common_inputs, settings
from angie.formats.ledger import Ledger, place_of
from angie.formats.outputs import Origin, check_output, content_digest, origin_of
from angie.places import PACKAGE

_NOTES = Ledger("notes", megabytes=400)  # by the place of a result's first file

Printed = Sequence[Mapping[str, Any]]  # a result's records
States = dict[str, list[int] | None]


def _state(path: Path) -> list[int] | None:
    """The size and the time of the last change. A pipe has none, nor has a file that is gone."""
    with contextlib.suppress(OSError):
        if stat.S_ISREG((status := path.stat()).st_mode):
            return [status.st_size, status.st_mtime_ns]
    return None


def _states(paths: Iterable[Path]) -> States:
    return {str(path.resolve()): _state(path) for path in paths}


@dataclass(frozen=True)
class Settings:
    """What all the results of the running command depend on."""

    digest: str
    changed: int | None  # when the newest of their common inputs was; None if one is a pipe

    @classmethod
    def current(cls) -> Settings:
        """The package's own files count, for its code and bundled models decide the results."""
        installed = [path for path in PACKAGE.rglob("*.*") if "__pycache__" not in path.parts]
        states = _states(common_inputs())
        facts = [__version__, sorted(filter(None, map(_state, installed))), settings(), states]
        times = [state[1] for state in states.values() if state]
        changed = max(times, default=0) if len(times) == len(states) else None
        return cls(hashlib.sha256(json.dumps(facts).encode()).hexdigest(), changed)


@dataclass(frozen=True)
class Result:
    """The files that are made together, as from one recording.

    `inputs` are those beside the settings' own. Each key of either is the records' name for it.
    """

    settings: Settings
    inputs: Mapping[str, Path]
    outputs: Mapping[str, Path]

    @property
    def _key(self) -> bytes:
        return place_of(next(iter(self.outputs.values())))

    def make(self, write: Callable[[], Printed]) -> Printed:
        """Have the files written, and note it."""
        for path in self.outputs.values():
            check_output(path)
        states = _states(self.inputs.values())  # before they are read, in case they change
        records = write()
        digests = {name: (content_digest(path) or b"").hex() for name, path in self.outputs.items()}
        self._note(
            {"settings": self.settings.digest, "inputs": states, "outputs": digests}, records
        )
        return records

    def amend(self, records: Printed) -> Printed:
        """Note fuller records of a result whose files are left as they are."""
        if note := self._earlier_note():
            self._note(note, records)
        return records

    def earlier_records(self) -> Printed | None:
        """None unless the result is newer than its inputs, and was made with these settings."""
        note = self._earlier_note()
        if not (note and note["settings"] == self.settings.digest and self._is_fresh(note)):
            return None
        if not all(_is_kept(path, note["outputs"][name]) for name, path in self.outputs.items()):
            return None
        paths = {**self.inputs, **self.outputs}  # as they are spelled this time
        return [
            {name: str(paths[name]) if name in paths else value for name, value in record.items()}
            for record in note["records"]
        ]

    def _note(self, note: Mapping[str, Any], records: Printed) -> None:
        text = json.dumps({**note, "records": records}, default=lambda array: array.tolist())
        _NOTES.put(self._key, zlib.compress(text.encode(), 1))

    def _earlier_note(self) -> dict[str, Any] | None:
        with contextlib.suppress(KeyError, TypeError, ValueError, zlib.error):
            return dict(json.loads(zlib.decompress(_NOTES.starting_with(self._key)[self._key])))
        return None

    def _is_fresh(self, note: Mapping[str, Any]) -> bool:
        """A result that the user has edited may now be the transcript; it is no new input."""
        written, read = _states(self.outputs.values()), _states(map(Path, note["inputs"]))
        has_new_input = _states(self.inputs.values()).keys() - read.keys() - written.keys()
        if has_new_input or read != note["inputs"] or self.settings.changed is None:
            return False
        if None in (*written.values(), *read.values()):
            return False
        newest_input = max([self.settings.changed, *(state[1] for state in read.values() if state)])
        return all(state and state[1] >= newest_input for state in written.values())


def _is_kept(path: Path, digest: str) -> bool:
    """As it was written, or as the user has edited it; but not emptied, nor another run's."""
    if (content_digest(path) or b"").hex() == digest:
        return True
    return path.stat().st_size > 0 and origin_of(path) is not Origin.RESULT
