"""Who speaks in which recordings of a run. Rules' probabilities are learnt for each speaker."""

from __future__ import annotations

import contextlib
import warnings
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from angie.errors import AngieError

if TYPE_CHECKING:
    from angie.tasks.analysis import Names


def names_of(path: Path, stem: Path, is_separate: bool) -> Names:
    """`stem` is its results' path below their folder.

    As in the Montreal Forced Aligner, a subfolder is a speaker, and so is a name in transcripts.
    """
    from angie.tasks.analysis import Names

    if is_separate:
        return Names(str(path), stem.as_posix(), f"{stem.as_posix()}: ")
    return Names(str(path), (stem.parent if stem.parent.name else stem).as_posix())


def _named_in(audio: Path, transcript: Path) -> set[str]:
    """A transcript's faults and warnings are for when it is aligned."""
    from angie.formats.transcripts import Source

    with contextlib.suppress(AngieError), warnings.catch_warnings(action="ignore"):
        return {turn.speaker for turn, _ in Source.of(transcript, audio, {}).read().turns} or {""}
    return set()


def speaker_groups(
    transcripts: Mapping[Path, Path], names: Mapping[Path, Names]
) -> list[list[Path]]:
    """The recordings, in groups that no speaker crosses. Their order is kept within each."""
    if len(transcripts) < 2:  # one may be a pipe, which can be read only once
        return [list(transcripts)]
    from scipy.cluster.hierarchy import DisjointSet

    joined, first_of = DisjointSet(transcripts), dict[str, Path]()
    for path, transcript in transcripts.items():
        for speaker in map(names[path].speaker, _named_in(path, transcript)):
            joined.merge(path, first_of.setdefault(speaker, path))
    groups = defaultdict(list)
    for path in transcripts:
        groups[joined[path]].append(path)
    return list(groups.values())
