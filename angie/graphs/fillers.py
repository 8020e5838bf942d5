"""The word spotter's automaton: keywords under the full ANGIE model, competing with a filler."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from angie.formats.arpa import Arpa
from angie.graphs.loops import Frontier, Loop, LoopBuilder
from angie.graphs.ngram import END, START
from angie.graphs.prefix_tree import Tree
from angie.sublexical.columns import Columns
from angie.sublexical.counts import Counts
from angie.sublexical.probabilities import Grammar
from angie.sublexical.syllables import Syllables

UNITS = ("phones", "pseudo_words", "syllables", "morphs", "words", "word_bigram")
_BEFORE_KEYWORDS = -2  # in place of a keyword's number, where -1 is the filler
_LIKELY_ENOUGH = -6.0  # a keyword is boosted up to this log probability at most
_LEAST_IN_PHRASE = -2.0  # whoever lists a phrase expects its words to follow each other

# Each pronunciation of a word, as the uppers of each of its morphs.
Pronunciations = Sequence[Sequence[tuple[int, ...]]]


@dataclass(frozen=True)
class Knowledge:
    """What fillers are made of. `words` has the bigram's vocabulary, and the keywords' words."""

    grammar: Grammar
    counts: Counts
    syllables: Columns
    bigram: Arpa
    words: Mapping[str, Pronunciations]
    homophones: Mapping[str, Sequence[str]]  # each keyword's word's, in the bigram, with itself

    @cached_property
    def rarest(self) -> float:
        return min(own[0] for (word,), own in self.bigram[0].items() if word not in (START, END))

    def rows(self, word: str) -> list[tuple[int, ...]]:
        return list(dict.fromkeys(sum(morphs, ()) for morphs in self.words[word]))


def _after(columns: Columns, ends: Mapping[int, int]) -> Frontier:
    return [(columns.row_after(terminal), state) for terminal, state in ends.items()]


def _keyword_starts(loop: LoopBuilder) -> Frontier:
    """Copies of the states between words, by which only keywords are entered."""
    loop.keyword, starts = _BEFORE_KEYWORDS, []
    for row, state in loop.word_starts(loop.grammar.columns):
        copy = loop.state(loop.builder.phones[state], False)
        loop.arcs.append((state, copy, 0.0, 0))
        starts.append((row, copy))
    return starts


def _add_keyword(
    loop: LoopBuilder,
    known: Knowledge,
    frontier: Frontier,
    words: Sequence[str],
    weights: Sequence[float],
    ends: dict[int, int] | None,
) -> list[Frontier]:
    """A word, or a phrase with optional pauses. Returns the first phoneme of each pronunciation.

    Each word pays its own weight as it begins. All at once, they would put it out of the beam.
    """
    grammar, firsts = loop.grammar, []
    for number, word in enumerate(words, 1):
        inner: dict[int, int] = {}
        for row in known.rows(word):
            first, last = loop.chain(row)
            loop.link(grammar, frontier, first, weights[number - 1])
            firsts += [first] * (number == 1)
            owner, loop.keyword = loop.keyword, loop.keyword if number < len(words) else -1
            loop.end_word(grammar, last, 0.0, inner if number < len(words) else ends)
            loop.keyword = owner
        if inner:
            frontier = _after(grammar.columns, inner)
            frontier.append((grammar.columns.row_after_pause, loop.pause_after(frontier)))
    return firsts


def _likelihoods(known: Knowledge, words: Sequence[str]) -> tuple[list[str], float, list[float]]:
    """A keyword's words as the bigram names them, and the first's and the others' log probability.

    A word is as likely as the commonest that sounds the same, however it is spelled.
    """
    unigrams, bigrams, *_ = (*known.bigram, {})

    def alone(word: str) -> float:
        return unigrams[word,][0] if (word,) in unigrams else known.rarest

    names = [max(known.homophones[word], key=alone) for word in words]
    later = [
        max(bigrams.get(pair, (alone(pair[1]),))[0], _LEAST_IN_PHRASE)
        for pair in itertools.pairwise(names)
    ]
    return names, alone(names[0]), later


def _needed(boost: float, likelihood: float) -> float:
    """A common word needs little. With the whole boost, short ones would crowd all else out."""
    return min(boost, max(_LIKELY_ENOUGH - likelihood, 0.0))


def boost_for(known: Knowledge, units: Sequence[str], words: Sequence[str], boost: float) -> float:
    """How much of the filler's boost this keyword gets."""
    if "word_bigram" not in units:
        return boost
    _, alone, later = _likelihoods(known, words)
    return _needed(boost, alone + sum(later))


def _add_bigram(
    loop: LoopBuilder,
    known: Knowledge,
    vocabulary: Sequence[str],
    keywords: Sequence[Sequence[str]],
    boost: float,
) -> None:
    """Listed pairs of words are joined directly; others back off into a tree of all the words."""
    grammar, (unigrams, bigrams, *_) = loop.grammar, (*known.bigram, {})
    ends: dict[str, dict[int, int]] = defaultdict(dict)
    firsts: dict[str, list[tuple[Frontier, float]]] = defaultdict(list)
    tree = Tree.of(
        (row, word, unigrams[word,][0]) for word in vocabulary for row in known.rows(word)
    )
    for word, weight, last in loop.tree(grammar, tree)[1]:
        loop.end_word(grammar, last, weight, ends[word])
    followers = sorted({right for _, right in bigrams}.intersection(vocabulary))
    said = [(word, row) for word in followers for row in known.rows(word)]
    for (word, _), (first, last) in zip(said, loop.chains([row for _, row in said]), strict=True):
        firsts[word].append((first, 0.0))
        loop.end_word(grammar, last, 0.0, ends[word])
    starts = _keyword_starts(loop)
    for loop.keyword, words in enumerate(keywords):
        names, alone, later = _likelihoods(known, words)
        own_boost = _needed(boost, alone + sum(later))
        own = _add_keyword(loop, known, starts, words, [own_boost + alone, *later], ends[names[-1]])
        for name in known.homophones[words[0]]:
            firsts[name] += [(first, own_boost) for first in own]
    loop.keyword = -1

    frontiers = {word: _after(grammar.columns, own) for word, own in ends.items()}
    frontiers[START] = [(grammar.columns.row_after_pause, loop.pause)]
    for word, own_ends in ends.items():
        backoff = unigrams.get((word,), (0.0, 0.0))[1]
        loop.arcs += [(state, loop.between[t], backoff, 0) for t, state in own_ends.items()]
    loop.link_words(
        [
            (frontiers.get(left, []), first, score + weight)
            for (left, right), (score, _) in bigrams.items()
            for first, weight in firsts.get(right, ())
        ]
    )


def spotter_loop(
    known: Knowledge, units: Sequence[str], keywords: Sequence[Sequence[str]], boost: float
) -> Loop:
    """The filler's vocabulary leaves out the keywords, and what sounds just like them."""
    loop = LoopBuilder(known.grammar, 0.0 if "word_bigram" in units else 1.0)
    taken = {own for words in keywords if len(words) == 1 for own in known.homophones[words[0]]}
    listed = (
        [word for (word,) in known.bigram[0] if word not in (START, END)] if known.bigram else []
    )
    vocabulary = [word for word in listed if word not in taken]
    morphs = {morph for word in listed for own in known.words[word] for morph in own}
    if "phones" in units:
        loop.add_phones(known.counts)
    if "pseudo_words" in units:
        loop.add_pseudo_words(known.grammar)
    if "syllables" in units:
        syllables = Syllables(known.grammar.columns, known.syllables)
        loop.add_units(Grammar(syllables.counts(known.counts)), map(syllables.uppers, morphs))
    if "morphs" in units:
        loop.add_morphs(morphs)
    if "words" in units:
        loop.add_units(known.grammar, (row for word in vocabulary for row in known.rows(word)))
    if "word_bigram" in units:
        _add_bigram(loop, known, vocabulary, keywords, boost)
    else:
        starts = _keyword_starts(loop)
        for loop.keyword, words in enumerate(keywords):
            _add_keyword(loop, known, starts, words, [boost, *[0.0] * len(words[1:])], None)
    return loop.build()
