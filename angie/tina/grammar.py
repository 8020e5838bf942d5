"""A domain's grammar, read from its folder and checked."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from angie.errors import AngieError, InputError, raise_faults
from angie.formats.notation import Place
from angie.formats.stored import check_stamp
from angie.formats.text import read_lines, read_text, read_yaml
from angie.tina.features import Role, Values
from angie.tina.rules import BEGIN, Network, is_category, read_rules
from angie.tina.words import FORMS, UNKNOWN, keys

DOMAIN_FILE, ROOT, FRAGMENT = "domain.yaml", "SENTENCE", "FRAGMENT"
LISTED = "__LISTED"  # ends the name of the category that holds a class's list
LONGEST_CHAIN = 100
_NEGATIONS = "no not never without except don't dont doesn't isn't won't"
_KEYS = (
    "format",
    "include",
    "intents",
    "slots",
    "never_skipped",
    "features",
    "generators",
    "activators",
    "absorbers",
)


def _values(text: str) -> Values:
    """From `number=plural mode=finite`."""
    return tuple(
        sorted((name, value) for name, value in (pair.split("=") for pair in text.split()))
    )


def _named(entries: Any) -> dict[str, str]:
    """A list of categories is named by them, in lower case."""
    if isinstance(entries, Mapping):
        return {category: str(name or category.lower()) for category, name in entries.items()}
    listed = entries.replace(",", " ").split() if isinstance(entries, str) else entries
    return {category: category.lower() for category in listed}


class Grammar:
    """`shared` is the folder of the subgrammars that a domain may include."""

    def __init__(self, folder: Path, shared: Path) -> None:
        self._path = folder / DOMAIN_FILE
        if not self._path.is_file():
            raise InputError(folder, f"not a domain: it has no {DOMAIN_FILE}")
        self.name, self.networks = folder.resolve().name, dict[str, Network]()
        self.abbreviations: set[str] = set()
        self._faults: list[AngieError] = []
        try:
            included = self._read_settings(read_yaml(self._path, as_text=True), shared)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(self._path, f"an entry has the wrong shape ({error})") from None
        for path in [*sorted(folder.glob("[!.]*.rules")), *included]:
            self._faults += read_rules(path, self.networks)
            rules = re.sub("#.*", "", read_text(path))
            self.abbreviations.update(re.findall(r"([a-z]+)\.(?=[\s|)\]]|$)", rules))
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

    def _where(self, text: str) -> Place:
        lines = (
            n for n, line in read_lines(self._path) if re.search(rf"\b{re.escape(text)}\b", line)
        )
        return Place(self._path, next(lines, 1))

    def _read_settings(self, settings: Mapping[str, Any], shared: Path) -> list[Path]:
        check_stamp(settings.get("format", "angie-domain 1"), "domain", self._path)
        for key in sorted(map(str, settings.keys() - _KEYS)):
            self._faults.append(
                self._where(key).error(f'no entry "{key}"; choose from {", ".join(_KEYS)}')
            )
        self.intents, self.slots = (
            _named(settings.get("intents", [])),
            _named(settings.get("slots", [])),
        )
        self.never_skipped = set(keys(" ".join(_named(settings.get("never_skipped", _NEGATIONS)))))
        self.roles: dict[str, Role] = {}
        for category, own in (settings.get("features") or {}).items():
            readings = {
                w: [_values(r) for r in text.split("|")] for w, text in own.pop("words", {}).items()
            }
            needs, sets = _values(own.pop("needs", "")), _values(own.pop("sets", ""))
            self.roles[category] = Role(needs, sets, tuple(own.pop("fresh", "").split()), readings)
            if own:
                self._faults.append(
                    self._where(category).error("features are: words, needs, sets, fresh")
                )
        for category in _named(settings.get("generators", [])):
            self.roles.setdefault(category, Role()).generator = True
        for category in _named(settings.get("activators", [])):
            self.roles.setdefault(category, Role()).activator = True
        for category, kind in (settings.get("absorbers") or {}).items():
            self.roles.setdefault(category, Role()).absorbs = str(kind)
        known, names = (
            sorted(path.stem for path in shared.glob("*.rules")),
            _named(settings.get("include", [])),
        )
        for name in names.keys() - known:
            self._faults.append(
                self._where(name).error(f'cannot include "{name}"; there are: {", ".join(known)}')
            )
        # Dates and times are made of numbers.
        return [
            shared / f"{name}.rules"
            for name in known
            if name in names or (names and name == "numbers")
        ]

    def _read_class(self, path: Path) -> None:
        """One phrase a line. They join any rules that the category has."""
        name, first = path.stem.upper(), Place(path, 1)
        listed = self.networks[name + LISTED] = Network(first)
        self.networks.setdefault(name, Network(first)).add_row([name + LISTED], first)
        for number, line in read_lines(path):
            if words := keys(line.partition("#")[0]):
                listed.add_row(words, Place(path, number))
            elif not line.startswith("#"):
                self._faults.append(InputError(path, "this line has no words", number))
        if not is_category(name) or not listed.last:
            self._faults.append(
                first.error("a class needs a name like city.txt, and one phrase a line")
            )

    def children(self, category: str, first: bool = False) -> list[tuple[str, Place]]:
        """The categories that its rules use, or only those that they can start with."""
        own = self.networks[category]
        positions = sorted(own.following[BEGIN]) if first else range(1, len(own.symbols))
        found = ((own.symbols[at], own.written[at] or own.place) for at in positions)
        return [
            (s, place) for s, place in found if is_category(s) and s != UNKNOWN and s not in FORMS
        ]

    def _undefined(self) -> Iterator[AngieError]:
        uses = [use for category in self.networks for use in self.children(category)]
        uses += [
            (c, self._where(c))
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
        reached, todo = {ROOT, FRAGMENT}, [ROOT, FRAGMENT]
        while todo:
            new = {c for c, _ in self.children(todo.pop()) if c in self.networks} - reached
            reached |= new
            todo += new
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
