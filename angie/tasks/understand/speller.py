"""Sounds out and spells a word that no domain knows."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from angie.acoustic.graph import SegmentGraph
from angie.errors import AngieError
from angie.formats.dictionary import Sounds
from angie.model.parts import Parts
from angie.tasks.phones.recogniser import PhoneRecogniser
from angie.tasks.pronounce.p2g import p2g

_SPELLINGS = 5


class NewWord(NamedTuple):
    sounds: Sounds
    spellings: list[str]  # best first


class Speller:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    @cached_property
    def _recogniser(self) -> PhoneRecogniser:
        return PhoneRecogniser(self._parts, "angie")

    def prepare(self) -> None:
        """Load now what would hold up the first word."""
        self._parts.check("g2p", "p2g")
        _ = self._recogniser

    def spell(self, graph: SegmentGraph, start: int, end: int) -> NewWord:
        """ANGIE's best word between two frames. The lexicon's spellings come before guesses."""
        sounds = self._recogniser.one_word(graph.between(start, end))
        spellings: list[str] = []
        for guess in (False, True):
            (answer,) = p2g(self._parts, [" ".join(sounds)], _SPELLINGS, guess, paper=False)
            if not isinstance(answer, AngieError):
                spellings += [option.spelling for option in answer]
        different = list(dict.fromkeys(spellings))
        return NewWord(sounds, different[:_SPELLINGS])
