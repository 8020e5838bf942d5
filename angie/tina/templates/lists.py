"""A template's lists as TINA's categories.

A list of words is divided by the blocks of templates that its values' contexts allow, so that each
name lies in one class, and "open" is followed by covers alone. Values that every block allows, and
any that are added later, lie in the class that has the list's own name.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from typing import Any

from hassil import Intents
from hassil.expression import Expression, ListReference, TextChunk
from hassil.intents import (
    IntentData,
    RangeSlotList,
    SlotList,
    TextSlotList,
    TextSlotValue,
    WildcardSlotList,
)
from hassil.sample import sample_expression
from hassil.util import check_excluded_context, check_required_context

from angie import limits
from angie.errors import AngieError
from angie.formats.notation import Place
from angie.tina.classes import Phrase, Phrases, with_numbers_said
from angie.tina.grammar import LISTED
from angie.tina.ranges import numbers
from angie.tina.rules import Network
from angie.tina.words import UNKNOWN, keys

Row = tuple[str, ...]
WILDCARD = "ANY__WORDS"


def allows(block: IntentData, context: Mapping[str, Any] | None) -> bool:
    """What the context does not mention is for the caller to know, and counts as met."""
    own = dict(context or {})
    is_met = check_required_context(block.requires_context, own, allow_missing_keys=True)
    return is_met and check_excluded_context(block.excludes_context, own)


@dataclass
class Words:
    """A list of words: each value with its phrases, and the blocks that each class serves."""

    category: str
    values: list[tuple[TextSlotValue, Phrases]] = field(default_factory=list)
    parts: dict[str, frozenset[int]] = field(default_factory=dict)


class Lists:
    """Makes each list's categories when a template first names it."""

    def __init__(self, intents: Intents, blocks: list[IntentData], place: Place) -> None:
        self._intents, self._blocks, self._place = intents, blocks, place
        self.networks: dict[str, Network] = {}
        self.classes: dict[str, Phrases] = {}
        self.slots: dict[str, str] = {}
        # By name and, for a list that is a block's own, that block's number.
        self.words: dict[tuple[str, int | None], Words] = {}

    def _defined(self, reference: ListReference, block: int) -> SlotList | None:
        name = reference.list_name
        own = self._blocks[block].slot_lists.get(name) or self._intents.slot_lists.get(name)
        inline = reference.get_inline_range()
        return RangeSlotList(name, *inline) if own is None and inline else own

    def _range(self, own: RangeSlotList) -> str:
        facts = (own.start, own.stop, own.step, own.fraction_type and own.fraction_type.name)
        category = "RANGE__" + "_".join(map(str, facts)).replace("-", "M").upper()
        if category not in self.networks:
            listed = list(islice(own.get_numbers(), limits.RANGE_NUMBERS + 1))
            if len(listed) > limits.RANGE_NUMBERS:
                raise AngieError(f"a range may have {limits.RANGE_NUMBERS:,} numbers")
            phrases = numbers(Decimal(str(round(number, 1))) for number in listed)
            self.networks[category] = Network.listing(phrases, self._place)
        return category

    def _wildcard(self) -> str:
        if WILDCARD not in self.networks:
            network = self.networks[WILDCARD] = Network(self._place)
            network.add_row([UNKNOWN], self._place)
            network.link(network.last, network.last)
        return WILDCARD

    def _phrases(self, value: TextSlotValue, rules: Mapping[str, Any]) -> Phrases:
        texts: Iterator[str] = iter(
            sample_expression(value.text_in, self._intents.slot_lists, dict(rules))
        )
        if isinstance(value.text_in, TextChunk):
            texts = iter([value.text_in.text])
        written = [" ".join(own.split()) for own in islice(texts, limits.TEMPLATE_WORD_FORMS + 1)]
        if len(written) > limits.TEMPLATE_WORD_FORMS:
            raise AngieError(f"a list's value may have {limits.TEMPLATE_WORD_FORMS:,} forms")
        return with_numbers_said({tuple(keys(t)): Phrase(t, t) for t in written if keys(t)})

    def _add_class(self, category: str, phrases: Phrases, name: str) -> None:
        self.classes[category], self.slots[category] = phrases, name
        self.networks[category] = Network(self._place)
        self.networks[category].add_row([category + LISTED], self._place)
        self.networks[category + LISTED] = Network.listing(phrases, self._place)

    def _words(self, reference: ListReference, block: int) -> Words:
        name, data = reference.list_name, self._blocks[block]
        key = name, block if name in data.slot_lists else None
        if key in self.words:
            return self.words[key]
        plain = re.sub("[^A-Z0-9]", "_", name.upper())
        words = self.words[key] = Words(f"LIST_{len(self.words)}_{plain}")
        defined = self._defined(reference, block)
        every = frozenset(range(len(self._blocks)))
        served: dict[str, frozenset[int]] = {}  # by context
        divided: dict[frozenset[int], dict[Row, Phrase]] = defaultdict(dict, {every: {}})
        for value in defined.values if isinstance(defined, TextSlotList) else ():
            if repr(value.context) not in served:
                allowed = (n for n in every if allows(self._blocks[n], value.context))
                served[repr(value.context)] = frozenset(allowed)
            phrases = self._phrases(value, self._intents.expansion_rules | data.expansion_rules)
            words.values.append((value, phrases))
            divided[served[repr(value.context)]] |= phrases
        for number, (blocks, phrases) in enumerate(divided.items()):
            category = f"{words.category}__{number}" if number else words.category
            self._add_class(category, phrases, name)
            words.parts[category] = blocks
        return words

    def categories(self, reference: ListReference, block: int) -> list[str]:
        defined = self._defined(reference, block)
        if isinstance(defined, RangeSlotList | WildcardSlotList):
            is_range = isinstance(defined, RangeSlotList)
            category = self._range(defined) if is_range else self._wildcard()  # type: ignore[arg-type]
            self.slots[category] = category.lower()
            return [category]
        parts = self._words(reference, block).parts
        return [category for category, blocks in parts.items() if block in blocks]

    def texts(self, reference: ListReference, block: int) -> list[str]:
        found = (self.classes.get(own, {}) for own in self.categories(reference, block))
        return [phrase.written for phrases in found for phrase in phrases.values()]


@dataclass
class BlockScope:
    """What the names in one block of templates refer to."""

    lists: Lists
    block: int
    rules: Mapping[str, Any]

    def rule(self, name: str) -> Expression:
        if name not in self.rules:
            raise AngieError(f"the rule <{name}> is not defined")
        expression: Expression = self.rules[name].expression
        return expression

    def categories(self, reference: ListReference) -> list[str]:
        return self.lists.categories(reference, self.block)

    def texts(self, reference: ListReference) -> list[str]:
        return self.lists.texts(reference, self.block)
