"""The papers' sound-to-letter search: letters are proposed freely and filtered on the phonemes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from angie.formats.dictionary import Sounds, without_stress
from angie.sublexical.constraints import Constraint, any_terminals, constraint
from angie.sublexical.parser import Parse, Parser
from angie.sublexical.rewrite import Rewrites
from angie.sublexical.sounds import sounds_of

_BEAM, _WIDTH = 60, 8.0
# Theories with as many letters may have covered more sounds or fewer. A bonus for each sound
# evens that out; complete theories all earn the same.
_PROGRESS = 3.0


class Respeller:
    def __init__(self, parser: Parser, rules: Rewrites) -> None:
        self._parser = parser
        self._by_sounds: dict[Sounds, list[int]] = defaultdict(list)
        self._by_phoneme: dict[str, list[int]] = defaultdict(list)
        for number, upper in enumerate(parser.columns.uppers):
            self._by_phoneme[upper.phoneme].append(number)
            own = {rule.results[0][0] for rule in rules.by_target.get(upper.phoneme, ())}
            for sounds in own | {sounds_of(rules, [upper])[0]}:
                for form in {sounds, without_stress(sounds)}:
                    self._by_sounds[form].append(number)

    def _search(self, track: Constraint, length: int, nbest: int) -> list[Parse]:
        text = any_terminals(self._parser.columns, 2 * length + 4)
        parses = self._parser.parse(text, track, nbest, _BEAM, width=_WIDTH)
        parses = parses or self._parser.parse(text, track, nbest, _BEAM)
        return [parse._replace(score=parse.score - _PROGRESS * length) for parse in parses]

    def from_phonemes(self, phonemes: Sequence[str], nbest: int) -> list[Parse]:
        arcs = [
            (at, at + 1, upper, _PROGRESS)
            for at, phoneme in enumerate(phonemes)
            for upper in self._by_phoneme[phoneme]
        ]
        return self._search(constraint(arcs, [len(phonemes)]), len(phonemes), nbest)

    def from_sounds(self, sounds: Sounds, nbest: int) -> list[Parse]:
        """From ARPAbet. Odd nodes lie after the silent half of an ambisyllabic consonant."""
        arcs = []
        for at in range(len(sounds)):
            arcs += [(2 * at, 2 * at + 1, upper, 0.0) for upper in self._by_sounds[()] if at]
            for size in (1, 2)[: len(sounds) - at]:
                arcs += [
                    (2 * at + half, 2 * (at + size), upper, _PROGRESS * size)
                    for upper in self._by_sounds.get(sounds[at : at + size], ())
                    for half in (0, 1)
                ]
        return self._search(constraint(arcs, [2 * len(sounds)]), len(sounds), nbest)
