"""Recasts word-level parses for the syllable-only grammar, in which each morph is a word."""

from __future__ import annotations

from collections.abc import Sequence

from angie.errors import AngieError
from angie.sublexical.columns import MORPH, Columns, Upper
from angie.sublexical.counts import END, Counts, Steps


class Syllables:
    def __init__(self, words: Columns, syllables: Columns) -> None:
        self.words, self._syllables, self._uppers = words, syllables, []
        for morph, part, phoneme in words.uppers:
            upper = Upper("STRESSED" if morph.startswith("SROOT") else "UNSTRESSED", part, phoneme)
            if upper not in syllables.upper_id:
                raise AngieError(f"syllables.rules does not allow {part} under {upper.morph}")
            self._uppers.append(syllables.upper_id[upper])
        self._columns = syllables.number[
            [self._uppers[u] for u in words.upper], words.terminal
        ].tolist()

    def uppers(self, morph: Sequence[int]) -> tuple[int, ...]:
        return tuple(self._uppers[upper] for upper in morph)

    def split(self, word: Steps) -> list[Steps]:
        """One parse for each of the word's morphs."""
        morphs: list[list[tuple[int, int]]] = []
        for column, level in word:
            if level == MORPH:
                morphs.append([])
            morphs[-1].append((self._columns[column], level))
        return [tuple(morph) for morph in morphs]

    def counts(self, words: Counts) -> Counts:
        """Word-level counts with every morph boundary made a word boundary."""
        old, new = words.columns, Counts(self._syllables)
        for (row, column, level), count in words.table.items():
            own = self._columns[row] if row < len(old) else row - len(old) + len(new.columns)
            if column != END and level == MORPH and row < len(old):
                new.table[own, END, MORPH] += count
                own = new.columns.row_after(int(old.terminal[row]))
            new.table[own, END if column == END else self._columns[column], level] += count
        return new
