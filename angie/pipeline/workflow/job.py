"""One job of one recipe, and the names that a rule may use of it."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from angie.errors import AngieError
from angie.pipeline.workflow import experiments, facts
from angie.pipeline.workflow.recipes import checked, find_recipes, read_settings, task_of

Wildcards = Mapping[str, str]
MAIN_RECIPE = "jupiter"


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Show a user's mistake as a message, where Snakemake would show a traceback."""
    try:
        yield
    except AngieError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None


@dataclass(frozen=True)
class Job:
    folder: Path  # the recipe's own, with its recipe.yaml
    settings: dict[str, Any]
    wildcards: dict[str, str]

    def __getitem__(self, name: str) -> Any:
        """The wildcard of that name, or else the setting, or else the fact."""
        if name in self.wildcards:
            return self.wildcards[name]
        if name in self.settings:
            return self.settings[name]
        if not hasattr(facts, name):
            raise KeyError(f'"{name}" is neither a wildcard of this rule, a setting nor a fact')
        with _plain_errors():
            return getattr(facts, name)(self)


class Recipes:
    """The recipes that one run of Snakemake can build, under the settings of its --config.

    `own` is the folder of a user's recipe, which then is the default. A recipe's name, which is
    the wildcard {recipe}, is its setting `name` or else its folder's.
    """

    def __init__(self, own: str | None, overrides: Mapping[str, Any]) -> None:
        default = Path(own).resolve().name if own else MAIN_RECIPE
        with _plain_errors():
            folders = find_recipes(own)
            self._overrides = checked(overrides)
            names = experiments.names(folders, default, self._overrides)
            self._folders = {name: folders[key] for key, name in names.items()}
            self._tasks = {
                name: task_of(folder, self._overrides) for name, folder in self._folders.items()
            }
        self._settings: dict[str, dict[str, Any]] = {}
        self.default_target = f"recipes/{default}"
        # Each target's recipe.
        self.targets = {
            target: name for key, name in names.items() for target in experiments.targets_of(key)
        }

    def job(self, wildcards: Wildcards) -> Job:
        """Settings are read on first use, as --config need not suit recipes that are not built."""
        name = wildcards["recipe"]
        if name not in self._settings:
            with _plain_errors():
                experiments.check_owner(name, self._folders[name])
                self._settings[name] = read_settings(self._folders[name], self._overrides)
        return Job(self._folders[name], self._settings[name], dict(wildcards.items()))

    def claim_folders(self) -> None:
        """Mark the folders under exp/ of the recipes that this run is about to build."""
        for name in self._settings:
            experiments.claim(name, self._folders[name])

    def with_task(self, *tasks: str) -> str:
        """A regular expression for the names of the recipes that do one of these tasks."""
        names = [re.escape(name) for name, task in self._tasks.items() if task in tasks]
        matches_nothing = "(?!)"
        return "|".join(names) or matches_nothing
