"""Recordings with what they mean, as local/prepare_commands.py writes them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import lru_cache
from operator import itemgetter
from pathlib import Path
from typing import Any

from angie.formats.stored import read_json
from angie.places import LARGE
from angie.tasks.model import Model, load
from angie.tasks.understand.domains import Domain, load_domain
from angie.tasks.understand.meaning import Meaning

Case = Mapping[str, Any]
Pairs = dict[str, str]  # an intent and its values, in lower case
NOW = datetime(2030, 1, 31, 9)


def pairs_of(meaning: Meaning) -> Pairs:
    """Nothing, if it was rejected."""
    if meaning.domain is None:
        return {}
    named = {"intent": meaning.intent, **meaning.values}
    return {name: str(value).lower() for name, value in named.items()}


def is_right(case: Case, meaning: Meaning) -> bool:
    """A town's query may have other slots too."""
    found = pairs_of(meaning)
    wanted = {name: value.lower() for name, value in (case["pairs"] or {}).items()}
    return wanted.items() <= found.items() if "town" in case["task"] else wanted == found


def installed(size: str) -> Model:
    return load(LARGE if size == LARGE.name else None)


def share_of(path: Path, shard: int, shards: int) -> Iterator[tuple[Case, list[Domain]]]:
    """An even share of each task's cases, with their domains, which are loaded once each."""
    by_task = defaultdict(list)
    for case in read_json(path, "summary")["cases"]:
        by_task[case["task"]].append(case)
    cases = [case for listed in by_task.values() for case in listed[shard::shards]]
    domain = lru_cache(maxsize=3)(load_domain)
    for case in sorted(cases, key=itemgetter("domains")):
        yield case, list(map(domain, case["domains"]))
