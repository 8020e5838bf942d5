"""Whisper's decoder as a judge of sentences that another search has found."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from angie.acoustic.whisper import session_of
from angie.compute.arrays import Array

# Whisper goes on in the style of what it is told came before: here, as ANGIE writes words.
_STYLE = " so then we went over to see mister brown and i told him it was twenty five"
_TASK = "<|startoftranscript|><|en|><|transcribe|><|notimestamps|>"
_END = "<|endoftext|>"
_POSITIONS = 448  # that the decoder has
_HIDDEN = -1e4  # added to the attention that a token must not pay


class WhisperDecoder:
    def __init__(self, graph: bytes, tokenizer: Path) -> None:
        from tokenizers import Tokenizer

        self._session = session_of(graph)
        described: Any = Tokenizer.from_file(str(tokenizer))
        # From version 1.0 of the library, only a compiled tokenizer can encode.
        self._tokenizer = described.compile() if hasattr(described, "compile") else described
        self._prompt = self._tokens(f"<|startofprev|>{_STYLE}{_TASK}")

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text, add_special_tokens=False).ids)

    def scores(self, encoded: Array, sentences: Sequence[Sequence[str]]) -> Array:
        """Each sentence's log probability. The encoder's last layer ends each row of `encoded`.

        The sentences are laid in a tree, so a beginning that they share is computed once.
        """
        nodes: dict[tuple[int, int], int] = {}  # by parent and token
        paths = []
        for words in sentences:
            text = "".join(f" {word.lower()}" for word in words)
            path, node = [], -1
            for token in [*self._prompt, *self._tokens(text + _END)][:_POSITIONS]:
                node = nodes.setdefault((node, token), len(nodes))
                path.append(node)
            paths.append(path[len(self._prompt) :])
        parents, tokens = np.array(list(nodes), np.int64).T
        sees = np.eye(len(nodes), dtype=bool)  # each node, itself and its ancestors
        for node in range(1, len(nodes)):
            sees[node] |= sees[parents[node]]
        inputs = {
            "encoded": encoded[None].astype(np.float32),
            "tokens": tokens[None],
            "positions": sees.sum(axis=1)[None] - 1,
            "mask": np.where(sees, 0, _HIDDEN).astype(np.float32)[None, None],
            "wanted": np.column_stack([0 * parents, parents.clip(0), tokens]),
        }
        (steps,) = self._session.run(None, inputs)  # (nodes,) each token after its parent
        return np.array([steps[path].sum() for path in paths], np.float64)
