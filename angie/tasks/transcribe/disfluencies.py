"""Restores the filled pauses and repeats that the decoder tidies away.

It hears them well enough if it is asked in a style that has them. ANGIE, which learnt from read
speech, takes many for noise, so the sound has the smaller say.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scipy.special import expit

from angie.acoustic.decoder import Decoding, Text
from angie.tasks.transcribe.checking import Aligned, Scorers
from angie.tasks.transcribe.words import FILLED_PAUSES, Word, labels_of
from angie.tasks.transcribe.writing import with_closing

_LONGEST_REPEAT, _LOOK_AHEAD = 3, 2  # words
_LEAST_START = -4.5  # the log probability of its first word, for one to be looked at
_ACOUSTIC_WEIGHT = 0.08  # beside the decoder's 1; chosen on harper-valley's tuning calls


class Insertion(NamedTuple):
    gap: int  # the number of the word after it
    words: list[Word]
    is_repeat: bool = False  # of the words before it


def _insertions(words: Sequence[Word]) -> Iterator[Insertion]:
    for gap in range(len(words) + 1):
        if not set(labels_of(words[max(gap - 1, 0) : gap + 1])) & set(FILLED_PAUSES):
            for label in FILLED_PAUSES:
                yield Insertion(gap, [Word.of(label).as_written(f"{label},")])
        for size in range(1, min(gap, _LONGEST_REPEAT) + 1):
            yield Insertion(gap, list(words[gap - size : gap]), is_repeat=True)


def _verbatim(labels: Sequence[str], is_whole: bool = False) -> Text:
    return Text(" ".join(labels).replace(".", ""), is_whole, "verbatim")


def _gains(decoding: Decoding, pairs: Sequence[tuple[Text, Text]]) -> list[float]:
    """Of the second of each pair over the first."""
    scores = decoding.scores([text for pair in pairs for text in pair])
    return list((scores[1::2] - scores[::2]).tolist())


def _proposed(words: Sequence[Word], decoding: Decoding) -> Iterator[tuple[Insertion, float]]:
    """With the decoder's gain. Few can even start, and that is quick to find out."""
    insertions = list(_insertions(words))
    befores = [labels_of(words[:gap]) for gap in range(len(words) + 1)]
    starts = [
        (_verbatim(befores[gap]), _verbatim([*befores[gap], added[0].labels[0]]))
        for gap, added, _ in insertions
    ]
    gains = zip(insertions, _gains(decoding, starts), strict=True)
    insertions, pairs = [insertion for insertion, gain in gains if gain > _LEAST_START], []
    for gap, added, _ in insertions:
        stop = gap + len(added) + _LOOK_AHEAD
        without, longer = words[:stop], [*words[:gap], *added, *words[gap:stop]]
        is_whole = stop > len(words)
        pairs.append(
            (_verbatim(labels_of(without), is_whole), _verbatim(labels_of(longer), is_whole))
        )
    return zip(insertions, _gains(decoding, pairs), strict=True)


def _acoustic_gain(aligned: Aligned, insertion: Insertion, frames: int, scorers: Scorers) -> float:
    """Its neighbours may move to make room."""
    gap, added, _ = insertion
    first, stop = max(gap - len(added) - 1, 0), gap + len(added) + 1
    ends = [pieces[-1].end_frame for pieces in aligned.by_word[:first] if pieces]
    starts = [pieces[0].start_frame for pieces in aligned.by_word[stop:] if pieces]
    before, after = aligned.words[first:gap], aligned.words[gap:stop]
    scorer = scorers(max(ends, default=0), min(starts, default=frames), [*before, *added, *after])
    without, longer = scorer.score([*before, *after]), scorer.score([*before, *added, *after])
    return longer.score - without.score if without and longer else float("-inf")


def with_disfluencies(
    aligned: Aligned, frames: int, decoding: Decoding, scorers: Scorers
) -> list[Word]:
    """The words, with the likeliest one in each gap where any is heard clearly."""
    heard = []
    for insertion, gain in _proposed(aligned.words, decoding):
        acoustic = _acoustic_gain(aligned, insertion, frames, scorers)
        log_odds = gain + _ACOUSTIC_WEIGHT * acoustic
        if log_odds > 0 and (acoustic > 0 or not insertion.is_repeat):
            heard.append((log_odds, insertion))
    kept: dict[int, tuple[float, Insertion]] = {}
    for log_odds, insertion in sorted(heard, key=lambda pair: -pair[0]):
        # Those that are near each other are rival accounts of one sound.
        reach = len(insertion.words) if insertion.is_repeat else 0
        if all(abs(insertion.gap - gap) > reach for gap in kept):
            kept[insertion.gap] = log_odds, insertion
    words = list(aligned.words)
    for gap, (log_odds, (_, added, is_repeat)) in sorted(kept.items(), reverse=True):
        words[gap:gap] = [word._replace(restored=float(expit(log_odds))) for word in added]
        if is_repeat:
            words[gap - 1] = with_closing(words[gap - 1], ",")
    return words
