"""Hears an alignment's words again, run by run, with the scorer and the phone classifier."""

from __future__ import annotations

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import FRAME, log_mel
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.network import normalise, usual_spectrum
from angie.acoustic.phone_classifier import peaks_of
from angie.compute.arrays import Array
from angie.formats.alignment import Alignment, Interval
from angie.formats.audio import resample
from angie.formats.writers.tiers import by_word
from angie.model.parts import Parts

Samples = Mapping[int | None, Array]  # by channel; None stands for all together

_INTO_PAUSE = round(0.08 / FRAME)  # how far a word's edge may move out
_LONGEST_RUN, _BLOCK = round(20 / FRAME), round(36 / FRAME)
_AROUND_BLOCK = round(3 / FRAME)  # heard on each side, for the scorer's context and normalisation
_CONTEXT = 12  # frames that the classifier hears on each side of a run
_USUAL_FRAMES = round(60 / FRAME)  # of a speaker's, whose spectrum the classifier is normalised by


class Span(NamedTuple):
    """Words of one turn with no pause between them, and the frames that they may take."""

    words: range
    start: int
    end: int
    speaker: str
    channel: int | None


class Run(NamedTuple):
    span: Span
    graph: SegmentGraph  # the scorer's, in frames from the span's start
    posteriors: Array  # (steps, phones, thirds) the classifier's, from the same frame


def frame_of(time: float) -> int:
    return round(time / FRAME)


def _groups(alignment: Alignment) -> Iterator[range]:
    words, phones = alignment.tiers["words"], by_word(alignment, "phones")
    first = 0
    for number, word in enumerate(words):
        following = words[number + 1] if number + 1 < len(words) and phones[number + 1] else None
        if not phones[number]:
            first = number + 1
        elif (
            following is None
            or following.start != word.end
            or following.details.get("utterance") != word.details.get("utterance")
            or frame_of(word.end - words[first].start) > _LONGEST_RUN
        ):
            yield range(first, number + 1)
            first = number + 1


def spans_of(alignment: Alignment) -> list[Span]:
    """A span reaches into the pause on each side, but not half way over it, nor out of its turn."""
    words = alignment.tiers["words"]
    taken = [*((word.start, word.end) for word in words), *alignment.untranscribed]
    starts, ends = (sorted(map(frame_of, times)) for times in zip(*taken or [(0, 0)], strict=True))
    spans = []
    for group in _groups(alignment):
        details, turn = words[group[0]].details, Interval("", 0, alignment.duration, None)
        if "utterance" in details:
            turn = alignment.utterances[details["utterance"]]
        start, end = frame_of(words[group[0]].start), frame_of(words[group[-1]].end)
        low = max(start - _INTO_PAUSE, math.ceil(turn.start / FRAME - 1e-6))
        high = min(end + _INTO_PAUSE, math.floor(turn.end / FRAME + 1e-6))
        if before := bisect.bisect_right(ends, start):
            low = max(low, (ends[before - 1] + start + 1) // 2)
        if (after := bisect.bisect_left(starts, end)) < len(starts):
            high = min(high, (end + starts[after]) // 2)
        voice = details.get("speaker", ""), details.get("channel")
        spans.append(Span(group, min(low, start), max(high, end), *voice))
    return spans


def _blocks(spans: Sequence[Span]) -> Iterator[list[Span]]:
    block: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.channel or 0, span.start)):
        if block and (span.channel != block[0].channel or span.end - block[0].start > _BLOCK):
            yield block
            block = []
        block.append(span)
    if block:
        yield block


def _cut(graph: SegmentGraph, start: int, end: int) -> SegmentGraph:
    """The part around these frames, with its two outer boundaries moved onto them."""
    low = graph.times[np.searchsorted(graph.times, start, "right") - 1]
    high = graph.times[min(int(np.searchsorted(graph.times, end)), len(graph.times) - 1)]
    part = graph.between(low, high)
    return part._replace(times=(part.times.clip(start, end) - start).astype(np.int32))


class Listener:
    """For one recording, whose `samples` are at the model's rate."""

    def __init__(self, parts: Parts, alignment: Alignment, samples: Samples) -> None:
        self._acoustics, self._classifier = parts.acoustics, parts.phone_classifier
        self._samples, self._spans = samples, spans_of(alignment)
        by_voice = defaultdict(list)
        for span in self._spans:
            by_voice[span.speaker, span.channel].append(span)
        self._usual = {voice: self._usual_of(spans) for voice, spans in by_voice.items()}

    def _between(self, channel: int | None, start: int, end: int) -> Array:
        hop = self._acoustics.features.hop
        return self._samples[channel][start * hop : end * hop]

    def _energies(self, samples: Array) -> Array:
        rate, features = self._acoustics.features.sample_rate, self._classifier.features
        return log_mel(resample(samples, rate, features.sample_rate), features)

    def _usual_of(self, spans: Sequence[Span]) -> tuple[Array, Array]:
        """A speaker's usual spectrum, and the peaks above it."""
        step = math.ceil(sum(span.end - span.start for span in spans) / _USUAL_FRAMES)
        sampled = [self._between(span.channel, span.start, span.end) for span in spans[::step]]
        energies = self._energies(np.concatenate(sampled))
        usual = usual_spectrum(energies)
        return usual, peaks_of(normalise(energies, usual))

    def _posteriors(self, span: Span) -> Array:
        before = min(_CONTEXT, span.start - span.start % 2)
        samples = self._between(span.channel, span.start - before, span.end + _CONTEXT)
        usual, peaks = self._usual[span.speaker, span.channel]
        posteriors = self._classifier.posteriors(normalise(self._energies(samples), usual), peaks)
        steps = before // 2 + np.arange((span.end - span.start + 1) // 2)
        return posteriors.take(steps, axis=0, mode="clip")

    def runs(self, whole: SegmentGraph | None = None) -> Iterator[Run]:
        """`whole` is the scorer's graph of the whole recording, if that is at hand."""
        for block in _blocks(self._spans):
            start = 0 if whole else max(block[0].start - _AROUND_BLOCK, 0)
            end = max(span.end for span in block) + _AROUND_BLOCK
            graph = whole or self._acoustics.score(self._between(block[0].channel, start, end))
            for span in block:
                part = _cut(graph, span.start - start, span.end - start)
                yield Run(span, part, self._posteriors(span))
