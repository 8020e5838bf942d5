"""The network of the tuned letter model.

Bidirectional LSTMs read the source symbols. A further LSTM then labels them one by one, seeing the
labels that it has chosen so far.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from angie.compute.arrays import Array
from angie.compute.compiled import kernel
from angie.compute.dense import Dense


@kernel(inline="always")
def _tanh(value: np.float32) -> np.float32:
    """Lambert's continued fraction, good to four places. Unlike np.tanh, it vectorises."""
    f = np.float32
    x = min(max(value, f(-4.97)), f(4.97))
    square = x * x
    above = x * (f(135135) + square * (f(17325) + square * (f(378) + square)))
    return above / (f(135135) + square * (f(62370) + square * (f(3150) + square * f(28))))


@kernel(fastmath=True, error_model="numpy")
def _lstm_rows(
    gates: Array, given: Array, rows: Array, cells: Array, before: Array, own: Array,
    states: Array, after: Array,
) -> None:  # fmt: skip
    size, half = cells.shape[1], np.float32(0.5)
    for row in range(len(rows)):
        for gate in range(4):
            # A sigmoid is a tanh of half the argument, halved and raised.
            slope, rise = (np.float32(1), np.float32(0)) if gate == 2 else (half, half)
            first, second = gates[row, gate * size :], given[rows[row], gate * size :]
            for at in range(size):
                own[gate, at] = slope * _tanh(slope * (first[at] + second[at])) + rise
        cell = cells[before[row]]
        for at in range(size):
            after[row, at] = own[1, at] * cell[at] + own[0, at] * own[2, at]
        for at in range(size):
            states[row, at] = own[3, at] * _tanh(after[row, at])


def _lstm_step(
    gates: Array, given: Array, rows: Array, cells: Array, before: Array
) -> tuple[Array, Array]:
    """The new states and cells. Row n has gates[n] + given[rows[n]], and cells[before[n]].

    The gates are input, forget, candidate and output.
    """
    size = cells.shape[1]
    states, after = np.empty((2, len(rows), size), np.float32)
    _lstm_rows(gates, given, rows, cells, before, np.empty((4, size), np.float32), states, after)
    return states, after


def _from_state(recurrent: Dense, state: Array) -> Array:
    """A word starts from zeros, which need no product."""
    return recurrent(state) if state.any() else np.zeros((len(state), recurrent.outputs), "f")


class LetterNetwork:
    """`weights` are the parameters in training/letter_network.py, by their names there."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        w = {name: values.astype(np.float32) for name, values in weights.items()}

        def lstm(module: str, layer: str) -> tuple[Array, Array, Dense]:
            bias = w[f"{module}.bias_ih_{layer}"] + w[f"{module}.bias_hh_{layer}"]
            inputs, recurrent = (w[f"{module}.weight_{kind}_{layer}"] for kind in ("ih", "hh"))
            if not len(inputs) == len(recurrent) == 4 * recurrent.shape[1]:
                raise ValueError("an LSTM lacks its four gates")
            return inputs, bias, Dense(recurrent)

        depth = sum(name.startswith("encoder.weight_ih") for name in w) // 2
        first, *later = (
            [lstm("encoder", f"l{n}{way}") for way in ("", "_reverse")] for n in range(depth)
        )
        # The first layer's gates are looked up by symbol, and the decoder's by label.
        self._first = [(w["symbols.weight"] @ own.T + bias, again) for own, bias, again in first]
        self._later = [[(Dense(own, bias), again) for own, bias, again in both] for both in later]
        inputs, bias, self._recurrent = lstm("decoder", "l0")
        self.size = self._recurrent.inputs
        self._from_summary = Dense(inputs[:, : self.size], bias)
        self._from_label = w["labels.weight"] @ inputs[:, self.size :].T
        self._summary, self._output = (
            Dense(w[f"{name}.weight"], w[f"{name}.bias"]) for name in ("summary", "output")
        )
        self.shape = len(w["symbols.weight"]), self._output.outputs  # its symbols and labels

    @staticmethod
    def _read(directions: list[tuple[Array, Dense]], rows: Array) -> Array:
        """One layer, as (length * words, both states). `rows` picks each place's given gates."""
        (length, words), size = rows.shape, directions[0][1].inputs
        layer, same = np.empty((length, words, 2, size), np.float32), np.arange(words)
        for backward, (given, recurrent) in enumerate(directions):
            state = cell = np.zeros((words, size), np.float32)
            for at in reversed(range(length)) if backward else range(length):
                state, cell = _lstm_step(_from_state(recurrent, state), given, rows[at], cell, same)
                layer[at, :, backward] = state
        return layer.reshape(length * words, -1)

    def encode(self, symbols: Array) -> tuple[Array, Array]:
        """From (length, words) symbols: what the output and the decoder's gates see of each."""
        flat = self._read(self._first, np.ascontiguousarray(symbols))
        places = np.arange(symbols.size).reshape(symbols.shape)
        for directions in self._later:
            flat = self._read([(inputs(flat), again) for inputs, again in directions], places)
        summary = np.tanh(self._summary(flat))
        gates = self._from_summary(summary)
        return summary.reshape(*symbols.shape, -1), gates.reshape(*symbols.shape, -1)

    def step(
        self,
        summary: Array,
        gates: Array,
        word: Array,
        labels: Array,
        state: Array,
        cell: Array,
        before: Array,
    ) -> tuple[Array, Array, Array]:
        """For each theory, the next label's logits, and the new state and cell.

        A theory has its `word`'s row of `summary` and `gates`, and goes on from row `before` of
        `state` and `cell`. Label -1 starts a word.
        """
        parents, parent = np.unique(before, return_inverse=True)
        own = _from_state(self._recurrent, state[parents])[parent]
        own += self._from_label[labels]
        state, cell = _lstm_step(own, gates, word, cell, before)
        return self._output(state + summary[word]), state, cell
