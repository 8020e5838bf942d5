"""The graphs for spoken understanding: the domains' words, for either search."""

from __future__ import annotations

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from angie.errors import InputError
from angie.formats.dictionary import Dictionary, read_dictionary
from angie.graphs.grammar_loop import grammar_loop
from angie.graphs.loops import LoopBuilder
from angie.graphs.ngram import NGram
from angie.graphs.word_loop import Unit, WordLoop, novel_syllables, precomposed, word_loop
from angie.model.cache import cached_loop
from angie.model.folders import MORPH_NGRAM, WORD_NGRAM
from angie.model.parts import Parts
from angie.places import DOMAINS
from angie.tasks.pronounce.entries import letter_names, listed
from angie.tasks.recognize.vocabularies import Entries, morphs_with, pronounced
from angie.tasks.understand.domains import LEXICON, Compiled, Domain
from angie.tina.classes import Phrases, weights_of
from angie.tina.generation import NAME, sentences, spoken
from angie.tina.grammar import Grammar
from angie.tina.words import UNKNOWN

_SAMPLES = 4000  # sentences of each domain, for the adapted first stage's trigram
_WORTH_KEEPING = 100  # words; a smaller graph is quick to build, and would crowd out a slow one
_ADDED_SHARE = 0.02  # of the first stage's probability, for all the words added while in use
_CLITICS = ("'s", "'d", "'m", "'ll", "'re", "'ve")
_INITIALISM = re.compile(r"(?<![\w'])[A-Z]{2,3}(?![\w'])")


def class_words(classes: Iterable[Phrases]) -> dict[str, float]:
    """How many phrases have each word. In a list with weights, one of mean weight counts once."""
    counts: dict[str, float] = defaultdict(float)
    for phrases in classes:
        weights = weights_of(phrases) or dict.fromkeys(phrases, 1.0)
        mean = sum(weights.values()) / max(len(weights), 1)
        for row, weight in weights.items():
            for word in spoken(row):
                counts[word] += weight / mean
    return counts


def rule_words(grammar: Grammar, hosts: Iterable[str] = ()) -> set[str]:
    """The words that can be said, and the contractions of any `hosts`."""
    written = grammar.rule_words - grammar.typed_only
    clitics = [clitic for clitic in _CLITICS if clitic in written]
    contractions = {host + clitic for host in hosts for clitic in clitics}
    return {word for word in written if word[0].isalpha()} | contractions


def dictionary_of(
    parts: Parts, domains: Sequence[Domain], classes: Iterable[Phrases]
) -> Dictionary:
    """The domains' own pronunciations, and those of the classes' initialisms.

    Two or three capitals are said as letters; as a word too, if it is one here.
    """
    dictionary: Dictionary = {}
    for domain in domains:
        if (domain._folder / LEXICON).exists():
            dictionary |= read_dictionary(domain._folder / LEXICON)
    written = " ".join(own.written for phrases in classes for own in phrases.values())
    initialisms = {letters.lower() for letters in _INITIALISM.findall(written)}
    ordinary = set(_INITIALISM.sub("", written).lower().split())
    ordinary.update(*(domain._loaded.grammar.rule_words for domain in domains))
    for word in initialisms - dictionary.keys():
        dictionary[word] = [letter_names(parts, word)]
        if word in ordinary:
            dictionary[word] += listed(parts, word)
    return dictionary


def _entries(
    parts: Parts, domains: Sequence[Domain], words: Iterable[str], classes: Iterable[Phrases]
) -> Entries:
    return pronounced(parts, sorted(words), dictionary_of(parts, domains, classes))


def _samples(domain: Compiled) -> Iterator[list[str]]:
    return itertools.islice(sentences(domain.grammar, domain.probabilities, False), _SAMPLES)


def _spoken_rule_words(parts: Parts, grammars: Sequence[Grammar]) -> set[str]:
    """With those of their contractions that the lexicon has."""
    plain = set().union(*map(rule_words, grammars))
    contracted = (word for grammar in grammars for word in rule_words(grammar, hosts=plain))
    return plain | {word for word in contracted if word in parts.lexicon}


def _grammar_loop(parts: Parts, entries: Entries, unknown: str | None) -> WordLoop:
    rows = {word: parts.structure.rows(entries[word]) for word in entries}
    return grammar_loop(parts.phones.grammar, rows, unknown)


def grammar_words(parts: Parts, domain: Domain) -> WordLoop:
    """The words of a domain's folder, to be searched under its grammar."""
    grammar = domain._loaded.grammar
    classes = list(grammar.classes.values())
    words = {*_spoken_rule_words(parts, [grammar]), *class_words(classes)}

    def build() -> WordLoop:
        return _grammar_loop(parts, _entries(parts, [domain], words, classes), UNKNOWN)

    if len(words) < _WORTH_KEEPING:
        return build()
    return cached_loop("domains", f"direct {parts.digest} {domain._digest}", build)


def added_grammar_words(parts: Parts, domain: Domain, added: Mapping[str, Phrases]) -> WordLoop:
    """The words of the phrases added to its classes, to graft onto `grammar_words`."""
    phrases = list(added.values())
    return _grammar_loop(parts, _entries(parts, [domain], class_words(phrases), phrases), None)


def _build(parts: Parts, domains: Sequence[Domain]) -> WordLoop:
    grammars = [domain._loaded.grammar for domain in domains]
    text = [sentence for domain in domains for sentence in _samples(domain._loaded)]
    ngram = NGram.train(text or [[NAME]], 3, {NAME, *_spoken_rule_words(parts, grammars)})

    classes = [phrases for grammar in grammars for phrases in grammar.classes.values()]
    names = class_words(classes)
    entries = _entries(parts, domains, {*ngram.words, *names} - {NAME}, classes)
    rows = {word: parts.structure.rows(entries[word]) for word in entries}

    units = [
        Unit(word, rows[word], weight=ngram.unigram(word), token=word)
        for word in ngram.words
        if word in rows
    ]
    # The classes' words are all one token, NAME, whose probability they share by their counts.
    once = ngram.unigram(NAME) - math.log(max(sum(names.values()), 1))
    units += [
        Unit(word, rows[word], weight=once + math.log(count), token=NAME)
        for word, count in sorted(names.items())
        if word in rows
    ]
    return word_loop(parts.phones.grammar, units, ngram)


def domain_words(parts: Parts, domains: Sequence[Domain]) -> WordLoop:
    """The words of the domains' folders, with a class trigram of sentences that TINA makes up."""
    ordered = sorted(domains, key=lambda domain: domain.name)
    digests = " ".join(domain._digest for domain in ordered)
    identity = f"two stages {parts.digest} {digests}"
    return cached_loop("domains", identity, lambda: _build(parts, ordered))


def any_syllable(parts: Parts, weight: float) -> WordLoop:
    """For what the domains' words lack, to graft onto them."""
    identity = f"{parts.digest} {weight}"
    return cached_loop(
        "syllables", identity, lambda: novel_syllables(parts.syllable_grammar, weight)
    )


def added_words(
    parts: Parts, domains: Sequence[Domain], added: Sequence[Mapping[str, Phrases]]
) -> WordLoop:
    """The words of the phrases added to each domain's classes, to graft onto `domain_words`."""
    phrases = [phrases for classes in added for phrases in classes.values()]
    entries = _entries(parts, domains, class_words(phrases), phrases)
    weight = math.log(_ADDED_SHARE / max(len(entries), 1))
    units = [
        Unit(word, parts.structure.rows(entries[word]), weight, token=None) for word in entries
    ]
    return word_loop(parts.phones.grammar, units, None)


def bundled_text(parts: Parts) -> tuple[list[list[str]], Entries]:
    """Sentences that the bundled grammars make up, cut where a name stands, and their words."""
    domains = [Domain(folder) for folder in sorted(DOMAINS.iterdir())]
    text = [
        list(words)
        for domain in domains
        for sentence in _samples(domain._loaded)
        for is_name, words in itertools.groupby(sentence, NAME.__eq__)
        if not is_name
    ]
    entries = _entries(parts, domains, set().union(*text), [])
    return [row for row in text if all(word in entries for word in row)], entries


def general_morphs(parts: Parts) -> WordLoop:
    """The first stage that is the same for every domain."""
    if not (parts.folder / MORPH_NGRAM).exists():
        raise InputError(parts.folder, f"it has no {MORPH_NGRAM}; use the adapted first stage")

    def build() -> WordLoop:
        words = NGram.read(parts.folder / WORD_NGRAM).words
        ngram = NGram.read(parts.folder / MORPH_NGRAM)
        every = [entry for word in words for entry in parts.lexicon.get(word)]
        every += itertools.chain(*bundled_text(parts)[1].values())
        entries = (own for own in every if all(morph.label in ngram.ids for morph in own.morphs))
        return morphs_with(ngram, parts.syllable_grammar, parts.syllables, entries)

    return cached_loop("morphs", parts.digest, build)


def any_phones(parts: Parts) -> WordLoop:
    """A phone bigram, with no words at all."""
    builder = LoopBuilder(parts.phones.grammar)
    builder.add_phones(parts.phone_counts)
    return precomposed(builder.build().net, [])
