"""From ANGIE's columns to the five tiers."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from angie.acoustic.features import seconds
from angie.compute.arrays import Array
from angie.formats.alignment import TIERS, Interval
from angie.formats.timit import AS_IN_TIMIT
from angie.model.parts import Parts
from angie.sublexical.columns import MORPH, PHONEME, Columns
from angie.sublexical.lexicon import Entry
from angie.sublexical.sounds import phones_of_each, share_out, syllables_of
from angie.sublexical.trees import Column, named, nodes
from angie.tasks.align.pieces import Piece
from angie.tasks.align.script import Script


class Phone(NamedTuple):
    label: str
    start: int
    end: int


class Sound(NamedTuple):
    label: str
    phones: list[Phone]
    morph: int


def _parse_of(columns: Columns, rows: Array) -> tuple[Column, ...]:
    return named(columns, list(zip(rows["column"].tolist(), rows["level"].tolist(), strict=True)))


def sounds_in(columns: Columns, entry: Entry, rows: Array) -> Iterator[Sound]:
    """The dictionary's sounds, each with its phones."""
    return _sounds(entry, _parse_of(columns, rows), rows["start"].tolist(), rows["end"].tolist())


def _sounds(
    entry: Entry, parse: Sequence[Column], starts: Sequence[int], ends: Sequence[int]
) -> Iterator[Sound]:
    """As `sounds_in`, from the word's parse and each column's frames.

    ANGIE's phonemes differ from them in that some are two sounds (en, d*ed), and in that the coda
    of an ambisyllabic consonant is none: its phones pass to the onset.
    """
    spans, carried, morph = nodes(parse, PHONEME), [], -1
    for (phoneme, first, last), sounds in zip(
        spans, share_out(tuple([span.label for span in spans]), entry.sounds), strict=True
    ):
        morph += parse[first].level == MORPH
        for at in range(first, last):
            if ends[at] > starts[at]:
                carried.append(Phone(parse[at].terminal, starts[at], ends[at]))
        sizes = phones_of_each(phoneme, sounds, [phone.label for phone in carried])
        for sound, size in zip(sounds, sizes, strict=True):
            yield Sound(sound, carried[:size], morph)
            carried = carried[size:]


class _Tiers:
    def __init__(self) -> None:
        self.tiers: dict[str, list[Interval]] = {name: [] for name in TIERS}
        self._above = {below: self.tiers[name] for name, below in itertools.pairwise(TIERS)}
        self.now = 0

    def add(self, name: str, label: str, phones: Sequence[Phone], **details: Any) -> None:
        """Add under the last interval of the tier above; without phones, at the present time."""
        parent = len(self._above[name]) - 1 if name in self._above else None
        start, end = (phones[0].start, phones[-1].end) if phones else (self.now, self.now)
        self.tiers[name].append(Interval(label, seconds(start), seconds(end), parent, details))
        self.now = end if name == "phones" else start

    def add_syllable(self, sounds: Sequence[Sound], entry: Entry, classes: Sequence[str]) -> None:
        vowel = next((at for at, sound in enumerate(sounds) if sound.label[-1].isdigit()), -1)
        stress = int(sounds[vowel].label[-1]) if vowel >= 0 else 0
        self.add("syllables", " ".join(s.label for s in sounds), _phones(sounds), stress=stress)
        for at, (label, phones, morph) in enumerate(sounds):
            if not at or morph != sounds[at - 1].morph:
                whole = _phones(sound for sound in sounds if sound.morph == morph)
                self.add("morphs", entry.morphs[morph].label, whole, **{"class": classes[morph]})
            position = "onset" if at < vowel else "nucleus" if at == vowel else "coda"
            names = [AS_IN_TIMIT.get(phone.label, phone.label) for phone in phones]
            self.add(
                "phonemes",
                label,
                phones,
                position=position,
                realisation=" ".join(names),
                deleted=not phones,
            )
            for name, phone in zip(names, phones, strict=True):
                self.add("phones", name, [phone])


def _phones(sounds: Iterable[Sound]) -> list[Phone]:
    return [phone for sound in sounds for phone in sound.phones]


def build_tiers(parts: Parts, script: Script, pieces: Iterable[Piece]) -> dict[str, list[Interval]]:
    tiers = _Tiers()
    for number, rows, confidence, _ in pieces:
        word, starts, ends = script.words[number], rows["start"].tolist(), rows["end"].tolist()
        has_phones = word.entries and rows["column"][0] >= 0
        parse, rate = _parse_of(parts.language.phones, rows) if has_phones else (), None
        if parse:
            lengths = [end - start for start, end in zip(starts, ends, strict=True)]
            rate = round(parts.durations.speaking_rate((parse, lengths)), 2)
        tiers.add(
            "words",
            word.label,
            [Phone("", starts[0], ends[-1])],
            written=script.tokens[word.token].written,
            confidence=round(confidence, 3),
            guessed=word.guessed,
            mark=not word.entries,
            speaking_rate=rate,
        )
        if parse:
            entry = word.entries[rows["entry"][0]]
            classes = [column.morph for column in parse if column.level == MORPH]
            sounds = list(_sounds(entry, parse, starts, ends))
            morphs = [[s.label for s in sounds if s.morph == at] for at in range(len(classes))]
            for syllable in syllables_of(morphs):
                tiers.add_syllable([s for s in sounds if s.morph in syllable], entry, classes)
    return tiers.tiers
