"""SubRip and WebVTT."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from angie.formats.alignment import Alignment
from angie.formats.transcripts.subtitles import INNER_TIME, TAG, VOICE
from angie.formats.transcripts.turns import Cue, Subtitles
from angie.formats.writers.cues import new_cues, retimed

_SHARED_TAG = re.compile(r"</?[biu]>", re.IGNORECASE)
# SubRip cannot escape, so a joiner of no width keeps a player from reading text as markup.
_LIKE_MARKUP = re.compile(r"<(?=[/A-Za-z])|\{(?=\\)|--(?=>)")


def _clock(seconds: float, point: str) -> str:
    whole, thousandths = divmod(round(1000 * seconds), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{point}{thousandths:03}"


def _escaped(text: str, form: str) -> str:
    return (
        html.escape(text, quote=False) if form == "vtt" else _LIKE_MARKUP.sub("\\g<0>\u2060", text)
    )


def _translated(cue: Cue, form: str) -> Cue:
    """From the other format. Only bold, italics and underlining are common to both."""
    text = VOICE.sub(r"\1: ", cue.text)
    pieces, done = [], 0
    for tag in TAG.finditer(text):
        pieces.append(_escaped(html.unescape(text[done : tag.start()]), form))
        pieces.append(tag[0].lower() if _SHARED_TAG.fullmatch(tag[0]) else "")
        done = tag.end()
    pieces.append(_escaped(html.unescape(text[done:]), form))
    return Cue(cue.start, cue.end, "\n".join(filter(str.strip, "".join(pieces).split("\n"))))


def _from_words(alignment: Alignment, form: str) -> Iterator[Cue]:
    """SubRip has no voices, so there a name stands in the text when the speaker changes.

    Speakers on separate channels are always named, so that each cue can be found again on its own.
    """
    cues, last = new_cues(alignment), ""
    has_several = len({speaker for _, speaker in cues}) > 1
    has_sides = len({word.details.get("channel") for word in alignment.tiers["words"]}) > 1
    for cue, speaker in cues:
        text = _escaped(cue.text, form)
        if speaker and form == "vtt":
            text = f"<v {_escaped(speaker, form)}>{text}"
        elif speaker and has_several and (has_sides or speaker != last):
            text = f"{_escaped(speaker, form)}: {text}"
        last = speaker
        yield cue._replace(text=text)


def _subtitles(alignment: Alignment, form: str) -> Subtitles:
    own = alignment._subtitles
    if own is None:
        return Subtitles(form, list(_from_words(alignment, form)))
    cues = sorted(retimed(alignment, own.cues), key=lambda cue: cue.start)
    if own.form != form:
        return Subtitles(form, [_translated(cue, form) for cue in cues])
    # Times within a cue would be stale.
    return own._replace(cues=[cue._replace(text=INNER_TIME.sub("", cue.text)) for cue in cues])


def as_subtitles(alignment: Alignment, form: str) -> str:
    subtitles, point = _subtitles(alignment, form), "." if form == "vtt" else ","
    blocks = [subtitles.header] if form == "vtt" else []
    for number, cue in enumerate(subtitles.cues, 1):
        timing = f"{_clock(cue.start, point)} --> {_clock(cue.end, point)} {cue.settings}".strip()
        identifier = cue.identifier if form == "vtt" else str(number)
        blocks += [cue.before, "\n".join(filter(None, (identifier, timing, cue.text)))]
    return "".join(f"{block}\n\n" for block in (*blocks, subtitles.after) if block)
