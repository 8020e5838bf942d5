"""Which recipe builds in which folder under exp/. No two may share one."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from angie.errors import AngieError, InputError
from angie.formats.stored import atomic, read_json, stamp
from angie.formats.text import read_yaml
from angie.pipeline.workflow.recipes import RECIPE_FILE, checked
from angie.places import WORKFLOW

_OWNER = ".recipe.json"
_PACKAGED = WORKFLOW / "recipes"


def _marked_owners(name: str) -> list[Path]:
    """Where the recipe that built exp/NAME may lie now. The two may have moved together."""
    try:
        mark = read_json(Path("exp", name, _OWNER), "recipe")
        if mark["is_packaged"]:
            return [_PACKAGED / Path(mark["folder"]).name]
        return [Path(mark["relative"]).resolve(), Path(mark["folder"])]
    except (InputError, KeyError, TypeError):
        return []


def check_owner(name: str, folder: Path) -> None:
    """A folder with no mark, or whose recipe is gone, is free: a recipe can be moved."""
    owners = [owner for owner in _marked_owners(name) if (owner / RECIPE_FILE).is_file()]
    if owners and not any(map(folder.samefile, owners)):
        raise InputError(
            folder / RECIPE_FILE,
            f"exp/{name} holds the results of another recipe, {owners[0]}; give this one a folder"
            f" of its own with the setting `name`, or remove exp/{name}",
        )


def claim(name: str, folder: Path) -> None:
    mark = {
        "format": stamp("recipe"),
        "folder": str(folder),
        "relative": os.path.relpath(folder),
        "is_packaged": folder.parent == _PACKAGED,
    }
    with atomic(Path("exp", name, _OWNER), is_disposable=True) as partial:
        partial.write_text(json.dumps(mark, indent=1) + "\n")


def _name_in(folder: Path) -> str | None:
    path = folder / RECIPE_FILE
    name = read_yaml(path).get("name")
    return None if name is None else checked({"name": name}, path)["name"]


def targets_of(folder_name: str) -> tuple[str, str]:
    """A shell completes a folder's name with a slash."""
    return f"recipes/{folder_name}", f"recipes/{folder_name}/"


def _wanted(folders: Mapping[str, Path], names: Mapping[str, str]) -> list[str]:
    """The recipes that this run is for. A Snakefile is not told, so the command line is read.

    Where it asks for files, as a job on a cluster does, those that built there last are meant.
    """
    arguments = set(sys.argv[1:])
    if asked := [key for key in folders if arguments.intersection(targets_of(key))]:
        return asked
    if any(argument.startswith(("exp/", "--target-jobs")) for argument in arguments):
        return [key for key, folder in folders.items() if folder in _marked_owners(names[key])]
    return []


def names(
    folders: Mapping[str, Path], default: str, overrides: Mapping[str, Any]
) -> dict[str, str]:
    """Each recipe's folder under exp/, by its own folder's name.

    A `name` in --config is for the recipe that is wanted. One whose name it takes is left out.
    """
    found = {key: _name_in(folder) or key for key, folder in folders.items()}
    renamed = {key: overrides["name"] or key for key in found} if "name" in overrides else found
    wanted = _wanted(folders, renamed) or [default]
    found |= {key: renamed[key] for key in wanted}
    builders: dict[str, str] = {}
    for key in dict.fromkeys([*wanted, default, *found]):
        other = builders.setdefault(found[key], key)
        if other != key and key in wanted:
            cause = f"the recipes {other} and {key} would both build exp/{found[key]}"
            raise AngieError(f"{cause}; give each a folder of its own with the setting `name`")
    return {key: name for name, key in builders.items()}
