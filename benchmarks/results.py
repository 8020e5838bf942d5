"""Runs what docs/results.md and docs/claims.md report, and writes their tables.

python benchmarks/results.py CORPORA [RUN...] [--again]
python benchmarks/results.py --tables-only

A run whose result is under exp/ is not repeated, so a command that was stopped goes on where it
was. A RUN is a name that stands under a table, or a group: recipes, models or peers.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pages.catalogue import GROUPS, RUNS
from pages.markdown import rewritten
from pages.runs import Benchmark, Run
from pages.tables import TABLES

from angie.errors import AngieError
from angie.formats.stored import atomic
from angie.formats.text import read_text

PAGES = [Path(__file__).parents[1] / "docs" / name for name in ("results.md", "claims.md")]


def due(names: Iterable[str], again: bool) -> Iterator[Run]:
    """The runs to start, each after any that it needs."""
    for run in (RUNS[name] for name in names):
        if again or not run.is_done():
            yield from due(run.needs, again=False)
            yield run


def start_all(names: Sequence[str], corpora: Path, again: bool) -> list[str]:
    """Returns the names of those that failed. The others still run."""
    failed: list[str] = []
    for run in list(dict.fromkeys(due(names, again))):
        print(f"Running {run.name}", flush=True)
        if set(run.needs) & set(failed) or not run.start(corpora):
            failed.append(run.name)
    return failed


def write_tables(pages: Iterable[Path]) -> list[str]:
    """Says what became of each table. Returns those whose results could not be read."""
    written, faulty = [], []

    def text_of(name: str) -> str | None:
        try:
            if missing := TABLES[name].missing():
                print(f"Left as it is: {name}, which lacks the result of {', '.join(missing)}")
                return None
            text = TABLES[name].text()
        except (AngieError, LookupError, TypeError, ValueError) as error:
            print(f"Left as it is: {name}, which could not be written: {error!r}")
            faulty.append(name)
            return None
        written.append(name)
        return text

    for page in pages:
        text = rewritten(read_text(page), text_of)
        with atomic(page, is_disposable=True) as partial:  # its prose is in the new text
            partial.write_text(text, encoding="utf-8")
    print(f"Written: {', '.join(written) or 'no table'}")
    return faulty


def processors() -> set[str]:
    benchmarks = (run for run in RUNS.values() if isinstance(run, Benchmark))
    return {run.kept()["processor"] for run in benchmarks if run.is_done()}


def main() -> None:
    listing = "\n".join(f"{group}: {' '.join(names)}" for group, names in GROUPS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=listing, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpora", type=Path, nargs="?", help="the folder of corpora")
    parser.add_argument("runs", nargs="*", default=list(GROUPS), help="by default, all")
    parser.add_argument("--again", action="store_true", help="also those that have a result")
    parser.add_argument("--tables-only", action="store_true", help="run nothing")
    arguments = parser.parse_args()
    names = [name for given in arguments.runs for name in GROUPS.get(given, [given])]
    if unknown := [name for name in names if name not in RUNS]:
        parser.error(f"there is no run {unknown[0]}; choose from\n{listing}")
    failed = []
    if not arguments.tables_only:
        if not (arguments.corpora and arguments.corpora.is_dir()):
            parser.error("give the folder of corpora first, or --tables-only")
        failed = start_all(names, arguments.corpora.resolve(), arguments.again)
    failed += write_tables(PAGES)
    if len(used := processors()) > 1:
        print(f"The results are from several processors: {'; '.join(sorted(used))}")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
