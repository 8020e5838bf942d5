"""A transcript as numbered words with their pronunciations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from angie.formats.dictionary import Dictionary, Sounds, log_weights
from angie.graphs.transcript import Reading
from angie.model.parts import Parts
from angie.sublexical.lexicon import Entry
from angie.tasks.pronounce.entries import (
    by_accents,
    entry_for,
    false_starts,
    letter_names,
    likely_sounds,
    listed,
)
from angie.tasks.pronounce.heteronyms import with_heteronyms
from angie.text.spellings import other_spellings
from angie.text.tokens import Token

_GUESSES, _LEAST_PROBABILITY = 3, 0.1
_LONGEST_INITIALISM = 5
_RESTART_WITHIN = 6  # tokens after a fragment


class Word(NamedTuple):
    """A mark has no entries."""

    token: int
    label: str
    entries: list[Entry]
    guessed: bool


class Script:
    """`own` is the user's dictionary, which overrides the lexicon."""

    def __init__(self, parts: Parts, tokens: Sequence[Token], own: Dictionary) -> None:
        self._parts, self.tokens = parts, tokens
        self._own = own
        labels = dict.fromkeys(
            w.rstrip("-") for t in tokens for reading in (*t.readings, t.aside) for w in reading
        )
        self._sounds = {word: listed(parts, word, own) for word in labels}
        for word in labels.keys() - own.keys():
            self._sounds[word] = with_heteronyms(parts, word, self._sounds[word])
        unknown = [word for word in labels if not self._sounds[word]]
        self._guessed = set(unknown)
        self._sounds |= likely_sounds(parts, unknown, _GUESSES, _LEAST_PROBABILITY)
        self._entry, self._uppers = cache(self._make_entry), cache(self._make_uppers)
        self.words: list[Word] = []
        self.weights: dict[int, list[float]] = {}  # of a word's entries, where they differ
        self._readings = [
            [[self._add(at, word) for word in reading] for reading in token.readings or [(None,)]]
            for at, token in enumerate(tokens)
        ]
        self._asides = {
            at: [self._add(at, word) for word in token.aside]
            for at, token in enumerate(tokens)
            if token.aside
        }

    def _make_entry(self, word: str, sounds: Sounds) -> Entry:
        return entry_for(self._parts, word, sounds)

    def _make_uppers(self, entry: Entry) -> tuple[int, ...]:
        return self._parts.structure.rows([entry])[0]

    def _fragment(self, at: int, letters: str) -> list[Sounds]:
        """The beginnings of the word that is begun again, or else of the letters' own sounds."""
        following = self.tokens[at + 1 : at + 1 + _RESTART_WITHIN]
        later = (w for t in following for r in t.readings[:1] for w in r)
        whole = next((w for w in later if w.startswith(letters) and w in self._sounds), letters)
        return false_starts(letters, self._sounds[whole][0])

    def _add(self, at: int, label: str | None) -> int:
        written = self.tokens[at].written
        if label is None:
            self.words.append(Word(at, written.lower(), [], False))
            return len(self.words) - 1
        word, is_fragment = label.rstrip("-"), label.endswith("-")
        sounds = self._fragment(at, word) if is_fragment else self._sounds[word]
        guessed = is_fragment or word in self._guessed
        if word not in self._own and not is_fragment:
            known = [] if guessed else sounds
            sounds, guessed = by_accents(self._parts, written, word, known) or (sounds, guessed)
        if word in self._guessed and written.isupper() and len(word) <= _LONGEST_INITIALISM:
            sounds = [*sounds, letter_names(self._parts, word)]
        stem = word.removesuffix("'s")
        spellings = (word, stem, *other_spellings(stem)) if self._own else ()
        weights = next((log_weights(self._own, s) for s in spellings if s in self._own), [])
        if any(weights) and len(weights) == len(sounds) and not guessed:
            # Of two that no audio can tell apart, the first is shown.
            ranked = sorted(zip(weights, sounds, strict=True), key=lambda pair: -pair[0])
            self.weights[len(self.words)] = [weight for weight, _ in ranked]
            sounds = [said for _, said in ranked]
        self.words.append(
            Word(at, label, [self._entry(word, s) for s in dict.fromkeys(sounds)], guessed)
        )
        return len(self.words) - 1

    def _reading(self, words: Sequence[int]) -> Reading:
        return [(word, [self._uppers(own) for own in self.words[word].entries]) for word in words]

    def readings(self, token: int) -> list[Reading]:
        return [self._reading(words) for words in self._readings[token]]

    def mark(self, token: int) -> int:
        """The word that stands for a mark."""
        return self._readings[token][0][0]

    def aside(self, token: int) -> Reading:
        """What may have been said in a mark's place."""
        return self._reading(self._asides.get(token, ()))

    def is_whole(self, words: list[int]) -> bool:
        """Whether these are all the words of one way to say their token."""
        token = self.words[words[0]].token
        return words in self._readings[token] or words == self._asides.get(token)
