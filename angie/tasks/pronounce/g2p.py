"""Letter-to-sound for words as people type them."""

from __future__ import annotations

import heapq
import itertools
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from angie.errors import AngieError
from angie.formats.dictionary import Sounds
from angie.formats.ipa import STRESS_MARKS, to_ipa
from angie.model.parts import Parts
from angie.sublexical.lexicon import Entry
from angie.sublexical.sounds import share_out, syllables_of
from angie.tasks.pronounce.entries import (
    by_accents,
    check_spelling,
    entry_for,
    false_starts,
    guess_sounds,
    letter_names,
    listed,
    with_s,
)
from angie.tasks.pronounce.heteronyms import with_heteronyms
from angie.text.stutters import Stutter, stutter_in
from angie.text.symbols import how_it_is_read, stray_symbol
from angie.text.tokens import INVISIBLE, fold, spoken_words

# Capitals that are said letter by letter: any without a vowel, and up to three in any case.
_INITIALISM = re.compile(r"([B-DF-HJ-NP-TV-XZ]{2,}|[A-Z]{2,3})('?s)?")
_PIECE = re.compile(r"[^\W\d_]+(?:['\u2019][^\W\d_]+)*")


@dataclass(frozen=True)
class Pronunciation:
    """`sounds` is ARPAbet with stress. `guessed` says that some of it is not from the lexicon."""

    word: str
    sounds: Sounds
    probability: float
    guessed: bool
    _pieces: tuple[tuple[str, Sounds], ...] = field(repr=False, compare=False)
    _parts: Parts = field(repr=False, compare=False)

    @cached_property
    def _entries(self) -> list[Entry]:
        return [entry_for(self._parts, word, sounds) for word, sounds in self._pieces]

    @property
    def morphs(self) -> tuple[str, ...]:
        return tuple(morph.label for entry in self._entries for morph in entry.morphs)

    @property
    def syllables(self) -> tuple[Sounds, ...]:
        """They follow the morphs."""
        syllables = []
        for entry in self._entries:
            own = iter(share_out(sum((m.phonemes for m in entry.morphs), ()), entry.sounds))
            morphs = [sum(itertools.islice(own, len(m.phonemes)), ()) for m in entry.morphs]
            syllables += [
                tuple(itertools.chain(*map(morphs.__getitem__, g))) for g in syllables_of(morphs)
            ]
        return tuple(syllables)

    def text(self, *, ipa: bool = False, stress: bool = True, syllables: bool = False) -> str:
        """The sounds between spaces, and a dot between syllables. IPA marks stress on the vowel."""

        def written(sound: str) -> str:
            if ipa:
                return STRESS_MARKS.get(sound[-1], "") * stress + to_ipa(sound)
            return sound if stress else sound.rstrip("012")

        groups = self.syllables if syllables else [self.sounds]
        return " . ".join(" ".join(map(written, group)) for group in groups)


class _Piece(NamedTuple):
    """One spoken word of what was typed. Without options it is still to be guessed."""

    word: str
    options: list[Sounds]
    guessed: bool


def _pieces(parts: Parts, typed: str, guess: bool) -> list[_Piece]:
    pieces = []
    for piece in _unaccented_pieces(parts, typed, guess):
        accented = by_accents(parts, typed, piece.word, piece.options)
        pieces.append(_Piece(piece.word, *accented) if accented else piece)
    return pieces


def _stuttered(parts: Parts, stutter: Stutter, guess: bool) -> list[_Piece]:
    pieces = _unaccented_pieces(parts, stutter.after, guess)
    word, options, _ = pieces[0]
    sounds = options[0] if options else guess_sounds(parts, [word], 1, False)[0][0][0]
    starts = [_Piece(start, false_starts(start, sounds)[-1:], True) for start in stutter.starts]
    return starts + pieces


def _unaccented_pieces(parts: Parts, typed: str, guess: bool) -> list[_Piece]:
    whole = fold(typed)
    if not guess and (known := listed(parts, whole)):
        return [_Piece(whole, with_heteronyms(parts, whole, known), False)]
    if (stutter := stutter_in(whole)) and stutter.is_sure and stutter.after and not stutter.before:
        return _stuttered(parts, stutter, guess)
    capitals = {
        fold(p): m
        for p in _PIECE.findall(typed)
        if (m := _INITIALISM.fullmatch(p.replace("\u2019", "'")))
    }
    # In "Q&A" or "A4", a capital on its own is the letter's name.
    letters = {piece.lower() for piece in _PIECE.findall(typed) if re.fullmatch("[A-Z]", piece)}
    dotted = typed
    if "&" in typed or any(map(str.isdigit, typed)):
        dotted = re.sub(r"\b[A-Z]{2}(?=[&\d])", lambda m: f"{m[0][0]}.{m[0][1]}.", typed)
    pieces = []
    for word in [whole] if re.fullmatch("[a-z']*[a-z][a-z']*", whole) else spoken_words(dotted):
        check_spelling(word)
        word += "." * (word in letters)
        # A number's words and a letter's name are never guesswork.
        is_written = word in whole and not word.endswith(".")
        if known := [] if guess and is_written else listed(parts, word):
            pieces.append(_Piece(word, with_heteronyms(parts, word, known), False))
        elif (match := capitals.get(word)) and not (guess and re.search("[aeiouy]", word)):
            sounds = letter_names(parts, match[1].lower())
            pieces.append(_Piece(word, [with_s(sounds) if match[2] else sounds], True))
        else:
            pieces.append(_Piece(word, [], True))
    if not pieces:
        raise AngieError(f'"{typed}" has nothing to pronounce')
    if symbol := stray_symbol(typed, signs_are_spoken=True):
        said = " ".join(piece.word for piece in pieces)
        warnings.warn(how_it_is_read(typed, symbol, said), stacklevel=2)
    return pieces


def g2p(
    parts: Parts, words: Sequence[str], nbest: int, guess: bool, paper: bool
) -> list[list[Pronunciation] | AngieError]:
    """Each word's pronunciations, or else what is wrong with it."""
    divided: list[list[_Piece] | AngieError] = []
    for typed in words:
        try:
            divided.append(_pieces(parts, typed.translate(INVISIBLE).strip(), guess))
        except AngieError as error:
            divided.append(error)
    unknown = list(
        {p.word: 0 for own in divided if isinstance(own, list) for p in own if not p.options}
    )
    guesses = dict(zip(unknown, guess_sounds(parts, unknown, nbest, paper), strict=True))

    def combine(typed: str, pieces: list[_Piece]) -> list[Pronunciation]:
        best: list[tuple[float, tuple[tuple[str, Sounds], ...]]] = [(1.0, ())]
        for word, options, _ in pieces:
            choices = [(sounds, 1 / len(options)) for sounds in options] or guesses[word]
            longer = [(p * q, (*said, (word, sounds))) for p, said in best for sounds, q in choices]
            best = heapq.nlargest(nbest, longer, key=lambda item: item[0])
        guessed = any(piece.guessed for piece in pieces)
        return [
            Pronunciation(
                typed, tuple(s for _, own in said for s in own), share, guessed, said, parts
            )
            for share, said in best
        ]

    return [
        own if isinstance(own, AngieError) else combine(w, own)
        for w, own in zip(words, divided, strict=True)
    ]
