"""Our TextGrids are the very text that praatio writes."""

import pytest
from praatio import textgrid

from angie.errors import AngieError
from angie.formats.alignment import Alignment, Interval


def words(*spans):
    intervals = [
        Interval(label, start, end, None, {"confidence": 1}) for start, end, label in spans
    ]
    return Alignment(None, 3.0, {"words": intervals}, [], [])


def test_quotes_whole_seconds_and_gaps_are_written_alike(tmp_path):
    words((0.005, 1.0, 'say "hi"'), (1.0, 1.235, "é"), (2.0, 3.0, "end")).write(tmp_path / "a")
    grid = textgrid.openTextgrid(str(tmp_path / "a"), includeEmptyIntervals=False)
    assert [own.label for own in grid.getTier("words").entries] == ['say "hi"', "é", "end"]
    grid.save(str(tmp_path / "b"), "long_textgrid", includeBlankSpaces=True)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_intervals_that_overlap_are_refused(tmp_path):
    with pytest.raises(AngieError, match="overlap"):
        words((0.0, 1.0, "a"), (0.5, 2.0, "b")).write(tmp_path / "a")
    assert not (tmp_path / "a").exists()
