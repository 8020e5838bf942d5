"""Transcribes a recording of any length, passage by passage."""

from __future__ import annotations

import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import seconds
from angie.acoustic.network import NeuralModel
from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.alignment import Phrase
from angie.formats.audio import Channels, resample
from angie.formats.kaldi import SHORTEST
from angie.tasks.align.excerpts import Excerpt
from angie.tasks.align.pieces import Piece, without_phones
from angie.tasks.align.stress import with_heard_stress
from angie.tasks.align.tiers import build_tiers
from angie.tasks.align.untranscribed import untranscribed
from angie.tasks.transcribe.channels import Side, sides_of
from angie.tasks.transcribe.echoes import without_echoes
from angie.tasks.transcribe.passages import plan_passages, samples_of, voice_activity
from angie.tasks.transcribe.transcriber import Transcriber
from angie.tasks.transcribe.transcription import (
    ForeignSpan,
    TimedWord,
    Transcription,
    joined,
    transcription_of,
)

_LEAST_UNTRANSCRIBED = 1.0  # seconds; less is a cough or a breath


class _Passage(NamedTuple):
    """At the recording's times."""

    words: list[TimedWord]
    pieces: list[Piece]  # without their phones
    foreign: list[ForeignSpan]


def _shift(frame: int, excerpt: Excerpt) -> int:
    """From a passage's frame to the recording's."""
    starts, ends = np.array(excerpt.parts).T
    joins = np.cumsum(ends - starts)
    return int((ends - joins)[np.searchsorted(joins[:-1], frame, "right")])


def _moved(piece: Piece, excerpt: Excerpt) -> Piece:
    """To the recording's times. One that runs into a shortened pause stays with its start."""
    shift = _shift(piece.start_frame, excerpt)
    rows = piece.rows.copy()
    rows["start"] += shift
    rows["end"] += shift
    return piece._replace(rows=rows)


def _passage(transcriber: Transcriber, excerpt: Excerpt, samples: Array) -> _Passage:
    if (found := transcriber.transcribe(samples)) is None:
        return _Passage([], [], [])
    parts, (words, script, every, by_word) = transcriber.parts, found.aligned
    rate, timed = parts.acoustics.features.sample_rate, []
    for word, pieces in zip(words, by_word, strict=True):
        stressed = (
            p._replace(rows=with_heard_stress(parts, script, p.word, p.rows, samples, rate))
            for p in pieces
        )
        if moved := [_moved(piece, excerpt) for piece in stressed]:
            phrase = Phrase(word.written, moved[0].start, moved[-1].end, None)
            timed.append(TimedWord(phrase, build_tiers(parts, script, moved)))
    placed = (_moved(piece, excerpt) for piece in every)
    bare = [without_phones(p.word, p.start_frame, p.end_frame) for p in placed]
    foreign = [
        (seconds(start + _shift(start, excerpt)), seconds(end + _shift(end - 1, excerpt)), code)
        for start, end, code, _ in found.foreign
    ]
    return _Passage(timed, bare, foreign)


def _in_order(
    work: Callable[[Excerpt, Array], _Passage], given: Iterable[tuple[Excerpt, Array]], jobs: int
) -> Iterator[_Passage]:
    """Only a few passages are read ahead."""
    if jobs == 1:
        yield from (work(*arguments) for arguments in given)
        return
    pool, waiting = ThreadPoolExecutor(jobs), deque[Future[_Passage]]()
    try:
        for arguments in given:
            waiting.append(pool.submit(work, *arguments))
            if len(waiting) > 2 * jobs:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
    finally:
        pool.shutdown(cancel_futures=True)


def _plan(side: Side, network: NeuralModel) -> tuple[list[Excerpt], float]:
    """The passages, and the recording's duration. Any fault in the file shows here, early."""
    rate, lengths = side.audio.rate, []

    def samples() -> Iterator[Array]:
        for part in side.samples():
            lengths.append(len(part))
            yield resample(part, rate, network.features.sample_rate)

    activity, duration = voice_activity(network, samples()), sum(lengths) / rate
    if duration < SHORTEST:
        raise AngieError(f"the recording is shorter than {SHORTEST} s")
    if side.is_muted is not None:  # the network would hear even what is muted
        blocks = np.linspace(0, len(side.is_muted), len(activity), endpoint=False).astype(int)
        activity[side.is_muted[blocks]] = 0
    return plan_passages(activity), duration


def _seconds_in(excerpt: Excerpt) -> float:
    return seconds(sum(end - start for start, end in excerpt.parts))


def _words(sides: Sequence[Side], passages: Sequence[Sequence[_Passage]]) -> list[list[TimedWord]]:
    """Each side's."""
    words = [[word for passage in side for word in passage.words] for side in passages]
    energies = [side.energies for side in sides if side.energies is not None]
    if not energies:
        return words
    return [without_echoes(words[n], words[1 - n], energies[n], energies[1 - n]) for n in (0, 1)]


def _foreign(passages: Iterable[_Passage], name: str | None) -> list[ForeignSpan]:
    spans = sorted(span for passage in passages for span in passage.foreign)
    if spans:
        ((code, _),) = Counter(code for _, _, code in spans).most_common(1)
        total = sum(end - start for start, end, _ in spans)
        warnings.warn(
            f"{name or 'the recording'}: {total:.1f} s of speech, from {spans[0][0]:.1f} s on, "
            f'does not sound like English (Whisper guesses "{code}"); do not trust its words',
            stacklevel=4,
        )
    return spans


def transcribe(
    transcriber: Transcriber,
    network: NeuralModel,
    audio: Channels,
    channel: int | None,
    name: str | None,
    jobs: int,
    progress: bool,
) -> Transcription:
    """`network` finds the speech. The audio is read twice, and once more if it is stereo."""
    from tqdm import tqdm

    sides, hop = sides_of(audio, channel), transcriber.parts.acoustics.features.hop
    plans, durations = zip(*(_plan(side, network) for side in sides), strict=True)
    total = sum(_seconds_in(excerpt) for plan in plans for excerpt in plan)
    is_shown = progress and sum(map(len, plans)) > 1
    passages: list[list[_Passage]] = [[] for _ in sides]
    form = "{l_bar}{bar}| {n:.0f}/{total:.0f} s of speech [{elapsed}<{remaining}]"
    with tqdm(total=total, bar_format=form, leave=False, disable=not is_shown) as bar:
        for side, plan, done in zip(sides, plans, passages, strict=True):
            given = zip(plan, samples_of(plan, side.samples(), hop), strict=True)
            found = _in_order(partial(_passage, transcriber), given, jobs)
            for excerpt, passage in zip(plan, found, strict=True):
                done.append(passage)
                bar.update(min(_seconds_in(excerpt), total - bar.n))
    words = dict(zip((side.channel for side in sides), _words(sides, passages), strict=True))
    spans = untranscribed([[p for passage in side for p in passage.pieces] for side in passages])
    left = [(start, end) for start, end in spans if end - start >= _LEAST_UNTRANSCRIBED]
    foreign = _foreign((passage for side in passages for passage in side), name)
    return transcription_of(joined(words, name, durations[0], left), foreign, audio)
