"""Copies what the other stages made into the package."""

from __future__ import annotations

from pathlib import Path

from angie.formats.stored import atomic, digest, write_json
from angie.model.folders import PHONE_CLASSIFIER
from angie.pipeline.commands.cases import installed
from angie.places import ENGLISH, VARIATION
from angie.sublexical.variant_rules import LEXICAL_SETS
from angie.tasks.assess.scorer import scorer_path


def _install(places: dict[Path, Path], out: Path) -> None:
    for source, place in places.items():
        with atomic(place) as partial:
            partial.write_bytes(source.read_bytes())
    write_json(out, "summary", {place.name: digest(place) for place in places.values()})


def classifier(classifier: Path, lexical_sets: Path, out: Path) -> None:
    _install({classifier: ENGLISH / PHONE_CLASSIFIER, lexical_sets: VARIATION / LEXICAL_SETS}, out)


def scorer(size: str, scorer: Path, out: Path) -> None:
    _install({scorer: scorer_path(installed(size)._parts)}, out)
