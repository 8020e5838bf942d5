"""TalkBank's CHAT. pylangacq gives what was meant, without the repeats that were said."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from angie import limits
from angie.errors import InputError
from angie.formats.transcripts.turns import Turn, Turns, check_span

_MAIN_LINE = re.compile(r"\*([^\s:]{1,40}):\s*(.*)", re.DOTALL)
_BULLET = re.compile(r"[\x15•](?:%\w+:\"[^\"\x15]*\"_)?(\d{1,9})_(\d{1,9})-?[\x15•]")
_PIECE = re.compile(
    r"\[[x\u00d7] ?(?P<times>\d{1,9}) ?\]|\[[^\[\]]*\]|\x15[^\x15]*\x15|\([\d:.]+\)|\+<"
    r"|(?P<opening><)|(?P<closing>>)|(?P<word>(?:(?!\([\d:.]+\))[^\s<>\[\x15])+)"
)
# Signs of stress, length, overlap and voice that Unicode counts as letters or digits.
_PROSODY = re.compile("[\u02c8\u02cc\u02d0\u02b0\u0294\u0295\u1f29\u03ab]|(?<=[\u2308-\u230b])\\d")
_REPEATED = "\u21ab"  # on both sides of the sounds that a stutter repeats
_UNINTELLIGIBLE = ("xxx", "yyy", "www", "xx", "yy")


def is_chat(text: str) -> bool:
    return bool(re.match(r"\s*@(UTF8|Begin|Font:|PID:|Languages:|Participants:)", text))


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """A line that starts with a tab continues the one before."""
    first, parts = 0, list[str]()
    for number, line in enumerate([*text.split("\n"), "@"], 1):
        if line[:1].strip():
            if parts:
                yield first, " ".join(parts)
            first, parts = number, []
        if line.strip():
            first = first or number
            parts.append(line.strip())


def _word(written: str) -> str:
    """What was said for one of CHAT's words."""
    if written.startswith("&="):
        return "[noise]" if "[" in written else f"[{written[2:].partition(':')[0]}]"
    if written.startswith(("0", "+", "&*", "&{", "&}")):
        return ""  # left out, punctuation, or another speaker's
    if re.search(r"@u\b", written):
        return "[xxx]"  # in phonetic letters
    if written.count(_REPEATED) > 1:
        return _stuttered(written)
    if spelled := re.match(r"\W*([A-Za-z]{2,})@k\b", written):
        return "".join(f"{letter}." for letter in spelled[1])
    word = re.sub(r"\(\w*\)|[@$]\S*", "", _PROSODY.sub("", written))
    word = re.sub(r"[^\w'\u2019 -]", "", re.sub("(?<=\\w)[+_]", " ", word)).lstrip("-")
    if word in _UNINTELLIGIBLE:
        return "[xxx]"
    return f"{word}-" if written.startswith("&+") else word


def _stuttered(written: str) -> str:
    """Repeats before or after the word are fragments. One within it leaves the word whole."""
    parts = written.split(_REPEATED)
    word = _word("".join(parts[::2]))
    before: list[str] = []
    after: list[str] = []
    has_begun = False
    last = max((at for at in range(0, len(parts), 2) if _has_letters(parts[at])), default=0)
    for at, part in enumerate(parts):
        if at % 2 == 0:
            has_begun |= _has_letters(part)
        elif not has_begun or at > last:
            fragments = re.findall(r"[^\W\d_]+", _PROSODY.sub("", part.replace(":", "")))
            (after if has_begun else before).extend(f"{sounds}-" for sounds in fragments)
    return " ".join([*before, word, *after]).strip()


def _has_letters(part: str) -> bool:
    return any(map(str.isalpha, re.split("[@$]", part)[0]))


def _spoken(written: str, room: int) -> list[str] | None:
    """[x 3] says that the word or <group> before it was said thrice. None if past `room` words."""
    words: list[str] = []
    groups, scope = list[int](), 0  # where each open group starts, and what a code refers to
    for piece in _PIECE.finditer(written):
        if piece["word"]:
            scope = len(words)
            words += _word(piece["word"][: limits.WORD_LETTERS + 1]).split()
        elif piece["opening"]:
            groups.append(len(words))
        elif piece["closing"] and groups:
            scope = groups.pop()
        elif piece["times"] and (more := int(piece["times"]) - 1) > 0:
            if len(words) + more * (len(words) - scope) > room:
                return None
            words += words[scope:] * more
    return words


def read_chat(text: str, path: str | Path) -> Turns:
    """The times are exact if every utterance has its bullet, and otherwise hints."""
    turns, room = [], limits.TRANSCRIPT_WORDS
    for number, line in _lines(text):
        if line[0] in "@%":
            continue
        if not (main := _MAIN_LINE.fullmatch(line)):
            raise InputError(path, "expected a line that starts with @, % or *SPEAKER:", number)
        start = end = None
        if bullets := _BULLET.findall(main[2]):
            start, end = int(bullets[0][0]) / 1000, int(bullets[-1][1]) / 1000
            check_span(start, end, path, number)
        written = " ".join(_BULLET.sub(" ", main[2]).split())
        if (words := _spoken(written, room)) is None:
            cause = f"with its repeats, a transcript may have {limits.TRANSCRIPT_WORDS:,} words"
            raise InputError(path, cause, number)
        spoken, room = " ".join(words), room - len(words)
        turns.append(Turn(main[1], start, end, written.replace("\x15", ""), spoken, number))
    if not turns:
        raise InputError(path, "the CHAT file has no line that starts with *SPEAKER:")
    said = [turn for turn in turns if turn.spoken or turn.start is not None]
    return Turns(said, bool(said) and all(turn.start is not None for turn in said))
