"""Phonological rules that are given at run time, with weights and contexts.

    r-dropping: r -> 0 0.3 / <vowel> _ <consonant>
    BATH-backing: ae+ -> $aa 0.2 / _ / <BATH>

This is the notation of seeds.rules, with a name in front and a choice of words behind. Of the
*lines* with one name, the first that fits a phoneme is used. Rules of different names compete.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from angie.errors import InputError
from angie.formats.dictionary import VOWELS
from angie.formats.notation import Item, Place, Sets, Statement, groups_only, read_statements, split
from angie.formats.stored import read_table
from angie.places import VARIATION
from angie.sublexical.columns import Columns
from angie.sublexical.rewrite import EDGE, WEIGHT, Rewrite, rewrites_of
from angie.sublexical.sounds import SYLLABIC
from angie.sublexical.trees import base
from angie.text.tokens import fold

BUNDLED = ("accents", "learners")
LEXICAL_SETS = "lexical_sets.txt.gz"
_MOST_WEIGHT = 1.02  # as three of 0.34 have
_LEAST_REST = 1e-6  # so that two rules which each leave nothing to the grammar can still compete

Realisation = tuple[str, ...]  # phones; none for a deletion
Symbols = Sequence[frozenset[str]]  # each phoneme's names, with an edge between words
_EDGE = frozenset([EDGE])


class Line(NamedTuple):
    """One line of a rule, for one target."""

    rule: str
    results: tuple[tuple[Realisation, float], ...]  # whose weights sum to 1 at most
    unchanged: frozenset[Realisation]  # those of them that are just the phoneme's own sound
    is_inverse: bool  # the results are what is said where the rule does *not* apply

    @property
    def rest(self) -> float:
        """What the results leave to the grammar's own realisations."""
        rest = 1 - sum(weight for _, weight in self.results)
        return rest if rest > _LEAST_REST else 0.0

    def is_changed(self, realisation: Realisation) -> bool:
        """Whether this is one of the results, and not the phoneme's own sound."""
        return realisation not in self.unchanged and realisation in dict(self.results)

    def is_applied(self, realisation: Realisation) -> bool:
        return self.is_changed(realisation) != self.is_inverse


class Offer(NamedTuple):
    """A realisation that a line offers, with its probability among all that fit the phoneme."""

    line: Line
    realisation: Realisation
    probability: float


def offers_of(lines: Sequence[Line]) -> list[Offer]:
    """Each rule applies by its own chance, given that at most one does."""
    odds = [
        Offer(line, realisation, weight / max(line.rest, _LEAST_REST))
        for line in lines
        for realisation, weight in line.results
    ]
    total = sum(offer.probability for offer in odds) + all(line.rest for line in lines)
    return [offer._replace(probability=offer.probability / total) for offer in odds]


def rule_file(name: str | PathLike[str]) -> Path:
    """The file that a user names. One called `accents` wins over the bundled one."""
    if Path(name).exists() and not Path(name).is_dir():
        return Path(name)
    if str(name) not in BUNDLED:
        raise InputError(Path(name), f"no such file; the bundled rules are {' and '.join(BUNDLED)}")
    return VARIATION / f"{name}.rules"


@lru_cache(maxsize=2)
def _given_sets(columns: Columns) -> Sets:
    """Of phonemes, and of words. A word's member `advance.2` is its second syllable."""
    is_vowel = {p: base(p).upper() in VOWELS or p in (*SYLLABIC, "ing") for p in columns.phonemes}
    vowels = tuple(phoneme for phoneme in columns.phonemes if is_vowel[phoneme])
    words = defaultdict(list)
    for _, line in read_table(VARIATION / LEXICAL_SETS, "lexical-sets"):
        name, member = line.split("\t")
        words[f"<{name}>"].append(member)
    return {
        "<vowel>": vowels,
        "<stressed>": tuple(vowel for vowel in vowels if vowel.endswith("+")),
        "<unstressed>": tuple(vowel for vowel in vowels if not vowel.endswith("+")),
        "<consonant>": tuple(phoneme for phoneme in columns.phonemes if not is_vowel[phoneme]),
        **{name: tuple(members) for name, members in words.items()},
    }


class _Pattern(NamedTuple):
    group: str  # of the lines among which the first that fits wins
    rewrite: Rewrite
    words: frozenset[str] | None
    line: Line

    def fits(self, symbols: Symbols, position: int, word: str, syllable: int) -> bool:
        if self.words is not None and self.words.isdisjoint((word, f"{word}.{syllable}")):
            return False
        return not any(
            allowed.isdisjoint(symbols[at] if 0 <= at < len(symbols) else _EDGE)
            for at, allowed in enumerate(self.rewrite.pattern, position - self.rewrite.before)
        )


def _name_of(left: Sequence[Item], place: Place) -> tuple[str | None, bool, list[Item]]:
    """The line's name if it has one, whether it is an inverse, and its target."""
    is_inverse = left[0] == ("not",)
    first, *target = left[is_inverse:] or [""]
    if isinstance(first, tuple) and len(first) == 1 and first[0].endswith(":") and first[0][:-1]:
        return first[0][:-1], is_inverse, target
    if is_inverse:
        raise place.error("`not` stands before a name, as in `not y-dropping:`")
    return None, False, list(left)


def _check_weights(results: Sequence[Sequence[Item]], place: Place) -> None:
    """A slip in one would otherwise force a variant, in silence."""
    rows = [[group[0] for group in groups_only(result, place)] for result in results]
    weights = [float(row.pop()) if row and WEIGHT.fullmatch(row[-1]) else None for row in rows]
    if any(weight is not None and not row for weight, row in zip(weights, rows, strict=True)):
        raise place.error("a weight follows its phones, or 0 for none")
    if any("0" in row and len(row) > 1 for row in rows):
        raise place.error("0 stands alone, for no phones; a weight needs a decimal point")
    total = sum(1.0 if weight is None else weight for weight in weights)
    if total > _MOST_WEIGHT and any(weight is not None for weight in weights):
        raise place.error("give every result a weight, and let those sum to 1 at most")


class VariantRules:
    """The rules of some files, in the order given."""

    def __init__(self, columns: Columns, files: Iterable[Path]) -> None:
        self._phonemes, self._phones = {*columns.phonemes, EDGE}, set(columns.terminals)
        self._patterns: list[_Pattern] = []
        self._by_target: dict[str, list[int]] = defaultdict(list)
        given = _given_sets(columns)
        for path in dict.fromkeys(files):
            before = len(self._patterns)
            read_statements(path, self._add, given)
            if len(self._patterns) == before:
                raise InputError(path, "there are no rules in this file")

    def _add(self, statement: Statement) -> None:
        place = statement.place
        name, is_inverse, target = _name_of(statement.left, place)
        if len(groups_only(target, place)) != 1:
            raise place.error("write `name: phoneme -> phones`, with any others in the context")
        body, *more = split(statement.right, "/")
        if () in (*target, *statement.right):
            raise place.error("one of its sets is empty")
        _check_weights(split(body, "|"), place)
        words = None
        if len(more) == 2:
            words = frozenset(fold(w) for group in groups_only(more.pop(), place) for w in group)
            if not words:
                raise place.error('the second "/" is followed by words, or by a set of them')
        right = [*body, *(item for context in more for item in ("/", *context))]
        label = name or f"{place.path.name}:{place.line}"
        for symbol, rewrite in rewrites_of(replace(statement, left=target, right=right), base):
            self._check(rewrite)
            line = Line(label, *_results_of(rewrite, base(symbol)), is_inverse)
            self._by_target[symbol].append(len(self._patterns))
            self._patterns.append(_Pattern(name or str(place.path), rewrite, words, line))

    def _check(self, rewrite: Rewrite) -> None:
        if unknown := sorted(frozenset().union(*rewrite.pattern) - self._phonemes):
            cure = "`angie parse WORD` shows a word's"
            raise rewrite.place.error(f'"{unknown[0]}" is not a phoneme; {cure}')
        if EDGE in rewrite.pattern[rewrite.before]:
            raise rewrite.place.error(f"{EDGE} can stand only in the context")
        for phone in (phone for phones, _ in rewrite.results for phone in phones):
            if phone not in self._phones:
                hint = "; a weight needs a decimal point" if phone[:1] in "0123456789" else ""
                raise rewrite.place.error(f'the model has no phone "{phone}"{hint}')

    def fitting(self, symbols: Symbols, position: int, word: str, syllable: int) -> list[Line]:
        """Each rule's first line that fits. The word's syllables count from 1."""
        numbers = {n for symbol in symbols[position] for n in self._by_target.get(symbol, ())}
        found: dict[str, Line] = {}
        for pattern in (self._patterns[number] for number in sorted(numbers)):
            if pattern.group not in found and pattern.fits(symbols, position, word, syllable):
                found[pattern.group] = pattern.line
        return list(found.values())


def _results_of(
    rewrite: Rewrite, phone: str
) -> tuple[tuple[tuple[Realisation, float], ...], frozenset[Realisation]]:
    """A Line's `results` and `unchanged`. `phone` is the one of the target's own name."""
    weights: dict[Realisation, float] = defaultdict(float)
    for phones, weight in rewrite.results:
        weights[tuple(name for name in phones if not name.startswith("-"))] += weight
    total = sum(weights.values())
    results = tuple((phones, weight / max(total, 1.0)) for phones, weight in weights.items())
    # Only a line that leaves nothing to the grammar has to list the phoneme's own sound.
    closure = {"ch": "tcl", "jh": "dcl"}.get(phone, f"{phone}cl")
    plain = {(phone,), (closure, phone)} if total >= 1 - _LEAST_REST else set()
    return results, frozenset(plain & weights.keys())
