"""A domain's domain.yaml: its intents and slots, and what its categories do to features."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from angie.errors import AngieError, InputError
from angie.formats.notation import Place
from angie.formats.stored import check_stamp
from angie.formats.text import read_lines, read_yaml
from angie.tina.features import Role, Values
from angie.tina.words import keys

NEGATIONS = """no not never without except cancel don't dont doesn't didn't isn't won't can't
cannot shouldn't"""
_KEYS = (
    "format",
    "include",
    "intents",
    "slots",
    "never_skipped",
    "skip_anywhere",
    "strict",
    "typed_only",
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


class Settings:
    """`shared` is the folder of the subgrammars that a domain may include."""

    def __init__(self, path: Path, shared: Path) -> None:
        self._path, self.faults = path, list[AngieError]()
        own = read_yaml(path, as_text=True)
        check_stamp(own.get("format", "angie-domain 1"), "domain", path)
        for key in sorted(map(str, own.keys() - _KEYS)):
            self._refuse(key, f'no entry "{key}"; choose from {", ".join(_KEYS)}')
        try:
            self.intents = _named(own.get("intents", []))
            self.slots = _named(own.get("slots", []))
            self.never_skipped = set(keys(" ".join(_named(own.get("never_skipped", NEGATIONS)))))
            self.typed_only = set(keys(" ".join(_named(own.get("typed_only", [])))))
            self.skip_anywhere = self._switch(own, "skip_anywhere")
            self.is_strict = self._switch(own, "strict")
            self.roles = self._roles(own)
            self.included = self._included(_named(own.get("include", [])), shared)
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(path, f"an entry has the wrong shape ({error})") from None
        if self.skip_anywhere and self.is_strict:
            self._refuse("strict", "a strict domain skips no words, so drop skip_anywhere")

    def _switch(self, settings: Mapping[str, Any], name: str) -> bool:
        value = settings.get(name, "false").lower()
        if value not in ("true", "false"):
            self._refuse(name, f"{name} is true or false")
        return bool(value == "true")

    def where(self, text: str) -> Place:
        pattern = re.compile(rf"\b{re.escape(text)}\b")
        lines = (number for number, line in read_lines(self._path) if pattern.search(line))
        return Place(self._path, next(lines, 1))

    def _refuse(self, text: str, cause: str) -> None:
        self.faults.append(self.where(text).error(cause))

    def _roles(self, settings: Mapping[str, Any]) -> dict[str, Role]:
        roles = {}
        for category, own in (settings.get("features") or {}).items():
            words = own.pop("words", {})
            readings = {word: list(map(_values, text.split("|"))) for word, text in words.items()}
            needs, sets = _values(own.pop("needs", "")), _values(own.pop("sets", ""))
            roles[category] = Role(needs, sets, tuple(own.pop("fresh", "").split()), readings)
            if own:
                self._refuse(category, "features are: words, needs, sets, fresh")
        for category in _named(settings.get("generators", [])):
            roles.setdefault(category, Role()).generator = True
        for category in _named(settings.get("activators", [])):
            roles.setdefault(category, Role()).activator = True
        for category, kind in (settings.get("absorbers") or {}).items():
            roles.setdefault(category, Role()).absorbs = str(kind)
        return roles

    def _included(self, names: Mapping[str, str], shared: Path) -> list[Path]:
        known = sorted(path.stem for path in shared.glob("*.rules"))
        for name in names.keys() - known:
            self._refuse(name, f'cannot include "{name}"; there are: {", ".join(known)}')
        wanted = {*names, "numbers"} if names else set()  # dates and times are made of numbers
        return [shared / f"{name}.rules" for name in known if name in wanted]
