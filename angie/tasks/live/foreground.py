"""Where the nearest speaker talks in a stream, so that a radio does not hold a command open."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from angie.tasks.live.tape import TICK, Tape, frames

_BACKGROUND = 8.0  # decibels below the loudest speech
# Others were talking already if so much background lies within so long before the foreground.
_LEAST_TALK, _BEFORE = frames(0.6), frames(3)


class Foreground(NamedTuple):
    start: int
    end: int
    is_over_talk: bool


def foreground(tape: Tape, start: int) -> Foreground:
    """Of the speech from this frame on, of which there must be some."""
    speech = tape.speech(start - _BEFORE)
    first = int(speech[0])
    power = (tape.samples(first, tape.now).reshape(-1, tape.hop) ** 2).mean(axis=1)
    around = np.convolve(np.pad(power, (TICK // 2, TICK // 2 - 1)), np.ones(TICK), "valid")
    levels, is_ours = around[speech - first], speech >= start
    is_loud = levels >= levels[is_ours].max() / 10 ** (_BACKGROUND / 10)
    loud = speech[is_loud & is_ours]
    is_before = (speech < loud[0] - 2 * TICK) & (speech >= loud[0] - _BEFORE)
    is_over_talk = (is_before & ~is_loud).sum() >= _LEAST_TALK + (is_before & is_loud).sum()
    return Foreground(int(loud[0]), int(loud[-1]) + 1, bool(is_over_talk))
