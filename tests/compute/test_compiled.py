import errno
import os
import runpy
import subprocess
import sys

import pytest
from numba.core.caching import IndexDataCacheFile

from angie.compute import compiled

CODE = """from angie.compute.compiled import kernel
@kernel()
def double(x): return 2 * x
print(double(2))
"""


def test_processors_that_share_a_cache_share_none_of_its_files(tmp_path):
    (tmp_path / "a.py").write_text(CODE)
    for own in ({}, {"NUMBA_CPU_NAME": "generic"}):
        environment = os.environ | own | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        assert (
            subprocess.check_output([sys.executable, tmp_path / "a.py"], env=environment) == b"4\n"
        )
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


@pytest.fixture(params=["", "allocates=True"])
def start(request, tmp_path, monkeypatch):
    """Defines the kernel anew, as a new process does. Says whether the cache spared compiling."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiled._Cache, "has_warned", False)
    (tmp_path / "a.py").write_text(CODE.replace("kernel()", f"kernel({request.param})"))

    def was_cached():
        double = runpy.run_path(tmp_path / "a.py", run_name=__name__)["double"]
        assert double(21) == 42
        return bool(double.stats.cache_hits)

    return was_cached


def flipped(data):
    """Within the machine code, where the pickle stays whole."""
    at = data.index(b"ELF" if b"ELF" in data else b"double") + 100
    return data[:at] + bytes([data[at] ^ 0xFF]) + data[at + 1 :]


def test_a_damaged_cache_is_compiled_again_and_mended(start, tmp_path):
    assert [start(), start()] == [False, True]
    for pattern, damage in (
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", flipped),
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:-20]),
    ):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert [start(), start()] == [False, True]


def no_room(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_costs_one_warning_that_names_the_folder(start, tmp_path, monkeypatch):
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", no_room)
    with pytest.warns(UserWarning, match="No space left.*NUMBA_CACHE_DIR") as caught:
        assert [start(), start()] == [False, False]
    assert [str(tmp_path / "cache") in str(warning.message) for warning in caught] == [True]


def test_kernels_run_where_no_folder_at_all_can_be_written(start, monkeypatch):
    for name in ("TemporaryFile", "mkdtemp"):
        monkeypatch.setattr(f"tempfile.{name}", no_room)
    with pytest.warns(UserWarning, match="no folder can be written"):
        assert not start()
