"""Draws training stretches from aligned speech, and distorts them. It works on mel energies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.signal
from python_speech_features import hz2mel, mel2hz
from scipy.ndimage import uniform_filter1d

from angie.acoustic.features import FLOOR, FeatureSettings, log_mel
from angie.acoustic.network import normalise
from angie.acoustic.outputs import NOISE_STATE, THIRDS
from angie.compute.arrays import Array
from angie.formats.shards import Rows
from angie.training import noises
from angie.training.batches import FRAMES, WHOLE, Batch, labels
from angie.training.lessons import LESSON
from angie.training.noises import Random, curve
from angie.training.surroundings import Surroundings

_SHORT_CLIPS = 0.12  # the share of stretches that are normalised in pieces, as single words are
_CLIPS, _CLIP_SECONDS = 60, 6  # of each kind of noise
_COMPRESSED, _MOST_RAISED = 0.35, 1e-3  # a share of stretches; the least level that gains more
_DECIBEL = np.log(10) / 10


class Recording(NamedTuple):
    """An utterance as it lies in its shards."""

    key: str
    log_mel: Rows
    weight: int = 1  # how often it is drawn in a pass over the speech
    lessons: Rows | None = None  # (steps,) of LESSON, if a teacher has heard it


class Speech(NamedTuple):
    """An utterance that has been drawn, and read."""

    log_mel: Array
    spans: Array
    lessons: Array | None


class Augmenter:
    """`spans` gives each recording's (phone, start, end) rows, which cover every frame."""

    def __init__(
        self,
        speech: Sequence[Recording],
        spans: Mapping[str, Array],
        settings: FeatureSettings,
        pair_class: Array,
        surroundings: Surroundings,
    ) -> None:
        self._speech, self._spans, self._pair_class = speech, spans, pair_class
        self._ends = np.cumsum([item.weight * len(item.log_mel) for item in speech])
        self._is_taught = any(item.lessons is not None for item in speech)
        self._mels = np.linspace(
            hz2mel(settings.low_hz), hz2mel(settings.high_hz), settings.filters + 2
        )[1:-1]
        self._hertz = mel2hz(self._mels)
        random, rate = np.random.default_rng(0), settings.sample_rate
        size = _CLIP_SECONDS * rate

        def power(samples: Array) -> Array:
            return np.asarray(np.exp(log_mel(samples, settings)))

        # Steady, changing and impulsive ones. The recorded noises count as steady.
        self._noises = [
            [power(kind(random, size, rate)) for _ in range(_CLIPS)] for kind in noises.KINDS
        ]
        if surroundings.noises:
            self._noises[0] += [power(surroundings.noise(random, size)) for _ in range(3 * _CLIPS)]
        impulse = power(np.eye(1, rate, rate // 2)[0]).sum(axis=0)
        self._echoes = [power(surroundings.echo(random, rate)) / impulse for _ in range(_CLIPS)]
        # Undoes the pre-emphasis, so that levels are compared as they would be in the waveform.
        self._loudness = (
            1 / (1.94 - 1.94 * np.cos(2 * np.pi * self._hertz / rate) + 0.001)
        ).astype("f")

    @property
    def stretches(self) -> int:
        return int(self._ends[-1] // FRAMES) + 1

    def _timeline(self, random: Random, item: Speech, speed: float) -> tuple[Array, Array]:
        """The source frame and the span of each frame, with pauses drawn out now and then."""
        phone, start, end = item.spans.T
        lengths = np.maximum(np.diff(np.round(np.append(0, end) / speed)), 1).astype(int)
        pauses = np.flatnonzero((phone == 0) & (end - start > 10))
        centre = random.uniform(0, lengths.sum())
        if len(pauses) and (random.random() < 0.2 or lengths.sum() < FRAMES):
            pause = random.choice(pauses)
            lengths[pause] += max(random.integers(50, FRAMES), FRAMES - lengths.sum())
            centre = lengths[:pause].sum() + random.uniform(0, lengths[pause])
        span = np.repeat(np.arange(len(phone)), lengths)
        within = np.arange(len(span)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        own = (end - start)[span]
        drawn_out = lengths[span] > 2 * own + 2
        bouncing = own // 4 + np.abs(within % np.maximum(own, 1) - own // 2)
        frames = start[span] + np.where(
            drawn_out, bouncing, (2 * within + 1) * own // (2 * lengths[span])
        )
        first = int(np.clip(centre - FRAMES / 2, 0, max(len(span) - FRAMES, 0)))
        chosen = np.minimum(first + np.arange(FRAMES), len(span) - 1)
        third = THIRDS * (2 * within + 1) // (2 * lengths[span])
        return frames[chosen], np.column_stack([span, third])[chosen]

    def _warped(self, values: Array, factor: float) -> Array:
        """As from a vocal tract that is `factor` times shorter."""
        at = np.interp(hz2mel(self._hertz / factor), self._mels, np.arange(len(self._mels)))
        low = np.minimum(at.astype(int), len(at) - 2)
        return np.asarray(
            values[:, low] + (values[:, low + 1] - values[:, low]) * (at - low).astype("f")
        )

    def _reverberant(self, random: Random, power: Array) -> Array:
        echo = self._echoes[random.integers(len(self._echoes))]
        tail = scipy.signal.fftconvolve(power, echo, axes=0)[: len(power)].clip(0)
        grain = np.exp(0.5 * random.standard_normal(power.shape, np.float32))
        return np.asarray(power + np.exp(random.uniform(-16, 0) * _DECIBEL) * tail * grain, "f")

    def _noise(self, random: Random, kind: int, level: float, below: tuple[float, float]) -> Array:
        clip = self._noises[kind][random.integers(len(self._noises[kind]))]
        noise = self._warped(clip, random.uniform(0.8, 1.25)) * np.exp(
            curve(random, clip.shape[1], 6)
        ).astype("f")
        gain = (
            level
            / np.percentile(noise @ self._loudness, 98)
            * np.exp(-random.uniform(*below) * _DECIBEL)
        )
        first = random.integers(len(clip) - FRAMES)
        return np.asarray(noise[first : first + FRAMES] * gain, "f")

    def _telephone(self, random: Random) -> Array:
        low, high = random.uniform(30, 350), random.uniform(3200, 3900)
        return np.asarray(
            1 / (1 + (low / self._hertz) ** 8) / (1 + (self._hertz / high) ** 70), "f"
        )

    def _distorted(
        self, random: Random, item: Speech, frames: Array, is_pause: Array
    ) -> tuple[Array, Array]:
        """The frames' (FRAMES, filters) power, and where a noise drowns them."""
        tract = np.exp(random.uniform(-0.13, 0.16))
        power = np.exp(self._warped(item.log_mel[frames].astype("f"), tract))
        level = float(np.percentile(np.exp(item.log_mel[::8].astype("f")) @ self._loudness, 98))
        if random.random() < 0.2:
            power = self._reverberant(random, power)
        elif random.random() < 0.1:  # a noise gate, or an editor's digital silence
            is_gated = np.convolve(~is_pause, np.ones(9), "same") == 0
            power[is_gated] *= np.exp(-random.uniform(10, 60) * _DECIBEL)
        if random.random() < 0.35:
            power += self._noise(random, 0, level, (10, 45))
        is_noise = np.zeros(FRAMES, bool)
        for kind in (1, 2):
            if random.random() < 0.22:
                noise = self._noise(random, kind, level, (4, 28))
                is_noise |= noise.sum(axis=1) > 4 * power.sum(axis=1)
                power += noise
        if random.random() < 0.18:
            power *= self._telephone(random)
        return power, is_noise

    @staticmethod
    def _features(random: Random, power: Array) -> Array:
        energies = np.log(power + FLOOR * power.mean() + 1e-30)
        clips = random.integers(2, 6) if random.random() < _SHORT_CLIPS else 1
        features = np.concatenate([normalise(clip) for clip in np.array_split(energies, clips)])
        features += (0.12 * curve(random, features.shape[1], 6)).astype("f")
        if random.random() < 0.3:
            first = random.integers(features.shape[1])
            features[:, first : first + random.integers(1, 7)] = 0
        return features

    @staticmethod
    def _lessons(item: Speech, frames: Array, span: Array) -> Array:
        """A pause keeps its own label, since the teacher has not heard the noise in it."""
        if item.lessons is None:
            return np.zeros(FRAMES, LESSON)
        lessons = item.lessons[frames // 2]
        lessons["state_shares"][item.spans[span, 0] == 0] = 0
        at_boundary = item.lessons[item.spans[span, 1] // 2]
        lessons["pairs"] = at_boundary["pairs"]
        lessons["pair_shares"] = at_boundary["pair_shares"]
        return np.asarray(lessons)

    def _drawn(self, random: Random) -> Speech:
        own = self._speech[np.searchsorted(self._ends, random.integers(self._ends[-1]), "right")]
        lessons = None if own.lessons is None else own.lessons.read()
        return Speech(own.log_mel.read(), self._spans[own.key], lessons)

    def _stretch(self, random: Random) -> tuple[Array, Array, Array, Array]:
        item = self._drawn(random)
        frames, places = self._timeline(random, item, np.exp(random.uniform(-0.15, 0.22)))
        span, third = places.T
        phone = item.spans[span, 0]
        states, pairs = labels(phone, span, third, self._pair_class)
        power, is_noise = self._distorted(random, item, frames, phone == 0)
        states[(phone == 0) & is_noise] = NOISE_STATE
        return self._features(random, power), states, pairs, self._lessons(item, frames, span)

    def batch(self, random: Random, size: int, share: slice = WHOLE) -> Batch:
        drawn = [self._stretch(own) for own in random.spawn(size)[share]]
        features, states, pairs, lessons = map(np.stack, zip(*drawn, strict=True))
        return Batch(features, states, pairs, lessons=lessons if self._is_taught else None)


class CompressingAugmenter(Augmenter):
    """Also as through a recorder's automatic gain, which makes a weak "th" as loud as an s."""

    def _distorted(
        self, random: Random, item: Speech, frames: Array, is_pause: Array
    ) -> tuple[Array, Array]:
        power, is_noise = super()._distorted(random, item, frames, is_pause)
        if random.random() < _COMPRESSED:
            level = uniform_filter1d(power @ self._loudness, random.integers(3, 16))
            below = (level / np.percentile(level, 98)).clip(_MOST_RAISED, None)
            power *= (below ** -random.uniform(0.1, 0.6))[:, None]
        return power, is_noise
