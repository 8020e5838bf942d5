"""Which of the files that share a recording's name is its transcript."""

from __future__ import annotations

import enum
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from angie.errors import AngieError
from angie.formats.outputs import Origin, origin_of
from angie.formats.transcripts import EXTENSIONS, Source
from angie.formats.transcripts.columns import is_fave

# Corpora keep much else in these, such as metadata and consent forms.
GENERAL_EXTENSIONS = (".json", ".csv", ".docx")
# How ANGIE's own JSON and CSV start, also after a spreadsheet has saved them.
_OUR_TABLES = re.compile(r'\s*\{\s*"format":\s*"angie-|"?audio"?[,;\t]"?word_number\b')
# The last tier that ANGIE gives each speaker, in Praat's form and in ELAN's.
_OUR_TIER = re.compile(rb'(name = |TIER_ID=)"([^"\n]{1,400} - )?confidence"')
_MOST_SEARCHED = 1 << 26  # bytes


class Standing(enum.IntEnum):
    """The best comes first."""

    USERS = enum.auto()  # written or edited by the user
    LOOKALIKE = enum.auto()  # it has ANGIE's tiers, but nothing tells whether it was edited
    RESULT = enum.auto()
    UNREADABLE = enum.auto()  # if there is no other, its fault is the one to report
    NO_TRANSCRIPT = enum.auto()


def _head(path: Path, size: int) -> bytes:
    """Without the zeros of UTF-16. A file that cannot be opened fails when it is read."""
    try:
        with path.open("rb") as file:
            return file.read(size).replace(b"\0", b"")
    except OSError:
        return b""


def is_candidate(path: Path) -> bool:
    """A .tsv may hold anything, so its start must look like FAVE's."""
    extension = path.suffix.lower()
    if extension not in EXTENSIONS or not path.is_file():
        return False
    if extension not in (".tsv", ".json", ".csv"):
        return True
    start = _head(path, 4000).replace(b"\r", b"\n").decode("ascii", "ignore")
    return is_fave(start) if extension == ".tsv" else not _OUR_TABLES.match(start)


def _by_reading(path: Path) -> Standing:
    """JSON and CSV are never prose."""
    with warnings.catch_warnings(action="ignore"):
        try:
            turns = Source.of(path, path).turns()  # it shares its recording's name
        except AngieError:
            return Standing.UNREADABLE
    is_transcript = turns is not None or path.suffix.lower() == ".docx"
    return Standing.USERS if is_transcript else Standing.NO_TRANSCRIPT


def standing_of(path: Path) -> Standing:
    extension, origin = path.suffix.lower(), origin_of(path)
    if origin is Origin.RESULT:
        return Standing.RESULT
    if extension in GENERAL_EXTENSIONS:
        return _by_reading(path)
    has_tiers = origin is Origin.UNKNOWN and extension in (".textgrid", ".eaf")
    if has_tiers and _OUR_TIER.search(_head(path, _MOST_SEARCHED)):
        return Standing.LOOKALIKE
    return Standing.USERS


def chosen(candidates: Sequence[Path], writing: str = "") -> Path | None:
    """The user's first, by the order of the extensions; `talk.srt` before `talk.en.srt`.

    Where all are results, that with the extension which the command is `writing` comes last.
    """
    if len(candidates) == 1 and candidates[0].suffix.lower() not in GENERAL_EXTENSIONS:
        return candidates[0]
    ordered = sorted(candidates, reverse=True)
    ordered.sort(key=lambda path: EXTENSIONS.index(path.suffix.lower()))
    standings: dict[Path, Standing] = {}
    for path in ordered:
        standings[path] = standing_of(path)
        if standings[path] is Standing.USERS and path.suffix.lower() not in GENERAL_EXTENSIONS:
            break
    best = min(standings, key=lambda path: (standings[path], path.suffix == writing), default=None)
    if best is None or standings[best] is Standing.NO_TRANSCRIPT:
        return None
    _warn_of_doubt(standings, best)
    return best


def _warn_of_doubt(standings: Mapping[Path, Standing], transcript: Path) -> None:
    """Name each file that was passed over, and that the user may have meant."""
    is_users = standings[transcript] is Standing.USERS
    for path, standing in standings.items():
        if standing is Standing.LOOKALIKE and is_users:
            cause, cure = "this looks like a result of ANGIE's", "to read it, name it"
        elif standing is Standing.USERS and path != transcript:
            cause, cure = "this too could be the transcript", "to read it, name it"
        elif standing is Standing.UNREADABLE and not is_users and path != transcript:
            cause, cure = "this cannot be read as a transcript", "to see why, name it"
        else:
            continue
        warnings.warn(f"{path}: {cause}, so {transcript.name} is taken; {cure}", stacklevel=2)
