"""What people and spreadsheets put around the items of a list: bullets, numbers and quotes."""

from __future__ import annotations

import re

_BULLET = re.compile(
    r"(?:[-*+\u2013\u2014]\s|[•·▪◦‣\uf0b7]|\(?(?:\d+|[a-z])\)|\d+\.(?!\d))\s*(?=\S)"
)
QUOTED = (
    r"""(?:"(?:[^"]|"")*+"|\u201c[^\u201c\u201d]*+\u201d|['\u2018][^\t,;|"]{0,200}?['\u2019])"""
)


def without_bullet(line: str) -> str:
    """So "1. red" and "- red" give "red"."""
    bullet = _BULLET.match(line)
    return line[bullet.end() :] if bullet else line


def unquoted(text: str) -> str:
    """Without the quotes around the whole of it, if it has any."""
    return text[1:-1].replace('""', '"').strip() if re.fullmatch(QUOTED, text) else text


def cells(line: str, separator: str) -> list[str]:
    """The parts between the matches of a pattern, without their quotes, which protect it."""
    cell = re.compile(rf" *+({QUOTED}(?= *+(?:{separator}|$))|.*?) *+(?:({separator})|$)")
    found = []
    for match in cell.finditer(line):
        found.append(unquoted(match[1]))
        if match[2] is None:
            break
    return found
