"""From words as they are written to the graphs that recognise them."""

from __future__ import annotations

import math
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from angie.errors import AngieError
from angie.formats.dictionary import Dictionary
from angie.graphs.ngram import NGram
from angie.graphs.word_loop import Unit, WordLoop, grafted, novel_syllables, word_loop
from angie.limits import WORD_LETTERS
from angie.model.parts import Parts
from angie.sublexical.lexicon import Entry, divisions
from angie.sublexical.probabilities import Grammar
from angie.sublexical.structure import Structure
from angie.sublexical.syllables import Syllables
from angie.tasks.pronounce.entries import entry_for, likely_sounds, listed, ready_entries
from angie.tasks.pronounce.g2p import g2p
from angie.text.spellings import other_spellings

NOVEL_WEIGHT = -2.0  # for each syllable that is in no list, besides ANGIE's score of it
# Listed words share this much of the probability, but none is likelier than a fairly common word.
_LISTED_SHARE, _MOST_LISTED = 0.1, -6.0
_GUESSES, _LEAST_PROBABILITY = 2, 0.15

Entries = Mapping[str, Sequence[Entry]]


def pronounced(
    parts: Parts, words: Iterable[str], own: Dictionary | None = None, warns: bool = True
) -> Entries:
    """Each word's entries: from `own`, the lexicon or guesses. A warning names those with none."""

    def ready(word: str) -> list[Entry]:
        if not own:
            return ready_entries(parts, word)
        stem = word.removesuffix("'s")
        forms = {word, stem, *other_spellings(word), *other_spellings(stem)}
        return ready_entries(parts, word) if own.keys().isdisjoint(forms) else []

    found: dict[str, Sequence[Entry]] = {word: ready(word) for word in words}
    found |= worked_out(parts, [word for word in found if not found[word]], own, warns)
    return {word: entries for word, entries in found.items() if entries}


def worked_out(
    parts: Parts, words: Iterable[str], own: Dictionary | None = None, warns: bool = True
) -> Entries:
    """As `pronounced`, but without the guesses that ship with the model."""
    sounds = {word: listed(parts, word, own) for word in words}
    missing = [word for word in sounds if not sounds[word]]
    plain = [w for w in missing if re.fullmatch("'*[a-z][a-z']*", w) and len(w) <= WORD_LETTERS]
    sounds |= likely_sounds(parts, plain, _GUESSES, _LEAST_PROBABILITY)
    others = [word for word in missing if not sounds[word]]
    for word, said in zip(others, g2p(parts, others, 1, False, False), strict=True):
        sounds[word] = [] if isinstance(said, AngieError) else [said[0].sounds]
    if warns and (unsaid := [word for word in others if not sounds[word]]):
        shown = " ".join(unsaid[:10]) + " ..." * (len(unsaid) > 10)
        cause = f"{len(unsaid)} words have no pronunciation, and cannot be recognised: {shown}"
        warnings.warn(cause, stacklevel=2)
    return {word: [entry_for(parts, word, s) for s in own] for word, own in sounds.items() if own}


def word_units(ngram: NGram, grammar: Grammar, entries: Entries) -> list[Unit]:
    """The n-gram's words that have entries."""
    structure = Structure(grammar.columns)
    return [
        Unit(entries[word][0].word, structure.rows(entries[word]), ngram.unigram(word), word)
        for word in ngram.words
        if word in entries
    ]


def listed_weight(count: int) -> float:
    """The log probability of each of so many words that a user lists."""
    return min(math.log(_LISTED_SHARE / max(count, 1)), _MOST_LISTED)


def with_listed(loop: WordLoop, grammar: Grammar, entries: Entries, weight: float) -> WordLoop:
    """The loop, in which these words have this log probability at least, after any others."""
    structure = Structure(grammar.columns)
    units = [Unit(word, structure.rows(entries[word]), weight, None) for word in entries]
    return grafted(loop, word_loop(grammar, units, None))


def words_with(ngram: NGram, grammar: Grammar, entries: Entries, prior: float = 0.0) -> WordLoop:
    """The single-stage recogniser of those words."""
    return word_loop(grammar, word_units(ngram, grammar, entries), ngram, prior)


def morphs_with(
    ngram: NGram,
    grammar: Grammar,
    syllables: Syllables,
    entries: Iterable[Entry],
    prior: float = 0.0,
) -> WordLoop:
    """The column FST: the entries' morphs under the syllable-only grammar, and novel syllables."""
    structure, rows = Structure(syllables.words), defaultdict(set)
    for entry in entries:
        for morph, uppers in zip(
            entry.morphs, structure.word(entry.morphs, entry.sounds), strict=True
        ):
            rows[morph.label].add(syllables.uppers(uppers))
    units = [Unit(m, sorted(rows[m]), ngram.unigram(m), m) for m in ngram.words if m in rows]
    return grafted(word_loop(grammar, units, ngram, prior), novel_syllables(grammar, NOVEL_WEIGHT))


def morph_ngram(
    sentences: Sequence[Sequence[str]], entries: Entries, order: int, fewest: Sequence[int] = ()
) -> NGram:
    """A word with several divisions into morphs takes them in turn."""
    labels = {word: divisions(entries[word]) for word in set().union(*sentences)}
    uses: Counter[str] = Counter()

    def divided(word: str) -> tuple[str, ...]:
        uses[word] += 1
        return labels[word][(uses[word] - 1) % len(labels[word])]

    morphs = [[morph for word in row for morph in divided(word)] for row in sentences]
    every = {morph for own in labels.values() for row in own for morph in row}
    return NGram.train(morphs, order, every, fewest)
