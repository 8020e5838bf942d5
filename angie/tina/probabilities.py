"""TINA's probabilities: within each category, a bigram over siblings.

Each is interpolated (Witten-Bell) with an even choice among the siblings allowed there. A list with
weights goes by those alone.

A category's first child has no sibling on its left, so it looks across to its *cousin*, the node
before it in the same layer (1998 paper, section 4.1). In "flight nine | serve dinner", the
predicate starts with VP_SERVE after the subject has ended with FLIGHT_EVENT.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Mapping
from pathlib import Path

from angie.errors import InputError
from angie.formats.stored import read_json, write_json
from angie.tina.grammar import LISTED
from angie.tina.rules import BEGIN, Network, is_category
from angie.tina.words import FORMS, UNKNOWN

END = "</>"
# What a name's unseen word may be: one of very many, and seldom one that the rules use.
ANY_WORD, _RULE_WORD = 1 / 30_000, 1 / 1_000_000
_SHAPES = 6
_TABLES, _OPTIONAL_TABLES = ("siblings", "names", "shapes"), ("cousins", "mending")
_FEWEST_COUSINS = 2  # a rarer context says too little
_UNLISTED = 0.1  # how likely UNKNOWN is beside a list, as a multiple of another sibling


class Counts:
    """Tables, each from a context to how often each outcome was seen in it.

    siblings   "CATEGORY left" -> the next sibling
    cousins    "CATEGORY cousin" -> the first child
    mending    what robust parses did; see mending.py
    names      "CATEGORY"      -> the words that stood for UNKNOWN
    shapes     "CATEGORY first" or "CATEGORY later" -> the shapes of the words right under it
    """

    def __init__(self) -> None:
        self.tables: dict[str, dict[str, Counter[str]]] = {
            name: defaultdict(Counter) for name in (*_TABLES, *_OPTIONAL_TABLES)
        }

    def __add__(self, other: Counts) -> Counts:
        total = Counts()
        for part in (self, other):
            for name, table in part.tables.items():
                for context, outcomes in table.items():
                    total.tables[name][context].update(outcomes)
        return total

    def write(self, path: Path) -> None:
        content = {
            n: {c: dict(sorted(t[c].items())) for c in sorted(t)} for n, t in self.tables.items()
        }
        write_json(path, "sibling-counts", content)

    @classmethod
    def read(cls, path: Path) -> Counts:
        counts, content = cls(), read_json(path, "sibling-counts")
        try:
            for name, table in counts.tables.items():
                stored = content[name] if name in _TABLES else content.get(name, {})
                for context, outcomes in stored.items():
                    table[context].update({key: abs(int(n)) for key, n in outcomes.items()})
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError(path, "damaged: expected tables of counts") from None
        return counts


def _smoothed(seen: Mapping[str, int], total: int, outcome: str, base: float) -> float:
    kinds = max(len(seen), 1)
    return (seen.get(outcome, 0) + kinds * base) / (total + kinds)


class Node:
    """A point within a category, after the sibling `symbol`. Its successors are made on demand."""

    def __init__(self, model: Probabilities, category: str, positions: frozenset[int]) -> None:
        network = model.networks[category]
        self._model, self.category, self.symbol = model, category, network.symbols[min(positions)]
        self._targets: dict[str, list[int]] = defaultdict(list)
        following = sorted(set().union(*(network.following[at] for at in positions)))
        for target in following:
            self._targets[network.symbols[target]].append(target)
        self._after: dict[str, Node] = {}
        self._cousins: dict[str, tuple[dict[str, int], int]] = {}  # counts, and their total
        self.can_end = not positions.isdisjoint(network.last)
        self.categories = [
            s for s in self._targets if is_category(s) and s != UNKNOWN and s not in FORMS
        ]
        self.terminals = self._targets.keys() - self.categories
        seen = model.counts.tables["siblings"].get(f"{category} {self.symbol}", Counter())
        self._seen = {
            s: n for s, n in seen.items() if s in self._targets or (s == END and self.can_end)
        }
        self._shares = self._uneven_shares(network, positions)
        if network.weights:
            self._seen = {}
        self._total = sum(self._seen.values())
        # Nodes with the same siblings ahead, at the same probabilities, share this number.
        ending = self.probability(END) if self.can_end else 0.0
        ahead = category, tuple(following), ending, self.symbol if self._seen else ""
        self.future = model.futures.setdefault(ahead, len(model.futures))

    def _uneven_shares(self, network: Network, positions: frozenset[int]) -> dict[str, float]:
        """Each sibling's probability before any counts; nothing if they are all the same."""
        shares: dict[str, float]
        if weights := network.weights:
            shares = {s: sum(weights[at] for at in own) for s, own in self._targets.items()}
            shares[END] = sum(weights[at] for at in positions & network.last)
        elif UNKNOWN in self._targets and self.category + LISTED in self._targets:
            shares = dict.fromkeys(self._targets, 1.0) | {UNKNOWN: _UNLISTED, END: self.can_end}
        else:
            return {}
        total = sum(shares.values())
        return {sibling: share / total for sibling, share in shares.items()}

    def probability(self, sibling: str) -> float:
        """Of a legal next sibling, or of END."""
        base = self._shares[sibling] if self._shares else 1 / (len(self._targets) + self.can_end)
        return _smoothed(self._seen, self._total, sibling, base)

    def by_cousin(self, child: str, cousin: str) -> float:
        """At a category's start: how many times likelier this first child is after the cousin."""
        if cousin not in self._cousins:
            seen = self._model.counts.tables["cousins"].get(f"{self.category} {cousin}", Counter())
            legal = {own: count for own, count in seen.items() if own in self._targets}
            total = sum(legal.values())
            self._cousins[cousin] = (legal, total) if total >= _FEWEST_COUSINS else ({}, 0)
        legal, total = self._cousins[cousin]
        if not total:
            return 1.0
        alone = self.probability(child)
        return _smoothed(legal, total, child, alone) / alone

    def after(self, sibling: str) -> Node:
        if sibling not in self._after:
            self._after[sibling] = self._model.node(
                self.category, frozenset(self._targets[sibling])
            )
        return self._after[sibling]


class Probabilities:
    def __init__(
        self, networks: Mapping[str, Network], counts: Counts, rule_words: Container[str]
    ) -> None:
        self.networks, self.counts, self._rule_words = networks, counts, rule_words
        self.has_cousins = bool(counts.tables["cousins"])
        self._nodes: dict[tuple[str, frozenset[int]], Node] = {}
        self.futures: dict[Hashable, int] = {}
        self._totals = {
            (n, c): seen.total() for n, table in counts.tables.items() for c, seen in table.items()
        }

    def node(self, category: str, positions: frozenset[int] = frozenset([BEGIN])) -> Node:
        if (category, positions) not in self._nodes:
            self._nodes[category, positions] = Node(self, category, positions)
        return self._nodes[category, positions]

    def _estimate(self, table: str, context: str, outcome: str, base: float) -> float:
        seen = self.counts.tables[table].get(context, Counter())
        return _smoothed(seen, self._totals.get((table, context), 0), outcome, base)

    def name(self, category: str, word: str) -> float:
        """P(word | UNKNOWN under this category)."""
        return self._estimate(
            "names", category, word, _RULE_WORD if word in self._rule_words else ANY_WORD
        )

    def shape(self, context: str, shape: str) -> float:
        """log P(shape | context)."""
        return math.log(self._estimate("shapes", context, shape, 1 / _SHAPES)) if shape else 0.0
