"""Whisper's decoder as a second opinion on a command.

The decoder runs on unless much silence follows the speech. Whisper's own 30 s would take the
encoder a second, and 12 s do nearly as well.
"""

from __future__ import annotations

from collections.abc import Callable

from angie.acoustic.decoder import Decoder, Decoding
from angie.acoustic.pretrained import PretrainedModel
from angie.acoustic.whisper import RATE, ROW, WINDOW_ROWS
from angie.compute.arrays import Array
from angie.model.encoders import feeds_decoder
from angie.model.parts import Parts

_PADDED, _LEAST_SILENCE = 12, 3  # seconds
_LONGEST = WINDOW_ROWS * ROW // RATE


def can_rescore(parts: Parts) -> bool:
    head = parts.acoustics.scorer
    return isinstance(head, PretrainedModel) and feeds_decoder(head.encoder)


class CommandDecoder:
    """For a model that `can_rescore`. `load_decoder` gives a decoder by its encoder's name."""

    def __init__(self, parts: Parts, load_decoder: Callable[[str], Decoder]) -> None:
        head, whisper = parts.acoustics.scorer, parts.acoustics.whisper
        assert isinstance(head, PretrainedModel)
        assert whisper is not None
        self._features, self._whisper = head.features, whisper
        self._decoder = load_decoder(head.encoder.name)

    def decoding(self, samples: Array, start: int, end: int) -> Decoding | None:
        """Of the samples between two frames. None if that is more than the decoder can take."""
        hop, rate = self._features.hop, self._features.sample_rate
        speech = samples[start * hop : end * hop]
        seconds = len(speech) / rate
        if not 0 < seconds < _LONGEST:
            return None
        padded = min(max(seconds + _LEAST_SILENCE, _PADDED), _LONGEST)
        encoded = self._whisper.padded(speech, rate, rows=round(padded * RATE / ROW))
        return self._decoder.decoding(encoded, seconds)
