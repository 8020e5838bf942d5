"""How the process manages its memory, and how it ends with its parent."""

from __future__ import annotations

import atexit
import contextlib
import ctypes
import gc
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for them
_PR_SET_PDEATHSIG = 1  # Linux's
_POLL = 0.1  # seconds


def keep_memory() -> None:
    """For a process of ANGIE's own: keep freed arrays' pages, and collect cycles seldom.

    Faulting fresh pages in, and scanning the lexicon for cycles, would take a fifth of the time.
    """
    gc.set_threshold(100_000, 50, 100)
    atexit.register(gc.freeze)  # nor at the end
    with contextlib.suppress(AttributeError, OSError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 32 << 20)
        mallopt(_TRIM_THRESHOLD, 128 << 20)


@contextlib.contextmanager
def without_collection() -> Iterator[None]:
    """Parsing makes many objects and no cycles, for which the collector would look in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def end_with_parent(parent: int) -> None:
    """For a worker: exit soon after the process with this id has ended, even by SIGKILL."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def signal_at_our_end(number: int) -> Callable[[], None] | None:
    """As `preexec_fn`, this has Linux send another program the signal when this process ends."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl

    def ask() -> None:
        prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(number))

    return ask
