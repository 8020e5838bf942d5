"""A model's folder: a manifest, rule files, the lexicon and trained grammars."""

from __future__ import annotations

import dataclasses
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from angie.acoustic.features import FeatureSettings
from angie.acoustic.network import NeuralModel
from angie.acoustic.outputs import DEFAULT_MIXES
from angie.acoustic.phone_classifier import PhoneClassifier
from angie.acoustic.scorers import Acoustics, Scorer, read_scorer
from angie.errors import InputError
from angie.formats.arpa import Arpa, read_arpa
from angie.formats.stored import atomic, digest, read_json, reading, write_json
from angie.graphs.automaton import phone_set
from angie.model.encoders import load_encoder
from angie.model.folders import (
    DURATIONS,
    FILLER_WORDS,
    G2P,
    LETTER_UNITS,
    LETTERS,
    MANIFEST,
    MORPH_NGRAM,
    P2G,
    PHONE_CLASSIFIER,
    PHONES,
    RULES,
    SCORERS,
    TUNING,
    UNITS,
    WORD_NGRAM,
    named_model,
    own_rules,
    read_manifest,
    shared_folder,
)
from angie.model.letter_models.paper import PaperLetterModel
from angie.model.letter_models.tuned import TunedLetterModel
from angie.model.tuning import Tuning
from angie.places import ENGLISH, GUESSES
from angie.search.beam import Weights
from angie.sublexical.counts import Counts
from angie.sublexical.derivation import Deriver
from angie.sublexical.durations import DurationModel
from angie.sublexical.language import Language
from angie.sublexical.lexicon import MORPHS, WORDS, Lexicon, Pronunciations
from angie.sublexical.parser import Parser
from angie.sublexical.probabilities import Grammar
from angie.sublexical.structure import Structure
from angie.sublexical.syllables import Syllables
from angie.sublexical.units import read_unit_counts

T = TypeVar("T")
# For a model whose tuning has none, by the kind of its scorer.
_SEARCH_WEIGHTS = {
    "gaussians": Weights(scale=0.15, bonus=0.0),
    "neural": Weights(scale=0.2, bonus=-1.5),
    "pretrained": Weights(scale=0.2, bonus=-1.5),
}


def _stored_in(name: str) -> Callable[[Callable[[Parts], T]], Callable[[Parts], T]]:
    def checked(read: Callable[[Parts], T]) -> Callable[[Parts], T]:
        @wraps(read)
        def part(parts: Parts) -> T:
            with reading(parts.folder / name):
                return read(parts)

        return part

    return checked


def _try_out(acoustics: Acoustics) -> None:
    """The searches trust what they are given, so try the scorer before they do."""
    graph = acoustics.score(np.zeros(12 * acoustics.features.hop, np.float32))
    phones = len(acoustics.scorer.phones)
    has_pairs = graph.boundary_scores[0, graph.pair_class].shape == (phones, phones)
    has_phones = graph.segment_scores.shape[1] >= phones
    if not (has_pairs and has_phones and np.isfinite(graph.segment_scores).all()):
        raise ValueError("its scores do not fit its phones")


class Parts:
    """Each part is read when it is first needed."""

    def __init__(self, folder: Path | None = None) -> None:
        self.own_folder = named_model(folder)  # with the manifest, the acoustics and their tuning
        self.manifest = read_manifest(self.own_folder)
        self.folder = shared_folder(self.own_folder)
        self._own_rules = own_rules(self.own_folder)
        self.language = Language(self.folder / RULES, self._own_rules)

    @property
    def _phone_rules(self) -> Path:
        return self._own_rules.get("phones.rules", self.folder / RULES)

    def check(self, *names: str) -> None:
        """Read these parts now."""
        for name in names:
            getattr(self, name)

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.folder)

    @cached_property
    @_stored_in(LETTERS)
    def letters(self) -> Parser:
        return Parser(Grammar(Counts.read(self.language.letters, [self.folder / LETTERS])))

    @cached_property
    @_stored_in(PHONES)
    def phone_counts(self) -> Counts:
        return Counts.read(self.language.phones, [self.folder / PHONES])

    @cached_property
    @_stored_in(PHONES)
    def phones(self) -> Parser:
        return Parser(Grammar(self.phone_counts))

    @cached_property
    @_stored_in(UNITS)
    def phones_with_units(self) -> Grammar:
        """The best predictor of phones where no words are known."""
        if not (self.folder / UNITS).is_file():
            return self.phones.grammar
        return Grammar(read_unit_counts(self.language.phones, self.folder / UNITS))

    @cached_property
    def syllables(self) -> Syllables:
        return Syllables(self.language.phones, self.language.syllables)

    @cached_property
    def syllable_grammar(self) -> Grammar:
        return Grammar(self.syllables.counts(self.phone_counts))

    @cached_property
    def digest(self) -> str:
        """Of what compiled graphs depend on."""
        names = (RULES, WORDS, MORPHS, LETTERS, PHONES, G2P, WORD_NGRAM, MORPH_NGRAM, FILLER_WORDS)
        return digest(*(self.folder / name for name in names), *self._own_rules.values())

    @cached_property
    def guesses(self) -> Lexicon | None:
        """Entries for the bundled graphs' words that the lexicon lacks, if this is their model."""
        source = GUESSES / MANIFEST
        is_ours = source.is_file() and read_json(source, "summary")["model"] == self.digest
        return Lexicon(GUESSES) if is_ours else None

    @cached_property
    def search_weights(self) -> Weights:
        """For recognising words with these acoustics."""
        return self.tuning.numbers("words", _SEARCH_WEIGHTS[self.acoustics.kind])

    @cached_property
    @_stored_in(DURATIONS)
    def durations(self) -> DurationModel:
        return DurationModel.read(self.folder / DURATIONS)

    @cached_property
    def filler_words(self) -> Arpa:
        return read_arpa(self.folder / FILLER_WORDS)

    @cached_property
    def tuning(self) -> Tuning:
        return Tuning(self.own_folder / TUNING)

    @cached_property
    def deriver(self) -> Deriver:
        return Deriver(
            self.language.speller, self.language.morphology, Pronunciations(self.lexicon)
        )

    @cached_property
    def paper_letter_model(self) -> PaperLetterModel:
        path = self.folder / LETTER_UNITS
        if not path.is_file():
            return PaperLetterModel(self.language, self.letters)
        with reading(path):
            counts = read_unit_counts(self.language.letters, path)
            return PaperLetterModel(self.language, Parser(Grammar(counts)))

    @cached_property
    @_stored_in(G2P)
    def g2p(self) -> TunedLetterModel:
        return TunedLetterModel.read(self.folder / G2P)

    @cached_property
    @_stored_in(P2G)
    def p2g(self) -> TunedLetterModel:
        return TunedLetterModel.read(self.folder / P2G)

    def scorer_in(self, path: Path) -> Scorer:
        """The scorer in a file. A network mixes its outputs as this model's tuning says."""
        scorer = read_scorer(path)
        if not isinstance(scorer, NeuralModel):
            return scorer
        mixes = {use: self.tuning.numbers(f"{use}_mix", mix) for use, mix in DEFAULT_MIXES.items()}
        return dataclasses.replace(scorer, mixes=mixes)

    def acoustics_with(self, path: Path) -> Acoustics:
        """Another scorer in place of this model's own. Gaussians read this model's features."""
        scorer = self.scorer_in(path)
        features = scorer.features if isinstance(scorer, NeuralModel) else self.acoustics.features
        threshold = float(self.manifest["acoustics"]["landmark_threshold"])
        return Acoustics(scorer, features, threshold, load_encoder)

    @cached_property
    def acoustics(self) -> Acoustics:
        manifest = self.own_folder / MANIFEST
        if "acoustics" not in self.manifest:
            raise InputError(manifest, "it describes no acoustic model")
        with reading(manifest):
            facts = self.manifest["acoustics"]
            path = self.own_folder / SCORERS[facts["scorer"]]
            features = FeatureSettings(**facts["features"])
            threshold = float(facts["landmark_threshold"])
        with reading(path):
            scorer = self.scorer_in(path)
            if scorer.phones != phone_set(self.language.phones):
                cause = f"its phones are not those of {self._phone_rules}; retrain"
                raise InputError(path, cause)
            if isinstance(scorer, NeuralModel) and scorer.features != features:
                raise InputError(manifest, f"its features are not those of {path.name}")
            acoustics = Acoustics(scorer, features, threshold, load_encoder)
            _try_out(acoustics)
        return acoustics

    @cached_property
    def phone_classifier(self) -> PhoneClassifier:
        """The model's, or else the bundled one."""
        paths = (folder / PHONE_CLASSIFIER for folder in (self.own_folder, self.folder))
        path = next(filter(Path.is_file, paths), ENGLISH / PHONE_CLASSIFIER)
        with reading(path):
            classifier = PhoneClassifier.read(path)
            silence = np.zeros((2, classifier.features.filters), np.float32)
            classifier.posteriors(silence, silence[0])
        if classifier.phones != phone_set(self.language.phones):
            raise InputError(path, f"its phones are not those of {self._phone_rules}")
        return classifier

    @cached_property
    def structure(self) -> Structure:
        """Letters and phones share their uppers, so this serves both."""
        return Structure(self.language.phones)

    @contextmanager
    def copy_to(self, folder: Path, manifest: Mapping[str, Any]) -> Iterator[Path]:
        """Yield a whole copy of the model to change; it then becomes `folder`."""
        with atomic(folder) as partial:
            for path in self.folder.rglob("*"):
                if path.is_file() and not path.name.startswith(".") and path.name != MANIFEST:
                    copy = partial / path.relative_to(self.folder)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, copy)
            if self.own_folder != self.folder:
                for name, path in self._own_rules.items():
                    shutil.copyfile(path, partial / RULES / name)
                if (self.own_folder / PHONE_CLASSIFIER).exists():
                    shutil.copyfile(self.own_folder / PHONE_CLASSIFIER, partial / PHONE_CLASSIFIER)
                for name in (*SCORERS.values(), TUNING):
                    (partial / name).unlink(missing_ok=True)
                    if (self.own_folder / name).exists():
                        shutil.copyfile(self.own_folder / name, partial / name)
            whole = {name: value for name, value in self.manifest.items() if name != "shares"}
            write_json(partial / MANIFEST, "model", {**whole, **manifest})
            yield partial
