"""Numba, set up so that its cache never stops a run and a first compilation can be announced."""

from __future__ import annotations

import contextlib
import getpass
import os
import pickle
import tempfile
import warnings
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core import event, serialize
from numba.core.caching import FunctionCache, NullCache
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])
int64: Any = np.int64  # in a kernel, a cast that takes no time to compile
NOTICE = "ANGIE_SAY_COMPILING"  # the command sets this variable


def _spare_folder() -> str:
    """For an installation and a home folder that are both read-only. It must be ours alone."""
    with contextlib.suppress(OSError, KeyError):
        folder = Path(tempfile.gettempdir(), f"angie-kernels-{getpass.getuser()}")
        folder.mkdir(0o700, exist_ok=True)
        if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
            return str(folder)
    return tempfile.mkdtemp(prefix="angie-kernels-")


@cache
def processor() -> str:
    """A short name for the instructions that kernels are compiled to here."""
    name = os.environ.get("NUMBA_CPU_NAME") or llvmlite.binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES", "")
    with contextlib.suppress(RuntimeError):  # LLVM cannot list them on every system
        features += llvmlite.binding.get_host_cpu_features().flatten()
    return f"{zlib.crc32(f'{name} {features}'.encode()):08x}"


class _CheckedFiles:
    """Numba's files, with a checksum: it would run damaged machine code, or fail for ever."""

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def load(self, key: Any) -> Any:
        with contextlib.suppress(Exception):  # a damaged pickle can raise anything
            checksum, pickled = self._files.load(key)
            if checksum == zlib.crc32(pickled):
                stored_key, code = pickle.loads(pickled)
                return code if stored_key == key else None
        return None

    def save(self, key: Any, code: Any) -> None:
        pickled = serialize.dumps((key, code))
        entry = zlib.crc32(pickled), pickled
        try:
            self._files.save(key, entry)
        except Exception:  # it starts by reading the index, which may be damaged
            self.flush()
            self._files.save(key, entry)


class _Cache(FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved still runs."""

    has_warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            self.warn(self.cache_path, error.strerror)

    @staticmethod
    def warn(folder: object, why: str | None) -> None:
        """Once, for all the kernels."""
        if not _Cache.has_warned:
            _Cache.has_warned = True
            cause = f"cannot keep the compiled inner loops ({why}), so each call compiles them"
            warnings.warn(f"{folder}: {cause}; set NUMBA_CACHE_DIR to a folder", stacklevel=1)


class _QuickCache(_Cache):
    """Numba imports everything that it could compile before it loads any code, which takes 0.4 s.

    Code that allocates nothing needs none of that.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        load = getattr(self, "_load_overload", super().load_overload)
        return load(sig, target_context)


def _cache_for(function: Callable[..., Any], allocates: bool) -> _Cache | NullCache:
    kind = _Cache if allocates else _QuickCache
    with contextlib.suppress(RuntimeError):  # none of Numba's own folders can be written
        return kind(function)
    with contextlib.suppress(OSError, RuntimeError):
        numba.config.CACHE_DIR = _spare_folder()  # type: ignore[attr-defined]
        return kind(function)
    _Cache.warn(Path(function.__code__.co_filename).parent, "no folder can be written")
    return NullCache()


def kernel(*, allocates: bool = False, **options: Any) -> Callable[[F], F]:
    """Compile a function, and keep it in the cache.

    Each way of making an array takes Numba a tenth of a second or more to compile. So the kernels
    that commands need are handed their arrays, and only one that `allocates` may make any.
    """
    options |= {"nogil": True, "no_cfunc_wrapper": True, "_nrt": allocates}

    def compiled(function: F) -> F:
        # Numba names its cache files after the function, and numbers the entries without a lock.
        # Nodes that share a folder could then load each other's code, so each kind has its own.
        function.__qualname__ += f"_{processor()}"
        dispatcher: Any = numba.njit(**options)(function)
        if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            dispatcher._cache = _cache_for(function, allocates)
        return cast(F, dispatcher)

    return compiled


def inner(function: F) -> F:
    """A part of a kernel, which allocates nothing. Called from Python, it runs uncompiled.

    Counting references would take most of its time, and an entry from Python most of its compiling.
    """
    return cast(F, register_jitable(_nrt=False, no_cfunc_wrapper=True)(function))


class _First(event.Listener):
    """Acts once, as a compilation starts."""

    def __init__(self, action: Callable[[], None]) -> None:
        self._actions = [action]

    def on_start(self, _: event.Event) -> None:
        if self._actions:
            self._actions.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


def before_compiling(action: Callable[[], None]) -> contextlib.AbstractContextManager[object]:
    """Call `action` once, if a kernel that is called in this context is not in the cache."""
    return event.install_listener("numba:compile", _First(action))


def _announce() -> None:
    if os.environ.pop(NOTICE, None):
        os.write(2, b"Compiling ANGIE's inner loops for this machine; later calls start at once.\n")


event.register("numba:compile", _First(_announce))
