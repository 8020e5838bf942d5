"""A damaged graph is built again."""

import numpy as np
import pytest

from angie.model.cache import cached

ARRAYS = {"first": np.arange(3000), "weight": np.ones(3)}


def hiding_an_array(data):
    """The zip directory's entry for `first` claims a comment that swallows what follows."""
    at = data.rindex(b"PK\x01\x02", 0, data.rindex(b"first.npy")) + 33
    return data[:at] + b"\xff" + data[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-99],
        lambda data: data.replace(b"(3000,)", b"(1000,)"),
        lambda data: data[:999] + b"?" + data[1000:],
        hiding_an_array,
    ],
)
def test_a_damaged_graph_is_built_again_and_then_kept(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("ANGIE_CACHE", str(tmp_path))
    cached("trial", "", lambda: ARRAYS)
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    for build in (lambda: ARRAYS, dict):
        np.testing.assert_equal(cached("trial", "", build), ARRAYS)
