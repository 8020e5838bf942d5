"""Plain text in which labels begin the turns."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

from angie.formats.text import lines_of
from angie.formats.transcripts.clocks import seconds_in
from angie.formats.transcripts.hyphens import joined
from angie.formats.transcripts.labels import BRACKETED_TIME, Label, split_label, sure_names
from angie.formats.transcripts.layouts import labels_in
from angie.formats.transcripts.turns import Turn, Turns

_EVENT = re.compile(r"(.{1,80}) (?:(?:joined|left) the meeting|(?:started|stopped) transcription)")
_HEADING = re.compile(r"\W{0,4}(Transcript(ion)?|TRANSCRIPT(ION)?)[:*]{0,3}")
_FASTEST = 6  # words a second
_TITLE_LINES, _TITLE_WORDS = 30, 8  # the most that a title has, and on each of its lines


class _Group(NamedTuple):
    """A label with the lines that follow it."""

    line: int
    label: Label
    lines: list[str]


def _groups(numbered: list[tuple[int, Label]]) -> list[_Group]:
    """A name and a time on neighbouring lines make one label."""
    speakers = {label.name for _, label in numbered}
    has_times = any(label.start for _, label in numbered)
    groups: list[_Group] = []
    had_name = False  # the last label
    for number, label in numbered:
        event = _EVENT.fullmatch(label.rest) if has_times and not label.name else None
        if event and event[1] in speakers:
            label = label._replace(rest="")
        if label.name or label.start or not groups:
            last = groups[-1].label if groups else label
            is_empty = bool(groups) and not any(groups[-1].lines)
            if not (has_name := bool(label.name)):
                label = label._replace(name=last.name)
                if is_empty and not last.start:
                    groups.pop()
            elif is_empty and not label.start:
                label = label._replace(start=last.start, end=last.end)
                if not had_name:
                    groups.pop()
            groups.append(_Group(number, label, []))
            had_name = has_name
        groups[-1].lines.append(label.rest)
    return groups


def _without_heading(lines: dict[int, str]) -> dict[int, str]:
    """What follows a line that says just "Transcript", where one stands near the top."""
    top = itertools.islice(lines.items(), _TITLE_LINES)
    heading = next((number for number, line in top if _HEADING.fullmatch(line)), 0)
    return {number: line for number, line in lines.items() if number > heading}


def _title_length(groups: list[_Group]) -> int:
    """How many groups come before the first time, if they are a title, a date and the like."""
    first = next((at for at, group in enumerate(groups) if group.label.start), 0)
    before, turns = groups[:first], groups[first:]
    speakers = {group.label.name for group in turns} - {""}
    lines = [line for group in before for line in group.lines if line]
    if not lines or len(lines) > _TITLE_LINES or any(g.label.name in speakers for g in before):
        return 0
    if not (speakers and all(group.label.start for group in turns)):
        return 0
    words = [len(line.split()) for line in lines]
    is_too_long = sum(words) > _FASTEST * (seconds_in(turns[0].label.start) or 0.0)
    is_speech = lines[0][0].islower() or any(line[-1] in ".?!," for line in lines)
    return first if is_too_long or (max(words) <= _TITLE_WORDS and not is_speech) else 0


def warn_of_title(path: str | Path, line: int, title: str) -> None:
    cause = f'what comes before the first turn is taken for a title, and not read: "{title[:40]}"'
    warnings.warn(f"{path}:{line}: {cause}", stacklevel=2)


def read_labelled(text: str, path: str | Path, prose: Container[str]) -> Turns | None:
    """None, if there are no labels. A turn goes on until the next label."""
    every = dict(lines_of(text))
    lines = _without_heading(every)
    labels = labels_in(list(lines.values()), prose)
    if len(lines) < len(every) and sum(bool(label.name or label.start) for label in labels) < 2:
        lines, labels = every, labels_in(list(every.values()), prose)  # a heading within prose
    if not any(label.name or label.start for label in labels):
        return None
    names = {label.name for label in labels}
    numbered = [
        (number, part)
        for number, label in zip(lines, labels, strict=True)
        for part in split_label(label, names)
    ]
    sure, groups = sure_names(label for _, label in numbered), _groups(numbered)
    if (title := _title_length(groups)) or len(lines) < len(every):
        warn_of_title(path, *next(iter(every.items())))
    turns = []
    for number, label, said in groups[title:]:
        spoken = joined(BRACKETED_TIME.sub(" ", "\n".join(said)))
        is_unsure = bool(label.name) and label.name not in sure
        if (written := " ".join(spoken.split())) or is_unsure:
            times = seconds_in(label.start), seconds_in(label.end)
            turns.append(Turn(label.name, *times, written, spoken, number, is_unsure))
    return Turns(turns, False)
