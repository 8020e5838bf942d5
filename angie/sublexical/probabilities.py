"""ANGIE's probability model over columns.

    P(column | left column) = P(terminal | left column)               advancement
                            x P(phoneme | left phoneme, terminal)     bottom-up trigrams,
                            x P(part | left part, phoneme)            up to the layer where the
                            x P(morph class | left class, part)       two columns merge

Merging is one of each trigram's outcomes. The end of the word is one of advancement's, and a word's
first terminal depends on the left terminal alone. Every distribution is interpolated with broader
contexts (Witten-Bell), and normalised over the outcomes that the rules allow, so that the
probabilities out of any column sum to one.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from angie.compute.arrays import Array, log
from angie.sublexical.columns import PART, PHONEME, TERMINAL, Columns
from angie.sublexical.counts import END, Counts, Steps


def _interpolate(counts: Array, broader: Array) -> Array:
    """Witten-Bell along the last axis. `broader` sums to one there, and is zero where illegal."""
    kinds = np.maximum((counts > 0).sum(axis=-1, keepdims=True), 1).astype(np.float32)
    return (counts + kinds * broader) / (counts.sum(axis=-1, keepdims=True) + kinds)


def _normalised(weights: Array) -> Array:
    weights = weights.astype(np.float32)
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-30)


def _tally(shape: tuple[int, ...], index: tuple[Array, ...], count: Array) -> Array:
    table = np.zeros(shape, np.float32)
    np.add.at(table, index, count)
    return table


def _trigram(shape: tuple[int, int, int], index: tuple[Array, ...], count: Array) -> Array:
    """P(outcome | left sibling, child), backed off to the child alone. Never zero."""
    counts = _tally(shape, index, count)
    # A child's many left siblings say more about unseen ones than its raw frequency does.
    broader = _interpolate(np.sqrt(counts).sum(axis=0), np.float32(1 / shape[2]) * np.ones(1, "f"))
    return _interpolate(counts, broader)


def _legal(columns: list[int], scores: Array) -> list[tuple[int, float]]:
    return [pair for pair in zip(columns, scores.tolist(), strict=True) if pair[1] > -np.inf]


class Grammar:
    """A trained grammar. All tables are natural logarithms; R is the number of rows.

    Attributes:
        advance: (R, T + 1) advancement. The last outcome ends the word or, between words, pauses.
        phoneme: (left siblings, T, P + 1) the phoneme trigram before normalising. Left sibling P
            is the word's start, and the last outcome is merging into the left phoneme.
        norm: (R, T) what normalises `phoneme` over the legal outcomes.
        climb: (U + 1, U) the trigrams of part and morph class together.
        row_upper, row_phoneme, row_sibling, row_closes: (R,) what the tables need of each row.
    """

    def __init__(self, counts: Counts) -> None:
        self.columns = columns = counts.columns
        terminals, starts = len(columns.terminals), len(columns.terminals) + 2
        phoneme = columns.nodes[columns.upper, 2]
        self.row_upper = np.append(columns.upper, [len(columns.uppers)] * starts).astype(np.int32)
        self.row_phoneme = np.append(phoneme, [len(columns.phonemes)] * starts).astype(np.int32)
        siblings = np.append(columns.sibling, len(columns.phonemes)).astype(np.int32)
        self.row_sibling = siblings[self.row_upper]
        self.row_closes = np.append(columns.closes[phoneme, columns.terminal], [True] * starts)
        self.row_terminal = np.append(columns.terminal, np.arange(starts))

        row, column, level, count = counts.arrays()
        terminal = np.where(column == END, terminals, columns.terminal[column])
        inside = column != END
        steps = row[inside], column[inside], level[inside], count[inside]
        weights = self._phoneme_trigram(*steps)
        norm = self._phoneme_norm(weights)
        self.phoneme, self.norm = log(weights), log(np.where(norm > 0, norm, 1))
        self.advance = log(self._advancement(norm > 0, row, terminal, count))
        self.climb = self._upper_trigrams(*steps)
        self._into_upper = cache(self._scores_into)
        self._score = cache(self._one_score)
        self.into = cache(self._into)
        self.within = cache(self._within)

    def _phoneme_trigram(self, row: Array, column: Array, level: Array, count: Array) -> Array:
        columns, merge = self.columns, len(self.columns.phonemes)
        outcome = np.where(level == TERMINAL, merge, self.row_phoneme[column])
        index = (self.row_phoneme[row], columns.terminal[column], outcome)
        shape = (merge + 1, len(columns.terminals), merge + 1)
        plain = _trigram(shape, index, count)
        in_units = columns.sibling > merge  # (U,)
        if not in_units.any():
            return plain
        # A unit's phoneme backs off to the plain one in all its uses, which has its own counts too.
        family = [*range(merge + 1), *columns.nodes[in_units, 2].tolist()]
        own = _tally((len(family), *shape[1:]), (self.row_sibling[row], *index[1:]), count)
        return _interpolate(own, plain[family])

    def _phoneme_norm(self, weights: Array) -> Array:
        """(R, T) the total weight of the legal outcomes; zero where a terminal cannot follow."""
        columns, size = self.columns, len(self.columns)
        left, right = np.nonzero(columns.level > 0)
        follows = np.zeros((len(columns.level), len(columns.phonemes)), np.float32)
        follows[left, columns.nodes[right, 2]] = 1
        opening = weights[:, :, :-1] * columns.opens.T
        siblings = np.append(columns.sibling, len(columns.phonemes))
        new = np.array([opening[s] @ allowed for s, allowed in zip(siblings, follows, strict=True)])
        norm = new[self.row_upper] * self.row_closes[:, None]
        continues = columns.continues[self.row_phoneme[:size], columns.terminal]
        norm[:size] += continues * weights[self.row_sibling[:size], :, -1]
        tied = (columns.context < 0) | (columns.context == self.row_terminal[:, None])
        tied[columns.row_after_anything] = True
        return norm * tied

    def _advancement(self, reachable: Array, row: Array, terminal: Array, count: Array) -> Array:
        columns, size = self.columns, len(self.columns)
        ends = np.append(columns.final, True)[self.row_upper] & self.row_closes
        ends[columns.row_after_pause :] = False
        legal = np.column_stack([reachable, ends])
        counts = _tally(legal.shape, (row, terminal), count)
        counts[columns.row_after_anything] = counts[size:].sum(axis=0)
        counts *= legal

        # Ever narrower contexts: nothing, the terminal, with its phoneme, with its part, the whole
        # column. Rows at a word's start have no more than their terminal.
        is_start = np.arange(len(legal)) >= size
        part = np.append(columns.nodes[:, 1], len(columns.parts))[self.row_upper]
        keys = [is_start, self.row_terminal, self.row_phoneme, part]
        probabilities = _normalised(legal)
        group = np.zeros(len(legal), np.int64)
        seen_rows, seen_terminals = np.nonzero(counts)
        roots = np.sqrt(counts[seen_rows, seen_terminals])
        for depth, key in enumerate(keys):
            group = np.unique(group * (key.max() + 1) + key, return_inverse=True)[1]
            shape = (group.max() + 1, legal.shape[1])
            pooled = _tally(shape, (group[seen_rows], seen_terminals), roots)
            pooled = pooled[group] * legal
            if depth:
                pooled[is_start] = 0
            probabilities = _interpolate(pooled, probabilities)
        return _interpolate(counts, probabilities)

    def _upper_trigrams(self, row: Array, column: Array, level: Array, count: Array) -> Array:
        columns = self.columns
        sizes = len(columns.morphs), len(columns.parts), len(columns.phonemes)
        nodes = np.vstack([columns.nodes, sizes])
        left, right = np.nonzero(columns.level > 0)
        levels = columns.level[left, right]
        seen_left, seen_right = self.row_upper[row], columns.upper[column]

        total = np.zeros(len(left))
        group = left * sizes[2] + nodes[right, 2]
        for layer, merges_at in ((1, PHONEME), (0, PART)):
            merge = sizes[layer]
            used = level >= merges_at
            outcome = np.where(level == merges_at, merge, nodes[seen_right, layer])
            index = (nodes[seen_left, layer], nodes[seen_right, layer + 1], outcome)
            shape = (merge + 1, sizes[layer + 1], merge + 1)
            trigram = _trigram(shape, tuple(axis[used] for axis in index), count[used])

            outcome = np.where(levels <= merges_at, merge, nodes[right, layer])
            weight = trigram[nodes[left, layer], nodes[right, layer + 1], outcome]
            group = np.unique(group, return_inverse=True)[1]
            choice = group * (merge + 1) + outcome
            distinct = np.unique(choice, return_index=True)[1]
            total += np.log(weight / np.bincount(group[distinct], weight[distinct])[group])
            group = choice
        climb = np.full(columns.level.shape, -np.inf, np.float32)
        climb[left, right] = total
        return climb

    def scores(self, rows: Array, targets: Array) -> tuple[Array, Array]:
        """log P(column | row) in the same phoneme and in a new one, each (rows, targets)."""
        columns, row = self.columns, rows[:, None]
        terminal, phoneme = columns.terminal[targets], self.row_phoneme[targets]
        upper = columns.upper[targets]
        base = self.advance[row, terminal] - self.norm[row, terminal]
        trigram = self.phoneme[self.row_sibling[row], terminal, phoneme]
        new = base + trigram + self.climb[self.row_upper[row], upper]
        opens = self.row_closes[row] & columns.opens[phoneme, terminal]
        left_terminal = np.minimum(self.row_terminal[row], len(columns.terminals) - 1)
        stays = (self.row_upper[row] == upper) & columns.continues[phoneme, left_terminal, terminal]
        same = base + self.phoneme[self.row_sibling[row], terminal, -1]
        return np.where(stays, same, -np.inf), np.where(opens, new, -np.inf)

    def _scores_into(self, upper: int) -> tuple[list[int], Array]:
        """The upper's columns, and (rows, columns) the score of starting its phoneme with each."""
        targets = self.columns.number[upper]
        targets = targets[targets >= 0]
        return targets.tolist(), self.scores(np.arange(len(self.norm)), targets)[1]

    def _into(self, row: int, upper: int) -> list[tuple[int, float]]:
        """The columns that start a new phoneme under `upper` after `row`, with their scores."""
        targets, scores = self._into_upper(upper)
        return _legal(targets, scores[row])

    def _within(self, column: int) -> list[tuple[int, float]]:
        """The columns that continue this column's phoneme, with their scores."""
        targets = self.columns.number[self.columns.upper[column]]
        targets = targets[targets >= 0]
        return _legal(targets.tolist(), self.scores(np.array([column]), targets)[0][0])

    def ending(self, row: int) -> float:
        """log P(the word ends | column), or log P(a pause | the word before)."""
        return float(self.advance.item(row, -1))

    def pausing(self, row: int) -> float:
        """log P(a pause | the word before); it costs nothing where there is no such word."""
        return 0.0 if row >= self.columns.row_after_pause else self.ending(row)

    def _one_score(self, row: int, column: int, level: int) -> float:
        same, new = self.scores(np.array([row]), np.array([column]))
        return float((same if level == TERMINAL else new)[0, 0])

    def column_scores(self, steps: Steps, row: int) -> list[float]:
        """The score of each column of one word after `row`; the last includes the word's end."""
        scores = []
        for column, level in steps:
            scores.append(self._score(row, column, level))
            row = column
        scores[-1] += self.ending(row)
        return scores

    def perplexity(self, counts: Counts) -> float:
        """Per column, over counted parses."""
        total = size = 0.0
        for (row, column, level), count in sorted(counts.table.items()):
            if column == END:
                total += count * self.ending(row)
            else:
                total += count * self._score(row, column, level)
                size += count
        return float(np.exp(-total / size))


def untrained(columns: Columns) -> Grammar:
    """The grammar in which everything legal is about equally likely."""
    return Grammar(Counts(columns))
