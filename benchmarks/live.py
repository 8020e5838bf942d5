"""A stream of real recordings with noise between them, against the same audio as files.

python benchmarks/live.py CORPORA [orders talk keywords idle day] [--most N] [--tuning] [--fast]
    [--model large]

Audio is fed at the pace of speech. With --fast the clock is reckoned from the processor's time
instead. `day` is always fed as fast as it goes.
"""

from __future__ import annotations

import argparse
import itertools
import json
import resource
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from wake_words import PHRASES

import angie
from angie.compute.arrays import Array
from angie.formats.audio import find_audio, read_audio
from angie.formats.text import read_text

RATE, _CHUNK = 16000, 320
_GAP, _NOISE = 1.5, 0.05  # seconds on each side of a recording; the noise's share of its level


class Bench:
    def __init__(
        self, corpora: Path, most: int | None, tuning: bool, fast: bool, model: str | None
    ) -> None:
        self._corpora, self._most, self._tuning, self._fast = corpora, most, tuning, fast
        self._model, self._coffee = angie.load(model), angie.load_domain("coffee")
        wanted = "rain" if tuning else "city"
        noise = read_audio(next(p for p in find_audio(corpora / "noise") if p.stem == wanted), RATE)
        self._noise = noise * (0.03 * _NOISE / noise.std())

    def _in_noise(self, paths: Sequence[Path]) -> list[Array]:
        """Each of whole ticks, so that they are the same audio alone and in a row."""
        clips, at = [], 0
        for path in paths:
            samples = read_audio(path, RATE)
            clip = np.pad(samples * (0.03 / samples.std()), round(_GAP * RATE))
            clip = clip[: len(clip) // 3200 * 3200]
            clips.append(clip + self._noise.take(np.arange(at, at + len(clip)), mode="wrap"))
            at += len(clip)
        return clips

    def _fed(self, stream: angie.Stream, audio: Array) -> Iterator[tuple[angie.Event, float]]:
        """Each event, and the time at which it came."""
        began, clock = time.monotonic(), 0.0
        for start in range(0, len(audio), _CHUNK):
            arrival = (start + _CHUNK) / RATE
            if not self._fast:
                time.sleep(max(began + arrival - time.monotonic(), 0))
            working = time.process_time()
            events = stream.feed(audio[start : start + _CHUNK])
            clock = max(clock, arrival) + time.process_time() - working
            yield from ((own, clock if self._fast else time.monotonic() - began) for own in events)

    def _by_clip(self, stream: angie.Stream, clips: list[Array]) -> list[list[tuple[Any, float]]]:
        """Each clip's results, with the times at which they came since its start."""
        starts = np.cumsum([0, *map(len, clips)]) / RATE
        found: list[list[tuple[Any, float]]] = [[] for _ in clips]
        for event, when in self._fed(stream, np.concatenate(clips)):
            number = int(np.searchsorted(starts, event.end)) - 1
            found[number].append((event.result, when - starts[number]))
        return found

    def _orders(self) -> dict[Path, dict[str, str]]:
        root = self._corpora / "speech-to-intent-benchmark" / "data"
        labels = json.loads(read_text(root / "label" / "label.json"))
        slots = {Path(name).stem: label["slots"] for name, label in labels.items()}
        paths = [p for p in find_audio(root) if p.stem in slots and (p.stem < "4") == self._tuning]
        return {p: {k: v.strip() for k, v in slots[p.stem].items()} for p in paths[: self._most]}

    def orders(self) -> dict[str, Any]:
        return self._understood(self._in_noise(list(self._orders())))

    def talk(self) -> dict[str, Any]:
        """Readers talk all the time. Their loudest moments are 10 dB below each order's."""
        books = self._corpora / "LibriSpeech" / ("dev-clean" if self._tuning else "test-clean")
        sentences, clips = iter(find_audio(books)[::3]), []
        for clip in self._in_noise(list(self._orders())):
            talk = np.resize(read_audio(next(sentences), RATE), len(clip))
            loudest = [each.reshape(-1, 1600).std(axis=1).max() for each in (clip, talk)]
            clips.append(clip + talk * loudest[0] / loudest[1] / 10 ** (10 / 20))
        return self._understood(clips)

    def _understood(self, clips: list[Array]) -> dict[str, Any]:
        model, coffee, wanted = self._model, self._coffee, self._orders()
        files, live, delays = 0, 0, []
        found = self._by_clip(model.stream(domain=coffee), clips)
        for clip, slots, events in zip(clips, wanted.values(), found, strict=True):
            alone = model.understand(clip, rate=RATE, domain=coffee)
            taken = [(own, when) for own, when in events if own.domain]
            files += alone.slots == slots
            if [own.slots for own, _ in taken] == [slots]:
                live += 1
                last_word = model.recognize(clip, rate=RATE, domain=coffee).words[-1]
                delays.append(taken[0][1] - last_word.end)
        return _figures(len(clips), files, live, delays, sum(map(len, found)))

    def keywords(self) -> dict[str, Any]:
        root = self._corpora / "wake-word-benchmark"
        each = (
            [p for p in find_audio(root / own) if int(p.stem) % 2 != self._tuning][: self._most]
            for own in PHRASES
        )
        paths = list(itertools.chain(*each))
        clips, files, live, delays = self._in_noise(paths), 0, 0, []
        found = self._by_clip(self._model.stream(keywords=PHRASES), clips)
        for clip, path, events in zip(clips, paths, found, strict=True):
            alone = self._model.spot(clip, PHRASES, rate=RATE)
            ends = [own.end for own in alone if own.keyword == path.parent.name]
            times = [when for own, when in events if own.keyword == path.parent.name]
            files, live = files + bool(ends), live + bool(times)
            delays += [times[0] - ends[0]] if times and ends else []
        return _figures(len(clips), files, live, delays, sum(map(len, found)))

    def idle(self) -> dict[str, Any]:
        """Two minutes of the noise alone."""
        audio, figures = np.resize(self._noise, 120 * RATE), {}
        for name, wake in (("domain", ()), ("wake phrase and domain", PHRASES[:1])):
            stream = self._model.stream(domain=self._coffee, wake=wake)
            began = time.process_time()
            events = len(list(self._fed(stream, audio)))
            share = 100 * (time.process_time() - began) / 120
            figures[name] = {"percent_of_a_core": round(share, 1), "events": events}
        return figures

    def day(self) -> dict[str, Any]:
        """The same ten minutes again and again: an order, some noise, and then digital silence."""
        (clip,) = self._in_noise(list(self._orders())[:1])
        period = np.concatenate([clip, np.resize(self._noise, 20 * RATE)])
        period = np.pad(period, (600 * RATE - len(period), 0))
        stream, starts, megabytes = self._model.stream(domain=self._coffee), [], []
        for turn in range(6 * 24):
            events = [own for part in np.split(period, 600) for own in stream.feed(part)]
            starts += [
                round(own.start - 600 * turn, 3) for own in events if own.as_dict()["domain"]
            ]
            megabytes.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
        figures = {"orders": len(starts), "different_starts": sorted(set(starts))}
        return figures | {"megabytes_after_1_and_24_hours": [megabytes[5], megabytes[-1]]}


def _figures(count: int, files: int, live: int, delays: list[float], events: int) -> dict[str, Any]:
    median, slow = np.percentile(delays, [50, 90]).round(2).tolist()
    figures = {"recordings": count, "right_as_files": files, "right_live": live, "events": events}
    figures["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return figures | {"median_delay": median, "90th_percentile": slow}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("parts", nargs="*", default=["orders", "keywords", "idle", "day"])
    parser.add_argument("--most", type=int)
    parser.add_argument("--tuning", action="store_true", help="use the tuning recordings")
    parser.add_argument("--fast", action="store_true")
    parser.add_argument("--model")
    arguments = parser.parse_args()
    bench = Bench(
        arguments.corpora, arguments.most, arguments.tuning, arguments.fast, arguments.model
    )
    for name in arguments.parts:
        print(json.dumps({"part": name, **getattr(bench, name)()}), flush=True)


if __name__ == "__main__":
    main()
