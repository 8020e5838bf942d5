"""Learns how a file marks its turns, from the shapes that recur in its lines.

One line cannot tell whether "ann lee 4:05" heads a turn. A file can: the lines of one shape have
clocks that run forward, and names that come back. Times are learnt first, and then the names in
what is left of each line. `labels` has the shapes that need no such evidence.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from angie.formats.transcripts import names
from angie.formats.transcripts.clocks import CLOCK, UNTIL, are_ordered, is_unspeakable, seconds_in
from angie.formats.transcripts.labels import Label, label_of

_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:,? |T)"
_SECONDS = r"\d{1,6}(?:\.\d{1,6}s?|s)"
_STAMP = re.compile(
    rf"(?<![\w.,])(?<!\d:)(?:(?P<opening>[\[(<{{@] ?)?(?:{_DATE})?(?P<start>{CLOCK})"
    rf"(?:(?:{UNTIL}|[ \t,]+(?=0|\d+:\d+:))(?P<end>{CLOCK}))?"
    rf"(?![\w%]|[.,:]\d)(?(opening) ?[\])>}}]?)"
    rf"|[\[(] ?(?P<first>{_SECONDS})(?:{UNTIL}|, ?| )(?P<last>{_SECONDS}) ?[\])])"
)
_DIVIDERS = " \t:|*,\u2022\u00b7\u2013\u2014-"
_WIDE = re.compile(r"\t|  |[|\u2022\u00b7]")
_NAME = rf".{{1,{names.LONGEST}}}?"
_BEFORE_COLON = re.compile(rf"(?:>> ?|- )?({_NAME}) ?:\*{{0,2}}(?:\s+|$)")
_SET_APART = (
    re.compile(rf"(\[{_NAME}\]|\({_NAME}\)|<{_NAME}>)\s+(?=\S)"),
    re.compile(rf"({_NAME}) *(?:\t|  )\s*(?=\S)"),
    re.compile(rf"({_NAME}) [|\u2013\u2014-] (?=\S)"),
)
# "Q. Why?" and "Mr. LEE. Because", as courts and parliaments write; and "SPEAKER_01 yes".
_WITHOUT_COLON = re.compile(
    r"(?:([QA]|(?:(?:Mrs?|Ms|Dr)\.?|The|Senator) [A-Z][A-Z'\u2019 -]{2,40})\."
    r"|((?i:speaker|spkr?)[_-]?\d{1,3}))\s+(?=\S)"
)
_LINE_NUMBER = re.compile(r"(\d{1,5})[.)]?(?:\s+|$)")
_MOST, _NEARLY_ALL = 0.6, 0.85  # shares of the lines
_FEW = 4  # turns, among which no name need come back


class _Stamped(NamedTuple):
    """A line with a time near its start, and what stands before and after that."""

    at: int
    label: Label
    is_strong: bool  # whether no prose would write it so


def _stamped(at: int, line: str) -> tuple[tuple[object, ...], _Stamped] | None:
    """The line, and its shape."""
    stamp = _STAMP.search(line, 0, names.LONGEST + 80)
    if not stamp or stamp.start() > names.LONGEST:
        return None
    before, after = line[: stamp.start()], line[stamp.end() :]
    written = before.rstrip(_DIVIDERS).removeprefix(">>").removeprefix("- ").strip(" *")
    name, rest = names.unwrapped(written), after.lstrip(_DIVIDERS)
    gap = before[len(before.rstrip(_DIVIDERS)) :] if name else ""
    start, end = stamp["start"] or stamp["first"], stamp["end"] or stamp["last"]
    is_bracketed = bool(stamp["opening"] or stamp["first"])
    is_set_apart = name != written or bool(_WIDE.search(gap) and ":" not in gap)
    is_strong = is_bracketed or is_unspeakable(start) or is_set_apart
    shape = bool(name), gap.strip(), is_bracketed, bool(rest) and bool(name)
    return shape, _Stamped(at, Label(name, start, end, rest, bool(name)), is_strong)


def _is_to_the_second(label: Label) -> bool:
    return names.looks_like_name(label.name) and (label.start or "").count(":") > 1


def _named_headers(group: Sequence[_Stamped]) -> list[_Stamped]:
    """Those of one shape that are headers. Where most are, an odd name on its own line is too."""
    counts = Counter(line.label.name for line in group)
    is_alone, is_strong = not group[0].label.rest, any(line.is_strong for line in group)
    possible = [line for line in group if names.may_be_name(line.label.name)]
    likely = [
        line
        for line in possible
        if names.is_role(name := line.label.name)
        or counts[name] > 1
        or ((is_alone or len(group) > 1) and names.is_full_name(name))
        or (len(group) > 1 and line.is_strong and (is_alone or _is_to_the_second(line.label)))
    ]
    is_dialogue = sum(count > 1 and len(name) > 1 for name, count in counts.items()) > 1
    if 2 * len(likely) < len(group) or not (is_strong or (is_alone and is_dialogue)):
        return []
    if is_alone and len(group) > 2:
        return [line for line in group if line.is_strong or names.may_be_name(line.label.name)]
    return possible


def _learn_times(lines: Sequence[str], labels: list[Label], prose: Container[str]) -> None:
    shapes = defaultdict(list)
    for at, line in enumerate(lines):
        if (found := _stamped(at, line)) and found[1].label.name not in prose:
            shapes[found[0]].append(found[1])
    for group in shapes.values():
        if not are_ordered(seconds_in(line.label.start) for line in group):
            continue
        if group[0].label.name:
            for at, label, _ in _named_headers(group):
                # "Ann: see you at 0:30" has a label already, and it is not "Ann: see you at".
                is_free = not labels[at].name or labels[at].name.startswith(label.name)
                if is_free and ":" not in label.name:
                    labels[at] = label
        elif any(line.is_strong for line in group):
            for at, label, _ in group:
                if labels[at].start != label.start or labels[at].end != label.end:
                    inner = label_of(label.rest, prose)
                    name, rest = (inner.name, inner.rest) if inner.name else ("", label.rest)
                    labels[at] = Label(name, label.start, label.end, rest, bool(name))


def _learn_names_before_colons(labels: list[Label], prose: Container[str], are_timed: bool) -> None:
    found = {}
    for at, label in enumerate(labels):
        if not label.name and (start := _BEFORE_COLON.match(label.rest)):
            name = names.unwrapped(start[1])
            if names.may_be_name(name) and name not in prose:
                found[at] = label._replace(name=name, rest=label.rest[start.end() :])
    counts = Counter(label.name for label in (*labels, *found.values()) if label.name)
    with_text = sum(bool(label.name or label.rest) for label in labels)
    is_usual = counts.total() >= _MOST * with_text and (are_timed or with_text > 1)
    for at, label in found.items():
        core = names.without_additions(label.name)
        is_known = core != label.name and (names.looks_like_name(core) or core in counts)
        is_in_dialogue = counts.total() > 1 and names.looks_like_name(label.name)
        if is_usual or is_known or is_in_dialogue or counts[label.name] > 1:
            labels[at] = label._replace(is_sure=bool(label.start) or names.is_role(core))


def _learn_names_without_colons(labels: list[Label], prose: Container[str]) -> None:
    """One such name is an initial or an answer in a list; two that take turns are speakers."""
    found = {}
    for at, label in enumerate(labels):
        start = None if label.name else _WITHOUT_COLON.match(label.rest)
        if start and (name := start[1] or start[2]) not in prose:
            found[at] = label._replace(name=name, rest=label.rest[start.end() :])
    are_timed = all(label.start for label in found.values())
    if len({label.name for label in found.values()}) > 1 or are_timed:
        for at, label in found.items():
            labels[at] = label


def _learn_names_set_apart(labels: list[Label], prose: Container[str]) -> None:
    """By brackets, a tab or a dash. Prose has those too, so most lines must."""
    with_text = sum(bool(label.name or label.rest) for label in labels)
    for shape in _SET_APART:
        found = {}
        for at, label in enumerate(labels):
            if not label.name and (start := shape.match(label.rest)):
                name = names.unwrapped(start[1])
                if names.looks_like_name(name) and name not in prose:
                    found[at] = Label(name, label.start, label.end, label.rest[start.end() :])
        counts = Counter(label.name for label in found.values())
        are_names = len(counts) <= len(found) * 0.7 or (
            1 < len(found) <= _FEW and (shape is not _SET_APART[-1])
        )
        if (
            found
            and are_names
            and len(found) + sum(bool(x.name) for x in labels) >= (_MOST * with_text)
        ):
            for at, label in found.items():
                labels[at] = label._replace(is_sure=bool(label.start))


def _name_alone(label: Label, prose: Container[str]) -> str:
    name = "" if label.name or len(label.rest) > names.LONGEST else names.unwrapped(label.rest)
    is_name = name and names.may_be_name(name) and not names.is_sound(name)
    return name if is_name and name not in prose else ""


def are_speakers(found: Sequence[str]) -> bool:
    """Whether what heads each turn is a name, and no short line of speech or chapter's title."""
    recur = len(set(found)) <= 0.7 * len(found)
    if all(map(names.looks_like_name, found)):
        return (
            recur
            or all(map(names.is_role, found))
            or (len(found) <= _FEW and any(map(names.is_full_name, found)))
        )
    return recur and len(found) > 2


def _names_beside_times(labels: Sequence[Label], prose: Container[str]) -> Iterator[int]:
    """The places of the names that stand alone after each time, under it, or over it."""
    timed = [at for at, label in enumerate(labels) if label.start and not label.name]
    for offset in (0, 1, -1):
        found = {}
        for at in timed:
            text = at + max(offset, 0) + 1
            if at + offset < 0 or text >= len(labels) or labels[text].start:
                continue
            is_beside = not offset or not (labels[at].rest or labels[at + offset].start)
            if is_beside and (name := _name_alone(labels[at + offset], prose)):
                found[at + offset] = name
        if found and len(found) >= _MOST * len(timed) and are_speakers(list(found.values())):
            yield from found
            return


def _names_over_speech(labels: Sequence[Label], prose: Container[str]) -> list[int]:
    """As in a play: lines that are just a name, each with speech under it."""
    alone = {at: name for at, label in enumerate(labels) if (name := _name_alone(label, prose))}
    counts = Counter(name for name in alone.values() if names.looks_like_name(name))
    speakers = {
        name
        for name, count in counts.items()
        if (count > 1 and len(name) > 1) or (names.is_role(name) and len(name) > 2)
    }
    if len(speakers) < 2 or any(label.name for label in labels):
        return []
    found = [at for at, name in alone.items() if name in speakers]
    over_speech = [
        at
        for at in found
        if at + 1 < len(labels) and not names.looks_like_name(labels[at + 1].rest)
    ]
    if len(over_speech) < _NEARLY_ALL * len(found) or found[0] > 2 * _FEW:
        return []
    if not all(map(names.is_full_name, speakers)) and _FEW * len(found) < len(labels):
        return []  # "Yep" and "Wow" recur in any conversation
    guests = (at for at, name in alone.items() if names.is_full_name(name) and at > found[0])
    return [*found, *(at for at in guests if at + 1 < len(labels) and at + 1 not in alone)]


def _without_line_numbers(lines: Sequence[str], prose: Container[str]) -> Sequence[str]:
    """Conversation analysts number their lines. A list does too, but it has no labels."""
    numbers = [_LINE_NUMBER.match(line) for line in lines]
    values = [int(number[1]) for number in numbers if number]
    steps = sum(after == before + 1 for before, after in pairwise(values))
    if not steps or steps + 1 < _NEARLY_ALL * len(values) or len(values) < _MOST * len(lines):
        return lines
    bare = [line[n.end() :] if n else line for line, n in zip(lines, numbers, strict=True)]
    counts = Counter(label.name for label in names_in(bare, prose))
    labelled = sum(n for name, n in counts.items() if name and (n > 1 or names.is_role(name)))
    return bare if _FEW * labelled >= len(values) else lines


def names_in(lines: Sequence[str], prose: Container[str]) -> list[Label]:
    """For the texts of cues or of a table's rows, which have their times already."""
    found = (label_of(line, prose) for line in lines)
    labels = [
        label if label.name and not label.start else Label("", None, None, line)
        for line, label in zip(lines, found, strict=True)
    ]
    _learn_names_before_colons(labels, prose, are_timed=True)
    _learn_names_without_colons(labels, prose)
    _learn_names_set_apart(labels, prose)
    return labels


def labels_in(lines: Sequence[str], prose: Container[str]) -> list[Label]:
    """A label for each line of a text, none of which is empty. Names in `prose` were said."""
    lines = _without_line_numbers(lines, prose)
    labels = [label_of(line, prose) for line in lines]
    _learn_times(lines, labels, prose)
    _learn_names_before_colons(labels, prose, any(label.start for label in labels))
    _learn_names_without_colons(labels, prose)
    _learn_names_set_apart(labels, prose)
    beside = list(_names_beside_times(labels, prose))
    counts = Counter(labels[at].rest for at in beside)
    is_sure = len(counts) < len(beside)
    for at in beside or _names_over_speech(labels, prose):
        name = names.unwrapped(labels[at].rest) or labels[at].name
        labels[at] = labels[at]._replace(name=name, rest="", is_sure=is_sure)
    return labels
