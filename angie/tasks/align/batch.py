"""Aligns files, several at once, and writes their results."""

from __future__ import annotations

import multiprocessing
import signal
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from angie.errors import AngieError, InputError
from angie.formats.alignment import SUFFIXES
from angie.formats.audio import read_audio
from angie.formats.dictionary import Dictionary, read_dictionary
from angie.formats.stored import atomic
from angie.formats.transcripts import read_tokens
from angie.tasks.align.recording import align
from angie.tasks.align.windows import DOUBTFUL
from angie.tasks.parts import Parts


class Options(NamedTuple):
    model: Path | None
    lexicon: Path | None
    format: str
    channel: int | None
    plot: bool


class Job(NamedTuple):
    audio: Path
    transcript: Path
    stem: Path  # the output's path, but for its suffix


def plan(pairs: Mapping[Path, Path], root: Path, out: Path) -> list[Job]:
    """Outputs keep the folder structure; recordings that share a stem keep their extension."""
    stems = Counter(str(audio.with_suffix("")).casefold() for audio in pairs)
    jobs = []
    for audio, transcript in pairs.items():
        shared = stems[str(audio.with_suffix("")).casefold()] > 1
        jobs.append(
            Job(
                audio,
                transcript,
                out / (audio if shared else audio.with_suffix("")).relative_to(root),
            )
        )
    return jobs


@cache
def _loaded(model: Path | None, lexicon: Path | None) -> tuple[Parts, Dictionary]:
    parts = Parts(model)
    _ = parts.acoustics
    return parts, read_dictionary(lexicon) if lexicon else {}


def _align_file(job: Job, options: Options) -> dict[str, Any]:
    parts, own = _loaded(options.model, options.lexicon)
    rate, tokens = parts.acoustics.features.sample_rate, read_tokens(job.transcript, own)
    samples = read_audio(job.audio, rate, channel=options.channel)
    try:
        alignment = align(parts, samples, tokens, own, str(job.audio))
    except AngieError as error:
        raise InputError(job.audio, f"with {job.transcript.name}: {error}") from None
    output = Path(f"{job.stem}{SUFFIXES[options.format]}")
    alignment.write(output, options.format)
    if options.plot:
        from angie.scoring.plots import tiers_picture

        with atomic(Path(f"{job.stem}.png")) as partial:
            partial.write_bytes(tiers_picture(samples, rate, alignment))
    words = alignment.tiers["words"]
    return {
        "audio": str(job.audio),
        "output": str(output),
        "words": len(words),
        "doubtful": sum(word.details["confidence"] < DOUBTFUL for word in words),
        "guessed": sorted({word.label for word in words if word.details["guessed"]}),
        "unaligned": alignment.unaligned,
        "untranscribed": alignment.untranscribed,
    }


def _try(job: Job, options: Options) -> dict[str, Any] | str:
    try:
        return _align_file(job, options)
    except AngieError as error:
        return str(error)
    except OSError as error:
        return f"{job.audio}: cannot write its result in {job.stem.parent}: {error.strerror}"


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def run(jobs: list[Job], options: Options, workers: int) -> Iterator[dict[str, Any] | str]:
    """Each job's summary, or the message of its failure, in order."""
    _loaded(options.model, options.lexicon)
    if min(workers, len(jobs)) <= 1:
        yield from (_try(job, options) for job in jobs)
        return
    pool = ProcessPoolExecutor(
        min(workers, len(jobs)), multiprocessing.get_context("spawn"), _ignore_interrupts
    )
    try:
        yield from pool.map(_try, jobs, [options] * len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
