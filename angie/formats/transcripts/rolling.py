"""Rolling captions, in which each cue shows again what the one before it ended with."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from angie.formats.transcripts.turns import Cue

_MOST_LINES = 6  # on the screen
_FLASH, _PAUSE = 0.1, 1.0  # seconds: a cue that only scrolls the text, and a gap that clears it


class Screen(NamedTuple):
    """A cue's lines as written, and the words of each."""

    cue: Cue
    lines: list[str]
    words: list[list[str]]
    has_new_line: bool  # its last line has times within it, so is being said now


def screen_of(cue: Cue, plain: Callable[[str], str], has_times: Callable[[str], object]) -> Screen:
    lines = [line for line in cue.text.split("\n") if plain(line).strip()]
    words = [plain(line).split() for line in lines]
    return Screen(cue, lines, words, bool(lines and has_times(lines[-1])))


def _carried(before: Screen, screen: Screen) -> int:
    """How many of a cue's first words were the last lines of the one before."""
    words = list(itertools.chain(*screen.words))
    ends = (list(itertools.chain(*before.words[-count:])) for count in range(1, _MOST_LINES + 1))
    lengths = {len(end) for end in ends if end and words[: len(end)] == end}
    # A line that is said twice looks like one that is only shown again.
    is_held = screen.cue.end - screen.cue.start < _FLASH or len(lengths) == 1
    if screen.has_new_line or not is_held:
        lengths.discard(len(words))
    return max(lengths, default=0)


def _new_text(screen: Screen, carried: int) -> str:
    lines = []
    for line, words in zip(screen.lines, screen.words, strict=True):
        if carried < len(words):
            lines.append(" ".join(words[carried:]) if carried > 0 else line)
        carried -= len(words)
    return "\n".join(lines)


def unrolled(screens: Sequence[Screen]) -> list[str] | None:
    """The text that is new in each cue. None if they do not roll, though some may repeat."""
    carried, scrolled = [0], 0
    for before, screen in itertools.pairwise(screens):
        carried.append(_carried(before, screen))
        is_next = screen.cue.start - before.cue.end < _PAUSE and screen.words != before.words
        is_flash = screen.cue.end - screen.cue.start < _FLASH
        scrolled += is_next and 0 < carried[-1] < sum(map(len, screen.words)) + is_flash
    repeating, filled = sum(map(bool, carried)), sum(bool(screen.words) for screen in screens)
    if not scrolled or repeating < max(2, 0.4 * filled) or 4 * scrolled < repeating:
        return None
    return list(map(_new_text, screens, carried))
