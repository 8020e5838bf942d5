"""Composes a lexicon with a language model in OpenFst, and readies the result for the search."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import kaldifst
import numpy as np

from angie.compute.arrays import Array, offsets
from angie.compute.compiled import kernel
from angie.errors import AngieError
from angie.formats.lattice import Lattice
from angie.formats.stored import atomic
from angie.graphs.automaton import Automaton, assemble
from angie.graphs.left_branching import BACKOFF, EPSILON, Transducer
from angie.graphs.ngram import NGram
from angie.graphs.trie import END_ID, START_ID


@dataclass
class Fst:
    fst: kaldifst.StdVectorFst
    inputs: list[str]
    outputs: list[str]

    def size(self) -> dict[str, int]:
        states = self.fst.num_states
        return {"states": states, "arcs": sum(map(self.fst.num_arcs, range(states)))}

    def write(self, path: Path) -> None:
        """A binary OpenFst file that carries its symbol tables."""
        copy = kaldifst.StdVectorFst(self.fst)
        copy.input_symbols, copy.output_symbols = _table(self.inputs), _table(self.outputs)
        with atomic(path) as partial:
            if not copy.write(str(partial)):
                raise AngieError(f"{path}: cannot be written")


def _table(symbols: Sequence[str]) -> kaldifst.SymbolTable:
    table = kaldifst.SymbolTable()
    for number, symbol in enumerate(symbols):
        table.add_symbol(symbol, number)
    return table


def _compile(
    arcs: Iterable[tuple[int, int, int, int, float]], final: dict[int, float], start: int
) -> kaldifst.StdVectorFst:
    lines = [f"{a} {b} {i} {o} {-weight:.5f}" for a, b, i, o, weight in arcs]
    lines += [f"{state} {-weight:.5f}" for state, weight in final.items()]
    fst = kaldifst.compile("\n".join(lines), keep_state_numbering=True)
    fst.start = start
    return fst


def compile_lexicon(lexicon: Transducer) -> Fst:
    inputs, outputs = (
        [EPSILON, *sorted({str(arc[side]) for arc in lexicon.arcs} - {EPSILON})] for side in (2, 3)
    )
    read, write = ({name: at for at, name in enumerate(side)} for side in (inputs, outputs))
    arcs = ((a, b, read[i], write[o], weight) for a, b, i, o, weight in lexicon.arcs)
    return Fst(_compile(arcs, lexicon.final, 0), inputs, outputs)


def compile_lattice(lattice: Lattice) -> Fst:
    words = [EPSILON, *lattice.words[1:]]
    arcs = ((a, b, word, word, score) for a, b, word, _, _, score in lattice.arcs.tolist())
    return Fst(_compile(arcs, {len(lattice.times) - 1: 0.0}, 0), words, words)


def _compile_ngram(model: NGram, symbols: Sequence[str]) -> kaldifst.StdVectorFst:
    trie, number = model.trie, {name: at for at, name in enumerate(symbols)}
    is_history = (np.diff(trie.first) > 0).tolist()
    is_history[model.start] = True
    token, score, backoff, suffix = (part.tolist() for part in trie[1:])

    def history(node: int) -> int:
        return node if is_history[node] else history(suffix[node])

    arcs, final = [], {}
    for node, parent in enumerate(model.parents().tolist()[1:], 1):
        label = number.get(model.vocabulary[token[node]])
        if token[node] == END_ID:
            final[parent] = score[node]
        elif token[node] != START_ID and label:
            arcs.append((parent, history(node), label, label, score[node]))
        if is_history[node]:
            arcs.append((node, history(suffix[node]), number[BACKOFF], 0, backoff[node]))
    fst = _compile(arcs, final, model.start)
    kaldifst.connect(fst)
    kaldifst.arcsort(fst, "ilabel")
    return fst


def compose(lexicon: Fst, model: NGram) -> Fst:
    """The composition, determinised and minimised."""
    left = kaldifst.StdVectorFst(lexicon.fst)
    kaldifst.arcsort(left, "olabel")
    fst = kaldifst.StdVectorFst(kaldifst.compose(left, _compile_ngram(model, lexicon.outputs)))
    kaldifst.determinize_star(fst)
    kaldifst.minimize_encoded(fst)
    return Fst(fst, lexicon.inputs, lexicon.outputs)


@kernel(allocates=True)
def _split(first: Array, arcs: Array, heard: Array, start: int) -> tuple[Array, Array]:
    """Copy each state for every phone that can come last before it.

    `heard` gives each input label's phone, or -1 if it takes no time. Returns the new arcs, and
    each new state as (old state, phone, sounded).
    """
    states = [(start, 0, 0)]
    number = {states[0]: 0}
    new = []
    source = 0
    while source < len(states):
        old, last, _ = states[source]
        for arc in range(first[old], first[old + 1]):
            phone = heard[int(arcs[arc, 2])]
            key = (int(arcs[arc, 1]), last if phone < 0 else phone, int(phone >= 0))
            if key not in number:
                number[key] = len(states)
                states.append(key)
            new.append((float(source), float(number[key]), -arcs[arc, 4], arcs[arc, 3]))
        source += 1
    return np.array(new), np.array(states)


def to_automaton(graph: Fst, phones: Sequence[str]) -> Automaton:
    """Marks and deletions take no time, and a silence may go on for any number of segments."""
    lines = graph.fst.to_str(show_weight_one=True, fst_field_separator=" ").splitlines()
    arcs = np.loadtxt([line for line in lines if line.count(" ") == 4], ndmin=2)
    ends = np.loadtxt([line for line in lines if line.count(" ") == 1], ndmin=2)
    arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
    final = np.full(graph.fst.num_states, -np.inf)
    final[ends[:, 0].astype(int)] = -ends[:, 1]
    heard = np.array([phones.index(name) if name in phones else -1 for name in graph.inputs])
    first = offsets(arcs[:, 0].astype(int), len(final))
    new, states = _split(first, arcs, heard, graph.fst.start)
    old, phone, sounded = states.T
    silent = np.flatnonzero((phone == 0) & (sounded == 1))
    loops = np.column_stack([silent, silent, np.zeros((len(silent), 2))])
    return assemble(np.vstack([new, loops]), phone, sounded.astype(bool), final[old])
