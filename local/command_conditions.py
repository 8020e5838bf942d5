"""The places in which a command is said: noises, rooms and other talkers.

The test set has the noises and the room that nothing was trained or tuned on.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from piper_speech import RATE
from prepare_coffee import DECIBELS, in_noise
from scipy.signal import oaconvolve

from angie.compute.arrays import Array
from angie.formats.audio import find_audio, read_audio, resample
from angie.formats.kaldi import Utterance

REPORT_NOISES, REPORT_ROOM = ("city", "train"), "living-room"
KITCHEN, TALKER, QUIET = "kitchen", "talker", "quiet"
TALKER_DECIBELS = 10
_SPEECH = 30  # decibels below the loudest, down to which a recording's ends are kept


def _recordings(folder: Path, names: Sequence[str], are_wanted: bool) -> dict[str, Array]:
    paths = (path for path in find_audio(folder) if (path.stem in names) == are_wanted)
    return {path.stem: read_audio(path, RATE) for path in paths}


def trimmed(samples: Array) -> Array:
    """Without the quiet at either end."""
    block = RATE // 10
    power = (samples[: len(samples) // block * block].reshape(-1, block) ** 2).mean(axis=1)
    loud = np.flatnonzero(power > power.max() / 10 ** (_SPEECH / 10))
    return samples[max(loud[0] - 1, 0) * block : (loud[-1] + 2) * block]


class Conditions:
    """Those of one set, "dev" or "test". `talk` is its read speech."""

    def __init__(self, corpora: Path, part: str, talk: Sequence[Utterance]) -> None:
        self._is_test, self._talk = part == "test", talk
        self._random = np.random.default_rng(self._is_test)
        self._noises = _recordings(corpora / "noise", REPORT_NOISES, self._is_test)
        self._noises |= _recordings(corpora / "speech-to-intent-benchmark", [KITCHEN], True)
        self.noises = list(self._noises)
        self._rooms = list(_recordings(corpora / "rooms", [REPORT_ROOM], self._is_test).values())

    def _seed(self) -> int:
        return int(self._random.integers(1 << 30))

    def noisy(self, speech: Array, noise: str, decibels: float = DECIBELS) -> Array:
        repeated = np.resize(self._noises[noise], len(self._noises[noise]) + len(speech))
        return in_noise(speech, repeated, self._seed(), decibels)

    def over_talker(self, speech: Array, decibels: float = TALKER_DECIBELS) -> Array:
        """One reader, who talks from the start to the end."""
        reader = self._talk[int(self._random.integers(len(self._talk)))].speaker
        sentences = [sentence for sentence in self._talk if sentence.speaker == reader]
        talk = np.zeros(0, np.float32)
        while len(talk) <= len(speech):
            sentence = sentences[self._random.integers(len(sentences))]
            talk = np.append(talk, trimmed(sentence.samples(RATE)))
        return in_noise(speech, talk, self._seed(), decibels)

    def in_room(self, speech: Array) -> Array:
        """The tuning rooms are mostly halls, so they are damped to the size of a home's."""
        response = self._rooms[self._random.integers(len(self._rooms))]
        response = response[np.argmax(np.abs(response) > np.abs(response).max() / 2) :][:RATE]
        if not self._is_test:
            seconds = self._random.uniform(0.3, 0.9)
            response = response * 10 ** (-3 * np.arange(len(response)) / RATE / seconds)
        return np.asarray(oaconvolve(np.pad(speech, (0, RATE // 4)), response)[: -len(response)])

    def at_home(self, speech: Array, number: int) -> tuple[str, Array]:
        """For the test set: in its room, and in its noises by turns."""
        noise = REPORT_NOISES[number // 2 % 2]
        return noise, self.noisy(self.in_room(speech), noise)

    def anywhere(self, speech: Array) -> tuple[str, Array]:
        """For tuning: near or far, after a short or a long wait, in any noise or none."""
        random = self._random
        before, after = (RATE * random.choice([0.05, 0.3, 1.0, 3.0], 2) * [1, 0.4]).astype(int)
        speech = np.pad(trimmed(speech), (before, after))
        speech = speech + random.normal(0, speech.std() / 300, len(speech))
        if random.random() < 0.35:
            speech = self.in_room(speech)
        name = str(random.choice([*self._noises, KITCHEN, TALKER, TALKER, QUIET, QUIET]))
        if name == TALKER:
            return name, self.over_talker(speech, random.uniform(8, 16))
        if name == QUIET:
            return name, speech
        return name, self.noisy(speech, name, random.uniform(9, 20))

    def as_someone_else(self, speech: Array) -> Array:
        """One synthetic voice cannot stand for everybody, so its pitch and pace are changed."""
        return resample(speech, RATE * self._random.uniform(0.78, 1.08), RATE)
