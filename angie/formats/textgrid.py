"""Praat's TextGrids as transcripts: who said what between which times."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from angie.errors import InputError

# A value is a quoted string, or a number that stands alone; all else is for people to read.
_VALUE = re.compile(
    r'"((?:[^"]|"")*+)"|(?<![^\s=])([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?!\S)|!.*'
)
_UTTERANCES = (
    "utterance|phrase|sentence|text|transcript|transcription|orthography|ortho|ort|speech|ipu"
)
_DETAIL = "phone|phoneme|phonetic|segment|syllable|morph|morpheme|"
_DETAIL += "confidence|note|comment|pitch|tone|gloss|translation"
_KIND = re.compile(rf"(?:(.*?)[\s_:@-]+)??(?:({_UTTERANCES})|(word)|({_DETAIL}))s?", re.IGNORECASE)
_SILENCES = ("sil", "sp", "<sil>", "<eps>", "<p:>", "#")
_PAUSE, _MARGIN = 0.5, 0.2  # seconds between words that ends an utterance, and added around one


class Turn(NamedTuple):
    """`speaker` is empty where the tier is named only for what it holds."""

    speaker: str
    start: float
    end: float
    text: str
    line: int


def is_textgrid(text: str) -> bool:
    return bool(re.match(r'\s*(File type\s*=\s*)?"ooTextFile', text, re.IGNORECASE))


def _tiers(text: str, path: Path) -> list[tuple[str, list[Turn]]]:
    """The interval tiers of the long or the short format.

    praatio's reader returns what it has of a file that is cut off, and knows no line numbers.
    """
    found, line, last = (m for m in _VALUE.finditer(text) if m.lastindex), 1, 0

    def take(group: int, what: str) -> str:
        nonlocal line, last
        if (match := next(found, None)) is None:
            raise InputError(path, f"the TextGrid is cut off: {what} is missing", line)
        line, last = line + text.count("\n", last, match.start()), match.start()
        if match[group] is None:
            raise InputError(path, f"expected {what}, and found {match[0][:30]}", line)
        return match[group].replace('""', '"')

    def number(what: str) -> float:
        if not abs(value := float(take(2, what))) < math.inf:
            raise InputError(path, f"{what} is out of range", line)
        return value

    def span() -> tuple[float, float]:
        return number("a start time"), number("an end time")

    if (take(1, "the file's type") and take(1, "the object's class")).lower() != "textgrid":
        raise InputError(path, "this Praat file holds no TextGrid", line)
    span()
    tiers = []
    for _ in range(int(number("the number of tiers"))):
        kind, name, _ = take(1, "a tier's class").lower(), take(1, "its name").strip(), span()
        turns: list[Turn] = []
        for _ in range(int(number("the number of intervals"))):
            times = span() if kind == "intervaltier" else (number("a time"), 0.0)
            label = " ".join(take(1, "a text in quotes").split())
            if kind == "intervaltier" and label and label.lower() not in _SILENCES:
                if not max(turns[-1].end if turns else 0.0, 0.0) - 1e-6 <= times[0] < times[1]:
                    raise InputError(
                        path, "this interval is empty, or overlaps the one before", line
                    )
                turns.append(
                    Turn(
                        name,
                        max(abs(times[0]), turns[-1].end if turns else 0),
                        times[1],
                        label,
                        line,
                    )
                )
        tiers += [(name, turns)] * bool(turns)
    return tiers


def _utterances(words: list[Turn]) -> list[Turn]:
    turns = words[:1]
    for word in words[1:]:
        if word.start - turns[-1].end < _PAUSE:
            turns[-1] = turns[-1]._replace(end=word.end, text=f"{turns[-1].text} {word.text}")
        else:
            turns.append(word)
    return [
        own._replace(start=max(own.start - _MARGIN, 0.0), end=own.end + _MARGIN) for own in turns
    ]


def read_turns(text: str, path: Path) -> tuple[list[Turn], list[str]]:
    """The turns in order of time, and the names of the tiers with text that were not read.

    A tier is a speaker's unless its name says what it holds, as "words" and "Ann - phones" do. Of
    one speaker's tiers, that of utterances is read, or else that of words.
    """
    speakers: dict[str, list[tuple[int, str, list[Turn]]]] = defaultdict(list)
    for name, turns in _tiers(text, path):
        kind = _KIND.fullmatch(name.strip('"'))
        rank = (kind.lastindex or 0) - 2 if kind else 0
        speaker = (kind[1] or "") if kind else name
        while any(rank == other < 2 for other, _, _ in speakers[speaker]):
            speaker = f"{speaker or name}+"
        speakers[speaker].append((rank, name, turns))
    found, unread = [], []
    for speaker, tiers in speakers.items():
        rank, _, turns = best = min(tiers)
        unread += [own[1] for own in tiers if own is not best or rank == 2]
        found += [t._replace(speaker=speaker) for t in (turns, _utterances(turns), [])[rank]]
    if not found:
        raise InputError(path, "the TextGrid has no interval tier of words or utterances")
    return sorted(found, key=lambda turn: (turn.start, turn.speaker)), unread
