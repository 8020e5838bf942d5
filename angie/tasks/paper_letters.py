"""The 1996 paper's letter-to-sound and sound-to-letter system: the column grammar alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from angie.formats.dictionary import Sounds
from angie.sublexical.columns import PHONEME, Upper
from angie.sublexical.language import Language
from angie.sublexical.parser import PAPER_BEAM, Parse, Parser
from angie.sublexical.sounds import sounds_of
from angie.sublexical.spelling import Respeller
from angie.sublexical.trees import letters_of, named
from angie.tasks.converter import Candidate, Ranked, ranked

_COMPLETED = 5  # the paper chose its spelling from the first five completed theories


class PaperLetters:
    def __init__(self, language: Language, parser: Parser) -> None:
        self._language, self._parser = language, parser

    @cached_property
    def _respeller(self) -> Respeller:
        return Respeller(self._parser, self._language.sounds)

    def _sounds(self, parse: Parse) -> tuple[str, ...]:
        row = named(self._parser.columns, parse.steps)
        uppers = [Upper(*column[:3]) for column in row if column.level >= PHONEME]
        return tuple(sound for own in sounds_of(self._language.sounds, uppers) for sound in own)

    def _letters(self, parse: Parse) -> tuple[str, ...]:
        row = named(self._parser.columns, parse.steps)
        return tuple("".join(letters_of(column.terminal) for column in row))

    @staticmethod
    def _ranked(
        parses: Sequence[Parse], read: Callable[[Parse], tuple[str, ...]], nbest: int
    ) -> Ranked:
        """Parses that differ only above the phonemes, or in how letters group, count together."""
        return ranked([Candidate(read(p), np.array([p.score])) for p in parses], np.ones(1))[:nbest]

    def pronounce(self, spelling: str, nbest: int = 1) -> Ranked:
        beam = max(PAPER_BEAM, 4 * nbest)
        parses = self._language.speller.parse(self._parser, spelling, None, beam, beam)
        return self._ranked(parses, self._sounds, nbest)

    def spell(self, sounds: Sounds, nbest: int = 1) -> Ranked:
        return self._ranked(
            self._respeller.from_sounds(sounds, _COMPLETED * nbest), self._letters, nbest
        )

    def spell_phonemes(self, phonemes: Sequence[str]) -> Ranked:
        return self._ranked(self._respeller.from_phonemes(phonemes, _COMPLETED), self._letters, 1)
