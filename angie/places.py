"""Where the installed package keeps its model and its workflow."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ENGLISH = _PACKAGE / "data" / "english"
GUESSES = ENGLISH.with_name("guesses")
GRAPHS = ENGLISH.with_name("graphs")
LARGE = _PACKAGE / "data" / "large"
DOMAINS = _PACKAGE / "data" / "domains"
SUBGRAMMARS = _PACKAGE / "data" / "subgrammars"
# A wheel carries the workflow inside the package; a checkout has it beside the package.
WORKFLOW = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
