"""Stereo with a speaker on each side, as a telephone call or two lapel microphones give."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.audio import Channels
from angie.tasks.align.pieces import Piece, merit
from angie.tasks.align.turns import Turns

BLOCK = 0.05  # seconds over which the sides' energies are compared
_LEAST_BLOCKS = 5  # that each side must lead in
# In decibels:
_APART = 16.0  # the least difference between the two speakers' balances
_SPEECH = 25.0  # how far below the loudest speech may be
_FLOOR = 60.0
_ABOVE_NOISE = 6.0  # where a side has any sound
_NOISE_PERCENTILE = 5
_MUTED = 0.01  # the gain of a side while it only hears the other side's speaker


def block_size(rate: int) -> int:
    return round(BLOCK * rate)


def block_energies(samples: Array, size: int) -> Array:
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    return np.asarray(np.einsum("ij,ij->i", blocks, blocks))


def mute(samples: Array, is_muted: Array, size: int, first: int = 0) -> None:
    """The gain changes gently. The samples start with the `first` block."""
    gains = np.where(is_muted, _MUTED, 1.0)
    for at in np.flatnonzero(is_muted[first : first + len(samples) // size]).tolist():
        before, after = gains.take([first + at - 1, first + at + 1], mode="clip")
        ramp = np.interp(np.arange(size), [0, size / 2, size], [before, _MUTED, after])
        samples[at * size : (at + 1) * size] *= ramp


class Crosstalk(NamedTuple):
    """Of one side."""

    is_muted: Array  # (blocks,) where it only picks up the other side's speaker
    middle: float  # the balance between the two speakers', in decibels in this side's favour


def crosstalk(energies: Array, reach: int = 1) -> list[Crosstalk] | None:
    """From (2, blocks). None unless each side has a speaker of its own.

    Nothing is muted within `reach` blocks of a side's own sound.
    """
    if energies.shape[1] < 2 * _LEAST_BLOCKS:
        return None
    loudest = np.sort(energies.sum(axis=0))[-_LEAST_BLOCKS]
    levels = 10 * np.log10(energies + loudest * 10 ** (-_FLOOR / 10) + 1e-30)
    has_sound = levels > np.percentile(levels, _NOISE_PERCENTILE, axis=1)[:, None] + _ABOVE_NOISE
    if has_sound.sum(axis=1).min() < _LEAST_BLOCKS:
        return None  # one has only hiss, against which the other's loud and soft parts differ
    balance = levels[0] - levels[1]
    in_speech = np.sort(balance[levels.max(axis=0) > 10 * np.log10(loudest + 1e-30) - _SPEECH])
    if len(in_speech) < 2 * _LEAST_BLOCKS:
        return None
    right, left = in_speech[_LEAST_BLOCKS - 1], in_speech[-_LEAST_BLOCKS]
    if left - right < _APART:
        return None
    middle = (left + right) / 2
    lefts, rights = in_speech[in_speech > middle], in_speech[in_speech < middle]
    of_left, of_right = np.median(lefts), np.median(rights)
    # Only where the balance is just that of the other speaker alone, so that overlap survives.
    margin = (of_left - of_right) / 8
    are_alone = balance < of_right + margin, balance > of_left - margin
    found = []
    for side, is_alone in enumerate(are_alone):
        is_near_own_sound = maximum_filter1d(~is_alone & has_sound[side], 2 * reach + 1)
        is_near_other = maximum_filter1d(has_sound[1 - side], 3)
        is_muted = is_alone & is_near_other & ~is_near_own_sound
        found.append(Crosstalk(is_muted, float(-middle if side else middle)))
    return found


def separate_sides(audio: Channels, rate: int) -> list[Array] | None:
    """Both sides, each without what it picks up of the other; None if they are much the same."""
    if audio.count() != 2:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # they were given for the whole
            sides = [audio.read(1), audio.read(2)]
    except AngieError:
        return None  # one is silent
    size = block_size(rate)
    if not (found := crosstalk(np.array([block_energies(side, size) for side in sides]))):
        return None
    for side, picked_up in zip(sides, found, strict=True):
        mute(side, picked_up.is_muted, size)
    return sides


def by_sides(
    turns: Turns, sides: Sequence[Array], align: Callable[[Array, Turns], list[Piece]]
) -> dict[int, list[Piece]] | None:
    """The pieces of channels 1 and 2; None if everybody speaks on one of them."""
    voices = defaultdict(list)
    for turn, tokens in turns:
        voices[turn.speaker, turn.stm_channel].append((turn, tokens))
    members: dict[int, list[tuple[Turns, list[Piece]]]] = {1: [], 2: []}
    for own in voices.values():
        left, right = (align(side, own) for side in sides)
        if merit(left) >= merit(right):
            members[1].append((own, left))
        else:
            members[2].append((own, right))
    if not all(members.values()):
        return None
    found = {}
    for channel, group in members.items():
        together = sorted((turn for own, _ in group for turn in own), key=lambda t: t[1].start)
        found[channel] = group[0][1] if len(group) == 1 else align(sides[channel - 1], together)
    return found
