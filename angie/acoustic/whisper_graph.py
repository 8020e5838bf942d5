"""Turns Whisper's safetensors file into ONNX graphs with 8-bit dense layers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from safetensors import safe_open

from angie.compute.arrays import Array

_HEAD_SIZE = 64  # of one head of attention, in every size of Whisper
_TINY = np.float32(1e-20)
_GELU_DIP = np.array([0.17], np.float32)  # how far below zero its outputs can lie
_FUSED = "com.microsoft"  # the domain of onnxruntime's fused operators
# It is the default too. But on AVX2 without VNNI, onnxruntime before 1.30 aborts on a product that
# has no zero point, or lets its sums saturate.
_ZERO_POINT = np.zeros(1, np.int8)


def _in_bytes(weights: Array) -> tuple[Array, Array]:
    """(outputs, inputs) whole numbers, and each output's scale. It overwrites the weights."""
    scales = np.maximum(np.maximum(weights.max(axis=1), -weights.min(axis=1)), _TINY) / 127
    weights /= scales[:, None]
    return np.rint(weights, out=weights).astype(np.int8), scales


class _Graph:
    """Each method adds nodes, and returns the name of their result."""

    def __init__(self, path: Path, half: str) -> None:
        self._path = path
        self._half = half
        self.nodes: list[Any] = []
        self.constants: list[Any] = []
        self.size = len(self.weights("layer_norm.bias"))

    def weights(self, name: str) -> Array:
        # Opened each time, or all that was read would stay in memory.
        with safe_open(self._path, "numpy") as file:
            return np.asarray(file.get_tensor(f"model.{self._half}.{name}"), np.float32)

    def constant(self, value: Array) -> str:
        name = f"constant{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.ascontiguousarray(value), name))
        return name

    def node(self, operator: str, *inputs: str | Array, **attributes: Any) -> str:
        names = [given if isinstance(given, str) else self.constant(given) for given in inputs]
        result = f"value{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, names, [result], **attributes))
        return result

    def gelu(self, values: str) -> str:
        return self.node("Gelu", values, domain=_FUSED)

    def convolution(self, values: str, name: str, stride: int) -> str:
        weights, bias = self.weights(f"{name}.weight"), self.weights(f"{name}.bias")
        return self.gelu(self.node("Conv", values, weights, bias, pads=[1, 1], strides=[stride]))

    def norm(self, values: str, name: str) -> str:
        scale, bias = self.weights(f"{name}.weight"), self.weights(f"{name}.bias")
        return self.node("LayerNormalization", values, scale, bias)

    def _product(self, values: str, name: str, *bias: Array) -> str:
        whole, scales = _in_bytes(self.weights(f"{name}.weight"))
        inputs: tuple[str | Array, ...] = (values, whole.T, scales, _ZERO_POINT, *bias)
        return self.node("DynamicQuantizeMatMul", *inputs, domain=_FUSED)

    def dense(self, values: str, name: str) -> str:
        """All the inputs are rounded to bytes on one scale."""
        if name.endswith("k_proj"):  # it has no bias
            return self._product(values, name)
        return self._product(values, name, self.weights(f"{name}.bias"))

    def dense_by_rows(self, values: str, name: str) -> str:
        """Each row on its own scale, for inputs with a few rows that dwarf the rest."""
        largest = self.node("Max", self.node("ReduceMax", values, np.array([-1])), _GELU_DIP)
        product = self._product(self.node("Div", values, largest), name)
        return self.node("Add", self.node("Mul", product, largest), self.weights(f"{name}.bias"))

    def front(self) -> str:
        """From (1, FILTERS, frames) to (1, rows, size), with each row's position added."""
        values = self.convolution(self.convolution("spectrogram", "conv1", 1), "conv2", 2)
        values = self.node("Transpose", values, perm=[0, 2, 1])
        rows = self.node("Shape", values, start=1, end=2)
        positions = self.node("Slice", self.weights("embed_positions.weight"), np.array([0]), rows)
        return self.node("Add", values, positions)

    def attention(self, values: str, name: str) -> str:
        """Adds what each row finds in all the rows."""
        normed = self.norm(values, f"{name}_layer_norm")
        inputs = (self.dense(normed, f"{name}.{kind}_proj") for kind in "qkv")
        heads = self.size // _HEAD_SIZE
        attended = self.node("MultiHeadAttention", *inputs, domain=_FUSED, num_heads=heads)
        return self.node("Add", values, self.dense(attended, f"{name}.out_proj"))

    def by_heads(self, values: str, name: str) -> str:
        """A dense layer, from (rows, size) to (heads, rows, _HEAD_SIZE)."""
        shape = np.array([0, -1, _HEAD_SIZE])
        return self.node(
            "Transpose", self.node("Reshape", self.dense(values, name), shape), perm=[1, 0, 2]
        )

    def attended(self, normed: str, name: str, keys: str, contents: str, mask: str = "") -> str:
        """What each row finds under keys that were computed before.

        `keys` is (heads, _HEAD_SIZE, other rows), and `contents` (heads, other rows, _HEAD_SIZE).
        """
        scale = np.array([_HEAD_SIZE**-0.5], np.float32)
        queries = self.node("Mul", self.by_heads(normed, f"{name}.q_proj"), scale)
        scores = self.node("MatMul", queries, keys)
        shares = self.node("Softmax", self.node("Add", scores, mask) if mask else scores)
        found = self.node("Transpose", self.node("MatMul", shares, contents), perm=[1, 0, 2])
        return self.dense(self.node("Reshape", found, np.array([0, -1])), f"{name}.out_proj")

    def feed_forward(self, values: str, name: str) -> str:
        wide = self.gelu(self.dense(self.norm(values, f"{name}.final_layer_norm"), f"{name}.fc1"))
        return self.node("Add", values, self.dense_by_rows(wide, f"{name}.fc2"))

    def embedded(self) -> str:
        """(rows, size) from the tokens and their positions."""
        whole, scales = _in_bytes(self.weights("embed_tokens.weight"))
        tokens = self.node("Cast", self.node("Gather", whole, "tokens"), to=TensorProto.FLOAT)
        tokens = self.node("Mul", tokens, self.node("Gather", scales[:, None], "tokens"))
        positions = self.node("Gather", self.weights("embed_positions.weight"), "positions")
        return self.node("Add", tokens, positions)

    def token_scores(self, values: str) -> str:
        """The log probability of every token after each row."""
        logits = self._product(self.norm(values, "layer_norm"), "embed_tokens")
        return self.node("LogSoftmax", logits)

    def finished(self, inputs: Mapping[str, int], *results: str) -> bytes:
        """`inputs` gives each one's type."""
        described = helper.make_graph(
            self.nodes,
            self._half,
            [helper.make_tensor_value_info(name, kind, None) for name, kind in inputs.items()],
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in results],
        )
        versions = [helper.make_opsetid("", 18), helper.make_opsetid(_FUSED, 1)]
        model = helper.make_model(described, opset_imports=versions, ir_version=9)
        while self.constants:  # one at a time, so that the weights are not in memory thrice
            model.graph.initializer.append(self.constants.pop())
        return bytes(model.SerializeToString())


def encoder(path: Path, layers: Sequence[int]) -> bytes:
    """The graph that gives the outputs of these `layers`, which count from 1."""
    graph = _Graph(path, "encoder")
    values, taps = graph.front(), []
    for number in range(max(layers)):
        values = graph.attention(values, f"layers.{number}.self_attn")
        values = graph.feed_forward(values, f"layers.{number}")
        if number + 1 in layers:
            taps.append(graph.node("LayerNormalization", values, np.ones(graph.size, np.float32)))
    return graph.finished({"spectrogram": TensorProto.FLOAT}, graph.node("Concat", *taps, axis=2))


def cross_attention(path: Path, depth: int) -> bytes:
    """The graph that gives each layer of the decoder its keys and values of the audio.

    It reads (rows, any size), of which the encoder's last layer, standardised, ends each row.
    """
    graph, last_norm = _Graph(path, "decoder"), _Graph(path, "encoder").weights
    heard = graph.node(
        "Slice", "encoded", np.array([-graph.size]), np.array([2**31]), np.array([1])
    )
    heard = graph.node("Mul", heard, last_norm("layer_norm.weight"))
    heard = graph.node("Add", heard, last_norm("layer_norm.bias"))
    results = []
    for name in (f"layers.{number}.encoder_attn" for number in range(depth)):
        keys = graph.node("Transpose", graph.by_heads(heard, f"{name}.k_proj"), perm=[0, 2, 1])
        results += [keys, graph.by_heads(heard, f"{name}.v_proj")]
    return graph.finished({"encoded": TensorProto.FLOAT}, *results)


def decoder(path: Path, depth: int) -> bytes:
    """The graph that reads some more tokens of a tree. `TokenTree` says what its inputs are."""
    graph, cached = _Graph(path, "decoder"), []
    values = graph.embedded()
    for number in range(depth):
        name, key, value = f"layers.{number}", 2 * number, 2 * number + 1
        normed = graph.norm(values, f"{name}.self_attn_layer_norm")
        cached += [graph.by_heads(normed, f"{name}.self_attn.{kind}_proj") for kind in "kv"]
        keys, contents = (graph.node("Concat", f"past{n}", cached[n], axis=1) for n in (key, value))
        keys = graph.node("Transpose", keys, perm=[0, 2, 1])
        found = graph.attended(normed, f"{name}.self_attn", keys, contents, "mask")
        values = graph.node("Add", values, found)
        normed = graph.norm(values, f"{name}.encoder_attn_layer_norm")
        found = graph.attended(normed, f"{name}.encoder_attn", f"audio{key}", f"audio{value}")
        values = graph.feed_forward(graph.node("Add", values, found), name)
    floats = ["mask", *(f"{kind}{n}" for kind in ("past", "audio") for n in range(2 * depth))]
    inputs = dict.fromkeys(floats, TensorProto.FLOAT)
    inputs |= dict.fromkeys(["tokens", "positions"], TensorProto.INT64)
    return graph.finished(inputs, graph.token_scores(values), *cached)
