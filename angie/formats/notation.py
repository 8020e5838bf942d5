"""The notation that all rule files share: comments, continuation lines, sets and alternates."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from angie import limits
from angie.errors import AngieError, InputError, raise_faults
from angie.formats.stored import check_stamp
from angie.formats.text import read_text

_TOKEN = re.compile(r"->|[()\[\]|/=]|(?:(?!->)[^\s()\[\]|/=])+")
_PUNCTUATION = frozenset(["->", "(", ")", "[", "]", "|", "/", "="])


@dataclass(frozen=True)
class Place:
    path: Path
    line: int

    def error(self, cause: str) -> InputError:
        return InputError(self.path, cause, self.line)


# A group of alternates, or one piece of punctuation.
Item = tuple[str, ...] | str
Sets = Mapping[str, tuple[str, ...]]  # by their names, such as <vowel>


@dataclass(frozen=True)
class Statement:
    """`left -> right`, with each symbol, set and parenthesis turned into a group of alternates."""

    left: list[Item]
    right: list[Item]
    place: Place


def logical_lines(path: Path, token: re.Pattern[str]) -> list[list[tuple[str, Place]]]:
    """Each rule's tokens with their places. A line that starts with | or -> continues the last."""
    lines = read_text(path, limits.RULE_MEGABYTES).split("\n")
    stamped = next((line.strip() for line in lines if line.strip()), "")
    if stamped.startswith("# angie-"):
        check_stamp(" ".join(stamped.split()[1:]), "rules", path)
    joined: list[list[tuple[str, Place]]] = []
    for number, line in enumerate(lines, 1):
        tokens = [(text, Place(path, number)) for text in token.findall(line.partition("#")[0])]
        if tokens and tokens[0][0] in ("->", "|") and joined:
            joined[-1] += tokens
        elif tokens:
            joined.append(tokens)
    return joined


def _group(tokens: Sequence[str], sets: dict[str, tuple[str, ...]], place: Place) -> list[Item]:
    items: list[Item] = []
    inside: list[str] | None = None
    for token in tokens:
        if token == "(" and inside is None:
            inside = []
        elif token == ")" and inside:
            items.append(tuple(dict.fromkeys(inside)))
            inside = None
        elif token in _PUNCTUATION:
            if inside is not None or token == ")":
                raise place.error(f'unexpected "{token}": parentheses enclose single symbols')
            items.append(token)
        else:
            if token.startswith("<") and token not in sets:
                raise place.error(f"the set {token} is not defined above this line")
            symbols = sets.get(token, (token,))
            if inside is None:
                items.append(symbols)
            else:
                inside.extend(symbols)
    if inside is not None:
        raise place.error('a "(" is never closed')
    return items


def groups_only(items: Sequence[Item], place: Place) -> list[tuple[str, ...]]:
    """The items, which must hold no punctuation."""
    for item in items:
        if isinstance(item, str):
            raise place.error(f'unexpected "{item}"')
    return [item for item in items if isinstance(item, tuple)]


def split(items: Sequence[Item], separator: Item) -> list[list[Item]]:
    pieces: list[list[Item]] = [[]]
    for item in items:
        if item == separator:
            pieces.append([])
        else:
            pieces[-1].append(item)
    return pieces


def read_statements(
    path: Path, take: Callable[[Statement], None], given: Sets | None = None
) -> dict[str, tuple[str, ...]]:
    """Pass each rule of a file to `take`, and return its sets. Raises every fault together.

    The file may use the `given` sets without defining them.
    """
    sets = dict(given or {})
    faults: list[AngieError] = []
    for line in logical_lines(path, _TOKEN):
        place, tokens = line[0][1], [text for text, _ in line]
        try:
            if tokens[1:2] == ["="] and tokens[0].startswith("<"):
                members = groups_only(_group(tokens[2:], sets, place), place)
                sets[tokens[0]] = tuple(dict.fromkeys(s for group in members for s in group))
                continue
            sides = split(_group(tokens, sets, place), "->")
            if len(sides) != 2 or not all(sides):
                raise place.error("expected `left -> right` or `<set> = symbols`")
            take(Statement(sides[0], sides[1], place))
        except InputError as fault:
            faults.append(fault)
    raise_faults(faults)
    return sets
