"""The cues of SubRip, WebVTT and SBV. pysubs2 loses WebVTT's identifiers, comments and voices."""

from __future__ import annotations

import itertools
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from angie.errors import InputError
from angie.formats.text import lines_of
from angie.formats.transcripts.notices import ADDRESS, is_notice
from angie.formats.transcripts.plain import warn_of_title
from angie.formats.transcripts.turns import Cue, Subtitles, check_span, seconds_of

TIME = r"(?:\d{1,4}:)?\d\d?:\d\d?(?:[.,]\d{1,6})?"
_SBV_TIME = r"\d{1,4}:\d\d?:\d\d?\.\d{1,6}"
_TIMING = re.compile(
    rf"\s*(?:({TIME})\s*-->\s*({TIME})(?:\s+(\w+:\S.*))?|({_SBV_TIME}) ?, ?({_SBV_TIME}))\s*"
)
_UNPADDED = re.compile(r":\d(?!\d)")
_NOT_A_CUE = re.compile(r"(NOTE|STYLE|REGION)(\s|$)")
_TITLE_LINES = 8


def _is_counter(line: str) -> bool:
    return line.strip().isdecimal()


def is_subtitles(text: str) -> bool:
    """A title may come first, if the cue after it is numbered or has times that no label has."""
    first = [line for _, line in itertools.islice(lines_of(text[:4000]), _TITLE_LINES)]
    return text.lstrip().startswith("WEBVTT") or any(
        at < 2 or timing[4] or _is_counter(first[at - 1]) or _UNPADDED.search(line)
        for at, line in enumerate(first)
        if (timing := _TIMING.fullmatch(line))
    )


def _blocks(text: str) -> Iterator[tuple[int, list[str]]]:
    """The runs of lines between empty ones. A cue starts one even where no empty line precedes."""
    first, block = 1, list[str]()
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if _TIMING.fullmatch(line) and (len(block) > 1 or any(map(_TIMING.fullmatch, block))):
            counter = [block.pop()] if _is_counter(block[-1]) else []
            yield first, block
            first, block = number - len(counter), counter
        if line.strip():
            first = first if block else number
            block.append(line.rstrip())
        elif block:
            yield first, block
            block = []


def _times(timing: re.Match[str]) -> list[str]:
    return [time for time in timing.group(1, 2, 4, 5) if time]


def _fraction(time: str) -> str:
    return time.replace(",", ".").partition(".")[2]


def _in_full(time: str) -> str:
    return f"{time[: -len(fraction)]}{fraction:0>3}" if (fraction := _fraction(time)) else time


def _counts_milliseconds(spans: Sequence[Sequence[str]]) -> bool:
    """Whether "0:0:5.90" is 90 ms past 5 s, as where Teams pads none of a time's numbers."""
    fractions = {_fraction(time) for span in spans for time in span} - {""}
    lengths = set(map(len, fractions))
    is_padded = any(len(fraction) > 1 and fraction[0] == "0" for fraction in fractions)
    if is_padded or len(lengths) < 2 or max(lengths) > 3:
        return False
    # A decimal fraction of no fixed length would not end in 0.
    if any(len(fraction) > 1 and fraction[-1] == "0" for fraction in fractions) and any(
        _UNPADDED.search(time) for span in spans for time in span
    ):
        return True
    return any(
        start.removesuffix(_fraction(start)) == end.removesuffix(_fraction(end))
        and _fraction(start) > _fraction(end)
        and _in_full(start) < _in_full(end)
        for start, end in spans
    )


def _is_footer(block: Sequence[str], path: str | Path, line: int) -> bool:
    """For text that stands apart, after the last cue's own."""
    if any(map(is_notice, block)):
        return True
    has_address = any(map(ADDRESS.search, block))
    fate = "is taken for a footer, and not read" if has_address else "is read as part of it"
    warnings.warn(
        f'{path}:{line}: "{block[0][:40]}" follows the last cue, and {fate}', stacklevel=2
    )
    return has_address


def read_cues(text: str, path: str | Path) -> tuple[Subtitles, list[int]]:
    """Also the line of each cue's times. SBV's cues are given as SubRip's."""
    form = "vtt" if text.lstrip().startswith("WEBVTT") else "srt"
    timings = {n: found for n, line in lines_of(text) if (found := _TIMING.fullmatch(line))}
    in_milliseconds = _counts_milliseconds([_times(timing) for timing in timings.values()])
    header, lines, last_timing = "WEBVTT", [], max(timings, default=0)
    cues: list[Cue] = []
    texts: list[list[str]] = []
    notes: list[str] = []
    for count, (first, block) in enumerate(_blocks(text)):
        is_header = form == "vtt" and not count
        is_faulty = any("->" in line for line in block[:2])
        at = next((n for n in range(len(block[:2])) if first + n in timings), None)
        if at is not None:
            timing = timings[first + at]
            times = (_in_full(time) if in_milliseconds else time for time in _times(timing))
            start, end = (seconds_of(time, path, first + at) for time in times)
            check_span(start, end, path, first + at)
            identifier = block[0].strip() if at and not is_header else ""
            cues.append(Cue(start, end, "", identifier, timing[3] or "", "\n\n".join(notes)))
            said = block[at + 1 :]
            texts.append([line.replace("[br]", "\n") for line in said] if timing[4] else said)
            lines.append(first + at)
            notes = []
        elif is_header:
            header = "\n".join(block)
        elif form == "vtt" and _NOT_A_CUE.match(block[0]):
            notes.append("\n".join(block))
        elif not cues and timings and not (is_faulty or _is_counter(block[0])):
            if count == (form == "vtt"):
                warn_of_title(path, first, block[0])
        elif not cues or is_faulty or (_is_counter(block[0]) and (texts[-1] or len(block) > 1)):
            cause = "expected a cue's times, such as 00:01:02,500 --> 00:01:04,000"
            raise InputError(path, cause, first + (len(block) > 1 and "->" not in block[0]))
        elif first < last_timing or not re.search(r"\w", "".join(texts[-1][-2:])):
            texts[-1] += block  # an empty line within a cue
        elif not _is_footer(block, path, first):
            texts[-1] += block
    while texts and len(texts[-1]) > 1 and is_notice(texts[-1][-1]):
        texts[-1].pop()
    cues = [cue._replace(text="\n".join(said)) for cue, said in zip(cues, texts, strict=True)]
    return Subtitles(form, cues, header, "\n\n".join(notes)), lines
