"""A stage's command line: its named files, and the settings that it depends on."""

from __future__ import annotations

import json
import shlex
import sys
from collections.abc import Callable, Mapping
from typing import Any

from angie.pipeline.workflow.job import Recipes, Wildcards
from angie.places import IN_RECIPE


def shell_prefix(in_container: bool) -> str:
    """Defines two commands for rules: `py SCRIPT`, and `stage MODULE.FUNCTION`."""
    python = "python" if in_container else shlex.quote(sys.executable)
    commands = [
        "set -euo pipefail;",
        "py() { " + f"{IN_RECIPE}=1 " + python + ' "$@"; };',
        'stage() { py -P -m angie.pipeline "$@"; };',
    ]
    prefix = " ".join(commands) + " "
    return prefix.replace("{", "{{").replace("}", "}}")  # Snakemake fills it in as a template


def flags(values: Mapping[str, Any]) -> list[str]:
    """`--name VALUE ...` for each entry, as `angie.pipeline.__main__` reads them."""
    words = []
    for name, value in values.items():
        words.append(f"--{name}")
        if value is None:
            continue
        items = value if isinstance(value, list) else [value]
        for item in items:
            words.append(json.dumps(item) if isinstance(item, bool | dict) else str(item))
    return words


def files(wildcards: Wildcards, input: Mapping[str, Any], output: Mapping[str, Any]) -> list[str]:
    """A flag for each named input and output. Snakemake passes the arguments by these names."""
    return flags(dict([*input.items(), *output.items()]))


class Arguments:
    def __init__(self, recipes: Recipes) -> None:
        self._recipes = recipes

    def options(self, *names: str, **others: Any) -> Callable[[Wildcards], list[str]]:
        """Flags for the named wildcards, settings or facts. A change in one reruns the rule.

        Each of `others` is a constant, or a `value` that the stage takes under another name.
        """

        def chosen_flags(wildcards: Wildcards) -> list[str]:
            job = self._recipes.job(wildcards)
            values = {name: job[name] for name in names}
            for name, other in others.items():
                values[name] = other(wildcards) if callable(other) else other
            return flags(values)

        return chosen_flags

    def value(self, name: str) -> Callable[[Wildcards], Any]:
        """The wildcard, setting or fact of that name."""

        def look_up(wildcards: Wildcards) -> Any:
            return self._recipes.job(wildcards)[name]

        return look_up
