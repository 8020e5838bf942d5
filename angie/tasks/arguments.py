"""Checks and tidies what a program passes to a `Model`'s methods, and what it gets back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TypeVar

from angie.compute.arrays import Array
from angie.errors import AngieError, InputError, raise_faults
from angie.formats.audio import Channels
from angie.formats.corpus import transcript_of
from angie.formats.dictionary import Dictionary
from angie.formats.text import decode
from angie.formats.transcripts import Source
from angie.model.folders import WORD_NGRAM
from angie.tasks.spot.keywords import read_keywords
from angie.tasks.understand.domains import Domain

T = TypeVar("T")
WHISPERS = ("tiny", "base", "small")
FileName = str | PathLike[str]
Listed = tuple[str, ...]  # the names and terms that a user lists


def check_decision(threshold: float, now: datetime | None) -> None:
    if not 0 <= threshold <= 1 or not isinstance(now, datetime | None):
        raise AngieError("threshold lies between 0 and 1, and now is a datetime")


def check_letter_options(system: str, nbest: int) -> None:
    if system not in ("tuned", "paper") or nbest < 1:
        raise AngieError('system must be "tuned" or "paper", and nbest 1 or more')


def check_transcribing(model: Path, whisper: str) -> None:
    if whisper not in WHISPERS:
        raise AngieError(f"whisper is one of {', '.join(WHISPERS)}")
    if not (model / WORD_NGRAM).is_file():
        raise InputError(model, f"transcribing needs a model with a {WORD_NGRAM}")


def all_answers(answers: Sequence[list[T] | AngieError]) -> list[T]:
    """The answers for several inputs in one list. If any failed, all the faults are raised."""
    raise_faults([answer for answer in answers if isinstance(answer, AngieError)])
    return [item for answer in answers if isinstance(answer, list) for item in answer]


def one_or_many(typed: str | Iterable[str]) -> Listed:
    return (typed,) if isinstance(typed, str) else tuple(typed)


def channels_of(audio: FileName | Array, rate: float | None, model_rate: int) -> Channels:
    return Channels(Path(audio) if isinstance(audio, str | PathLike) else audio, rate, model_rate)


def source_of(
    audio: Path | None, transcript: FileName | None, text: str | None, lexicon: Dictionary
) -> Source:
    """The transcript's file or its text, or else the file of the same name beside the audio."""
    if text is not None and transcript is None:
        typed = decode(text.encode(errors="replace"), "<text>")
        return Source(typed, "<text>", audio.stem if audio else None, lexicon)
    if text is None and transcript:
        return Source.of(Path(transcript), audio, lexicon)
    if text is None and audio:
        return Source.of(transcript_of(audio), audio, lexicon)
    raise AngieError("give either the transcript's file or its text")


def terms_of(words: FileName | Iterable[str] | None) -> Listed:
    if isinstance(words, str | PathLike):
        return tuple(read_keywords(Path(words)))
    return () if words is None else tuple(words)


def domains_of(given: Domain | Sequence[Domain]) -> tuple[Domain, ...]:
    domains = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not domains or not all(isinstance(domain, Domain) for domain in domains):
        raise AngieError("load each domain first, with angie.load_domain")
    return domains


def version_of(path: Path | None) -> tuple[int, int] | None:
    """What changes when a file does."""
    if path is None or not path.is_file():
        return None
    status = path.stat()
    return status.st_mtime_ns, status.st_size
