"""A folder of rule files, and what each of them is compiled into."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from angie.errors import AngieError, Faults
from angie.formats.notation import Statement, read_statements
from angie.sublexical.columns import Columns
from angie.sublexical.letters import Speller
from angie.sublexical.morphology import Morphology
from angie.sublexical.rewrite import Rewrites


class Language:
    """`replaced` names files that stand in for the folder's own."""

    def __init__(self, folder: Path, replaced: Mapping[str, Path] | None = None) -> None:
        self._folder, self._replaced = folder, replaced or {}

    def _path(self, name: str) -> Path:
        return self._replaced.get(name, self._folder / name)

    def _columns(self, top: str, bottom: str) -> Columns:
        return Columns.read([self._path(f"{name}.rules") for name in (top, "parts", bottom)])

    @cached_property
    def letters(self) -> Columns:
        return self._columns("words", "letters")

    @cached_property
    def phones(self) -> Columns:
        return self._columns("words", "phones")

    @cached_property
    def syllables(self) -> Columns:
        """The phone grammar with syllables for words."""
        return self._columns("syllables", "phones")

    @cached_property
    def speller(self) -> Speller:
        return Speller(self.letters, Rewrites(self._path("meta.rules")))

    @cached_property
    def morphology(self) -> Morphology:
        return Morphology(self._path("morphology.yaml"))

    @cached_property
    def sounds(self) -> Rewrites:
        return Rewrites(self._path("sounds.rules"))

    @cached_property
    def seeds(self) -> Rewrites:
        return Rewrites(self._path("seeds.rules"))

    @cached_property
    def joins(self) -> Rewrites:
        return Rewrites(self._path("joins.rules"))

    @cached_property
    def phone_classes(self) -> dict[str, tuple[str, ...]]:
        def refuse(statement: Statement) -> None:
            raise statement.place.error("this file holds only sets")

        return read_statements(self._path("classes.rules"), refuse)

    def faults(self) -> list[AngieError]:
        """Compile everything, and return what is wrong."""
        faults: dict[str, AngieError] = {}
        for name, member in vars(Language).items():
            try:
                if isinstance(member, cached_property):
                    getattr(self, name)
            except AngieError as error:
                found = error.faults if isinstance(error, Faults) else [error]
                faults.update({str(fault): fault for fault in found})
        return list(faults.values())
