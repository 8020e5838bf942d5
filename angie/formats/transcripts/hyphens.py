"""Joins a word that a hyphen divides over the end of a line.

"informa-/tion" is one word, "well-/known" keeps its hyphen, and "th-/the" is a cut-off word and
then a whole one. The bundled dictionary tells them apart.
"""

from __future__ import annotations

import functools
import re

from angie.formats.text import read_text
from angie.places import ENGLISH

_SOFT = "\u00ad"
_BREAK = re.compile(
    r"(?<![^\W\d_])(?P<head>[^\W\d_]{1,60})(?P<hyphen>[-\u2010\u00ad]|\u00ad-)"
    r"(?P<gap>[ \t]*\n\s{0,200})(?P<tail>[^\W\d_]{1,60})(?P<rest>\S*)[ \t]*"
)
_MOST_BREAKS = 2  # in one word
_HYPHEN_AT_END = re.compile(r"[-\u2010\u00ad][ \t]*\n")
# A speaker who breaks off most often starts again with one of these.
_RESTARTS = frozenset(
    """a an and are but he i if is it like no oh okay or she so that the then there they this uh um
    was we well what when yeah yes you""".split()
)
# The dictionary lists these as words or names, but after a hyphen they are endings.
_ENDINGS = frozenset("able al ary ate ed en er ers es est ing ings ish ist ly ness son ter".split())
_LINKS = frozenset("and by in of on the to".split())  # within a compound


@functools.cache
def _dictionary() -> frozenset[str]:
    return frozenset(re.findall(r"(?m)^([^\t\n]+)\t", read_text(ENGLISH / "words.txt.gz")))


def _joint(head: str, tail: str, is_next_line: bool) -> str | None:
    """What stands between the two parts: nothing or a hyphen. None if they are two words."""
    has_new_capital = tail[0].isupper() and not (head + tail).isupper()
    head, tail, words = head.lower(), tail.lower(), _dictionary()
    is_restart = tail.startswith(head) or tail in _RESTARTS
    if head + tail in words and len(head) > 1:
        # "sis-/ter" and "mur-/mur", but not "he-/is" or "so-/so".
        is_two_words = is_restart and {head, tail} <= _RESTARTS
        return None if is_two_words or (has_new_capital and tail in _RESTARTS) else ""
    if is_restart or not is_next_line:
        return None
    if not re.search("[aeiouy]", head) or len(head) == 1:
        return "-" if f"{head}-{tail}" in words else None  # "x-ray"
    if tail in _ENDINGS or tail not in words:
        return None if has_new_capital else ""
    return "-" if head in words else None


def _mended(found: re.Match[str], only_known: bool) -> str:
    head, tail, line_ends = found["head"], found["tail"], "\n" * found["gap"].count("\n")
    is_next_line = len(line_ends) == 1 and not only_known
    joint = "" if _SOFT in found["hyphen"] else _joint(head, tail, is_next_line)
    is_in_compound = found.string.endswith("-", 0, found.start())  # as in "mother-in-/law"
    if is_in_compound and _SOFT not in found["hyphen"] and head.lower() in _LINKS and joint == "":
        joint = "-" if tail.lower() in _dictionary() and tail.lower() not in _ENDINGS else ""
    return found[0] if joint is None else f"{head}{joint}{tail}{found['rest']}{line_ends}"


def joined(text: str, only_known: bool = False) -> str:
    """A word's end moves up, so that the lines keep their numbers.

    With `only_known`, a word is joined only if it is in the dictionary, or its hyphen is soft.
    """
    for _ in range(_MOST_BREAKS):
        if _HYPHEN_AT_END.search(text):
            text = _BREAK.sub(lambda found: _mended(found, only_known), text)
    return text


def on_one_line(text: str) -> str:
    return " ".join(joined(text).split())
