"""A recording as one voice, or as two if its channels differ. It is never all in memory."""

from __future__ import annotations

import contextlib
import tempfile
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.audio import Channels, in_blocks
from angie.tasks.align.sides import block_energies, block_size, crosstalk, mute

_AT_ONCE = 1200  # blocks
_REACH = 8  # blocks. Under another voice, a speaker's own may stand out only now and then.
_TIE = 2.0  # decibels


class Side(NamedTuple):
    """One channel or, if that is None, all together."""

    audio: Channels
    channel: int | None
    is_muted: Array | None = None  # (blocks,) where it only picks up the other side
    energies: Array | None = None  # (blocks,) on a scale that the two sides share

    def samples(self) -> Iterator[Array]:
        """In parts."""
        size = block_size(self.audio.rate)
        for number, part in enumerate(in_blocks(self.audio.stream(self.channel), _AT_ONCE * size)):
            if self.is_muted is not None:
                part = part.copy()
                mute(part, self.is_muted, size, number * _AT_ONCE)
            yield part


def sides_of(audio: Channels, channel: int | None) -> list[Side]:
    """`channel` is the one that the user picks, if any."""
    whole = [Side(audio, channel)]
    if channel is not None or audio.count() != 2:
        return whole
    size = block_size(audio.rate)
    try:
        with warnings.catch_warnings(action="ignore"):  # the next reading gives them
            energies = [
                np.concatenate([block_energies(part, size) for part in Side(audio, n).samples()])
                for n in (1, 2)
            ]
    except AngieError:
        return whole  # one is silent, or the fault is the whole recording's
    if not (found := crosstalk(np.array(energies), _REACH)):
        return whole
    # The left side counts as a little louder, so that a voice in the middle is surely one side's.
    gains = 10 ** ((_TIE - found[0].middle) / 10), 1.0
    return [
        Side(audio, number, side.is_muted, gain * energy)
        for number, (side, energy, gain) in enumerate(zip(found, energies, gains, strict=True), 1)
    ]


@contextlib.contextmanager
def spooled(audio: Channels, channel: int | None) -> Iterator[Array]:
    """All the samples, in a temporary file of which only what is read takes memory."""
    with tempfile.TemporaryFile() as file:
        for part in audio.stream(channel):
            file.write(part.astype(np.float32, copy=False).data)
        file.flush()
        yield np.asarray(np.memmap(file, np.float32, "r"))
