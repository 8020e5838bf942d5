"""Domains, and the meaning of typed sentences."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from angie.errors import AngieError, InputError
from angie.formats.tables import Table, as_svg, as_text
from angie.formats.text import read_lines
from angie.tasks.places import DOMAINS, SUBGRAMMARS
from angie.tina.frames import frame_of
from angie.tina.grammar import LISTED, Grammar
from angie.tina.parser import Parser
from angie.tina.probabilities import END, Counts, Probabilities
from angie.tina.training import Example, Outcome, parse, train
from angie.tina.trees import SKIPPED, table
from angie.tina.words import UNKNOWN, keys, split

EXAMPLES, COUNTS = "examples.txt", "counts.json"
LONGEST_SENTENCE = 1000  # words
_MOST_SKIPPED = 0.5


@dataclass(frozen=True)
class Meaning:
    """A rejected sentence has no domain and no slots. `slots` holds each one's first value."""

    text: str
    domain: str | None
    intent: str | None
    slots: dict[str, str]
    frame: dict[str, Any] | None
    _table: Table = field(default=(), repr=False, compare=False)

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """The keys and values that the understanding error rate compares."""
        slots = [
            (s["name"], " ".join(s["value"].lower().split()))
            for s in (self.frame or {}).get("slots", [])
        ]
        return [("intent", self.intent), *slots] if self.intent else slots

    def tree(self, *, svg: bool = False) -> str:
        """The parse drawn as a table, in text or SVG; empty for a rejected sentence."""
        return "" if not self._table else as_svg([self._table]) if svg else as_text(self._table)


def find_domain(name: str | PathLike[str]) -> Path:
    """A folder of the user's, or else a bundled domain."""
    bundled = sorted(path.name for path in DOMAINS.iterdir())
    if Path(name).is_dir() and (str(name) not in bundled or any(Path(name).glob("*.rules"))):
        return Path(name)
    if str(name) not in bundled:
        raise AngieError(f'"{name}" is neither a domain\'s folder nor one of: {", ".join(bundled)}')
    return DOMAINS / str(name)


class Domain:
    """A grammar, with probabilities from its example sentences and any stored counts."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._grammar = folder, Grammar(folder, SUBGRAMMARS)
        self.name = self._grammar.name
        lines = read_lines(folder / EXAMPLES) if (folder / EXAMPLES).exists() else ()
        self._examples = {
            number: Example.marked(line) for number, line in lines if not line.startswith("#")
        }
        stored = Counts.read(folder / COUNTS) if (folder / COUNTS).exists() else Counts()
        counts, self._outcomes = train(self._grammar, list(self._examples.values()), stored)
        probabilities = Probabilities(
            self._grammar.networks, stored + counts, self._grammar.rule_words
        )
        self._strict, self._robust = (
            Parser(self._grammar, probabilities, own) for own in (False, True)
        )

    def next_words(self, prefix: str) -> dict[str, float]:
        """The probability of each word after the prefix, likeliest first; none after a fault.

        "</>" is the sentence's end, and UNKNOWN any new name.
        """
        state = self._strict.start
        for word in keys(prefix):
            state = self._strict.advance(state, word)[1]
        return self._strict.next_words(state)


def _stopping(domain: Domain, example: Example, outcome: Outcome) -> str:
    words = split(example.text)
    at = words[outcome.read].start if outcome.read < len(words) else len(example.text)
    expected = ["the end" if word == END else word for word in domain.next_words(example.text[:at])]
    marked = f'"{example.text[:at]}>>> {example.text[at:]}"'
    if at < len(example.text) and example.slots and words[outcome.read].key in expected:
        return f"the marked slots do not fit at {marked}"
    shown = ", ".join(expected[:8]) + ", ..." * (len(expected) > 8)
    return f"parsing stopped at {marked}; expected {shown or 'nothing: the features clash'}"


def unparsed_examples(domain: Domain) -> list[AngieError]:
    """Where each example that does not parse in full stopped."""
    return [
        InputError(domain._folder / EXAMPLES, _stopping(domain, example, outcome), number)
        for (number, example), outcome in zip(
            domain._examples.items(), domain._outcomes, strict=True
        )
        if not outcome.trees
    ]


def full_parse(domain: Domain, text: str) -> Outcome:
    return parse(domain._grammar, domain._strict, split(text))


@contextmanager
def _without_collection() -> Iterator[None]:
    """Parsing makes many objects and no cycles, for which the collector would look in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collection()
def understand(domains: Sequence[Domain], text: str) -> Meaning:
    """The likeliest domain's meaning, from a full parse or a robust one, whichever is likelier.

    A robust parse counts only if it fills a slot, knows more than half of the words,
    and skips no negation.
    """
    words, found = split(text), []
    if len(words) > LONGEST_SENTENCE:
        raise AngieError(f"a sentence may have {LONGEST_SENTENCE} words; this has {len(words)}")
    for domain in domains if words else ():
        outcome = parse(domain._grammar, domain._robust, words)
        frame = frame_of(domain._grammar, text, words, outcome.trees)
        unread = [b for tree in outcome.trees for b in tree.walk() if b.label in (SKIPPED, UNKNOWN)]
        if not domain._grammar.never_skipped.isdisjoint(keys(" ".join(frame["skipped"]))):
            continue
        if frame["full_parse"] or (frame["slots"] and len(unread) < _MOST_SKIPPED * len(words)):
            found.append((outcome, domain, frame))
    if not found:
        return Meaning(text, None, None, {}, None)
    outcome, domain, frame = max(found, key=lambda own: own[0].score)
    slots: dict[str, str] = {}
    for slot in frame["slots"]:
        slots.setdefault(slot["name"], slot["value"])
    drawn = table(outcome.trees, [text[word.start : word.end] for word in words], LISTED)
    return Meaning(text, domain.name, frame["intent"], slots, frame, drawn)


def load_domain(name: str | PathLike[str]) -> Domain:
    """A bundled domain (`weather`, `flights` or `coffee`), or the one in a folder."""
    domain = Domain(find_domain(name))
    if faults := unparsed_examples(domain):
        warnings.warn(
            f"{len(faults)} examples teach nothing, the first being {faults[0]}", stacklevel=2
        )
    return domain
