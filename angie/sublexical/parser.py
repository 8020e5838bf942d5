"""The bottom-up, left-to-right, breadth-first parser, for letters and phones alike.

It advances theories over a lattice of terminals. A second lattice, of uppers, may constrain it:
that gives parsing under a known pronunciation and, with every terminal on offer, generation.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from angie.arrays import Array, offsets
from angie.compiled import kernel
from angie.sublexical.columns import TERMINAL
from angie.sublexical.constraints import Constraint, Lattice, constraint
from angie.sublexical.probabilities import Grammar

PAPER_BEAM = 20


class Parse(NamedTuple):
    steps: list[tuple[int, int]]
    score: float
    end: int  # the constraint's last node


class Tables(NamedTuple):
    """The grammar as the kernel reads it; see Columns and Grammar for the shapes."""

    advance: Array
    norm: Array
    phoneme: Array
    climb: Array
    row_upper: Array
    row_phoneme: Array
    row_closes: Array
    row_terminal: Array
    level: Array
    number: Array
    opens: Array
    continues: Array
    first_opened: Array  # the uppers that each terminal can open, grouped by terminal
    opened: Array


# A theory is (score, row, constraint node, previous theory, level).
Theory = tuple[float, Any, Any, int, Any]


@kernel()
def _advance(
    g: Tables, track: Constraint, theory: Theory, index: int, terminal: int, out: list[Theory]
) -> None:
    """Append every legal column over `terminal` that extends the theory."""
    score, row, node = theory[0], theory[1], theory[2]
    score += g.advance[row, terminal] - g.norm[row, terminal]
    upper, phoneme = g.row_upper[row], g.row_phoneme[row]
    if phoneme < len(g.continues) and g.continues[phoneme, g.row_terminal[row], terminal]:
        same = score + g.phoneme[phoneme, terminal, -1]
        out.append((same, np.int64(g.number[upper, terminal]), node, index, np.int64(TERMINAL)))
    if not g.row_closes[row]:
        return
    free = len(track.upper) == 0
    begin = g.first_opened[terminal] if free else track.first[node]
    stop = g.first_opened[terminal + 1] if free else track.first[node + 1]
    for arc in range(begin, stop):
        right = g.opened[arc] if free else track.upper[arc]
        column = g.number[right, terminal]
        if column < 0 or g.level[upper, right] < 0 or not g.opens[g.row_phoneme[column], terminal]:
            continue
        new = score + g.phoneme[phoneme, terminal, g.row_phoneme[column]] + g.climb[upper, right]
        target = 0 if free else np.int64(track.target[arc])
        new += 0.0 if free else track.weight[arc]
        out.append((new, np.int64(column), target, index, np.int64(g.level[upper, right])))


@kernel()
def _search(
    g: Tables, text: Lattice, track: Constraint, row: int, beam: int, nbest: int, width: float
) -> tuple[Array, Array]:
    """All surviving theories as rows (row, node, previous, level), and each one's final score."""
    theories = [(0.0, row, 0, -1, 0)]
    closing = [-np.inf]
    first = np.ones(len(text.final) + 1, np.int64)
    first[0] = 0
    arc, done = 0, -np.inf
    for position in range(1, len(text.final)):
        new = theories[:0]
        while arc < len(text.arcs) and text.arcs[arc, 1] == position:
            source, terminal = text.arcs[arc, 0], text.arcs[arc, 2]
            for index in range(first[source], first[source + 1]):
                score, left = theories[index][:2]
                if (
                    score + g.advance[left, terminal]
                    > max(theories[first[source]][0], done) - width
                ):
                    _advance(g, track, theories[index], index, terminal, new)
            arc += 1
        # Theories that can end the word here are ranked apart, so that none is lost to pruning.
        ranks = np.array([-theory[0] for theory in new])
        seen = {(-1, -1): 0}
        kept = ended = 0
        for index in np.argsort(ranks, kind="mergesort"):
            score, column, node = new[index][:3]
            complete = text.final[position] and track.final[node]
            total = score + g.advance[column, -1] if complete else -np.inf
            if kept >= beam and (total == -np.inf or ended >= max(beam, nbest)):
                continue
            seen[column, node] = seen.get((column, node), 0) + 1
            if seen[column, node] <= nbest:
                theories.append(new[index])
                closing.append(total)
                kept += 1
                done = max(done, total)
                ended += total > -np.inf
        first[position + 1] = len(theories)
    table = np.empty((len(theories), 4), np.int64)
    for index, theory in enumerate(theories):
        table[index] = theory[1:]
    return table, np.array(closing)


_FREE = constraint([], [0])


class Parser:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar, self.columns = grammar, grammar.columns
        c = self.columns
        terminal, upper = np.nonzero(c.opens[c.nodes[:, 2]].T)
        g = grammar
        self._tables = Tables(
            g.advance.astype(np.float32),
            g.norm.astype(np.float32),
            g.phoneme.astype(np.float32),
            g.climb,
            g.row_upper,
            g.row_phoneme,
            g.row_closes,
            g.row_terminal,
            c.level,
            c.number,
            c.opens,
            c.continues,
            offsets(terminal, len(c.terminals)),
            upper.astype(np.int32),
        )

    def parse(
        self,
        text: Lattice,
        track: Constraint | None = None,
        nbest: int = 1,
        beam: int = PAPER_BEAM,
        row: int | None = None,
        width: float = np.inf,
    ) -> list[Parse]:
        """The best parses of one word, best first; none if it has none.

        `beam` theories survive at each node of the lattice. `row` is the left context, by default
        a pause. With a `width`, no terminal is tried that takes a theory that far below the best.
        """
        row = self.columns.row_after_pause if row is None else row
        table, scores = _search(self._tables, text, track or _FREE, row, beam, nbest, width)
        parses = []
        for last in np.argsort(-scores, kind="stable")[:nbest].tolist():
            if scores[last] == -np.inf:
                break
            steps, index = [], last
            while index:
                column, _, index, level = table[index].tolist()
                steps.append((column, level))
            parses.append(Parse(steps[::-1], float(scores[last]), int(table[last, 1])))
        return parses
