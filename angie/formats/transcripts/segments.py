"""A recogniser's JSON, such as Whisper's and WhisperX's: a list of segments with text and times."""

from __future__ import annotations

import itertools
import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from angie import limits
from angie.errors import InputError
from angie.formats.text import decode
from angie.formats.transcripts.clocks import seconds_in
from angie.formats.transcripts.turns import Turn, Turns

# Where the segments lie, and the keys that they have. The likeliest come first.
_LISTS = ("segments", "utterances", "chunks", "transcription", "results", "word_segments", "words")
_TEXTS = ("text", "transcript", "sentence", "punctuated_word", "word")
_SPEAKERS = ("speaker", "speaker_id", "speaker_label")
# All that a recogniser puts beside a text which has no segments. Metadata has other keys.
_BESIDE_TEXT = frozenset("language duration task usage model confidence logprobs".split())
_DEEPEST = 3  # levels at which the list is looked for
_FEWEST_MILLISECONDS = 50  # that a word takes

Segment = dict[str, Any]


def is_json(text: str) -> bool:
    """Also after a stray line or two, so that such a file is refused and not read aloud."""
    return bool(re.match(r'(.*\n){0,2}\s*(\[\s*)?\{\s*"[^"\n]{1,200}"\s*:', text.lstrip()[:2000]))


def _parsed(text: str, path: str | Path) -> Any:
    """One value, or one on each line."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return json.loads("[" + re.sub(r"\}(?=[ \t]*+\n\s*+\{)", "},", text) + "]")
    except json.JSONDecodeError as error:
        raise InputError(path, f"not valid JSON: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError(path, "the JSON nests too deep, or has too long a number") from None


def _text_key(segment: Any) -> str | None:
    keys = _TEXTS if isinstance(segment, dict) else ()
    return next((key for key in keys if isinstance(segment.get(key), str)), None)


def _is_lone_segment(value: Segment) -> bool:
    key = _text_key(value)
    is_bare = value.keys() <= {key, *_BESIDE_TEXT, *_SPEAKERS, *_LISTS}
    return key is not None and (is_bare or key == "transcript" or None not in _span(value))


def _segments(value: Any, depth: int = 0) -> list[Any] | None:
    if isinstance(value, list):
        return value if any(map(_text_key, value)) else None
    if not isinstance(value, dict) or depth >= _DEEPEST:
        return None
    found = (_segments(value.get(key), depth + 1) for key in (*_LISTS, "result"))
    return next(filter(None, found), [value] if _is_lone_segment(value) else None)


def _number(value: Any) -> float | None:
    if isinstance(value, str):
        return seconds_in(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number and 0 <= value < 1e12 else None


def _span(segment: Segment) -> tuple[float | None, float | None]:
    """Transformers has a pair as `timestamp`, and whisper.cpp has clocks in `timestamps`."""
    both = segment.get("timestamp") or segment.get("timestamps")
    if isinstance(both, dict):
        both = [both.get("from"), both.get("to")]
    if not (isinstance(both, list) and len(both) == 2):
        both = [segment.get(key, segment.get(f"{key}_time")) for key in ("start", "end")]
    start, end = map(_number, both)
    if start is not None and end is None and (length := _number(segment.get("duration"))):
        end = start + length
    return start, None if start is None or end is None else max(start, end)


def _speaker(segment: Any) -> str:
    keys = _SPEAKERS if isinstance(segment, dict) else ()
    name = next((segment[key] for key in keys if isinstance(segment.get(key), str | int)), "")
    return str(name)[: limits.WORD_LETTERS]


def _turns(segments: list[Any], text: str, path: str | Path) -> Iterator[Turn]:
    """A segment with no speaker has that of most of its words."""
    line, place = 1, 0
    for count, segment in enumerate(segments, 1):
        if not (key := _text_key(segment)):
            raise InputError(path, f'segment {count} has no "text"', line)
        if place >= 0:  # once a text is not found as Python would write it, no other is looked for
            start = re.match(r"[ -~]{0,40}", segment[key])
            found = text.find(json.dumps(start[0] if start else "")[:-1], place)
            line += text.count("\n", place, max(found, place))
            place = found
        words = segment["words"] if isinstance(segment.get("words"), list) else []
        voices = Counter(filter(None, map(_speaker, words))).most_common(1)
        speaker, said = (
            " ".join(decode(part.encode(errors="replace"), path).split())
            if not part.isprintable() or not part.isascii()
            else " ".join(part.split())
            for part in (_speaker(segment) or (voices[0][0] if voices else ""), segment[key])
        )
        if said:
            yield Turn(speaker, *_span(segment), said, said, line)


def _in_seconds(turns: list[Turn]) -> list[Turn]:
    """Some services count milliseconds."""
    timed = [(t.end - t.start, t) for t in turns if t.start is not None and t.end is not None]
    words = sum(len(turn.text.split()) for _, turn in timed)
    is_whole = all(length.is_integer() for length, _ in timed)
    if not is_whole or sum(length for length, _ in timed) <= _FEWEST_MILLISECONDS * words:
        return turns
    return [t._replace(start=t.start and t.start / 1000, end=t.end and t.end / 1000) for t in turns]


def _sentences(words: list[Turn]) -> Iterator[Turn]:
    """A list of single words is cut where a sentence ends, or the speaker changes."""
    ends = itertools.accumulate((word.text[-1] in ".?!" for word in words), initial=0)
    pairs = zip(ends, words, strict=False)
    for _, group in itertools.groupby(pairs, lambda pair: (pair[0], pair[1].speaker)):
        said = [word for _, word in group]
        text = " ".join(word.text for word in said)
        yield said[0]._replace(end=said[-1].end, text=text, spoken=text)


def read_segments(text: str, path: str | Path) -> Turns:
    """A recogniser's times may be seconds off, so they are hints."""
    if not (segments := _segments(_parsed(text, path))):
        cause = 'this JSON has no "segments" with "text", as Whisper\'s has'
        raise InputError(path, f"{cause}; save the transcript as plain text or SRT")
    turns = _in_seconds(list(_turns(segments, text, path)))
    if len(turns) > 2 and not any(" " in turn.text for turn in turns):
        turns = list(_sentences(turns))
    return Turns(turns, False)
