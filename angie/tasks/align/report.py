"""One page for checking a folder's alignments. It needs no other file."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

from angie.compute.arrays import Array
from angie.formats.alignment import TIERS, Alignment, Interval, Phrase
from angie.formats.stored import write_text
from angie.formats.writers.tiers import by_word
from angie.scoring.report import render
from angie.scoring.spectrograms import TOP_HERTZ
from angie.tasks.align.clips import clip, playable
from angie.tasks.align.doubt import DOUBTFUL
from angie.tasks.assess.report import scored_sentences
from angie.tasks.measure.report import vowel_spaces
from angie.tasks.variation.report import examples, rates

REPORT = "report.html"
_MOST_WORDS = 200  # of one recording, each of which adds about 20 kB
_MOST_RUNS = 100  # of lost words in one recording, each of which adds up to 50 kB
_AROUND = 0.6  # seconds heard on each side of a doubtful word
_LONGEST_CLIP = 8.0  # seconds
_NEIGHBOURS = 6  # words shown on each side
_AROUND_GAP, _LONGEST_GAP = 1.5, 6.0  # seconds heard on each side of a gap, if it is no longer
_RUN_ENDS = 20  # words shown of each end of a long run


def _doubtful(
    alignment: Alignment, samples: Array, rate: int, tiers: Mapping[str, list[list[Interval]]]
) -> Iterator[dict[str, Any]]:
    """The worst words, in the transcript's order. `tiers` has each word's intervals."""
    words = alignment.tiers["words"]
    ranked = sorted((word.details["confidence"], number) for number, word in enumerate(words))
    for number in sorted(n for confidence, n in ranked[:_MOST_WORDS] if confidence < DOUBTFUL):
        word, speaker = words[number], words[number].details.get("speaker")
        start, end = max(word.start - _AROUND, 0), min(word.end + _AROUND, alignment.duration)
        end = min(end, start + _LONGEST_CLIP)
        near = [
            other
            for other in range(max(number - _NEIGHBOURS, 0), number + _NEIGHBOURS + 1)
            if other < len(words)
            and words[other].details.get("speaker") == speaker
            and start < words[other].end
            and words[other].start < end
        ]
        marked = {
            name: [(interval, other == number) for other in near for interval in tier[other]]
            for name, tier in tiers.items()
        }
        shown = clip(samples, rate, start, end, marked)
        yield {"speaker": speaker, **word.as_dict(), "clip": shown}


def _lost(alignment: Alignment, samples: Array, rate: int, run: Phrase) -> dict[str, Any]:
    """Words that were not found, between the nearest that were, in their turn if it has any."""
    words, speaker = alignment.tiers["words"], None
    if run.utterance is not None:
        speaker = alignment.utterances[run.utterance].details["speaker"]
        words = [word for word in words if word.details["utterance"] == run.utterance] or words
    before = heapq.nlargest(
        _NEIGHBOURS, (word for word in words if word.end <= run.start), attrgetter("end")
    )
    after = heapq.nsmallest(
        _NEIGHBOURS, (word for word in words if word.start >= run.end), attrgetter("start")
    )
    written, audio = run.text.split(), None
    if (left_out := len(written) - 2 * _RUN_ENDS) > 1:
        written[_RUN_ENDS:-_RUN_ENDS] = [f"[{left_out:,} more words]"]
    if run.end - run.start <= _LONGEST_GAP:
        first, last = max(run.start - _AROUND_GAP, 0), run.end + _AROUND_GAP
        audio = playable(samples[round(first * rate) : round(last * rate)], rate)
    return {
        "text": " ".join(written),
        "before": " ".join(word.label for word in reversed(before)),
        "after": " ".join(word.label for word in after),
        "start": run.start,
        "end": run.end,
        "speaker": speaker,
        "audio": audio,
    }


def findings(alignment: Alignment, samples: Array, rate: int) -> dict[str, Any]:
    """What the page shows of one recording, as data that JSON can hold."""
    tiers = {name: by_word(alignment, name) for name in TIERS}
    guesses = [
        [word.label, " ".join(p.details.get("arpabet", p.label) for p in phonemes)]
        for word, phonemes in zip(alignment.tiers["words"], tiers["phonemes"], strict=True)
        if word.details["guessed"] and phonemes and not word.label.endswith("-")
    ]
    longest = heapq.nlargest(_MOST_RUNS, alignment._lost, lambda run: len(run.text))
    runs = sorted(longest, key=attrgetter("start"))
    return {
        "guesses": guesses,
        "doubtful": list(_doubtful(alignment, samples, rate, tiers)),
        "lost": [_lost(alignment, samples, rate, run) for run in runs],
        "lost_runs": len(alignment._lost),
        "duration": alignment.duration,
        "examples": examples(alignment.variation, samples, rate),
        "sentences": scored_sentences(alignment, samples, rate),
    }


def _doubt(summary: Mapping[str, Any]) -> float:
    """The share of the words that are doubtful or missing, plus that of the time not written."""
    missing = len(summary["unaligned"])
    unwritten = sum(end - start for start, end in summary["untranscribed"])
    of_words = (summary["doubtful"] + missing) / max(summary["words"] + missing, 1)
    return float(of_words + unwritten / summary["findings"]["duration"])


def write_report(
    path: Path,
    summaries: Sequence[Mapping[str, Any]],
    failures: Sequence[str],
    measurements: Iterable[Mapping[str, Any]] = (),
) -> None:
    heard: dict[str, Counter[str]] = defaultdict(Counter)
    for summary in summaries:
        for word, sounds in summary["findings"]["guesses"]:
            heard[word][sounds] += 1
    lines = [
        f"{word}\t{sounds}"
        for word in sorted(heard, key=lambda word: (-heard[word].total(), word))
        for sounds, _ in heard[word].most_common()
    ]
    recordings = [
        {**summary, "number": number, "doubt": _doubt(summary)}
        for number, summary in enumerate(summaries, 1)
    ]
    recordings.sort(key=lambda recording: -recording["doubt"])
    tokens = (row for summary in summaries for row in summary.get("variation", ()))
    played = (row for summary in summaries for row in summary["findings"]["examples"])
    content = {
        "recordings": recordings,
        "failures": failures,
        "dictionary": lines,
        "rules": rates(tokens, played),
        "vowel_spaces": vowel_spaces(measurements),
    }
    write_text(path, render("alignments", content, top_hertz=TOP_HERTZ))
