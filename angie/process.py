"""Settings for a process that is ANGIE's own: the command's, or a stage's."""

from __future__ import annotations

import atexit
import contextlib
import ctypes
import gc

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for them


def keep_memory() -> None:
    """Keep freed arrays' pages for the next utterance, and collect cycles seldom.

    Faulting fresh pages in, and scanning the lexicon for cycles, would take a fifth of the time.
    """
    gc.set_threshold(100_000, 50, 100)
    atexit.register(gc.freeze)  # nor at the end
    with contextlib.suppress(AttributeError, OSError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 32 << 20)
        mallopt(_TRIM_THRESHOLD, 128 << 20)
