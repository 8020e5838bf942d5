"""From a spelling to the lattice of letter terminals that the parser reads."""

from __future__ import annotations

import re

from angie.sublexical.columns import Columns
from angie.sublexical.constraints import Constraint, Lattice, lattice
from angie.sublexical.parser import PAPER_BEAM, Parse, Parser
from angie.sublexical.rewrite import Rewrites
from angie.sublexical.trees import letters_of


def spelling_of(word: str) -> str:
    """The letters and apostrophes of a normalised word."""
    return re.sub(r"[^a-z']", "", word)


class Speller:
    """Offers letters and doubletons freely, except where a meta rule decides."""

    def __init__(self, columns: Columns, meta: Rewrites) -> None:
        self.columns, self.meta = columns, meta
        self._plain = {
            name: t for name, t in columns.terminal_id.items() if letters_of(name) == name
        }
        self._any: dict[str, list[int]] = {}
        for name, terminal in columns.terminal_id.items():
            self._any.setdefault(letters_of(name), []).append(terminal)
        for rules in meta.by_target.values():
            for rule in rules:
                if len(rule.results[0][0]) != 1 or rule.results[0][0][0] not in columns.terminal_id:
                    raise rule.place.error("a meta rule gives one terminal of the spelling rules")

    def marked(self, spelling: str) -> Lattice:
        """The lattice under the meta rules."""
        decided: set[int] = set()
        spans, position = [], 0
        while position < len(spelling):
            if rule := self.meta.at(spelling, position):
                end = position + rule.length
                spans.append((position, end, self.columns.terminal_id[rule.results[0][0][0]]))
                decided.update(range(position, end))
            position += rule.length if rule else 1
        for start, end in self._spans(spelling):
            if spelling[start:end] in self._plain and decided.isdisjoint(range(start, end)):
                spans.append((start, end, self._plain[spelling[start:end]]))
        return lattice(self.columns, spans, len(spelling))

    def unmarked(self, spelling: str) -> Lattice:
        """Every reading of the letters, for words that the meta rules mislead."""
        spans = [
            (start, end, terminal)
            for start, end in self._spans(spelling)
            for terminal in self._any.get(spelling[start:end], ())
        ]
        return lattice(self.columns, spans, len(spelling))

    @staticmethod
    def _spans(spelling: str) -> list[tuple[int, int]]:
        size = len(spelling)
        return [(at, at + width) for width in (1, 2) for at in range(size - width + 1)]

    def parse(
        self,
        parser: Parser,
        spelling: str,
        track: Constraint | None = None,
        nbest: int = 1,
        beam: int = PAPER_BEAM,
    ) -> list[Parse]:
        """Parse under the meta rules or, failing that, without them and with a wider beam."""
        parses = parser.parse(self.marked(spelling), track, nbest, beam)
        return parses or parser.parse(self.unmarked(spelling), track, nbest, 10 * beam)
