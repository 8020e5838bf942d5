"""Domains: loading them, checking their examples, and changing their classes while in use."""

from __future__ import annotations

import itertools
import threading
import warnings
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

from angie.errors import AngieError, InputError
from angie.formats.stored import digest
from angie.formats.text import read_lines
from angie.places import DOMAINS, SUBGRAMMARS
from angie.tina.classes import Phrase, Phrases, phrase_of, weights_of, with_numbers_said
from angie.tina.generation import spoken
from angie.tina.grammar import DOMAIN_FILE, LISTED, Grammar
from angie.tina.parser import Parser
from angie.tina.probabilities import END, Counts, Probabilities
from angie.tina.shared_counts import shared_counts
from angie.tina.templates.files import read_mapping, template_files
from angie.tina.training import Example, Outcome, train
from angie.tina.words import keys, split

EXAMPLES, COUNTS, LEXICON = "examples.txt", "counts.json", "lexicon.txt"
_SOURCES = ("*.rules", "*.yaml", "*.txt", COUNTS, "classes/*.txt")  # what its graphs depend on
_FEW_EXAMPLES = 100
_ADDED_PHRASES = 500  # so many weigh as much as a whole list


@dataclass(frozen=True, eq=False)
class Compiled:
    """A domain at one moment. `added` holds each class's phrases that its folder lacks."""

    grammar: Grammar
    probabilities: Probabilities
    strict: Parser
    robust: Parser
    added: Mapping[str, Phrases]

    @cached_property
    def slot_words(self) -> Container[str]:
        return self.grammar.words_below(self.grammar.slots)

    @cached_property
    def without_apostrophes(self) -> Mapping[str, list[str]]:
        """The keys of the classes' words that have one, by how they are typed without it."""
        rows = (row for phrases in self.grammar.classes.values() for row in phrases)
        words = (word for row in rows for word in spoken(row) if "'" in word)
        return {word.replace("'", ""): keys(word) for word in words}


def _compiled(grammar: Grammar, counts: Counts, added: Mapping[str, Phrases]) -> Compiled:
    """An added phrase counts as seen once, which makes it likelier than one that is only listed."""
    seen = Counts()
    for name, phrases in added.items():
        for row in phrases:
            for category, symbols in ((name, [name + LISTED]), (name + LISTED, row)):
                for left, right in itertools.pairwise(["", *symbols, END]):
                    seen.tables["siblings"][f"{category} {left}"][right] = 1
    probabilities = Probabilities(grammar.networks, counts + seen, grammar.rule_words)
    strict = Parser(grammar, probabilities, robust=False)
    robust = Parser(grammar, probabilities, robust=True)
    return Compiled(grammar, probabilities, strict, robust, added)


def _phrases(typed: str | Iterable[str]) -> Phrases:
    return dict(map(phrase_of, [typed] if isinstance(typed, str) else typed))


def _weighted(added: Phrases, listed: Phrases) -> Phrases:
    """In a list with weights, where counts have no say, an added phrase gets a good share."""
    if not (weights := weights_of(listed)):
        return added
    share = sum(weights.values()) / min(len(weights), max(len(added), _ADDED_PHRASES))
    return {row: own._replace(weight=own.weight or share) for row, own in added.items()}


def find_domain(name: str | PathLike[str]) -> Path:
    """A folder or a file of the user's, or else a bundled domain."""
    path, bundled = Path(name), sorted(own.name for own in DOMAINS.iterdir())
    if path.exists() and (str(name) not in bundled or any(path.glob("*.rules"))):
        return path
    if str(name) not in bundled:
        cause = f"a domain's folder, nor a file of templates, nor one of: {', '.join(bundled)}"
        raise AngieError(f'"{name}" is neither {cause}')
    return DOMAINS / str(name)


def has_templates(path: Path) -> bool:
    """A folder with rules or a domain.yaml is of our own kind."""
    is_ours = path.name == DOMAIN_FILE or (path / DOMAIN_FILE).exists() or any(path.glob("*.rules"))
    return not is_ours and bool(template_files(path))


def holds_only_lists(path: Path) -> bool:
    """Such a file is no domain, but belongs to the templates that are named beside it."""
    return path.is_file() and has_templates(path) and "intents" not in read_mapping(path)


def sources_of(path: Path) -> list[Path]:
    """The files that a domain is read from."""
    own = [source for pattern in _SOURCES for source in sorted(path.glob(pattern))]
    return list(dict.fromkeys([*template_files(path), *own])) if has_templates(path) else own


def _grammar(path: Path, lists: Sequence[Path]) -> Grammar:
    if not has_templates(path):
        return Grammar(path, SUBGRAMMARS)
    from angie.tina.templates.grammar import TemplateGrammar

    name = path.resolve().name if path.is_dir() else path.stem
    return TemplateGrammar(name, list(dict.fromkeys([*template_files(path), *lists])))


class Domain:
    """A grammar, with probabilities from its example sentences and any stored counts.

    `folder` may also be a file of templates. `lists` are further files for templates.
    """

    def __init__(self, folder: Path, lists: Sequence[Path] = ()) -> None:
        grammar = _grammar(folder, lists)
        self.name = grammar.name
        self._folder = folder
        self._digest = digest(SUBGRAMMARS, *sources_of(folder), *lists)

        lines = read_lines(folder / EXAMPLES) if (folder / EXAMPLES).exists() else ()
        self._examples = {
            number: Example.marked(line) for number, line in lines if not line.startswith("#")
        }
        stored = Counts()
        if (folder / COUNTS).exists():
            stored = Counts.read(folder / COUNTS)
        elif grammar.included and len(self._examples) < _FEW_EXAMPLES:
            stored = shared_counts(grammar, SUBGRAMMARS / EXAMPLES)
        counts, self._outcomes = train(grammar, list(self._examples.values()), stored)
        self._counts = stored + counts

        # As its folder has it, and as it is now. A change replaces `_now` whole, so that an
        # utterance in another thread sees either all of the change or none of it.
        self._loaded = _compiled(grammar, self._counts, added={})
        self._now = self._loaded
        self._lock = threading.Lock()

    def next_words(self, prefix: str) -> dict[str, float]:
        """The probability of each word after the prefix, likeliest first; none after a fault.

        "</>" is the sentence's end, and UNKNOWN any new name.
        """
        parser = self._now.strict
        state = parser.start
        for word in keys(prefix):
            state = parser.advance(state, word)[1]
        return parser.next_words(state)

    def add(self, name: str, phrases: str | Iterable[str]) -> None:
        """Add words or phrases to a class, named as its slot or its category. No file changes.

        Each may have a meaning and a weight, as a line of a class's file does.
        """
        self._change(name, _phrases(phrases), adding=True)

    def remove(self, name: str, phrases: str | Iterable[str]) -> None:
        """Remove phrases that were added to a class, or that its file lists."""
        self._change(name, _phrases(phrases), adding=False)

    def _change(self, name: str, rows: Phrases, adding: bool) -> None:
        with self._lock:
            grammar = self._now.grammar
            category = grammar.category(name)
            if category is None:
                raise no_class([self], name)
            added = self._now.added.get(category, {})
            rows = _with_said_forms(grammar, category, rows, adding)
            changed: dict[str, Phrases]
            if adding:
                listed = grammar.classes.get(category, {})
                changed = {category: {**listed, **_weighted(rows, listed)}}
                added = {**added, **rows}
            else:
                changed = _without(grammar, category, rows, name)
                added = {row: text for row, text in added.items() if row not in rows}
            if rows:
                for part, phrases in changed.items():
                    grammar = grammar.with_class(part, phrases)
                self._now = _compiled(grammar, self._counts, {**self._now.added, category: added})


def _with_said_forms(grammar: Grammar, category: str, rows: Phrases, adding: bool) -> Phrases:
    """The phrases as they are said, too, except where that is another phrase of the class."""
    parts = [grammar.classes.get(part, {}) for part in grammar.parts_of(category)]
    listed = {row: phrase for part in parts for row, phrase in part.items()}

    def is_ours(row: tuple[str, ...], phrase: Phrase) -> bool:
        return keys(listed[row].written) == keys(phrase.written) if row in listed else adding

    said = with_numbers_said(rows)
    return {row: phrase for row, phrase in said.items() if row in rows or is_ours(row, phrase)}


def _without(grammar: Grammar, category: str, rows: Phrases, name: str) -> dict[str, Phrases]:
    """The class's parts that have some of these phrases, without them."""
    parts = {part: grammar.classes.get(part, {}) for part in grammar.parts_of(category)}
    for row, own in rows.items():
        if not any(row in listed for listed in parts.values()):
            raise AngieError(f'"{own.written}" is not listed in the class {name}')
    return {
        part: {row: text for row, text in listed.items() if row not in rows}
        for part, listed in parts.items()
        if not listed.keys().isdisjoint(rows)
    }


def has_class(domain: Domain, name: str) -> bool:
    return domain._now.grammar.category(name) is not None


def no_class(domains: Iterable[Domain], name: str) -> AngieError:
    known = set().union(*(domain._now.grammar.class_names() for domain in domains))
    return AngieError(f'there is no class "{name}"; choose from {", ".join(sorted(known))}')


def _stopping(domain: Domain, example: Example, outcome: Outcome) -> str:
    """A message that shows where an example's parse stopped, and why."""
    words = split(example.text)
    at = words[outcome.read].start if outcome.read < len(words) else len(example.text)
    expected = ["the end" if word == END else word for word in domain.next_words(example.text[:at])]
    marked = f'"{example.text[:at]}>>> {example.text[at:]}"'
    if at < len(example.text) and example.slots and words[outcome.read].key in expected:
        return f"the marked slots do not fit at {marked}"
    shown = ", ".join(expected[:8])
    if len(expected) > 8:
        shown += ", ..."
    return f"parsing stopped at {marked}; expected {shown or 'nothing: the features clash'}"


def lacks_meanings(domain: Domain) -> list[AngieError]:
    """A fault, if its results could hold nothing. It still loads, for `recognize` can use it."""
    grammar = domain._loaded.grammar
    if grammar.has_templates or grammar.intents or grammar.slots:
        return []
    cause = "it names no intents and no slots; add a line such as `intents: [SENTENCE]`"
    return [InputError(domain._folder / DOMAIN_FILE, cause, 1)]


def unparsed_examples(domain: Domain) -> list[AngieError]:
    """Where each example that does not parse in full stopped."""
    return [
        InputError(domain._folder / EXAMPLES, _stopping(domain, example, outcome), number)
        for (number, example), outcome in zip(
            domain._examples.items(), domain._outcomes, strict=True
        )
        if not outcome.trees
    ]


def load_domain(name: str | PathLike[str], *, lists: Sequence[str | PathLike[str]] = ()) -> Domain:
    """A bundled domain (`weather`, `flights` or `coffee`), a folder, or a file of templates.

    `lists` names more files for templates, such as one with the names of a home's devices.
    """
    path = find_domain(name)
    if lists and (isinstance(lists, str | PathLike) or not has_templates(path)):
        raise AngieError("lists takes a list of files, and is for a domain of templates")
    domain = Domain(path, [Path(own) for own in lists])
    for fault in lacks_meanings(domain):
        warnings.warn(str(fault), stacklevel=2)
    if faults := unparsed_examples(domain):
        warnings.warn(
            f"{len(faults)} examples teach nothing, the first being {faults[0]}", stacklevel=2
        )
    return domain
