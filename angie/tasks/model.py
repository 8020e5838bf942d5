"""The public face of a model."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from angie.errors import AngieError
from angie.sublexical.trees import Tree
from angie.tasks.parse import parse_letters, parse_phones, words_of
from angie.tasks.parts import Parts
from angie.tasks.places import ENGLISH


class Model:
    """A model, as `angie.load` returns it."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    def words(self, text: str) -> list[str]:
        """The normalised words of a text: "Café 2" gives cafe and two."""
        return words_of(self._parts, text)

    def parse(
        self,
        word: str,
        *,
        nbest: int = 1,
        guess: bool = False,
        phones: bool | str | Sequence[str] = False,
    ) -> list[Tree]:
        """Up to `nbest` parse trees of one word, best first.

        The terminals are its letters; `guess` ignores the lexicon. With `phones=True` they are the
        word's likeliest realisations, and with phones such as "ih n axr dcl d uw s", those phones.
        """
        word, *others = words_of(self._parts, word)
        if others or nbest < 1:
            raise AngieError("parse takes one word, and an nbest of 1 or more")
        if phones is False:
            return parse_letters(self._parts, word, nbest, guess)
        given = [] if phones is True else phones.split() if isinstance(phones, str) else phones
        return parse_phones(self._parts, word, nbest, given, guess)


def load(folder: str | PathLike[str] | None = None) -> Model:
    """The model in a folder, by default the bundled English one."""
    return Model(Parts(ENGLISH if folder is None else Path(folder)))
