"""A stream: feed it audio, and it gives events."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple, Self

import numpy as np

from angie.acoustic.network import NeuralModel
from angie.acoustic.scorers import Acoustics
from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.pcm import Resampler
from angie.tasks.live.activity import Activity
from angie.tasks.live.decoders import Decoder
from angie.tasks.live.events import Event
from angie.tasks.live.keywords import KeywordWatch
from angie.tasks.live.tape import TICK, Tape, frames
from angie.tasks.live.utterances import UtteranceWatch
from angie.tasks.spot.spotter import Candidate, Detection, Spotter

_ARMED = frames(8)  # after a wake phrase, an utterance must begin within so long
_QUIETEST = 1e-5  # of full scale


class Spotters(NamedTuple):
    """The model's own and, if that is slow, the listener's for the same words."""

    spotter: Spotter
    scout: Spotter | None
    threshold: float


class Stream:
    """As `Model.stream` returns it. One thread at a time may use it.

    `level` is that of the newest audio, in dB below full scale. `armed` says whether an utterance
    would be heard now.
    """

    def __init__(
        self,
        rate: float,
        listener: NeuralModel,
        acoustics: Acoustics,
        keywords: Spotters | None,
        wake: Spotters | None,
        decode: Decoder | None,
    ) -> None:
        self._resampler = Resampler(rate, listener.features.sample_rate)
        self._tape = tape = Tape(listener.features)
        self._activity = Activity(listener, tape)
        self._keywords = KeywordWatch(tape, *keywords) if keywords else None
        self._wake = KeywordWatch(tape, *wake) if wake else None
        self._utterances = UtteranceWatch(tape, acoustics, decode) if decode else None
        self._waiting = np.zeros(0, np.float32)  # less than a tick
        self._woken: int | None = None  # the end of the wake phrase
        self._is_closed = False
        self.level = -100.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True

    @property
    def armed(self) -> bool:
        return bool(self._utterances) and (not self._wake or self._woken is not None)

    def feed(self, samples: Array) -> list[Event]:
        """Take any number of samples, of shape (samples,) or (samples, channels)."""
        if self._is_closed:
            raise AngieError("the stream is closed")
        return list(self._take(self._resampler.feed(samples)))

    def close(self) -> list[Event]:
        """End the audio, and with it whatever was being said."""
        if self._is_closed:
            return []
        self._is_closed = True
        events = list(self._take(self._resampler.flush()))
        whole = len(self._waiting) // self._tape.hop * self._tape.hop
        return [*events, *self._tick(self._waiting[:whole], is_last=True)]

    def heard(self) -> str:
        """The words of the utterance that is being said, so far. It takes a decoding."""
        event = self._utterances.so_far().event if self._utterances and self.armed else None
        return "" if event is None or isinstance(event.result, Detection) else event.result.text

    def _take(self, samples: Array) -> Iterator[Event]:
        size = TICK * self._tape.hop
        samples = np.concatenate([self._waiting, samples])
        whole = len(samples) // size * size
        self._waiting = samples[whole:].copy()
        for start in range(0, whole, size):
            yield from self._tick(samples[start : start + size], is_last=False)

    def _tick(self, samples: Array, is_last: bool) -> Iterator[Event]:
        if len(samples):
            self.level = 20 * float(np.log10(max(samples.std(), _QUIETEST)))
            self._tape.append(samples)
            self._activity.advance(len(samples) // self._tape.hop)
        for found in self._keywords.look(is_last) if self._keywords else ():
            yield from _events("keyword", self._keywords, found)
        for found in self._wake.look(is_last) if self._wake else ():
            if not self._is_within_a_command(found):
                self._wake_up(found)
                yield from _events("wake", self._wake, found)
        if self._utterances and self.armed:
            yield from self._listen(self._utterances, is_last)

    def _is_within_a_command(self, found: Candidate) -> bool:
        """As in "computer, turn the computer off"."""
        start = self._utterances.start if self._utterances and self.armed else None
        return start is not None and start < found.start - 3 * TICK

    def _wake_up(self, found: Candidate) -> None:
        self._woken = found.end
        if self._utterances:
            self._utterances.forget_until(found.end)

    def _listen(self, utterances: UtteranceWatch, is_last: bool) -> Iterator[Event]:
        if event := utterances.look(is_last):
            self._woken = None
            yield event
        elif self._woken is not None and utterances.start is None:
            self._woken = self._woken if self._tape.now - self._woken < _ARMED else None


def _events(
    kind: Literal["keyword", "wake"], watch: KeywordWatch | None, found: Candidate
) -> list[Event]:
    assert watch is not None
    return [Event(kind, own.start, own.end, own) for own in watch.spotter.detections(found)]
