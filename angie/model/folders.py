"""The files of a model's folder, and where each is found.

A model whose manifest says `"shares": "english"` holds only its acoustics and their tuning, and
takes every other part from the bundled English model. Files in its own `rules` replace those.
"""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

from angie.errors import InputError
from angie.formats.stored import read_json
from angie.places import ENGLISH, LARGE

MANIFEST, RULES = "manifest.json", "rules"
LETTERS, PHONES = "letters.npz", "phones.npz"
LETTER_UNITS, UNITS = "letter_units.npz", "units.npz"  # the same with richer units; optional
SCORERS = {"gaussians": "gaussians.npz", "neural": "network.npz", "pretrained": "head.npz"}
DURATIONS, FILLER_WORDS, TUNING = "durations.json.gz", "fillers.arpa.gz", "tuning.json"
WORD_NGRAM, MORPH_NGRAM = "word_ngram.npz", "morph_ngram.npz"
PHONE_CLASSIFIER = "phone_classifier.npz"
G2P, P2G = "g2p.npz", "p2g.npz"


def named_model(folder: Path | None) -> Path:
    """The folder of the model that a user names. One called `large` wins over the packaged one."""
    if folder is None:
        return ENGLISH
    return LARGE if folder == Path(LARGE.name) and not folder.is_dir() else folder


def read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        raise InputError(folder, f"not an ANGIE model: it has no {MANIFEST}")
    return read_json(folder / MANIFEST, "model")


def shared_folder(folder: Path) -> Path:
    """Where the model's rules, lexicon, grammars and n-grams lie."""
    shares = read_manifest(folder).get("shares")
    if shares not in (None, ENGLISH.name):
        raise InputError(folder / MANIFEST, f'"shares" can only be "{ENGLISH.name}"')
    return ENGLISH if shares else folder


def own_rules(folder: Path) -> dict[str, Path]:
    """The rule files by which a model that shares another's parts replaces that one's.

    Whatever else it holds of the shared parts cannot be used, and gets a warning.
    """
    shared = shared_folder(folder)
    if shared == folder:
        return {}
    rules = {path.name: path for path in sorted((folder / RULES).glob("[!.]*"))}
    unused = [path for name, path in rules.items() if not (shared / RULES / name).is_file()]
    kept = (MANIFEST, RULES, TUNING, PHONE_CLASSIFIER, *SCORERS.values())
    unused += [folder / path.name for path in shared.iterdir() if path.name not in kept]
    unused += folder.glob("*.rules")
    for path in filter(Path.exists, unused):
        cause = f"of the parts that this model shares, only files in {RULES}/ can be replaced"
        warnings.warn(f"{path} is not used: {cause}, under their own names", stacklevel=2)
    return {name: path for name, path in rules.items() if path not in unused}


def has_head(folder: Path) -> bool:
    """Whether the model's scorer is a head on a pretrained encoder."""
    return (folder / SCORERS["pretrained"]).is_file()
