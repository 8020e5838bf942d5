"""False starts that are joined to their word, as in "b-b-but"."""

from __future__ import annotations

import re
from typing import NamedTuple

_DASH = "[-\u2013\u2014]"
# A start is followed by a dash, and then by its own letters again.
_STARTS = re.compile(rf"(?<![\w'])(?:([a-z]+){_DASH}(?=\1))+(?P<word>[a-z]+)(?P<cut>-(?!\w))?")
_NO_WORD = re.compile("w|[b-df-hj-np-tv-xz]{2,3}")
_PREFIXES = frozenset("anti bi co de dis ex in mid mis no non pre pro re sub tri un".split())


class Stutter(NamedTuple):
    """`starts` stand between the text `before` and `after`, which begins with their word."""

    before: str
    starts: list[str]
    after: str
    is_sure: bool  # a single start may be a word, as in "D-Day"


def stutter_in(folded: str) -> Stutter | None:
    """The first one in a stretch between spaces. A repeated word, as in "no-no", is none."""
    for found in _STARTS.finditer(folded):
        before, links = folded[: found.start()], re.findall("[a-z]+", found[0])
        if found["cut"]:  # "b-b-" never gets to its word
            return Stutter(before, links, folded[found.end() :], True)
        starts = [link for link in links if link != found["word"]]
        if starts and not (len(starts) == 1 and starts[0] in _PREFIXES):
            after = folded[found.start() + sum(len(start) + 1 for start in starts) :]
            is_sure = len(starts) > 1 or bool(_NO_WORD.fullmatch(starts[0]))
            return Stutter(before, starts, after, is_sure)
    return None
