"""From parse trees to a meaning frame."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from angie.tina.grammar import FRAGMENT, Grammar
from angie.tina.trees import SKIPPED, TRACED, Branch
from angie.tina.words import UNKNOWN, Word


class _Framer:
    def __init__(self, grammar: Grammar, text: str, words: Sequence[Word]) -> None:
        self._grammar, self._text, self._words = grammar, text, words
        self._moved: Branch | None = None

    def _span(self, branch: Branch) -> tuple[int, int]:
        """In characters. An abbreviation keeps its dot."""
        last = self._words[branch.end - 1]
        dotted = (
            last.key in self._grammar.abbreviations and self._text[last.end : last.end + 1] == "."
        )
        return self._words[branch.start].start, last.end + dotted

    def slots(self, branch: Branch) -> Iterator[dict[str, Any]]:
        """The outermost slots. One that holds a trace takes the words of the moved constituent."""
        inner = [slot for child in branch.children for slot in self.slots(child)]
        if (role := self._grammar.roles.get(branch.label)) and role.generator:
            self._moved = branch
        if not branch.children or branch.label not in self._grammar.slots:
            yield from inner
            return
        labels = {own.label for own in branch.walk()}
        start, end = self._span(
            self._moved if self._moved and branch.start == branch.end else branch
        )
        slot = {
            "name": self._grammar.slots[branch.label],
            "value": self._text[start:end],
            "start": start,
            "end": end,
        }
        extras = {"unknown": UNKNOWN in labels, "moved": TRACED in labels, "parts": inner}
        yield slot | {name: value for name, value in extras.items() if value}


def frame_of(
    grammar: Grammar, text: str, words: Sequence[Word], trees: Sequence[Branch]
) -> dict[str, Any]:
    """Fragments join in one frame, under the intent that covers the most words.

    A domain with one intent gives it to every frame.
    """
    framer, branches = _Framer(grammar, text, words), [b for tree in trees for b in tree.walk()]
    skipped = [words[branch.start] for branch in branches if branch.label == SKIPPED]
    meant = [branch for branch in branches if branch.children and branch.label in grammar.intents]
    # Of two that cover the same words, the inner one says more.
    widest = max(reversed(meant), key=lambda branch: branch.end - branch.start, default=None)
    names = set(grammar.intents.values())
    only = names.pop() if len(names) == 1 else None
    return {
        "intent": grammar.intents[widest.label] if widest else only,
        "slots": [slot for tree in trees for slot in framer.slots(tree)],
        "full_parse": all(b.finished and b.label != FRAGMENT for b in branches) and not skipped,
        "skipped": [text[word.start : word.end] for word in skipped],
    }
