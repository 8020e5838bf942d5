"""The lines that a transcription service adds, and that nobody said."""

from __future__ import annotations

import re

from angie.formats.transcripts.names import looks_like_name

_EDGE = 6  # lines at the start and at the end, where a credit may stand
_LONGEST = 300  # characters
_MAKER_WORDS = 5
ADDRESS = re.compile(r"https?://|www\.|\w\.(?:ai|com|org|net|io|app|co)\b", re.IGNORECASE)
_SERVICES = re.compile(
    r"\b(?:AI|Otter|Rev|Temi|Sonix|Descript|Trint|Notta|Fireflies|Happy ?Scribe|TurboScribe"
    r"|\w*Whisper\w*|noScribe|Zoom|Teams|Amberscript|Riverside)\b"
)
_CREDIT = re.compile(
    r"\W*(?:(?:this|auto\w*|ai)[ -]){0,2}"
    r"(?:(?:transcri|subtitl|caption)\w*(?: [\w&]+){0,4}|(?:file was )?(?:generated|downloaded))"
    r" (?:by|with|using|via|from|at)\b",
    re.IGNORECASE,
)
_CLOSING = re.compile(
    r"\W*(?:end of (?:the )?(?:transcript(?:ion)?|file)\W*"
    r"|(?:meeting|transcription|session) ended after [\d:]+\W*"
    r"|this (?:\w+ )?transcript (?:was|is|has been) (?:computer|auto\w*|machine|ai)[ -]generated.*"
    r"|ai-generated content may be incorrect\W*|this file is longer than \d+ minutes\W*"
    r"|go unlimited at .*)",
    re.IGNORECASE,
)
_SWITCHED = re.compile(r"(.{0,80}?) ?(?:started|stopped) transcription")
_IN_BRACKETS = re.compile(r"\s*\([^()]{10,200}\)")


def is_notice(line: str) -> bool:
    """A credit must name a service or an address, since a reader may say "transcribed by Ann"."""
    if len(line := line.strip()) > _LONGEST:
        return False
    if switched := _SWITCHED.fullmatch(line):
        return not switched[1] or looks_like_name(switched[1])
    if credit := _CREDIT.match(line):
        maker = re.split(r"[.,] | [-\u2013(]", line[credit.end() :])[0].split()
        # "Captions from Zoom are poor" goes on after the name.
        last = " ".join(maker[-2:])
        return len(maker) <= _MAKER_WORDS and bool(ADDRESS.search(last) or _SERVICES.search(last))
    return bool(_CLOSING.fullmatch(line))


def _without_notice(line: str) -> str:
    if (aside := _IN_BRACKETS.match(line)) and is_notice(aside[0]):
        return line[aside.end() :]
    return "" if is_notice(line) else line


def without_notices(text: str) -> str:
    """Those at the start and the end become empty lines. A text of nothing else stays."""
    lines = text.split("\n")
    filled = [number for number, line in enumerate(lines) if line.strip()]
    follows_notice = False
    for number in sorted({*filled[:_EDGE], *filled[-_EDGE:]}):
        line = lines[number]
        is_its_address = follows_notice and len(line.split()) == 1 and ADDRESS.search(line)
        lines[number] = "" if is_its_address else _without_notice(line)
        follows_notice = not lines[number]
    return "\n".join(lines) if any(lines[number].strip() for number in filled) else text
