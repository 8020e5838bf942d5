"""The bottom-up, left-to-right, breadth-first parser, for letters and phones alike.

It advances theories over a lattice of terminals. A second lattice, of uppers, may constrain it:
that gives parsing under a known pronunciation and, with every terminal on offer, generation.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from angie.compute.arrays import Array, offsets
from angie.compute.compiled import inner, kernel
from angie.sublexical.columns import TERMINAL
from angie.sublexical.constraints import Constraint, Lattice, constraint
from angie.sublexical.probabilities import Grammar

PAPER_BEAM = 20
_ROOM = 1 << 15  # for theories, at the first try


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
    row_sibling: Array
    row_closes: Array
    row_terminal: Array
    level: Array
    number: Array
    opens: Array
    continues: Array
    first_opened: Array  # the uppers that each terminal can open, grouped by terminal
    opened: Array


_ROW, _NODE, _PREVIOUS, _LEVEL, _ALIKE = range(5)


class _Theories(NamedTuple):
    score: Array
    links: Array  # rows of grammar row, constraint node, previous theory, level, and see _keep


class _Work(NamedTuple):
    kept: _Theories
    closing: Array  # (kept,) the score with the word's end
    first: Array  # (lattice nodes + 1,) where each one's theories start
    newest: Array  # (grammar rows,) the last theory kept in each
    new: _Theories  # one lattice node's candidates
    heap: Array  # (new,)


@inner
def _add(
    to: _Theories, at: int, score: float, row: Any, node: Any, previous: int, level: Any
) -> None:
    if at < len(to.score):
        to.score[at], to.links[at, _ROW], to.links[at, _NODE] = score, row, node
        to.links[at, _PREVIOUS], to.links[at, _LEVEL] = previous, level


@inner
def _advance(
    g: Tables, track: Constraint, old: _Theories, at: int, terminal: int, new: _Theories, end: int
) -> int:
    """Add every legal column over `terminal` that extends the theory. Returns the new end."""
    row, node = old.links[at, _ROW], old.links[at, _NODE]
    score = old.score[at] + (g.advance[row, terminal] - g.norm[row, terminal])
    upper, phoneme, sibling = g.row_upper[row], g.row_phoneme[row], g.row_sibling[row]
    if phoneme < len(g.continues) and g.continues[phoneme, g.row_terminal[row], terminal]:
        same = score + g.phoneme[sibling, terminal, -1]
        _add(new, end, same, np.int64(g.number[upper, terminal]), node, at, TERMINAL)
        end += 1
    if not g.row_closes[row]:
        return end
    free = len(track.upper) == 0
    begin = g.first_opened[terminal] if free else track.first[node]
    stop = g.first_opened[terminal + 1] if free else track.first[node + 1]
    for arc in range(begin, stop):
        right = g.opened[arc] if free else track.upper[arc]
        column = np.int64(g.number[right, terminal])
        if column < 0 or g.level[upper, right] < 0 or not g.opens[g.row_phoneme[column], terminal]:
            continue
        total = score + g.phoneme[sibling, terminal, g.row_phoneme[column]] + g.climb[upper, right]
        target = 0 if free else np.int64(track.target[arc])
        total += 0.0 if free else track.weight[arc]
        _add(new, end, total, column, target, at, np.int64(g.level[upper, right]))
        end += 1
    return end


@inner
def _sift(score: Array, heap: Array, at: int, count: int) -> None:
    """Restore a heap that has the best, and then the earliest, on top.

    Numba's own sorting takes longer to compile than all the rest of the parser.
    """
    while 2 * at + 1 < count:
        top = at
        for child in range(2 * at + 1, min(2 * at + 3, count)):
            one, other = score[heap[child]], score[heap[top]]
            if one > other or (one == other and heap[child] < heap[top]):
                top = child
        if top == at:
            break
        heap[at], heap[top], at = heap[top], heap[at], top


@inner
def _keep(
    g: Tables, track: Constraint, work: _Work, count: int, begin: int, final: bool, beam: int,
    nbest: int,
) -> int:  # fmt: skip
    """Keep the best candidates from `begin` on, and return their end.

    Those that can end the word here are ranked apart, so that none is lost to pruning. The theories
    in one row are chained by _ALIKE, for no more than `nbest` may share their row and node.
    """
    (kept, closing, _, newest, (score, links), heap), end, ended = work, begin, 0
    for at in range(count - 1, -1, -1):
        heap[at] = at
        _sift(score, heap, at, count)
    while count and (end - begin < beam or (final and ended < max(beam, nbest))):
        count -= 1
        at, heap[0] = heap[0], heap[count]
        _sift(score, heap, 0, count)
        row, node = links[at, _ROW], links[at, _NODE]
        total = score[at] + g.advance[row, -1] if final and track.final[node] else -np.inf
        if end - begin >= beam and total == -np.inf:
            continue
        other, alike = newest[row], 0
        while other >= begin:
            other, alike = kept.links[other, _ALIKE], alike + (kept.links[other, _NODE] == node)
        if alike < nbest:
            _add(kept, end, score[at], row, node, links[at, _PREVIOUS], links[at, _LEVEL])
            closing[end], kept.links[end, _ALIKE], newest[row] = total, newest[row], end
            end, ended = end + 1, ended + (total > -np.inf)
    return end


@kernel()
def _search(
    g: Tables, text: Lattice, track: Constraint, beam: int, nbest: int, width: float, work: _Work
) -> int:
    """Fill `work`, and return 0; or else, if it is too small, the least room that it needs."""
    kept, first, arc, done = work.kept, work.first, 0, -np.inf
    for position in range(1, len(text.final)):
        count = 0
        while arc < len(text.arcs) and text.arcs[arc, 1] == position:
            source, terminal = text.arcs[arc, 0], text.arcs[arc, 2]
            for at in range(first[source], first[source + 1]):
                hope = kept.score[at] + g.advance[kept.links[at, _ROW], terminal]
                if hope > max(kept.score[first[source]], done) - width:
                    count = _advance(g, track, kept, at, terminal, work.new, count)
            arc += 1
        begin, final = first[position], text.final[position]
        if begin + count > len(work.heap):
            return begin + count
        first[position + 1] = _keep(g, track, work, count, begin, final, beam, nbest)
        for at in range(begin, first[position + 1]):
            done = max(done, work.closing[at])
    return 0


def _new_work(room: int, nodes: int, rows: int, row: int) -> _Work:
    """With one theory, in `row` at node 0."""
    kept, new = (_Theories(np.empty(room), np.empty((room, 5), np.int64)) for _ in range(2))
    closing, first = np.empty(room), np.ones(nodes + 1, np.int64)
    first[0], kept.score[0], kept.links[0], closing[0] = 0, 0, (row, 0, -1, 0, -1), -np.inf
    return _Work(kept, closing, first, np.full(rows, -1, np.int32), new, np.empty(room, np.int64))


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
            g.row_sibling,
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
        room = _ROOM
        while room:
            work = _new_work(room, len(text.final), len(self._tables.norm), row)
            room = 4 * _search(self._tables, text, track or _FREE, beam, nbest, width, work)
        table, scores = work.kept.links[:, :_ALIKE], work.closing[: work.first[-1]]
        parses = []
        for last in np.argsort(-scores, kind="stable")[:nbest].tolist():
            if scores[last] == -np.inf:
                break
            steps, index = [], last
            while index:
                column, _, index, level = table[index].tolist()
                steps.append((column, level))
            parses.append(Parse(steps[::-1], float(scores[last]), int(table[last, _NODE])))
        return parses
