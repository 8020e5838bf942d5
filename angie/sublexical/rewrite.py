"""Ordered rules with contexts, `target -> result / left _ right`: meta rules, seeds and sounds."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from angie.formats.notation import Place, Statement, groups_only, read_statements, split

EDGE = "@"
WEIGHT = re.compile(r"\d*\.\d+")


@dataclass(frozen=True)
class Rewrite:
    pattern: tuple[frozenset[str], ...]  # left context, target and right context in a row
    before: int
    length: int
    results: tuple[tuple[tuple[str, ...], float], ...]
    place: Place


def rewrites_of(
    statement: Statement, itself: Callable[[str], str] = str
) -> Iterator[tuple[str, Rewrite]]:
    """A rule, for each symbol with which its target may start. `itself` gives what * stands for."""
    place = statement.place
    body, *context = split(statement.right, "/")
    sides = split(context[0], ("_",)) if context else [[], []]
    if len(context) > 1 or len(sides) != 2:
        raise place.error("write the context as `/ left _ right`")
    left, right = (groups_only(side, place) for side in sides)
    target = groups_only(statement.left, place)
    results = []
    for alternative in split(body, "|"):
        groups = groups_only(alternative, place)
        if not groups or any(len(group) != 1 for group in groups):
            raise place.error("a result is a row of single symbols, or 0 for nothing")
        symbols = [group[0].removeprefix("$") for group in groups]
        weight = float(symbols.pop()) if WEIGHT.fullmatch(symbols[-1]) else 1.0
        results.append((tuple(symbol for symbol in symbols if symbol != "0"), weight))
    pattern = tuple(frozenset(group) for group in (*left, *target, *right))
    for symbol in target[0]:
        filled = tuple(
            (tuple(re.sub(r"^\*", itself(symbol), name) for name in names), weight)
            for names, weight in results
        )
        yield symbol, Rewrite(pattern, len(left), len(target), filled, place)


class Rewrites:
    """The rules of one file. Of those that fit at a position, the first wins."""

    def __init__(self, path: Path) -> None:
        self.by_target: dict[str, list[Rewrite]] = defaultdict(list)
        read_statements(path, self._add)

    def _add(self, statement: Statement) -> None:
        for symbol, rule in rewrites_of(statement):
            self.by_target[symbol].append(rule)

    def at(self, symbols: Sequence[str], position: int) -> Rewrite | None:
        """The first rule whose target starts at `position`."""
        for rule in self.by_target.get(symbols[position], ()):
            for index, allowed in enumerate(rule.pattern, position - rule.before):
                if (symbols[index] if 0 <= index < len(symbols) else EDGE) not in allowed:
                    break
            else:
                return rule
        return None
