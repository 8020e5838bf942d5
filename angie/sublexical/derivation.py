"""Derives lexicon entries by parsing each spelling under the constraint of its pronunciation."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from angie.formats.dictionary import Sounds
from angie.sublexical.columns import MORPH
from angie.sublexical.constraints import chains
from angie.sublexical.counts import Counts
from angie.sublexical.letters import Speller, spelling_of
from angie.sublexical.lexicon import Entry
from angie.sublexical.morphology import Analysis, Morphology, with_stress
from angie.sublexical.parser import Parser
from angie.sublexical.probabilities import Grammar, untrained
from angie.sublexical.structure import Structure
from angie.sublexical.trees import Column, letters_of, named, nodes, respelled, spelled_morphs

_BEAM = 200
_LEARNING_WORDS = 25_000
_LEARNING_PASSES = 4


class Derived(NamedTuple):
    """An entry and its parse, which is empty where the spelling rules do not cover the word."""

    entry: Entry
    columns: tuple[Column, ...]


class Deriver:
    """`dictionary` is where stems and the halves of compounds are looked up."""

    def __init__(
        self, speller: Speller, morphology: Morphology, dictionary: Mapping[str, Sequence[Sounds]]
    ) -> None:
        self.speller, self.morphology, self.dictionary = speller, morphology, dictionary
        self.columns = speller.columns
        self._structure = Structure(self.columns)

    def _options(self, word: str, sounds: Sounds) -> list[tuple[Analysis, list[int]]]:
        options = []
        for analysis in self.morphology.analyses(word, sounds, self.dictionary):
            uppers = [self._structure.morph(*morph) for morph in analysis.morphs]
            if all(uppers):
                options.append((analysis, list(itertools.chain(*uppers))))
        return options

    def _parse(self, parser: Parser, word: str, sounds: Sounds) -> list[tuple[int, int]]:
        options = self._options(word, sounds)
        track, _ = chains([(uppers, analysis.bonus) for analysis, uppers in options])
        parses = self.speller.parse(parser, spelling_of(word), track, beam=_BEAM)
        return parses[0].steps if parses else []

    def _pronunciations(self) -> Iterator[tuple[str, Sounds]]:
        for word, variants in self.dictionary.items():
            for sounds in variants:
                yield word, with_stress(sounds)

    def learn(self) -> Parser:
        """Learn which letters go with which phoneme by Viterbi training, from no knowledge."""
        pairs = list(self._pronunciations())
        sample = pairs[:: max(1, len(pairs) // _LEARNING_WORDS)]
        parser = Parser(untrained(self.columns))
        for _ in range(_LEARNING_PASSES):
            counts = Counts(self.columns)
            for word, sounds in sample:
                if steps := self._parse(parser, word, sounds):
                    counts.add_words([steps])
            parser = Parser(Grammar(counts))
        return parser

    def derive(self, parser: Parser, word: str, sounds: Sounds) -> Derived:
        sounds = with_stress(sounds)
        if steps := self._parse(parser, word, sounds):
            row = self._with_prefixes(named(self.columns, steps))
            return Derived(Entry(word, spelled_morphs(row), sounds), row)
        plainest = self._options(word, sounds)[-1][0]
        morphs = tuple(respelled(morph.category, morph.phonemes) for morph in plainest.morphs)
        return Derived(Entry(word, morphs, sounds), ())

    def derive_all(self) -> list[Derived]:
        parser = self.learn()
        return [self.derive(parser, word, sounds) for word, sounds in self._pronunciations()]

    def _with_prefixes(self, row: tuple[Column, ...]) -> tuple[Column, ...]:
        columns = list(row)
        for category, start, end in nodes(row, MORPH)[:-1]:
            spelling = "".join(letters_of(column.terminal) for column in row[start:end])
            if category != "UROOT" or spelling not in self.morphology.prefixes:
                break
            columns[start:end] = [column._replace(morph="PRE") for column in row[start:end]]
        return tuple(columns)
