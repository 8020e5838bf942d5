"""Who says what in subtitles' cues."""

from __future__ import annotations

import html
import re
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from angie.formats.transcripts import names
from angie.formats.transcripts.cues import TIME, read_cues
from angie.formats.transcripts.hyphens import on_one_line
from angie.formats.transcripts.labels import Label, label_of, sure_names
from angie.formats.transcripts.layouts import are_speakers, names_in
from angie.formats.transcripts.notices import is_notice
from angie.formats.transcripts.rolling import screen_of, unrolled
from angie.formats.transcripts.turns import Cue, Subtitles, Turn, Turns

VOICE = re.compile(r"<v(?:\.[^\s>]{0,80})?\s+([^>]{1,200})>")
INNER_TIME = re.compile(rf"<{TIME}>")
TAG = re.compile(
    rf"<rt>[^<]*</rt>|</?(?:[bius]|c|v|font|lang|ruby|rt)(?:[.\s][^<>]{{0,200}})?>|<{TIME}>"
    r"|\{\\[^{}]{0,200}\}",
    re.IGNORECASE,
)
_NEW_SPEAKER = re.compile(r"(?:[-\u2013\u2014](?!\d)|>>)\s*")
_NAMED_IDENTIFIER = re.compile(r'\d+ "(.{1,80})"(?: \(\d+\))?')  # as Webex writes it
_TEAMS_TIME = re.compile(r"(?m)^\d:\d:\d\d?\.\d{1,3} -->")  # unpadded; a name comes under it
_NEARLY_ALL = 0.8  # of the cues


class _Voice(NamedTuple):
    """What one speaker says in a cue."""

    cue: int
    name: str
    lines: list[str]
    is_sure: bool = False


def _without_repeats(subtitles: Subtitles, lines: list[int]) -> tuple[Subtitles, list[int]]:
    """Of rolling captions, each cue keeps what is new in it, and goes if nothing is."""
    screens = [
        screen_of(c, lambda line: TAG.sub("", line), INNER_TIME.search) for c in subtitles.cues
    ]
    if (texts := unrolled(screens)) is None:
        return subtitles, lines
    kept = [at for at, text in enumerate(texts) if text or subtitles.cues[at].before]
    cues = [subtitles.cues[at]._replace(text=texts[at]) for at in kept]
    return subtitles._replace(cues=cues), [lines[at] for at in kept]


def _voices(number: int, cue: Cue, prose: Container[str]) -> Iterator[_Voice]:
    """A voice starts with a tag, a dash or a line that has a label. Only tags give names yet."""
    untagged, *tagged = VOICE.split(cue.text)

    def lines_in(part: str) -> Iterator[tuple[bool, str]]:
        for line in filter(None, map(str.strip, html.unescape(TAG.sub("", part)).split("\n"))):
            dash = _NEW_SPEAKER.match(line)
            yield bool(dash), line[dash.end() :] if dash else line

    voices: list[_Voice] = []
    for has_dash, line in lines_in(untagged):
        if not voices or has_dash or ((label := label_of(line, prose)).name and not label.start):
            voices.append(_Voice(number, "", []))
        voices[-1].lines.append(line)
    yield from voices
    for name, part in zip(tagged[::2], tagged[1::2], strict=True):
        yield _Voice(number, html.unescape(name).strip(), [x for _, x in lines_in(part)], True)


def _named_above(
    voices: list[_Voice], cues: Sequence[Cue], prose: Container[str], is_teams: bool
) -> list[_Voice]:
    """A name may have a line of its own: the first of each cue, or that before its times."""
    firsts = [at for at, v in enumerate(voices) if not at or voices[at - 1].cue != v.cue]
    in_text = {at: names.unwrapped(voices[at].lines[0]) for at in firsts if voices[at].lines[1:]}
    # Where all is in capitals, they are no sign of a name.
    in_text = {at: name for at, name in in_text.items() if not voices[at].lines[1].isupper()}
    identifiers = {at: cues[voices[at].cue].identifier for at in firsts}
    quoted = {at: m[1] for at, x in identifiers.items() if (m := _NAMED_IDENTIFIER.fullmatch(x))}
    unnumbered = {at: name for at, name in identifiers.items() if not re.search(r"\d", name)}
    for heads in (quoted, in_text, unnumbered):
        found = {
            at: name
            for at, name in heads.items()
            if not voices[at].name and name not in prose and not names.is_sound(name)
            if heads is quoted or names.may_be_name(name)
        }
        if not found or len(found) < _NEARLY_ALL * len(firsts):
            continue
        is_expected = is_teams and all(map(names.looks_like_name, found.values()))
        if heads is quoted or is_expected or are_speakers(list(found.values())):
            is_sure = is_expected or heads is not in_text or len(set(found.values())) < len(found)
            for at, name in found.items():
                lines = voices[at].lines[1:] if heads is in_text else voices[at].lines
                voices[at] = _Voice(voices[at].cue, name, lines, is_sure)
    return voices


def _labelled(voices: list[_Voice], prose: Container[str]) -> list[Label]:
    """Each voice's name and whole text."""
    labels = [Label(v.name, None, None, "\n".join(v.lines), v.is_sure) for v in voices]
    unnamed = [at for at, voice in enumerate(voices) if not voice.name and voice.lines]
    for at, label in zip(
        unnamed, names_in([voices[n].lines[0] for n in unnamed], prose), strict=True
    ):
        labels[at] = label._replace(rest="\n".join([label.rest, *voices[at].lines[1:]]))
    return labels


def read_subtitles(text: str, path: str | Path, prose: Container[str]) -> Turns:
    subtitles, lines = _without_repeats(*read_cues(text, path))
    cues = subtitles.cues
    voices = [voice for number, cue in enumerate(cues) for voice in _voices(number, cue, prose)]
    labels = _labelled(_named_above(voices, cues, prose, bool(_TEAMS_TIME.search(text))), prose)
    sure, turns = sure_names(labels), []
    for voice, label in zip(voices, labels, strict=True):
        written, cue = on_one_line(label.rest), cues[voice.cue]
        spoken = re.sub(r"\(([^()]{1,200})\)", r"[\1]", written)  # "(door slams)"
        if len(cues) > 1 and voice.cue in (0, len(cues) - 1) and is_notice(written):
            spoken = ""
        is_unsure = bool(label.name) and label.name not in sure
        place = lines[voice.cue], is_unsure, voice.cue
        turns.append(Turn(label.name, cue.start, cue.end, written, spoken, *place))
    return Turns(sorted(turns, key=lambda turn: turn.start or 0.0), False, subtitles=subtitles)
