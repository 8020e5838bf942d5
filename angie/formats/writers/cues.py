"""Makes subtitles' cues from an alignment: the transcript's own at new times, or new ones."""

from __future__ import annotations

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from angie.formats.alignment import Alignment, Phrase
from angie.formats.transcripts.turns import Cue

_LINE = 42  # characters; a cue has up to two lines
_LONGEST, _SHORTEST = 7.0, 0.7  # seconds for which a cue is shown
_BRIEFEST = 0.2  # seconds that a cue without speech takes from the one before, if it must
_PAUSE, _LONG_PAUSE = 0.3, 1.0  # a cue may well end at the first, and must at the second
_SENTENCE_END = re.compile(r"(?<!\b[MD]r)(?<!\bMrs)(?<!\bSt)(?<!\b[A-Z])[.?!\u2026]\W*$")
_CLAUSE_END = re.compile(r"[,;:\u2013\u2014]\W*$")


class NewCue(NamedTuple):
    """`cue.text` is plain text. `speaker` is empty if there is none."""

    cue: Cue
    speaker: str


def _readable(cues: Sequence[Cue], duration: float) -> list[Cue]:
    """A short cue stays on for a while, if the next leaves it room."""
    starts = sorted({cue.start for cue in cues})
    following = dict(zip(starts, [*starts[1:], duration], strict=False))
    return [
        cue._replace(end=max(cue.end, min(cue.start + _SHORTEST, following[cue.start])))
        for cue in cues
    ]


def _overlapping(cues: Sequence[Cue], speakers: Mapping[int, set[str]]) -> set[int]:
    """The cues that were meant to be shown with another: a second voice, or a sign over speech.

    Where most cues overlap the next, that is just how the text scrolled.
    """
    in_order = sorted(range(len(cues)), key=lambda number: cues[number].start)
    pairs, longest = [], in_order[0] if cues else 0
    for number in in_order[1:]:
        if cues[number].start < cues[longest].end:
            pairs.append((longest, number))
        longest = max(longest, number, key=lambda n: cues[n].end)
    meant = set()
    for first, second in pairs:
        if silent := {first, second} - speakers.keys():
            meant |= silent if 2 * len(pairs) < len(cues) else set()
        elif speakers[first].isdisjoint(speakers[second]):
            meant.add(second)
    return meant


def _in_new_order(cues: Sequence[Cue], moved: list[Cue], heard: Container[int]) -> list[int]:
    """The cues' numbers in their new order. One that was not heard stays after the one before."""
    places, last = {}, -math.inf
    for count, number in enumerate(sorted(range(len(cues)), key=lambda n: cues[n].start)):
        last = moved[number].start if number in heard else last
        places[number] = last, count
    return sorted(places, key=places.__getitem__)


def _apart(cues: Sequence[Cue], are_heard: Sequence[bool]) -> list[Cue]:
    """Each ends before the next starts, and one that was not heard gives way to those that were."""
    starts, ends = [cue.start for cue in cues], [cue.end for cue in cues]
    for at in range(1, len(cues)):
        if not are_heard[at]:
            starts[at] = max(starts[at], ends[at - 1])
        elif are_heard[at - 1] and ends[at] < ends[at - 1]:  # an answer within a longer cue
            starts[at], ends[at] = max(starts[at], ends[at - 1] - _SHORTEST), ends[at - 1]
    for at in reversed(range(len(cues) - 1)):
        if not are_heard[at]:
            starts[at] = max(min(starts[at], starts[at + 1] - _BRIEFEST), 0.0)
    for at in range(1, len(cues)):
        starts[at] = max(starts[at], starts[at - 1] + _BRIEFEST / 10)
    return [
        cue._replace(start=start, end=min(end if end > start else start + _SHORTEST, following))
        for cue, start, end, following in zip(
            cues, starts, ends, [*starts[1:], math.inf], strict=False
        )
    ]


def retimed(alignment: Alignment, cues: Sequence[Cue]) -> list[Cue]:
    """A cue in which no word was found, such as "[music]", moves as its neighbours do."""
    spans: dict[int, list[float]] = defaultdict(list)
    speakers: dict[int, set[str]] = defaultdict(set)
    for turn in alignment.utterances:
        if turn.end > turn.start:
            spans[turn.details["cue"]] += [turn.start, turn.end]
            speakers[turn.details["cue"]].add(turn.details["speaker"])
    shifts = sorted((cues[n].start, min(times) - cues[n].start) for n, times in spans.items())
    if spans:  # what follows all speech keeps its distance from the end of it
        last = max(spans, key=lambda number: cues[number].end)
        shifts.append((cues[last].end, max(spans[last]) - cues[last].end))
    former_starts, amounts = np.array(shifts or [(0.0, 0.0)]).T
    moved = []
    for number, cue in enumerate(cues):
        if number in spans:
            moved.append(cue._replace(start=min(spans[number]), end=max(spans[number])))
        else:
            shift = float(np.interp(cue.start, former_starts, amounts))
            start = max(cue.start + shift, 0.0)
            moved.append(cue._replace(start=start, end=max(cue.end + shift, start + _SHORTEST)))
    meant = _overlapping(cues, speakers)
    in_a_row = [number for number in _in_new_order(cues, moved, spans) if number not in meant]
    apart = _apart([moved[n] for n in in_a_row], [number in spans for number in in_a_row])
    return _readable([*apart, *(moved[number] for number in sorted(meant))], alignment.duration)


def _lines(phrases: Sequence[Phrase]) -> list[str]:
    """One line if that will do, or else two of about the same length."""
    words = [phrase.text for phrase in phrases]
    if len(words) < 2 or len(" ".join(words)) <= _LINE:
        return [" ".join(words)]
    pairs = ([" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words)))
    return min(pairs, key=lambda pair: max(map(len, pair)))


def _cost_of_cut(before: Phrase, after: Phrase) -> float:
    """Below zero where it is better to cut than to go on."""
    pause = after.start - before.end
    if _SENTENCE_END.search(before.text):
        return -1.0
    return 3.0 - 2.0 * bool(_CLAUSE_END.search(before.text)) - 2.0 * min(pause / _PAUSE, 2.0)


def _cut(phrases: Sequence[Phrase]) -> Iterator[Sequence[Phrase]]:
    """The cheapest division of one turn into cues that fit."""
    best: list[tuple[float, int]] = [(0.0, 0)]  # for each end: the cost, and the last cue's start
    for end in range(1, len(phrases) + 1):
        cut = _cost_of_cut(phrases[end - 1], phrases[end]) if end < len(phrases) else 0.0
        choices = [(math.inf, 0)]
        for start in reversed(range(end)):
            own = phrases[start:end]
            longest = max(map(len, _lines(own)))
            if len(own) > 1 and (
                longest > _LINE
                or own[-1].end - own[0].start > _LONGEST
                or own[1].start - own[0].end >= _LONG_PAUSE
            ):
                break
            scrap = 10.0 / sum(len(phrase.text) + 1 for phrase in own)  # a lone word reads badly
            choices.append((best[start][0] + cut + scrap, start))
        best.append(min(choices))
    ends = [len(phrases)]
    while ends[-1]:
        ends.append(best[ends[-1]][1])
    ends.reverse()
    return (phrases[start:end] for start, end in itertools.pairwise(ends))


def new_cues(alignment: Alignment) -> list[NewCue]:
    """The text as written, cut at pauses and punctuation, in order of time."""
    by_turn = defaultdict(list)
    words = alignment.tiers["words"]
    as_heard = (Phrase(w.label, w.start, w.end, w.details.get("utterance")) for w in words)
    for phrase in alignment._phrases or as_heard:
        by_turn[phrase.utterance].append(phrase)
    cues, speakers = [], []
    for turn, phrases in by_turn.items():
        for own in _cut(phrases):
            cues.append(Cue(own[0].start, own[-1].end, "\n".join(_lines(own))))
            speakers.append("" if turn is None else alignment.utterances[turn].details["speaker"])
    found = map(NewCue, _readable(cues, alignment.duration), speakers)
    return sorted(found, key=lambda own: own.cue.start)
