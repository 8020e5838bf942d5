"""The labels, such as "Ann:" and "[00:01:12]", that a line shows by itself.

"Warning: hot" looks the same, so a name that is not surely a label is left for the audio to decide.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from angie.formats.transcripts.names import is_name, is_role

_CLOCK = r"\d{1,3}:[0-5]\d(?::[0-5]\d)?(?:[.,]\d{1,6})?"
_SPAN = rf"({_CLOCK})(?: ?(?:-->|-|\u2013) ?({_CLOCK}))?"
BRACKETED_TIME = re.compile(rf"[\[(#]{_SPAN}(?:-\d)?[\])#]")
_BARE_TIME = re.compile(rf"{_SPAN}(?=\s|:|$)")
_NAME_WORD = r"(?:[^\W\d_]|\d)[\w.'\u2019#-]{0,24}"
_NAME = rf"[^\W\d_][\w.'\u2019#-]{{0,24}}(?: (?:{_NAME_WORD}|#\d+|\([\w ]{{1,24}}\))){{0,3}}"
_TIME_AFTER = rf"(?:\s{{1,9}}[\[(]?{_SPAN}[\])]?)"
_LABEL = re.compile(
    rf"(?:>> ?|- |\*{{1,2}})?\[?({_NAME})\]?\*{{0,2}}{_TIME_AFTER}? ?:"
    r"\*{0,2}(?:\s+|$|(?=[^\W\d]))"
)
_HEADING = re.compile(rf"({_NAME}){_TIME_AFTER}")  # a line of its own: "Ann Lee  0:03"
_WITHOUT_COLON = re.compile(rf"\[({_NAME})\]\s+|({_NAME})\t+")
_RECURRING = 3  # turns, after which a name is surely a label


class Label(NamedTuple):
    name: str
    start: str | None
    end: str | None
    rest: str
    is_sure: bool = False


def label_of(line: str, prose: Container[str]) -> Label:
    """The name and the times that a line starts with, if any. Names in `prose` are none."""
    start = end = None
    time = BRACKETED_TIME.match(line) or _BARE_TIME.match(line)
    rest = line[time.end() :].lstrip(" \t:-") if time else line
    label = _LABEL.match(rest) or _HEADING.fullmatch(rest)
    if label and is_name(label[1]) and label[1] not in prose:
        start, end = time.group(1, 2) if time else label.group(2, 3)
        # "At 10:30: tea" is less sure than "Ann (10:30): tea", "Ann  10:30" or "[10:30] Ann: tea".
        is_sure = bool(time or (start and re.search(r"[(\[\t]|  ", label[0])))
        return Label(label[1], start, end, rest[label.end() :], is_sure)
    bare = _WITHOUT_COLON.match(rest)
    name = bare[1] or bare[2] if bare else ""
    if bare and is_role(name):
        rest = rest[bare.end() :]
    else:
        name = ""
    # "10:30 was too late" is prose, where "[10:30] yes", "00:10:30 yes" and "10:30" are not.
    if time and (name or not rest or time.re is BRACKETED_TIME or re.match(r"0\d|.*:.*:", time[1])):
        return Label(name, time[1], time[2], rest)
    return Label(name, None, None, rest if name else line)


def sure_names(labels: Iterable[Label]) -> set[str]:
    named = [label for label in labels if label.name]
    counts = Counter(label.name for label in named)
    return {label.name for label in named if label.is_sure} | {
        name
        for name, count in counts.items()
        if is_role(name) or (count >= _RECURRING and len(counts) > 1)
    }


def split_label(label: Label, names: Container[str]) -> Iterator[Label]:
    """A known speaker may also begin after a sentence, within a line."""
    name, start, end, text, is_sure = label
    taken = 0
    for stop in re.finditer(r"[.?!\u2026]['\"\u201d]?\s+", text):
        inner = _LABEL.match(text, stop.end()) if stop.start() >= taken else None
        if inner and name and (inner[1] in names or is_role(inner[1])):
            yield Label(name, start, end, text[taken : stop.end()].strip(), is_sure)
            name, start, end, taken = inner[1], inner[2], inner[3], inner.end()
            is_sure = False
    yield Label(name, start, end, text[taken:], is_sure)
