"""A domain's grammar, read from its folder and checked."""

from __future__ import annotations

import copy
import difflib
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from angie.errors import AngieError, InputError, raise_faults
from angie.formats.notation import Place
from angie.formats.text import read_text
from angie.tina.classes import Phrases, read_phrases, with_numbers_said
from angie.tina.rules import BEGIN, Network, is_category, read_rules
from angie.tina.settings import Settings
from angie.tina.words import FORMS, UNKNOWN, Word

if TYPE_CHECKING:
    from angie.tina.trees import Branch

DOMAIN_FILE, ROOT, FRAGMENT = "domain.yaml", "SENTENCE", "FRAGMENT"
LISTED = "__LISTED"  # ends the name of the category that holds a class's list
LONGEST_CHAIN = 100


class Grammar:
    """`shared` is the folder of the subgrammars that a domain may include."""

    has_templates = False

    def __init__(self, folder: Path, shared: Path) -> None:
        if not (folder / DOMAIN_FILE).is_file():
            raise InputError(folder, f"not a domain: it has no {DOMAIN_FILE}")
        self.name, self.networks = folder.resolve().name, dict[str, Network]()
        self.abbreviations: set[str] = set()
        self.classes: dict[str, Phrases] = {}
        in_full: set[str] = set()
        self._settings = settings = Settings(folder / DOMAIN_FILE, shared)
        self.intents, self.slots, self.roles = settings.intents, settings.slots, settings.roles
        self.never_skipped, included = settings.never_skipped, settings.included
        self.skip_anywhere, self.included = settings.skip_anywhere, included
        self.is_strict = settings.is_strict
        self._faults = list(settings.faults)
        for path in [*sorted(folder.glob("[!.]*.rules")), *included]:
            self._faults += read_rules(path, self.networks)
            rules = re.sub(r"#.*|\{[^{}]*\}", "", read_text(path))
            self.abbreviations.update(re.findall(r"([a-z]+)\.(?=[\s|)\]]|$)", rules))
            in_full.update(re.findall(r"([a-z]+)(?=[\s|)\]+]|$)", rules))
        self.typed_only = settings.typed_only | (self.abbreviations - in_full)
        self.rule_words = {
            s for own in self.networks.values() for s in own.symbols[1:] if not is_category(s)
        }
        for path in sorted(folder.glob("classes/[!.]*.txt")):
            self._read_class(path)
        raise_faults(self._faults)
        if ROOT not in self.networks:
            raise InputError(folder, f"no .rules file here has a rule for {ROOT}")
        if FRAGMENT not in self.networks:
            self.networks[FRAGMENT] = Network(self.networks[ROOT].place)
            for category in [ROOT, *filter(self.networks.__contains__, self.slots)]:
                self.networks[FRAGMENT].add_row([category], self.networks[ROOT].place)
        raise_faults([*self._undefined(), *self._unreachable(included), *self._left_recursion()])

    def _read_class(self, path: Path) -> None:
        """One phrase a line. They join any rules that the category has."""
        name, first = path.stem.upper(), Place(path, 1)
        self.networks.setdefault(name, Network(first)).add_row([name + LISTED], first)
        try:
            phrases = self.classes[name] = with_numbers_said(read_phrases(path))
        except AngieError as fault:
            self._faults.append(fault)
            return
        self.networks[name + LISTED] = Network.listing(phrases, first)
        if not is_category(name) or not phrases:
            self._faults.append(
                first.error("a class needs a name like city.txt, and one phrase a line")
            )

    def category(self, name: str) -> str | None:
        """The category of this name, or else that of the slot of this name; case is ignored."""
        slots = (own for own, slot in self.slots.items() if slot.lower() == name.lower())
        found = name.upper() if name.upper() in self.networks else next(slots, None)
        # A slot that only wraps a class stands for that class.
        while found and found not in self.classes and len(self.networks[found].symbols) == 2:
            if not (children := self.children(found)):
                break
            found = children[0][0]
        return found

    def class_names(self) -> set[str]:
        """Those that `category` knows, for a message."""
        return {self.slots.get(own, own.lower()) for own in (*self.slots, *self.classes)}

    def parts_of(self, category: str) -> list[str]:
        """The classes that together list what a user sees as this one."""
        return [category]

    def restated(
        self, text: str, words: Sequence[Word], trees: Sequence[Branch], frame: dict[str, Any]
    ) -> tuple[str, dict[str, Any]] | None:
        """A parse's text and frame as the domain gives them out; None if it has no meaning."""
        return text, frame

    def as_typed(self, text: str) -> dict[str, Any] | None:
        """A frame for typed text that needs no parse."""
        return None

    def with_class(self, name: str, phrases: Phrases) -> Grammar:
        """A copy in which the category `name` lists these phrases."""
        grammar, place = copy.copy(self), self.networks[name].place
        grammar.classes = self.classes | {name: phrases}
        grammar.networks = self.networks | {name + LISTED: Network.listing(phrases, place)}
        if name not in self.classes:
            grammar.networks[name] = copy.deepcopy(self.networks[name])
            grammar.networks[name].add_row([name + LISTED], place)
        return grammar

    def children(self, category: str, first: bool = False) -> list[tuple[str, Place]]:
        """The categories that its rules use, or only those that they can start with."""
        own = self.networks[category]
        if own.phrases is not None:
            return []
        positions = sorted(own.following[BEGIN]) if first else range(1, len(own.symbols))
        found = ((own.symbols[at], own.written[at] or own.place) for at in positions)
        return [
            (s, place) for s, place in found if is_category(s) and s != UNKNOWN and s not in FORMS
        ]

    def below(self, categories: Iterable[str], without: Container[str] = ()) -> set[str]:
        """These categories and all that they lead to, but not by way of those `without`."""
        reached = set(categories)
        todo = list(reached)
        while todo:
            new = {c for c, _ in self.children(todo.pop()) if c in self.networks} - reached
            new = {category for category in new if category not in without}
            reached |= new
            todo += new
        return reached

    @property
    def has_free_text(self) -> bool:
        return any(UNKNOWN in network.symbols for network in self.networks.values())

    def words_below(self, categories: Iterable[str]) -> set[str]:
        """Those of the rules and the lists that these categories lead to."""
        networks = (self.networks[category] for category in self.below(categories))
        return {s for network in networks for s in network.symbols[1:] if not is_category(s)}

    def _undefined(self) -> Iterator[AngieError]:
        uses = [use for category in self.networks for use in self.children(category)]
        uses += [
            (c, self._settings.where(c))
            for c in (*self.intents, *self.slots, *self.roles)
            if c not in self.networks
        ]
        for category, place in dict.fromkeys(uses):
            if category not in self.networks:
                nearest = difflib.get_close_matches(category, self.networks, 1)
                yield place.error(
                    f"{category} is not defined" + "".join(f"; is it {n}?" for n in nearest)
                )

    def _unreachable(self, included: list[Path]) -> Iterator[AngieError]:
        reached = self.below([ROOT, FRAGMENT])
        for category, own in self.networks.items():
            if (
                category not in reached
                and own.place.path not in included
                and not category.endswith(LISTED)
            ):
                yield own.place.error(f"{category} cannot be reached from {ROOT}")

    def _left_recursion(self) -> Iterator[AngieError]:
        """A top-down parser would never get to the first word. Also bounds how far down that is."""
        heights: dict[str, int] = {}

        def visit(path: list[str]) -> Iterator[AngieError]:
            height = 0
            for child, place in self.children(path[-1], first=True):
                if child in path:
                    circle = " -> ".join([*path[path.index(child) :], child])
                    yield place.error(
                        f"left recursion: {circle}; to repeat something, write it with +"
                    )
                elif len(path) + heights.get(child, 0) > LONGEST_CHAIN:
                    yield place.error(
                        f"more than {LONGEST_CHAIN} categories each start with the next"
                    )
                elif child in self.networks:
                    yield from () if child in heights else visit([*path, child])
                    height = max(height, heights[child] + 1)
            heights[path[-1]] = height

        for category in self.networks:
            yield from () if category in heights else visit([category])
