"""The grammar of some files of templates."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from hassil import Intents
from hassil.expression import Alternative, TextChunk
from hassil.intents import Intent, IntentData, SlotList, TextSlotList, TextSlotValue
from hassil.recognize import RecognizeResult, recognize_ranked
from hassil.util import normalize_text, remove_punctuation

from angie.formats.notation import Place
from angie.tina.classes import Phrases
from angie.tina.grammar import FRAGMENT, LISTED, ROOT, Grammar
from angie.tina.rules import BEGIN, Network, is_category
from angie.tina.settings import NEGATIONS
from angie.tina.templates.files import blaming, read_templates
from angie.tina.templates.lists import WILDCARD, BlockScope, Lists, allows
from angie.tina.templates.rules import Sentences
from angie.tina.trees import SKIPPED, Branch
from angie.tina.values import tidy
from angie.tina.words import Word, keys

Frame = dict[str, Any]
_NAME = "name"  # of several matches, Home Assistant takes the one in which this slot is longest
_HEARD = ("times", "unknown", "phonemes", "spellings")  # what a slot keeps of TINA's


class TemplateGrammar(Grammar):
    """`name` is the domain's. It has no intents of TINA's own, for hassil finds them."""

    has_templates = is_strict = True

    def __init__(self, name: str, paths: Sequence[Path]) -> None:
        self.name, place = name, Place(paths[0], 1)
        self._intents = intents = read_templates(paths)
        blocks = [block for intent in intents.intents.values() for block in intent.data]
        self._lists, self._sentences = Lists(intents, blocks, place), Sentences(place)
        self._add_templates(blocks, paths)

        self.networks = {ROOT: self._sentences.network, FRAGMENT: Network(place)}
        self.networks |= self._lists.networks
        self.classes, self.slots = self._lists.classes, self._lists.slots
        self.intents, self.roles, self.included = {}, {}, []
        self.abbreviations, self.typed_only, self.skip_anywhere = set(), set(), False
        self.never_skipped = set(keys(NEGATIONS))
        networks = (own for name, own in self.networks.items() if not name.endswith(LISTED))
        self.rule_words = {s for own in networks for s in own.symbols[1:] if not is_category(s)}
        self._matching = self._for_matching()

    def _add_templates(self, blocks: list[IntentData], paths: Sequence[Path]) -> None:
        """Words to skip may be said before a template, or after it."""
        sentences, intents = self._sentences, self._intents
        nothing = BlockScope(self._lists, 0, {})
        skipped = Alternative([TextChunk(f" {words} ") for words in intents.skip_words])
        start = {" ": {BEGIN, *sentences.add(skipped, nothing, {"": {BEGIN}})}}
        sentences.network.last.clear()
        for number, block in enumerate(blocks):
            scope = BlockScope(self._lists, number, intents.expansion_rules | block.expansion_rules)
            for template in block.sentences:
                with blaming(paths, template.text):
                    sentences.add(template.expression, scope, start)
        sentences.add_after_all(skipped, nothing)

    def category(self, name: str) -> str | None:
        """The class of the list of this name."""
        lists = self._lists.words.items()
        shared = ((own, words) for (own, block), words in lists if block is None)
        return next((words.category for own, words in shared if own.lower() == name.lower()), None)

    def class_names(self) -> set[str]:
        return {name for name, block in self._lists.words if block is None}

    def parts_of(self, category: str) -> list[str]:
        return next(list(own.parts) for own in self._lists.words.values() if category in own.parts)

    def with_class(self, name: str, phrases: Phrases) -> Grammar:
        grammar = super().with_class(name, phrases)
        assert isinstance(grammar, TemplateGrammar)
        grammar._matching = grammar._for_matching()
        return grammar

    def _values_now(self, key: tuple[str, int | None]) -> Iterator[TextSlotValue]:
        """A list's values that have not been removed, and those that were added."""
        words = self._lists.words[key]
        now = {row for category in words.parts for row in self.classes[category]}
        yield from (value for value, phrases in words.values if not now.isdisjoint(phrases))
        loaded = self._lists.classes[words.category]
        for row, phrase in self.classes[words.category].items():
            if loaded.get(row) != phrase:
                text = TextChunk(remove_punctuation(normalize_text(phrase.written)))
                yield TextSlotValue(text, phrase.value)

    def _for_matching(self) -> Intents:
        """With the lists as they are now. Contexts are left to `_match`, in a block's metadata."""
        lists: dict[str, SlotList] = {
            name: TextSlotList(name, list(self._values_now((name, block))))
            for name, block in self._lists.words
            if block is None
        }
        intents = {
            name: Intent(name, [_without_requirements(block) for block in intent.data])
            for name, intent in self._intents.intents.items()
        }
        return dataclasses.replace(
            self._intents, intents=intents, slot_lists=self._intents.slot_lists | lists
        )

    def _match(self, text: str) -> RecognizeResult | None:
        """A match that needs no context but that of its own names goes before the others."""
        words = self._lists.words.values()
        of_names = {key for own in words for value, _ in own.values for key in value.context or ()}
        results = recognize_ranked(text, self._matching, best_slot_name=_NAME)
        allowed = [own for own in results if allows(_block_of(own), own.context)]

        def assumes(result: RecognizeResult) -> bool:
            return bool(
                of_names & _block_of(result).requires_context.keys() - result.context.keys()
            )

        return min(allowed, key=assumes, default=None)

    def _value_text(self, branch: Branch, text: str, words: Sequence[Word]) -> str:
        if branch.label == WILDCARD:
            return text[words[branch.start].start : words[branch.end - 1].end]
        listed = branch.children[0] if branch.label in self.classes else branch
        phrases = self.networks[listed.label].phrases or {}
        phrase = phrases[tuple(child.label for child in listed.children)]
        return phrase.written if branch.label in self.classes else str(phrase.value)

    def _spelled(
        self, text: str, words: Sequence[Word], trees: Sequence[Branch]
    ) -> tuple[str, list[tuple[int, int]]] | None:
        """A parse as its template writes it, and where each of its slots lies in that."""
        whole = [tree for tree in trees if tree.label != SKIPPED]
        if len(whole) != 1 or not all(branch.finished for branch in whole[0].walk()):
            return None
        children = [child for child in whole[0].children if child.label != SKIPPED]
        spellings = self._sentences.spelled([child.label for child in children])
        if spellings is None:
            return None
        spelled, spans = "", []
        for child, spelling in zip(children, spellings, strict=False):
            spelled = (spelled + spelling).lstrip()
            if child.children:
                value = self._value_text(child, text, words)
                spans.append((len(spelled), len(spelled) + len(value)))
                spelled += value
        return (spelled + spellings[-1]).rstrip(), spans

    def restated(
        self, text: str, words: Sequence[Word], trees: Sequence[Branch], frame: Frame
    ) -> tuple[str, Frame] | None:
        spelled, spans = self._spelled(text, words, trees) or ("", [])
        if not spelled or not (result := self._match(spelled)):
            return None
        slots = _slots(result)
        for slot in slots:
            for (start, end), heard in zip(spans, frame["slots"], strict=True):
                if start < slot["end"] and slot["start"] < end:
                    slot |= {key: heard[key] for key in _HEARD if key in heard}
        return spelled, frame | {"intent": result.intent.name, "slots": slots}

    def as_typed(self, text: str) -> Frame | None:
        """The frame of a text that hassil matches as it stands."""
        if not (result := self._match(text)):
            return None
        slots = _slots(result)
        return {"intent": result.intent.name, "slots": slots, "full_parse": True, "skipped": []}


def _without_requirements(block: IntentData) -> IntentData:
    return dataclasses.replace(block, requires_context={}, metadata={"block": block})


def _block_of(result: RecognizeResult) -> IntentData:
    block: IntentData = (result.intent_metadata or {})["block"]
    return block


def _from_context(result: RecognizeResult) -> Iterator[tuple[str, Any]]:
    """The slots that a block copies from its names' contexts."""
    for key, wanted in _block_of(result).requires_context.items():
        if isinstance(wanted, Mapping) and wanted.get("slot") and key in result.context:
            value = result.context[key]
            name = wanted["slot"] if isinstance(wanted["slot"], str) else key
            yield name, value.get("value") if isinstance(value, Mapping) else value


def _slots(result: RecognizeResult) -> list[Frame]:
    """A slot that was not said has its value for its words, and takes up no text."""
    found = [(own.name, own.value, own.text.strip(), own.text_span) for own in result.entities_list]
    copied = (pair for pair in _from_context(result) if pair[0] not in result.entities)
    found += [(name, value, "", None) for name, value in copied]
    slots = []
    for name, value, said, span in found:
        start = result.original_text.find(said, span[0]) if span else 0
        start, end = (start, start + len(said)) if start >= 0 or not span else span
        typed = value.strip() if isinstance(value, str) else tidy(value)
        slots.append(
            {"name": name, "value": said or str(typed), "start": start, "end": end, "typed": typed}
        )
    return slots
