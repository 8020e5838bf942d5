"""A model's folder: a manifest, rule files, the lexicon and trained grammars."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from angie.acoustic.features import FeatureSettings
from angie.acoustic.scorers import Acoustics
from angie.errors import InputError
from angie.formats.arpa import Arpa, read_arpa
from angie.formats.stored import atomic, read_json, write_json
from angie.sublexical.counts import Counts
from angie.sublexical.derivation import Deriver
from angie.sublexical.durations import DurationModel
from angie.sublexical.language import Language
from angie.sublexical.lexicon import Lexicon, Pronunciations
from angie.sublexical.parser import Parser
from angie.sublexical.probabilities import Grammar
from angie.sublexical.structure import Structure
from angie.tasks.converter import Converter
from angie.tasks.paper_letters import PaperLetters
from angie.tasks.places import ENGLISH

MANIFEST, RULES = "manifest.json", "rules"
LETTERS, PHONES = "letters.npz", "phones.npz"
SCORERS = {"gaussians": "gaussians.npz", "neural": "network.npz"}
DURATIONS, FILLER_WORDS, TUNING = "durations.json.gz", "fillers.arpa.gz", "tuning.json"
G2P, P2G = "g2p.npz", "p2g.npz"


class Parts:
    """Each part is read when it is first needed."""

    def __init__(self, folder: Path | None = None) -> None:
        folder = folder or ENGLISH
        if not (folder / MANIFEST).is_file():
            raise InputError(folder, f"not an ANGIE model: it has no {MANIFEST}")
        self.folder = folder
        self.manifest = read_json(folder / MANIFEST, "model")
        self.language = Language(folder / RULES)

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.folder)

    @cached_property
    def letters(self) -> Parser:
        return Parser(Grammar(Counts.read(self.language.letters, [self.folder / LETTERS])))

    @cached_property
    def phone_counts(self) -> Counts:
        return Counts.read(self.language.phones, [self.folder / PHONES])

    @cached_property
    def phones(self) -> Parser:
        return Parser(Grammar(self.phone_counts))

    @cached_property
    def durations(self) -> DurationModel:
        return DurationModel.read(self.folder / DURATIONS)

    @cached_property
    def filler_words(self) -> Arpa:
        return read_arpa(self.folder / FILLER_WORDS)

    @cached_property
    def tuning(self) -> dict[str, Any]:
        """What the recipe tuned for these acoustics, if anything."""
        return read_json(self.folder / TUNING, "tuning") if (self.folder / TUNING).exists() else {}

    @cached_property
    def deriver(self) -> Deriver:
        return Deriver(
            self.language.speller, self.language.morphology, Pronunciations(self.lexicon)
        )

    @cached_property
    def paper_letters(self) -> PaperLetters:
        return PaperLetters(self.language, self.letters)

    @cached_property
    def g2p(self) -> Converter:
        return Converter.read(self.folder / G2P)

    @cached_property
    def p2g(self) -> Converter:
        return Converter.read(self.folder / P2G)

    @cached_property
    def acoustics(self) -> Acoustics:
        facts = self.manifest.get("acoustics", {})
        try:
            path = self.folder / SCORERS[facts["scorer"]]
            return Acoustics(
                path, FeatureSettings(**facts["features"]), facts["landmark_threshold"]
            )
        except (KeyError, TypeError):
            raise InputError(self.folder / MANIFEST, "it describes no acoustic model") from None

    @cached_property
    def structure(self) -> Structure:
        """Letters and phones share their uppers, so this serves both."""
        return Structure(self.language.phones)

    @contextmanager
    def copy_to(self, folder: Path, manifest: Mapping[str, Any]) -> Iterator[Path]:
        """Yield a copy of the model to change; it then becomes `folder`."""
        with atomic(folder) as partial:
            for path in self.folder.rglob("*"):
                if path.is_file() and not path.name.startswith("."):
                    copy = partial / path.relative_to(self.folder)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, copy)
            write_json(partial / MANIFEST, "model", {**self.manifest, **manifest})
            yield partial
