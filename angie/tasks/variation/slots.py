"""An alignment's phonemes as the grammar has them, each with the rules that fit it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from angie.formats.alignment import Alignment
from angie.formats.dictionary import Sounds
from angie.graphs.variants import Slot
from angie.model.parts import Parts
from angie.sublexical.rewrite import EDGE
from angie.sublexical.sounds import SYLLABIC, share_out
from angie.sublexical.variant_rules import Line, Realisation, VariantRules, offers_of
from angie.tasks.pronounce.entries import entry_for


class Unit(NamedTuple):
    """A slot, with what rules ask of it."""

    slot: Slot
    names: tuple[str, ...]  # by which rules know it
    sounds: Sounds  # the dictionary's: one, or two for such as `ing`
    syllable: int  # from 1; a consonant has that of the vowel after it


def units_of(parts: Parts, word: str, sounds: Sounds) -> list[Unit]:
    """The two halves of a doubled consonant are one unit, also where the first is syllabic."""
    (uppers,) = parts.structure.rows([entry_for(parts, word, sounds)])
    names = tuple(parts.language.phones.uppers[upper].phoneme for upper in uppers)
    units, first, syllable, shares = [], 0, 1, share_out(names, sounds)
    for stop, (name, shared) in enumerate(zip(names, shares, strict=True), 1):
        lacks_consonant = not shared or (name in SYLLABIC and shared[-1][-1].isdigit())
        if lacks_consonant and stop < len(uppers):
            continue
        slot = Slot(uppers[first:stop], uppers[stop] if stop < len(uppers) else None)
        # A rule for the l of "lip" is none for the last two sounds of "final" in "finally".
        known_as = names[first : first + 1 if names[first] in SYLLABIC else stop]
        joined = sum(shares[first:stop], ())
        units.append(Unit(slot, known_as, joined, syllable))
        first, syllable = stop, syllable + sum(sound[-1].isdigit() for sound in joined)
    return units


@cache
def _offered(lines: tuple[Line, ...]) -> tuple[tuple[Realisation, float], ...]:
    probabilities: dict[Realisation, float] = defaultdict(float)
    for offer in offers_of(lines):
        probabilities[offer.realisation] += offer.probability
    return tuple(probabilities.items())


def with_rules(
    rules: VariantRules, words: Sequence[tuple[str, Sequence[Unit]]]
) -> Iterator[list[tuple[Unit, tuple[Line, ...]]]]:
    """For each word of a run: its units with the rules' offers, and the lines that fit them."""
    edge, position = frozenset([EDGE]), 0
    symbols = [s for _, units in words for s in (*(frozenset(u.names) for u in units), edge)]
    for word, units in words:
        found = []
        for at, unit in enumerate(units, position):
            lines = tuple(rules.fitting(symbols, at, word, unit.syllable))
            found.append((unit._replace(slot=unit.slot._replace(offered=_offered(lines))), lines))
        position += len(units) + 1
        yield found


def phonemes_by_word(alignment: Alignment) -> list[list[int]]:
    """The numbers of each word's intervals in the tier `phonemes`."""
    tiers = alignment.tiers
    numbers: list[list[int]] = [[] for _ in tiers["words"]]
    for number, phoneme in enumerate(tiers["phonemes"]):
        morph = tiers["morphs"][phoneme.parent or 0]
        numbers[tiers["syllables"][morph.parent or 0].parent or 0].append(number)
    return numbers
