"""Finds every fault of a corpus, a recipe, a domain, a model, a dictionary or rule files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from angie.errors import AngieError, Faults, InputError, raise_faults
from angie.formats.corpus import SETS, read_corpus
from angie.formats.dictionary import read_dictionary
from angie.formats.text import read_text
from angie.graphs.ngram import NGram
from angie.model.folders import MANIFEST, MORPH_NGRAM, PHONE_CLASSIFIER, RULES, WORD_NGRAM
from angie.model.parts import Parts
from angie.pipeline.workflow.recipes import RECIPE_FILE, read_settings
from angie.sublexical.language import Language
from angie.sublexical.variant_rules import VariantRules
from angie.tasks.understand.domains import Domain, has_templates, lacks_meanings, unparsed_examples
from angie.tina.grammar import DOMAIN_FILE
from angie.tina.templates.files import template_files


def _all(checks: Iterable[Callable[[], object]]) -> None:
    faults = []
    for check in checks:
        try:
            check()
        except AngieError as fault:
            faults.append(fault)
    raise_faults(faults)


def _corpus(folder: Path) -> str:
    names = SETS if (folder / "train").is_dir() else ()
    folders = [folder / name for name in names if (folder / name).is_dir()] or [folder]
    _all(partial(read_corpus, part) for part in folders)
    return "corpus"


def _model(folder: Path) -> str:
    parts = Parts(folder)
    raise_faults(parts.language.faults())

    def words() -> None:
        for word in parts.lexicon:
            parts.structure.rows(parts.lexicon[word])

    _all(
        [
            words,
            lambda: parts.letters,
            lambda: parts.phones,
            lambda: parts.g2p,
            lambda: parts.p2g,
            lambda: parts.acoustics,
            lambda: parts.durations,
            *[lambda: parts.phone_classifier] * (parts.folder / PHONE_CLASSIFIER).exists(),
            lambda: parts.filler_words,
            lambda: parts.search_weights,
            *(partial(NGram.read, parts.folder / name) for name in (WORD_NGRAM, MORPH_NGRAM)),
        ]
    )
    return "model"


def _recipe(folder: Path) -> str:
    settings = read_settings(folder, {})
    checks = {"recordings": _corpus, "dictionary": read_dictionary, "model": Parts}
    _all(partial(check, Path(settings[name])) for name, check in checks.items() if settings[name])
    return "recipe"


def _domain(folder: Path) -> str:
    domain = Domain(folder)
    raise_faults([*lacks_meanings(domain), *unparsed_examples(domain)])
    return "domain"


def _has_intents(path: Path) -> bool:
    """A corpus may hold YAML and JSON too."""
    return bool(re.search(r'^intents:|"intents":', read_text(path), re.MULTILINE))


def _variant_rules(path: Path, model: Path, known: list[str]) -> str:
    try:
        VariantRules(Language(model / RULES).phones, [path])
    except AngieError as error:
        cause = (
            f"read as for --rules; another rule file's name says what it is for: {', '.join(known)}"
        )
        raise Faults([error, InputError(path, cause)]) from None
    return "set of phonological rules"


def _rules(folder: Path, only: Path | None, model: Path) -> str:
    """Files that the folder lacks are taken from the model."""
    known = sorted(path.name for path in (model / RULES).iterdir())
    if only and only.name not in known:
        return _variant_rules(only, model, known)
    own = {name: folder / name for name in known if (folder / name).exists()}
    if not own:
        raise InputError(folder, f"rules for sentences need a {DOMAIN_FILE} beside them")
    raise_faults(Language(model / RULES, own).faults())
    return "grammar"


def validate(path: Path, model: Path | None = None) -> str:
    """Returns what kind of thing it is, or raises its faults."""
    base = Parts(model).folder
    is_other = path.name in (RECIPE_FILE, "morphology.yaml") or (path.parent / DOMAIN_FILE).exists()
    if path.is_file() and not is_other and has_templates(path):
        return _domain(path)
    if path.is_file():
        if path.suffix in (".rules", ".yaml") and (path.parent / DOMAIN_FILE).is_file():
            return _domain(path.parent)
        if path.suffix == ".rules" or path.name == "morphology.yaml":
            return _rules(path.parent, path, base)
        if path.name == RECIPE_FILE:
            return _recipe(path.parent)
        read_dictionary(path)
        return "dictionary"
    if (path / DOMAIN_FILE).is_file():
        return _domain(path)
    if (path / RECIPE_FILE).is_file():
        return _recipe(path)
    if (path / MANIFEST).is_file():
        return _model(path)
    if has_templates(path) and any(map(_has_intents, template_files(path))):
        return _domain(path)
    return _rules(path, None, base) if any(path.glob("*.rules")) else _corpus(path)
