"""Chooses the tiers to read, of a TextGrid or an ELAN file."""

from __future__ import annotations

import bisect
import re
import statistics
import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from angie import limits
from angie.errors import AngieError, InputError
from angie.formats.transcripts.tier_names import DETAILS, UTTERANCES, WORDS
from angie.formats.transcripts.turns import Turn, Turns
from angie.text.tokens import tokens

_SILENCES = ("sil", "sp", "<sil>", "<eps>", "<p:>", "<p>", "#")
_PHONETIC = re.compile("[\u0250-\u02af\u02c8\u02d0]")
_PHONE = re.compile(r"\S{1,2}\d?(?:_[BIES])?|[a-z]cl|axr|\S{0,2}[^\w\s]\S{0,2}")
_LONGEST_PHONE, _FEWEST_PHONES = 0.16, 4  # seconds, in the median; and intervals
_PAUSE, _MARGIN = 0.5, 0.2  # seconds between words that ends an utterance, and added around one


class Span(NamedTuple):
    start: float
    end: float
    text: str
    line: int


class Tier(NamedTuple):
    holds: int  # UTTERANCES, WORDS or DETAILS
    name: str
    speaker: str
    spans: list[Span]


def is_speech(label: str) -> bool:
    return bool(label) and label.lower() not in _SILENCES


def _holds_sounds(spans: list[Span]) -> bool:
    """Whether a tier has phones or phonetic writing, whatever its name."""
    labels = [span.text for span in spans]
    if 2 * sum(bool(_PHONETIC.search(label)) for label in labels) > len(labels):
        return True
    is_quick = statistics.median(span.end - span.start for span in spans) < _LONGEST_PHONE
    phones = sum(bool(_PHONE.fullmatch(label)) for label in labels)
    return is_quick and len(labels) >= _FEWEST_PHONES and phones >= 0.9 * len(labels)


def _by_content(tiers: list[Tier]) -> list[Tier]:
    """Mends what the tiers' names alone suggested."""
    if any(tier.name.startswith("ORT") for tier in tiers) and any(map(_is_maus, tiers)):
        tiers = [t._replace(holds=DETAILS, speaker="") if _is_maus(t) else t for t in tiers]
        tiers = [t._replace(holds=WORDS) if t.name == "ORT" else t for t in tiers]
    are_sounds = [tier.holds == DETAILS or _holds_sounds(tier.spans) for tier in tiers]
    if all(are_sounds):
        return tiers
    return [t._replace(holds=DETAILS) if x else t for t, x in zip(tiers, are_sounds, strict=True)]


def _is_maus(tier: Tier) -> bool:
    """Away from an ORT tier, "MAS" may be somebody's initials."""
    return tier.name in ("KAN", "KAS", "MAU", "MAS", "TRN", "TRO", "SPK", "SPD", "PHO", "SAP")


def _utterances(words: list[Span]) -> list[Span]:
    groups = [[words[0]]]
    for word in words[1:]:
        if word.start - groups[-1][-1].end >= _PAUSE:
            groups.append([])
        groups[-1].append(word)
    return [
        Span(
            max(group[0].start - _MARGIN, 0.0),
            group[-1].end + _MARGIN,
            " ".join(word.text for word in group),
            group[0].line,
        )
        for group in groups
    ]


def _ways_to_say(text: str) -> set[str]:
    """Every word in any reading of the text."""
    try:
        found = tokens(text, lenient=True)
    except AngieError:
        found = []  # it is reported when the text is read
    readings = (reading for token in found for reading in token.readings)
    return {*re.findall(r"[\w']+", text.lower()), *(word for words in readings for word in words)}


def _warn_of_correction(tiers: list[Tier], path: str | Path) -> None:
    """ANGIE writes both a speaker's words and utterances, and the user may correct either."""
    by_kind = {tier.holds: tier for tier in tiers}
    is_ours = any(tier.name.endswith("confidence") for tier in tiers)
    if not (is_ours and UTTERANCES in by_kind and WORDS in by_kind):
        return
    utterances, words = by_kind[UTTERANCES], by_kind[WORDS]
    ends = [span.end for span in utterances.spans[:-1]]
    said = [_ways_to_say(span.text) for span in utterances.spans]
    for word in words.spans:
        at = bisect.bisect(ends, (word.start + word.end) / 2)
        parts = word.text.lower().split()
        is_plain = all(part.replace("'", "").isalpha() for part in parts)
        if is_plain and not said[at].issuperset(parts):
            cause = f'"{word.text[:40]}" is in the tier "{words.name}", but not in the one read'
            cure = f'if it is right, correct "{utterances.name}" too, or remove that tier'
            warnings.warn(f"{path}:{word.line}: {cause}; {cure}", stacklevel=2)
            return


def turns_in(tiers: Iterable[Tier], path: str | Path, nothing: str) -> Turns:
    """Of one speaker's tiers, that of utterances is read, or else that of words."""
    speakers: dict[str, list[Tier]] = defaultdict(list)
    filled = [tier for tier in tiers if tier.spans]
    if len(filled) > limits.TRANSCRIPT_TIERS:
        raise InputError(path, f"a transcript may have {limits.TRANSCRIPT_TIERS:,} tiers")
    for tier in _by_content(filled):
        speaker = tier.speaker
        while any(tier.holds == other.holds != DETAILS for other in speakers[speaker]):
            speaker = f"{speaker or tier.name}+"
        speakers[speaker].append(tier)
    turns, unread = [], []
    for speaker, theirs in speakers.items():
        best = min(theirs)
        _warn_of_correction(theirs, path)
        unread += [tier.name for tier in theirs if tier is not best or best.holds == DETAILS]
        if best.holds != DETAILS:
            spans = best.spans if best.holds == UTTERANCES else _utterances(best.spans)
            turns += [Turn(speaker, s.start, s.end, s.text, s.text, s.line) for s in spans]
    if not turns:
        raise InputError(path, nothing)
    return Turns(turns, True, tuple(unread))
