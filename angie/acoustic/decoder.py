"""What the tasks ask of a decoder such as Whisper's: to propose texts, and to score them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, Protocol

from angie.compute.arrays import Array

# Words or phrases that a search favours, each as if its log probability were so much higher.
Bonuses = tuple[tuple[str, float], ...]


# A "written" text has capitals, punctuation and digits. A "plain" one has none, as ANGIE writes.
# A "verbatim" one is plain, and keeps the filled pauses and repeats. A "short" one is plain too,
# for a word or a few: with so little to hear, the decoder goes on from its example's last words.
Style = Literal["written", "plain", "verbatim", "short"]


class Text(NamedTuple):
    """Words to be scored. If they are not `whole`, they are only the beginning of what was said."""

    words: str
    is_whole: bool = True
    style: Style = "plain"

    @classmethod
    def of(cls, words: Sequence[str], is_whole: bool = True) -> Text:
        """From ANGIE's words."""
        return cls(" ".join(words).lower(), is_whole)


class Proposal(NamedTuple):
    """A text with capitals and punctuation, divided at its spaces."""

    words: list[str]
    word_scores: list[float]  # each one's log probability, less that of its punctuation
    score: float  # the log probability of the whole


class Decoding(Protocol):
    """A decoder's view of one stretch of audio."""

    def proposals(self, bonuses: Bonuses = ()) -> list[Proposal]:
        """The best texts, best first."""

    def greedy(self, style: Style) -> str:
        """The text that takes the likeliest token each time, which is much quicker to find."""

    def scores(self, texts: Sequence[Text]) -> Array:
        """Each text's log probability."""

    def languages(self) -> Mapping[str, float]:
        """The probability of each language, by its code."""


class Decoder(Protocol):
    def decoding(self, encoded: Array, seconds: float | None = None) -> Decoding:
        """`encoded` is (rows, size) from its encoder. All after so many `seconds` is padding."""


class Listener(NamedTuple):
    """A decoder with its encoder, which hears up to 30 s padded, as it must in order to propose."""

    encode: Callable[[Array, int], Array]  # from samples and their rate
    decoder: Decoder

    def decoding(self, samples: Array, rate: int) -> Decoding:
        return self.decoder.decoding(self.encode(samples, rate), len(samples) / rate)
