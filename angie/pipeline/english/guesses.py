"""What ships ready, so that no user waits for it.

`data/guesses` pronounces the bundled graphs' words that the lexicon lacks. `data/graphs` has the
graphs that understanding needs, and the trigram's words as the recogniser's tree is built of them.
"""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from angie.formats.stored import atomic, digest, read_arrays, write_arrays, write_json
from angie.graphs.ngram import END, START, NGram
from angie.graphs.word_loop import packed
from angie.model.cache import file_name
from angie.model.folders import MANIFEST, WORD_NGRAM
from angie.model.parts import Parts
from angie.places import DOMAINS, GRAPHS, GUESSES
from angie.sublexical.lexicon import write_lexicon
from angie.tasks.recognize.recogniser import UNITS, units_of
from angie.tasks.recognize.vocabularies import worked_out
from angie.tasks.understand.domains import Domain
from angie.tasks.understand.graphs import class_words, rule_words
from angie.tasks.understand.two_stage import TwoStageSearch


def _write_guesses() -> None:
    parts = Parts()
    words = {*NGram.read(parts.folder / WORD_NGRAM).words}
    words.update(word for (word,) in parts.filler_words[0])
    for folder in DOMAINS.iterdir():
        grammar = Domain(folder)._loaded.grammar
        words.update(rule_words(grammar), class_words(grammar.classes.values()))
    lacking = sorted(word for word in words - {START, END} if word not in parts.lexicon)
    guessed = worked_out(parts, lacking)
    with atomic(GUESSES) as partial:
        write_lexicon(partial, (entry for entries in guessed.values() for entry in entries))
        write_json(partial / MANIFEST, "summary", {"model": parts.digest})


def _build_graphs(folder: Path) -> None:
    """Fill an empty cache with flights' graphs. Coffee's is quickly built, and weather's large."""
    os.environ["ANGIE_CACHE"] = str(folder)
    TwoStageSearch(Parts(), [Domain(DOMAINS / "flights")], is_general=False)


def write() -> None:
    """Replace the package's own. They serve only the model and the domains that are bundled now."""
    _write_guesses()
    shutil.rmtree(GRAPHS, ignore_errors=True)  # or they would be unpacked, not built
    with atomic(GRAPHS) as partial:
        _build_graphs(partial)
        for path in partial.glob("letters-*"):  # large, and quickly made
            path.unlink()
        for path in list(partial.iterdir()):
            write_arrays(path, "graph", read_arrays(path, "graph"), compress=True)
        parts = Parts()
        ngram_path = parts.folder / WORD_NGRAM
        units = packed(units_of(parts, NGram.read(ngram_path), ngram_path, None))
        write_arrays(partial / file_name(UNITS, parts.digest), "graph", units, compress=True)


def install(out: Path) -> None:
    """The same as a stage of its own. `out` lists the graphs, each with its digest."""
    write()
    write_json(out, "summary", {path.name: digest(path) for path in sorted(GRAPHS.iterdir())})
