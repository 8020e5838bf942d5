"""Numba, set up so that its cache always has a home and a first compilation can be announced."""

from __future__ import annotations

import contextlib
import getpass
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])
NOTICE = "ANGIE_SAY_COMPILING"  # the command sets this variable


def _spare_folder() -> str:
    """For an installation and a home folder that are both read-only. It must be ours alone."""
    with contextlib.suppress(OSError, KeyError):
        folder = Path(tempfile.gettempdir(), f"angie-kernels-{getpass.getuser()}")
        folder.mkdir(0o700, exist_ok=True)
        if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
            return str(folder)
    return tempfile.mkdtemp(prefix="angie-kernels-")


def kernel(**options: Any) -> Callable[[F], F]:
    def compiled(function: F) -> F:
        try:
            return numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:
            numba.config.CACHE_DIR = _spare_folder()  # type: ignore[attr-defined]
            return numba.njit(cache=True, nogil=True, **options)(function)

    return compiled


class _Notice(event.Listener):
    def on_start(self, _: event.Event) -> None:
        if os.environ.pop(NOTICE, None):
            os.write(
                2, b"Compiling ANGIE's inner loops for this machine; later calls start at once.\n"
            )

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Notice())
