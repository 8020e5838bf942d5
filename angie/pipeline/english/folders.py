"""Puts a bundled model's parts together, and installs both models in the package."""

from __future__ import annotations

import dataclasses
import shutil
from pathlib import Path

from angie.acoustic.network import NeuralModel
from angie.acoustic.pretrained import PretrainedModel
from angie.acoustic.scorers import read_scorer
from angie.formats.stored import atomic, digest, write_json
from angie.model.folders import MANIFEST, MORPH_NGRAM, SCORERS, TUNING, WORD_NGRAM, read_manifest
from angie.model.parts import Parts
from angie.pipeline.english import guesses
from angie.places import ENGLISH, LARGE


def assemble(model: Path, acoustic: Path, trigram: Path, morphs: Path, out: Path) -> None:
    """The starting model with this scorer and these trigrams.

    It has the tuning of the model that it is to replace, so numbers that no stage fits are kept.
    """
    parts, scorer = Parts(model), read_scorer(acoustic)
    assert isinstance(scorer, NeuralModel)
    facts = {"scorer": scorer.kind, "features": dataclasses.asdict(scorer.features)}
    with parts.copy_to(out, {"acoustics": parts.manifest["acoustics"] | facts}) as folder:
        for old in SCORERS.values():
            (folder / old).unlink(missing_ok=True)
        if isinstance(scorer, PretrainedModel):
            shutil.copyfile(LARGE / TUNING, folder / TUNING)
        shutil.copyfile(acoustic, folder / SCORERS[scorer.kind])
        shutil.copyfile(trigram, folder / WORD_NGRAM)
        shutil.copyfile(morphs, folder / MORPH_NGRAM)


def install(default: Path, large: Path, results: Path, out: Path) -> None:
    """Replace the package's own models. `out` lists the files, each with its digest.

    That changes what the recipe starts from, so it waits until the `results` are written.
    """
    files = (own for own in default.rglob("[!.]*") if own.is_file())
    copies = {ENGLISH / own.relative_to(default): own for own in files}
    copies |= {LARGE / name: large / name for name in (SCORERS["pretrained"], TUNING)}
    for target, source in copies.items():
        with atomic(target) as partial:
            shutil.copyfile(source, partial)
    write_json(LARGE / MANIFEST, "model", {"shares": ENGLISH.name} | read_manifest(large))
    guesses.write()
    write_json(out, "summary", {f"{own.parent.name}/{own.name}": digest(own) for own in copies})
