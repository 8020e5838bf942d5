"""Feature unification and the trace mechanism. Both ride on a register, left to right."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

Values = tuple[tuple[str, str], ...]
CLASS = "class"  # the feature that a trace must match


class Register(NamedTuple):
    """`focus` is the class of what a generator has read; an activator sets it `floating`."""

    values: Values = ()
    focus: str | None = None
    floating: str | None = None


def unify(values: Values, more: Values) -> Values | None:
    merged = dict(values)
    for name, value in more:
        if merged.setdefault(name, value) != value:
            return None
    return tuple(sorted(merged.items()))


@dataclass
class Role:
    """What one category does to the register."""

    needs: Values = ()  # unified on entering
    sets: Values = ()  # imposed on leaving
    fresh: tuple[str, ...] = ()  # features that start anew inside, and are restored on leaving
    words: Mapping[str, list[Values]] = field(default_factory=dict)  # each word's readings
    generator: bool = False
    activator: bool = False
    absorbs: str | None = None

    def enter(self, register: Register) -> tuple[Register, Values] | None:
        """The register inside, and what to restore; None if the features clash."""
        values, focus, floating = register
        fresh = (*self.fresh, CLASS) if self.generator else self.fresh
        inside = unify(tuple(pair for pair in values if pair[0] not in fresh), self.needs)
        if inside is None:
            return None
        if self.activator and focus is not None:
            focus, floating = None, focus
        return Register(inside, focus, floating), tuple(p for p in values if p[0] in fresh)

    def leave(self, register: Register, saved: Values) -> Register | None:
        """None if an activator ends with its constituent still unabsorbed."""
        values, focus, floating = register
        if self.activator and floating is not None:
            return None
        merged = {name: value for name, value in values if name not in self.fresh}
        if self.generator:
            focus = merged.pop(CLASS, "")
        return Register(
            tuple(sorted((merged | dict(saved) | dict(self.sets)).items())), focus, floating
        )

    def read(self, register: Register, word: str) -> Iterator[Register]:
        """The registers after a word that stands directly under this category."""
        readings = self.words.get(word, [()])
        for values in dict.fromkeys(unify(register.values, reading) for reading in readings):
            if values is not None:
                yield register._replace(values=values)
