"""The network of the tuned letter model, run with NumPy.

Bidirectional LSTMs read the source symbols. A further LSTM then labels them one by one, seeing the
labels that it has chosen so far.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from angie.arrays import Array


def _lstm_step(gates: Array, cell: Array) -> tuple[Array, Array]:
    """The gates are input, forget, candidate and output; all but the candidate come halved."""
    np.tanh(gates, out=gates)
    size = cell.shape[-1]
    entering, forget, candidate, leaving = (gates[..., n * size : (n + 1) * size] for n in range(4))
    cell = 0.5 * ((forget + 1) * cell + (entering + 1) * candidate)
    return 0.5 * (leaving + 1) * np.tanh(cell), cell


class LetterNetwork:
    """`weights` are the parameters of letter_training's module, by their names there."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        w = {name: values.astype(np.float32) for name, values in weights.items()}

        def lstm(module: str, layer: str) -> tuple[Array, Array, Array]:
            # A sigmoid is a tanh of half the argument, so one call of tanh serves all four gates.
            bias = w[f"{module}.bias_ih_{layer}"] + w[f"{module}.bias_hh_{layer}"]
            scale = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), len(bias) // 4)
            inputs, state = (
                w[f"{module}.weight_{kind}_{layer}"].T * scale for kind in ("ih", "hh")
            )
            return np.ascontiguousarray(inputs), np.ascontiguousarray(state), bias * scale

        self._symbols = w["symbols.weight"]
        self._encoder = [
            (lstm("encoder", f"l{layer}"), lstm("encoder", f"l{layer}_reverse"))
            for layer in range(sum(name.startswith("encoder.weight_ih") for name in w) // 2)
        ]
        self._summary = w["summary.weight"].T.copy(), w["summary.bias"]
        inputs, self._recurrent, self._bias = lstm("decoder", "l0")
        self.size = len(self._recurrent)
        self._from_summary = inputs[: self.size]
        self._from_label = w["labels.weight"] @ inputs[self.size :]
        self._output = w["output.weight"].T.copy(), w["output.bias"]

    def encode(self, symbols: Array) -> tuple[Array, Array]:
        """From (length, words) symbols: what the output and the decoder's gates see of each."""
        length, words = symbols.shape
        flat = self._symbols  # the first layer multiplies each symbol only once
        for depth, directions in enumerate(self._encoder):
            size = len(directions[0][1])
            layer = np.empty((length, words, 2 * size), np.float32)
            for backward, (inputs, recurrent, bias) in enumerate(directions):
                gates = flat @ inputs
                gates += bias
                gates = gates.reshape(length, words, -1) if depth else gates[symbols]
                state, cell = None, np.zeros((words, size), np.float32)
                for at in reversed(range(length)) if backward else range(length):
                    if state is not None:
                        gates[at] += state @ recurrent
                    state, cell = _lstm_step(gates[at], cell)
                    layer[at, :, backward * size : (backward + 1) * size] = state
            flat = layer.reshape(length * words, -1)
        summary = np.tanh(flat @ self._summary[0] + self._summary[1])
        gates = summary @ self._from_summary
        gates += self._bias
        return summary.reshape(length, words, -1), gates.reshape(length, words, -1)

    def step(
        self, summary: Array, gates: Array, labels: Array, state: Array, cell: Array
    ) -> tuple[Array, Array, Array]:
        """For each theory, the next label's logits and the new state. Label -1 starts a word."""
        state, cell = _lstm_step(gates + self._from_label[labels] + state @ self._recurrent, cell)
        return (state + summary) @ self._output[0] + self._output[1], state, cell
