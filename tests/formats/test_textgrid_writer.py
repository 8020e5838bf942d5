"""Our TextGrids are the very text that praatio writes."""

import dataclasses
from xml.etree import ElementTree

import pytest
from praatio import textgrid

from angie.errors import AngieError
from angie.formats.alignment import Alignment, Interval, Phrase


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


def test_a_plain_text_is_the_last_tier_by_sentences_and_long_pauses(tmp_path):
    spans = [(0, 0.2, "Dr."), (0.2, 0.4, "Lee"), (0.4, 0.6, "won."), (0.6, 0.8, '"Why?"')]
    spans += [(0.9, 1.1, "asked"), (1.1, 1.3, "Ann,"), (2.5, 2.9, "twice")]
    phrases = [Phrase(text, start, end, None) for start, end, text in spans]
    alignment = dataclasses.replace(words(*spans), _phrases=phrases)
    expected = [(0, 0.6, "Dr. Lee won."), (0.6, 1.3, '"Why?" asked Ann,'), (2.5, 2.9, "twice")]
    alignment.write(tmp_path / "a.TextGrid")
    grid = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), includeEmptyIntervals=False)
    assert grid.tierNames == ("words", "confidence", "utterances")
    assert list(map(tuple, grid.getTier("utterances").entries)) == expected
    alignment.write(tmp_path / "a.eaf", "eaf")
    last = ElementTree.parse(tmp_path / "a.eaf").findall("TIER")[-1]
    assert [value.text for value in last.iter("ANNOTATION_VALUE")] == [e[2] for e in expected]
    assert alignment.as_dict()["utterances"] == []
