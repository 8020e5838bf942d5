"""Trains a grammar's probabilities on sentences that it parses itself."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from angie.tina.expansion import OPEN, Events
from angie.tina.grammar import FRAGMENT, LISTED, Grammar
from angie.tina.mending import count_mending
from angie.tina.parser import Parser, Stack
from angie.tina.probabilities import END, Counts, Probabilities
from angie.tina.trees import SKIPPED, TRACED, Branch, forest
from angie.tina.words import UNHEARD_OF, UNKNOWN, Word, split

_MARKED = re.compile(r"\[([^\[\]]+)\]\((\w+)\)")

_ENOUGH_FOR_COUSINS = 100  # examples; from fewer, they would only learn the examples by heart
_MENDING_PASSES = 2


class Example(NamedTuple):
    """A sentence and, if they are marked, its slots as (name, start, end) in characters."""

    text: str
    slots: tuple[tuple[str, int, int], ...] | None = None

    @classmethod
    def marked(cls, line: str) -> Example:
        """From a line such as `rain in [Paris](city)`. With one slot marked, all must be."""
        text, slots, pieces = "", [], _MARKED.split(line)
        for plain, value, name in itertools.zip_longest(
            *(pieces[at::3] for at in range(3)), fillvalue=""
        ):
            text += plain + value
            slots += [(name, len(text) - len(value), len(text))] * bool(name)
        return cls(text, tuple(slots) or None)


class Outcome(NamedTuple):
    """The best parse and its log probability or, with no trees, how many words were read."""

    trees: list[Branch]
    score: float
    read: int
    ending: float = -math.inf  # the part of the score that is for the sentence's ending there


def _fits(grammar: Grammar, slot: str | None, opens: bool, stack: Stack, events: Events) -> bool:
    opened = any(kind == OPEN and grammar.slots.get(label) == slot for kind, label in events)
    return stack.slot == slot and (slot is None or opened == opens)


def parse(
    grammar: Grammar,
    parser: Parser,
    words: Sequence[Word],
    slots: Iterable[tuple[str, int, int]] | None = None,
    boost: Mapping[str, float] | None = None,
    is_known: Callable[[str], bool] = lambda _: False,
) -> Outcome:
    """A word that `is_known` may not stand for UNKNOWN."""
    prefix, total, before = parser.start, 0.0, None
    for number, word in enumerate(words):
        own = next(
            (slot for slot in slots or () if slot[1] < word.end and word.start < slot[2]), None
        )
        allowed = None if slots is None else partial(_fits, grammar, own and own[0], own != before)
        as_unknown = False if is_known(word.key) else None
        as_unknown = word.key == UNHEARD_OF or as_unknown
        score, prefix = parser.advance(
            prefix, word.key, word.shape, allowed, boost, as_unknown=as_unknown
        )
        if not prefix.theories:
            return Outcome([], score, number)
        total, before = total + score, own
    best = max(parser.endings(prefix), key=lambda theory: theory.best, default=None)
    ending = parser.finish(prefix)
    return Outcome(forest(best) if best else [], total + ending, len(words), ending)


def _count(counts: Counts, tree: Branch, words: Sequence[Word]) -> None:
    siblings, names, shapes = (counts.tables[name] for name in ("siblings", "names", "shapes"))
    for branch in tree.walk():
        labels = [child.label for child in branch.children]
        if not labels or labels == [TRACED]:
            continue
        for left, right in itertools.pairwise(["", *labels, END]):
            siblings[f"{branch.label} {left}"][right] += 1
        for number, child in enumerate(branch.children):
            if not child.children and (word := words[child.start]).shape:
                shapes[f"{branch.label} {'later' if number else 'first'}"][word.shape] += 1
            if child.label == UNKNOWN:
                names[branch.label][words[child.start].key] += 1


def _count_cousins(counts: Counts, tree: Branch) -> None:
    """A list's phrases are too many for their contexts to be learned."""
    for parent in tree.walk():
        for left, right in itertools.pairwise(parent.children):
            cousin, branch = left, right
            while branch.children and not branch.label.endswith(LISTED):
                cousin = cousin.children[-1] if cousin.children else cousin
                first = branch.children[0]
                if SKIPPED not in (cousin.label, first.label) and branch.label != FRAGMENT:
                    counts.tables["cousins"][f"{branch.label} {cousin.label}"][first.label] += 1
                branch = first


def train_mending(grammar: Grammar, examples: Sequence[Example], counts: Counts) -> Counts:
    """How the robust parses of these examples are mended, and how their fragments start.

    `counts` are those of the full parses. Skipping a known word is dear at first, so that the
    parses learn to fill every slot that they can.
    """
    sentences, learned = [split(example.text) for example in examples], Counts()
    count_mending(learned, words=10, skipped=[""], fragments=1, is_finished=False)
    for _ in range(_MENDING_PASSES):
        probabilities = Probabilities(grammar.networks, counts + learned, grammar.rule_words)
        parser, learned = Parser(grammar, probabilities, robust=True), Counts()
        for words in sentences:
            branches = [own for tree in parse(grammar, parser, words).trees for own in tree.walk()]
            skipped = [words[own.start].key for own in branches if own.label == SKIPPED]
            fragments = [own for own in branches if own.label == FRAGMENT]
            is_finished = all(own.finished for own in branches)
            count_mending(learned, len(words), skipped, len(fragments), is_finished)
            for fragment in fragments:
                learned.tables["siblings"][f"{FRAGMENT} "][fragment.children[0].label] += 1
    return learned


def train(
    grammar: Grammar, examples: Sequence[Example], prior: Counts, passes: int = 3
) -> tuple[Counts, list[Outcome]]:
    """The counts of the examples' best parses, which are found again with each pass's counts.

    `prior` guides the parses, but is not in the result. Also returns each example's outcome.
    """
    counts, sentences = Counts(), [split(example.text) for example in examples]
    for _ in range(passes):
        guide = prior + counts
        # A name that was seen once would vouch for its own last parse.
        for seen in guide.tables["names"].values():
            for word in [word for word, count in seen.items() if count == 1]:
                seen[word] = 0
        parser = Parser(grammar, Probabilities(grammar.networks, guide, grammar.rule_words), False)
        outcomes = [
            parse(grammar, parser, w, e.slots) for w, e in zip(sentences, examples, strict=True)
        ]
        counts = Counts()
        for words, outcome in zip(sentences, outcomes, strict=True):
            for tree in outcome.trees:
                _count(counts, tree, words)
                if len(examples) >= _ENOUGH_FOR_COUSINS:
                    _count_cousins(counts, tree)
    return counts, outcomes
