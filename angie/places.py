"""Where the installed package keeps its model and its workflow, and where the caches lie."""

from __future__ import annotations

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

ENGLISH = PACKAGE / "data" / "english"
GUESSES = ENGLISH.with_name("guesses")
GRAPHS = ENGLISH.with_name("graphs")
LARGE = PACKAGE / "data" / "large"
DOMAINS = PACKAGE / "data" / "domains"
SUBGRAMMARS = PACKAGE / "data" / "subgrammars"
VARIATION = PACKAGE / "data" / "variation"
THINGS = PACKAGE / "data" / "things.txt"
TWINS = PACKAGE / "data" / "twins.txt"
# A wheel carries the workflow inside the package; a checkout has it beside the package.
WORKFLOW = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent
# A recipe's jobs have this variable set. They write under exp/, whose files Snakemake itself
# removes before it makes them again, so they keep neither backups nor a record.
IN_RECIPE = "ANGIE_IN_RECIPE"


def cache_folder() -> Path:
    if named := os.environ.get("ANGIE_CACHE"):
        return Path(named)
    home = os.path.expanduser("~")  # noqa: PTH111 (pathlib raises for a user who has none)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path(home, ".cache"), "angie")
