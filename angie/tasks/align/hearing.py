"""Scores any part of a long recording, as often as it is asked, in flat memory."""

from __future__ import annotations

import contextlib
import math
import tempfile
from collections.abc import Sequence
from typing import IO

import numpy as np

from angie.acoustic.features import FRAME, log_mel
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.scorers import Acoustics, Heard
from angie.compute.arrays import Array
from angie.tasks.align.free_phones import FreePhones, free_phones

STEP = 2  # frames for each row of a network's last hidden layer
_CONTEXT = round(0.6 / FRAME)  # heard on each side of a block

Frames = tuple[int, int]  # from one up to another


def _steps_in(frames: int) -> int:
    return math.ceil(frames / STEP)


class Hearing(contextlib.ExitStack):
    """One channel's samples, to be used in a `with` block.

    Segment graphs are too big to keep, but quick to make from a network's last hidden layer. So
    the first hearing keeps that in a temporary file. If there is no room, the network runs again.
    """

    def __init__(self, acoustics: Acoustics, samples: Array) -> None:
        super().__init__()
        self._acoustics, self._samples = acoustics, samples
        self._file: IO[bytes] | None = None
        self._kept: Frames = (0, 0)  # whose rows are in that file
        self._row_bytes = 0

    def _samples_of(self, start: int, end: int) -> Array:
        hop = self._acoustics.features.hop
        return self._samples[start * hop : end * hop]

    def _energies(self, start: int, end: int) -> Array:
        return log_mel(self._samples_of(start, end), self._acoustics.features)

    def _keep(self, hidden: Array, start: int, end: int) -> None:
        """Add to the file, if these frames follow those in it."""
        rows = hidden.astype(np.float16)
        with contextlib.suppress(OSError):
            if self._file is None:
                file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                self._file = self.enter_context(file)
                self._kept, self._row_bytes = (start, start), rows[0].nbytes
            if start == self._kept[1]:
                self._file.seek((start - self._kept[0]) // STEP * self._row_bytes)
                if self._file.write(rows.tobytes()) == rows.nbytes:
                    self._kept = (self._kept[0], end)

    def graph(self, parts: Sequence[Frames], like: Sequence[Frames] = ()) -> SegmentGraph:
        """Of these parts, joined end to end. They are normalised by the parts `like`, if any."""
        each = (self._acoustics.hear(self._samples_of(*part)) for part in parts)
        energies, codes = zip(*each, strict=True)
        heard = Heard(np.vstack(energies), None if codes[0] is None else np.vstack(codes))
        usual = np.vstack([self._energies(*part) for part in like]) if like else None
        return self._acoustics.score_heard(heard, like=usual)

    def graph_as_heard(self, start: int, end: int) -> SegmentGraph:
        """Of these frames as they were first heard, each normalised by its own block."""
        step, rest = divmod(start - self._kept[0], STEP)
        if self._file is None or step < 0 or rest or end > self._kept[1]:
            return self.graph([(start, end)])
        self._file.seek(step * self._row_bytes)
        steps = _steps_in(end - start)
        rows = np.frombuffer(self._file.read(steps * self._row_bytes), np.float16)
        hidden = rows.reshape(steps, -1).astype(np.float32)
        return self._acoustics.score_hidden(hidden, self._energies(start, end))

    def phones(self, start: int, end: int, block: int) -> FreePhones:
        """The free phones between two frames, from blocks of about `block` frames."""
        cuts = np.linspace(start, end, max(round((end - start) / block), 1) + 1).astype(int)
        cuts[:-1] -= (cuts[:-1] - start) % STEP
        found = []
        for first, last in zip(cuts.tolist(), cuts[1:].tolist(), strict=False):
            low, high = max(first - _CONTEXT, start), min(last + _CONTEXT, end)
            heard = self._acoustics.hear(self._samples_of(low, high))
            if (hidden := self._acoustics.hidden(heard)) is None:
                graph = self._acoustics.score_heard(heard)
            else:
                self._keep(hidden[(first - low) // STEP : _steps_in(last - low)], first, last)
                graph = self._acoustics.score_hidden(hidden, heard.energies)
            phones = free_phones(graph)
            phones = phones._replace(start=phones.start + low, end=phones.end + low)
            found.append(phones.between(first, last))
        return FreePhones(*map(np.concatenate, zip(*found, strict=True)))
