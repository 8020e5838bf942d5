"""An alignment as tiers that an editor can show: each speaker's own, with nothing that overlaps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from angie.formats.alignment import TIERS, Alignment, Interval, Phrase
from angie.text.abbreviations import ends_sentence

Entry = tuple[float, float, str]

_LONG_PAUSE = 1.0  # seconds, which end an utterance even within a sentence


class Tier(NamedTuple):
    name: str
    speaker: str
    entries: list[Entry]


def by_word(alignment: Alignment, name: str) -> list[list[Interval]]:
    """A tier's intervals, for each word."""
    owners = list(range(len(alignment.tiers["words"])))
    for below in TIERS[1 : TIERS.index(name) + 1]:
        owners = [owners[interval.parent or 0] for interval in alignment.tiers[below]]
    found: list[list[Interval]] = [[] for _ in alignment.tiers["words"]]
    for owner, interval in zip(owners, alignment.tiers[name], strict=True):
        found[owner].append(interval)
    return found


def _sounded(words: Iterable[Sequence[Interval]]) -> list[Entry]:
    entries: list[Entry] = []
    waiting = ""
    for intervals in words:
        first = len(entries)
        for interval in intervals:
            if interval.end > interval.start:
                entries.append((interval.start, interval.end, waiting + interval.label))
                waiting = ""
            elif len(entries) > first:
                entries[-1] = (*entries[-1][:2], f"{entries[-1][2]} ({interval.label})")
            else:
                waiting += f"({interval.label}) "
    return entries


def sounded(alignment: Alignment, name: str) -> list[Entry]:
    """A tier without empty intervals: a deletion is noted on its neighbour, as in `N (T)`."""
    return _sounded(by_word(alignment, name))


def _lanes(alignment: Alignment) -> dict[str, tuple[list[int], list[Interval]]]:
    """Each speaker's words and utterances, in order of time.

    Where a speaker's turns overlap, as a crowd's may, the later one goes to "NAME+".
    """
    words, utterances = alignment.tiers["words"], alignment.utterances
    if not utterances:
        written = _as_written(alignment._phrases)
        return {"": (list(range(len(words))), written)}
    said = defaultdict(list)
    for number, word in enumerate(words):
        said[word.details["utterance"]].append(number)

    def span(turn: int) -> tuple[float, float]:
        own = [words[number] for number in said[turn]] or [utterances[turn]]
        return own[0].start, own[-1].end

    lanes: dict[str, tuple[list[int], list[Interval]]] = {
        turn.details["speaker"]: ([], []) for turn in utterances
    }
    busy_until: dict[str, float] = defaultdict(float)
    for turn in sorted(range(len(utterances)), key=span):
        speaker, (start, end) = utterances[turn].details["speaker"], span(turn)
        if said[turn]:
            while start < busy_until[speaker]:
                speaker += "+"
            busy_until[speaker] = end
        own_words, own_turns = lanes.setdefault(speaker, ([], []))
        own_words += said[turn]
        own_turns.append(utterances[turn])
    return lanes


def _apart(turns: Sequence[Interval]) -> list[Entry]:
    """A turn that has no time of its own joins its neighbour."""
    entries: list[Entry] = []
    waiting = ""
    for turn in turns:
        start = max(turn.start, entries[-1][1] if entries else 0.0)
        if turn.end > start:
            entries.append((start, turn.end, waiting + turn.label))
            waiting = ""
        elif entries:
            entries[-1] = (*entries[-1][:2], f"{entries[-1][2]} {turn.label}")
        else:
            waiting += f"{turn.label} "
    return entries


def sentences_of(phrases: Sequence[Phrase]) -> list[list[Phrase]]:
    """One speaker's text, cut at the ends of sentences and at long pauses."""
    groups = [[phrase] for phrase in phrases[:1]]
    for before, phrase in pairwise(phrases):
        is_new_sentence = ends_sentence(before.text) and not phrase.text[:1].islower()
        if is_new_sentence or phrase.start - before.end >= _LONG_PAUSE:
            groups.append([])
        groups[-1].append(phrase)
    return groups


def _as_written(phrases: Sequence[Phrase]) -> list[Interval]:
    """The utterances of a text that has no turns."""
    return [
        Interval(" ".join(phrase.text for phrase in group), group[0].start, group[-1].end, None)
        for group in sentences_of(phrases)
    ]


def with_pauses(entries: Sequence[Entry], duration: float, label: str) -> list[Entry]:
    edges = [0.0, *(time for entry in entries for time in entry[:2]), duration]
    pauses = zip(edges[::2], edges[1::2], strict=True)
    return sorted([*entries, *((start, end, label) for start, end in pauses if end > start)])


def _confidence(word: Interval) -> Entry:
    guessed = " guessed" if word.details.get("guessed") else ""
    return word.start, word.end, f"{word.details['confidence']:.2f}{guessed}"


def _scored(phoneme: Interval) -> Interval:
    """Labelled by its score, and by what was heard in its place."""
    heard = phoneme.details["heard"]
    instead = "" if heard == phoneme.label else f" {heard or 'nothing'}"
    return replace(phoneme, label=f"{phoneme.details['score']:.2f}{instead}")


def tiers_of(alignment: Alignment, mfa: bool, pause_label: str) -> Iterator[Tier]:
    """A named speaker has tiers such as "Ann - words"; in `mfa`, only where there are several."""
    owned = {name: by_word(alignment, name) for name in TIERS if name in alignment.tiers}
    lanes = _lanes(alignment)
    for speaker, (numbers, turns) in lanes.items():
        words = [alignment.tiers["words"][number] for number in numbers]
        tiers = {name: _sounded(own[n] for n in numbers) for name, own in owned.items()}
        if mfa:
            phonemes = (own for number in numbers for own in owned["phonemes"][number])
            spoken = [(own.start, own.end, own.label) for own in phonemes if own.end > own.start]
            bare = (alignment.tiers["words"][n] for n in numbers if not owned["phonemes"][n])
            noises = [(word.start, word.end, "spn") for word in bare]
            tiers = {"words": tiers["words"], "phones": sorted(spoken + noises)}
        if pause_label:
            tiers = {
                n: with_pauses(own, alignment.duration, pause_label) for n, own in tiers.items()
            }
        if not mfa:
            tiers["confidence"] = list(map(_confidence, words))
        if alignment.score is not None and not mfa:
            tiers["scores"] = _sounded([*map(_scored, owned["phonemes"][n])] for n in numbers)
        if turns and not mfa:
            tiers["utterances"] = _apart(turns)
        prefix = f"{speaker} - " if speaker and (len(lanes) > 1 or not mfa) else ""
        yield from (Tier(prefix + name, speaker, entries) for name, entries in tiers.items())
