"""Meanings, and the understanding of typed sentences."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from angie.compute.process import without_collection
from angie.errors import AngieError
from angie.formats.tables import Table, as_svg, as_text
from angie.limits import SENTENCE_WORDS
from angie.tasks.understand.domains import Compiled, Domain, has_class, no_class
from angie.tasks.understand.parses import Parse, is_unspelled
from angie.tina import training
from angie.tina.grammar import LISTED, Grammar
from angie.tina.trees import table
from angie.tina.words import Word, split


@dataclass(frozen=True)
class Meaning:
    """A rejected sentence has no domain and no slots.

    `slots` holds each one's first words, `values` what they mean, and `repeated` the names of those
    that `frame` has more of. Typed text has a confidence of 1 if it is parsed in full.
    """

    text: str
    domain: str | None
    intent: str | None
    slots: dict[str, str]
    frame: dict[str, Any] | None
    _table: Table = field(default=(), repr=False, compare=False)
    values: dict[str, Any] = field(default_factory=dict)
    repeated: list[str] = field(default_factory=list)
    confidence: float = 0.0

    def as_dict(self) -> dict[str, Any]:
        """What `angie understand` prints."""
        names = ("text", "domain", "intent", "slots", "values", "repeated", "confidence", "frame")
        return {name: getattr(self, name) for name in names}

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """The keys and values that the understanding error rate compares."""
        slots = self.frame.get("slots", []) if self.frame else []
        pairs = [(slot["name"], " ".join(slot["value"].lower().split())) for slot in slots]
        return [("intent", self.intent), *pairs] if self.intent else pairs

    def tree(self, *, svg: bool = False) -> str:
        """The parse drawn as a table, in text or SVG; empty for a rejected sentence."""
        if not self._table:
            return ""
        return as_svg([self._table]) if svg else as_text(self._table)


def full_parse(domain: Domain, text: str) -> training.Outcome:
    return training.parse(domain._now.grammar, domain._now.strict, split(text))


def boosted_categories(
    domains: Sequence[Domain], boost: Mapping[str, float]
) -> list[dict[str, float]]:
    """For each domain, the factors of those of the classes that it has."""
    for name, factor in boost.items():
        if not any(has_class(domain, name) for domain in domains):
            raise no_class(domains, name)
        if not 0 < factor < math.inf:
            raise AngieError(f"the boost of {name} must be a factor above 0")
    return [_factors(domain._now.grammar, boost) for domain in domains]


def _factors(grammar: Grammar, boost: Mapping[str, float]) -> dict[str, float]:
    factors = {}
    for name, factor in boost.items():
        if category := grammar.category(name):
            factors[category] = factor
    return factors


def rejected(text: str, confidence: float = 0.0) -> Meaning:
    return Meaning(text, domain=None, intent=None, slots={}, frame=None, confidence=confidence)


def accepted(parse: Parse, text: str, frame: dict[str, Any], confidence: float) -> Meaning:
    """For a parse that makes sense, with its text and frame as the domain has restated them."""
    drawn = table(parse.trees, [parse.text[word.start : word.end] for word in parse.words], LISTED)
    return _meaning(parse.domain.grammar, text, frame, drawn, confidence)


def _meaning(
    grammar: Grammar, text: str, frame: dict[str, Any], drawn: Table, confidence: float
) -> Meaning:
    firsts: dict[str, dict[str, Any]] = {}
    for slot in frame["slots"]:
        slot.setdefault("confidence", confidence)
        firsts.setdefault(slot["name"], slot)
    counts = Counter(slot["name"] for slot in frame["slots"])
    return Meaning(
        text,
        grammar.name,
        frame["intent"],
        {name: slot["value"] for name, slot in firsts.items()},
        frame,
        drawn,
        values={name: slot["typed"] for name, slot in firsts.items()},
        repeated=[name for name, count in counts.items() if count > 1],
        confidence=confidence,
    )


def meaning_of(parse: Parse, now: datetime | None = None) -> Meaning:
    """By the parse alone."""
    restated = parse.restated(parse.frame(now)) if parse.makes_sense else None
    if restated is None:
        return rejected(parse.text)
    return accepted(parse, *restated, round(parse.confidence, 4))


def _words(domain: Compiled, text: str) -> list[Word]:
    """A name may be typed without its apostrophe."""
    words = []
    for word in split(text):
        meant = None if domain.strict.knows(word.key) else domain.without_apostrophes.get(word.key)
        if meant is None or len(meant) == 1:
            words.append(word._replace(key=meant[0]) if meant else word)
            continue
        middle = word.end - len(meant[-1]) + 1
        words += [
            Word(meant[0], word.start, middle, word.shape),
            Word(meant[-1], middle, word.end, ""),
        ]
    return words


def _typed(
    domain: Compiled, text: str, boost: Mapping[str, float], now: datetime | None, is_strict: bool
) -> tuple[float, Meaning]:
    """One domain's meaning, after the score of its parse."""
    parse = Parse.of(domain, text, _words(domain, text), boost, is_strict)
    meaning = meaning_of(parse, now)
    # Templates have the last word on text that they match as it stands.
    as_typed = domain.grammar.as_typed(text)
    if as_typed and not any(map(is_unspelled, as_typed["slots"])):
        direct = _meaning(domain.grammar, text, as_typed, meaning._table, confidence=1.0)
        if (direct.intent, direct.values) != (meaning.intent, meaning.values):
            return parse.score, direct
    return parse.score, meaning


@without_collection()
def understand(
    domains: Sequence[Domain],
    text: str,
    boost: Mapping[str, float] | None = None,
    now: datetime | None = None,
    is_strict: bool = False,
) -> Meaning:
    """The likeliest domain's meaning, from a full parse or a robust one, whichever is likelier."""
    words = split(text)
    if len(words) > SENTENCE_WORDS:
        raise AngieError(f"a sentence may have {SENTENCE_WORDS} words; this has {len(words)}")
    each = zip(domains, boosted_categories(domains, boost or {}), strict=True)
    found = [_typed(domain._now, text, factors, now, is_strict) for domain, factors in each]
    sensible = [(score, meaning) for score, meaning in found if meaning.domain]
    return max(sensible, key=lambda scored: scored[0])[1] if sensible else rejected(text)
