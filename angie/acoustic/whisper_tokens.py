"""Whisper's tokens: those of text, and those that tell it its task."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from angie.acoustic.decoder import Style

# Whisper goes on in the style of what it is told came before.
_EXAMPLES: dict[Style, str] = {
    "plain": " so then we went over to see mister brown and i told him it was twenty five",
    "verbatim": " so um i i went over to uh to see mister brown and uh i told him it was it was um "
    "twenty five",
    "short": " i told him it was twenty five and then we went over there",
}
_REMEMBERED = 20_000  # words
_START, _END = "<|startoftranscript|>", "<|endoftext|>"
_TASK = f"{_START}<|en|><|transcribe|><|notimestamps|>"
# What subtitles put around sounds, songs and names. The last two are notes of music and a new line,
# as the vocabulary spells their bytes.
_NOT_SPEECH = re.compile(r"""["()*<>\[\\\]^_`{|}~]|--|âĻ|Ċ""")


class WhisperTokens:
    def __init__(self, path: Path) -> None:
        from tokenizers import Tokenizer

        described: Any = Tokenizer.from_file(str(path))
        # From version 1.0 of the library, only a compiled tokenizer can encode.
        self._tokenizer = described.compile() if hasattr(described, "compile") else described
        self._of_word = lru_cache(_REMEMBERED)(self._encode_word)
        (self.start,), (self.end,) = self.encode(_START), self.encode(_END)
        self.prompts: dict[Style, list[int]] = {"written": self.encode(_TASK)}
        for style, example in _EXAMPLES.items():
            self.prompts[style] = self.encode(f"<|startofprev|>{example}{_TASK}")

        stored = json.loads(path.read_bytes())
        named = ((token["content"], token["id"]) for token in stored["added_tokens"])
        self.languages = {
            name[2:-2]: token for name, token in named if re.fullmatch(r"<\|[a-z]{2,3}\|>", name)
        }
        vocabulary = stored["model"]["vocab"]
        spellings = sorted(vocabulary, key=vocabulary.get)[: self.end]
        # Each (end + 1,), by token:
        self.is_allowed = np.array([*(not _NOT_SPEECH.search(s) for s in spellings), True])
        self.starts_word = np.array([*(s.startswith("Ġ") for s in spellings), True])
        self.is_punctuation = np.array([*(not re.search(r"[^\WĠ]", s) for s in spellings), True])

    def encode(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text, add_special_tokens=False).ids)

    def of_words(self, words: str) -> list[int]:
        """As they stand within a text. A user's words cannot name a token of the task."""
        return [token for word in words.split() for token in self._of_word(word)]

    def _encode_word(self, word: str) -> list[int]:
        return self.encode(f" {word}".replace("<|", "< |"))

    def decode(self, tokens: Sequence[int]) -> str:
        return str(self._tokenizer.decode(list(tokens)))
