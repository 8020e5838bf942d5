"""Runs a recipe with the workflow that is installed with the package."""

from __future__ import annotations

import json
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from angie.compute.process import signal_at_our_end
from angie.errors import AngieError
from angie.model.folders import named_model
from angie.pipeline.workflow.recipes import RECIPE_FILE, find_recipes
from angie.places import WORKFLOW


def _with_packaged_profiles(arguments: Sequence[str]) -> list[str]:
    """`--profile slurm` means ANGIE's own, unless a folder of that name is here."""
    changed = list(arguments)
    for position, name in enumerate(arguments[1:], start=1):
        if arguments[position - 1] == "--profile":
            packaged = WORKFLOW / "profiles" / name.removeprefix("profiles/")
            if packaged.is_dir() and not Path(name).exists():
                changed[position] = str(packaged)
    return changed


def _with_config(arguments: Sequence[str], paths: Mapping[str, Path]) -> list[str]:
    """Snakemake keeps only the last --config, so ours joins the user's."""
    pairs = [f"{key}={json.dumps(str(path), ensure_ascii=False)}" for key, path in paths.items()]
    positions = [n for n, argument in enumerate(arguments) if argument in ("--config", "-C")]
    if positions:
        after = positions[-1] + 1
        return [*arguments[:after], *pairs, *arguments[after:]]
    return [*arguments, "--config", *pairs] if pairs else list(arguments)


def command(recipe: str, options: Sequence[str], model: Path | None) -> list[str]:
    """Snakemake's command line."""
    config = {}
    if (Path(recipe) / RECIPE_FILE).is_file():
        config["recipe"] = Path(recipe).resolve()
        name = config["recipe"].name
    else:
        name = recipe.removeprefix("recipes/").rstrip("/")
        if name not in find_recipes():
            known = ", ".join(find_recipes())
            raise AngieError(
                f'"{recipe}" is neither a folder with a {RECIPE_FILE} nor one of: {known}'
            )
    arguments = list(options)
    if "--model" in arguments[:-1]:  # given after the recipe, among Snakemake's options
        position = arguments.index("--model")
        model = Path(arguments[position + 1])
        del arguments[position : position + 2]
    if model:
        config["model"] = named_model(model).resolve()
    arguments = _with_config(_with_packaged_profiles(arguments), config)
    snakemake = [sys.executable, "-P", "-m", "snakemake"]
    return [*snakemake, "--snakefile", str(WORKFLOW / "Snakefile"), f"recipes/{name}", *arguments]


def run_recipe(recipe: str, options: Sequence[str], model: Path | None = None) -> int:
    """Returns Snakemake's exit status. If this process is killed, Snakemake is told to stop."""
    line, stop = command(recipe, options, model), signal_at_our_end(signal.SIGTERM)
    with subprocess.Popen(line, preexec_fn=stop) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # Snakemake has had the signal too, and is cleaning up
