"""Checks and tidies what a program passes to a `Model`'s methods."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path

from angie.errors import AngieError
from angie.tasks.spot.keywords import read_keywords
from angie.tasks.understand.domains import Domain

FileName = str | PathLike[str]
Listed = tuple[str, ...]  # the names and terms that a user lists


def check_decision(threshold: float, now: datetime | None) -> None:
    if not 0 <= threshold <= 1 or not isinstance(now, datetime | None):
        raise AngieError("threshold lies between 0 and 1, and now is a datetime")


def check_letter_options(system: str, nbest: int) -> None:
    if system not in ("tuned", "paper") or nbest < 1:
        raise AngieError('system must be "tuned" or "paper", and nbest 1 or more')


def one_or_many(typed: str | Iterable[str]) -> Listed:
    return (typed,) if isinstance(typed, str) else tuple(typed)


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
