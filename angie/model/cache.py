"""Compiled graphs, kept between calls. Anything in the folder may be deleted at any time."""

from __future__ import annotations

import contextlib
import hashlib
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from angie import __version__
from angie.compute.arrays import Array
from angie.errors import InputError
from angie.formats.stored import read_arrays, write_arrays
from angie.graphs.word_loop import WordLoop
from angie.places import GRAPHS, cache_folder

_KEPT = 16
_REVISION = 4  # raise it when the same inputs come to give another graph


def file_name(kind: str, identity: str) -> str:
    """`identity` changes with whatever the graph is built from."""
    key = hashlib.sha256(f"{identity} {__version__} {_REVISION}".encode()).hexdigest()[:24]
    return f"{kind}-{key}.npz"


def shipped(kind: str, identity: str) -> dict[str, Array] | None:
    """The arrays, if they come with the package."""
    path = GRAPHS / file_name(kind, identity)
    return read_arrays(path, "graph") if path.is_file() else None


def cached(kind: str, identity: str, build: Callable[[], dict[str, Any]]) -> dict[str, Array]:
    """Those last used are kept. One that is `shipped` is only unpacked."""
    path = cache_folder() / file_name(kind, identity)
    with contextlib.suppress(InputError):
        arrays = read_arrays(path, "graph")
        with contextlib.suppress(OSError):
            path.touch()
        return arrays
    arrays = shipped(kind, identity) or {name: np.asarray(own) for name, own in build().items()}
    try:
        write_arrays(path, "graph", arrays)
    except OSError as error:
        cause = f"cannot keep the compiled graph ({error.strerror}); set ANGIE_CACHE to a folder"
        warnings.warn(f"{path.parent}: {cause}", stacklevel=2)
    with contextlib.suppress(OSError):
        graphs = path.parent.glob("[!.]*-" + "[0-9a-f]" * 24 + ".npz")
        for old in sorted(graphs, key=lambda own: -own.stat().st_mtime)[_KEPT:]:
            old.unlink()
    return arrays


def cached_loop(kind: str, identity: str, build: Callable[[], WordLoop]) -> WordLoop:
    return WordLoop.of(cached(kind, identity, lambda: build().arrays()))
