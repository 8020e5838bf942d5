"""Reads a transcript of any format into tokens and turns. No paper has them.

A format's module knows it by its content, and reads it as `turns`: `textgrid`, `elan`, `chat`,
`stm`, `segments` (JSON), `subtitles`, `columns` and `plain`. `documents` first takes the text out
of a Word file. The last three formats have no fixed layout, so each file's is learnt: that of lines
by `layouts`, and that of columns by `headers` or `headerless`. `leftovers` warns of what they did
not understand.
"""

from __future__ import annotations

import functools
import re
import warnings
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from angie import limits
from angie.errors import AngieError, InputError, raise_faults
from angie.formats.text import lines_of
from angie.formats.transcripts import chat, cues, elan, leftovers, segments, stm, textgrid
from angie.formats.transcripts.columns import read_table, table_in
from angie.formats.transcripts.documents import read_document
from angie.formats.transcripts.hyphens import joined
from angie.formats.transcripts.notices import without_notices
from angie.formats.transcripts.plain import read_labelled
from angie.formats.transcripts.subtitles import read_subtitles
from angie.formats.transcripts.turns import Subtitles, Turn, Turns
from angie.text.tokens import Token, aside, tokens

# In the order of preference. Plain text goes before the formats that results are written in.
EXTENSIONS = (
    *(".txt", ".lab", ".textgrid", ".eaf", ".cha", ".stm", ".tsv", ".vtt", ".srt"),
    *(".sbv", ".json", ".csv", ".docx"),
)
_SIGNS = {
    ".textgrid": textgrid.is_textgrid,
    ".eaf": elan.is_elan,
    ".cha": chat.is_chat,
    ".json": segments.is_json,
    ".srt": cues.is_subtitles,
    ".stm": stm.is_stm,
}
_UNREAD = {
    r"\{\\rtf": "RTF",
    r"\[Script Info\]": "SubStation Alpha",
    r"<\?xml|<!DOCTYPE|<html|<tt\b": "XML or HTML",
    r'"?audio"?[,;\t]"?word_number\b': "ANGIE's table of phonemes",
}
_FOREIGN_NAMED = 10


@dataclass(frozen=True)
class Transcript:
    """Each turn comes with the numbers of its tokens. Plain text has no turns.

    `unsure` gives the token that stands for each name which may have been said, and be no label.
    """

    tokens: list[Token]
    turns: list[tuple[Turn, range]] = field(default_factory=list)
    are_exact: bool = False  # the turns' times
    unread_tiers: tuple[str, ...] = ()
    subtitles: Subtitles | None = None
    unsure: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Source:
    """A transcript's `content`. Words in `known` stay whole.

    `recording` is the audio's name without its `extension`.
    """

    content: str
    name: str | Path
    recording: str | None = None
    known: Container[str] = ()
    extension: str = ""

    @classmethod
    def of(cls, path: Path, audio: Path | None = None, known: Container[str] = ()) -> Source:
        recording, extension = (audio.stem, audio.suffix) if audio else (None, "")
        return cls(read_document(path), path, recording, known, extension)

    @functools.cached_property
    def _form(self) -> str | None:
        return next((form for form, fits in _SIGNS.items() if fits(self.content)), None)

    @functools.cached_property
    def text(self) -> str:
        """What is read if there are no turns: without a service's notices, and with whole words."""
        return self.content if self._form else joined(without_notices(self.content))

    def turns(self, prose: Container[str] = ()) -> Turns | None:
        """None for plain text. The names in `prose` were said, and are no labels."""
        text, name = self.content, self.name
        form = self._form or Path(name).suffix.lower()
        is_verbose = self._form in (".textgrid", ".eaf", ".json")
        if not is_verbose and text.count("\n") > limits.TRANSCRIPT_LINES:
            cause = f"a transcript may have {limits.TRANSCRIPT_LINES:,} lines; cut it up"
            raise InputError(name, cause)
        for sign, kind in _UNREAD.items():
            if not self._form and re.match(sign, text.lstrip()):
                raise InputError(name, f"this is {kind}; save the transcript as plain text or SRT")
        table = None if self._form else table_in(text)
        if table and not (form == ".stm" and table.separator == " "):
            return read_table(table, text, name, self.recording, prose)
        match form:
            case ".textgrid":
                return textgrid.read_textgrid(text, name)
            case ".eaf":
                return elan.read_elan(text, name, self.recording, self.extension)
            case ".cha":
                return chat.read_chat(text, name)
            case ".json" if self._form:
                return segments.read_segments(text, name)
            case ".srt" | ".vtt" | ".sbv":
                return read_subtitles(text, name, prose)
            case ".stm":
                return stm.read_stm(text, name, self.recording)
        return read_labelled(without_notices(text), name, prose)

    def read(self, prose: Container[str] = (), is_sure: bool = False) -> Transcript:
        """If it `is_sure`, every name that is not in `prose` is a label."""
        found, reader = self.turns(prose), _Tokens(self)
        if found is None:
            reader.add(self.text, 1)
            leftovers.warn_of_leftovers(lines_of(self.text), self.name)
            return Transcript(reader.finished())
        turns = found.turns if found.are_exact else _with_whole_words(found.turns)
        if found.are_exact:
            turns = sorted(turns, key=lambda turn: (turn.start, turn.speaker))
        if len({turn.speaker for turn in turns}) > limits.TRANSCRIPT_SPEAKERS:
            cause = f"a transcript may have {limits.TRANSCRIPT_SPEAKERS:,} speakers; cut it up"
            raise InputError(self.name, cause)
        ranges, unsure = [], {}
        for turn in turns:
            first = len(reader.tokens)
            if turn.is_unsure and not is_sure:
                unsure[first] = turn.speaker
                reader.tokens.append(aside(f"{turn.speaker}:", turn.speaker, self.known))
            reader.add(turn.spoken, turn.line)
            ranges.append((turn, range(first, len(reader.tokens))))
        leftovers.warn_of_many_speakers(turns, self.name)
        if self._form in (None, ".srt"):
            leftovers.warn_of_leftovers(_spoken_lines(turns), self.name)
        rest = found.are_exact, found.unread_tiers, found.subtitles, unsure
        return Transcript(reader.finished(), ranges, *rest)


def _spoken_lines(turns: list[Turn]) -> Iterator[tuple[int, str]]:
    for turn in turns:
        yield from ((turn.line + offset - 1, line) for offset, line in lines_of(turn.spoken))


def _with_whole_words(turns: list[Turn]) -> list[Turn]:
    """A word that is divided between two cues or timed lines goes to the first."""
    turns = list(turns)
    for at in range(1, len(turns)):
        before, turn = turns[at - 1 : at + 1]
        if turn.speaker in ("", before.speaker) and before.spoken.rstrip().endswith(tuple("-\xad")):
            both = f"{' '.join(before.spoken.split())}\n{' '.join(turn.spoken.split())}"
            if (whole := joined(both, only_known=True)) != both:
                first, _, second = whole.partition("\n")
                turns[at - 1], turns[at] = (
                    before._replace(spoken=first),
                    turn._replace(spoken=second),
                )
    return turns


class _Tokens:
    """Collects a transcript's tokens, and all its faults."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.tokens: list[Token] = []
        self._faults: list[AngieError] = []
        self._foreign: dict[str, int] = {}

    def add(self, text: str, first_line: int) -> None:
        for offset, line in lines_of(text):
            number = first_line + offset - 1
            if len(self.tokens) + line.count(" ") - line.count("  ") > limits.TRANSCRIPT_WORDS:
                cause = f"a transcript may have {limits.TRANSCRIPT_WORDS:,} words; cut it up"
                raise InputError(self._source.name, cause, number)
            try:
                found = tokens(line, self._source.known, lenient=True)
            except AngieError as error:
                self._faults.append(InputError(self._source.name, str(error), number))
                continue
            self.tokens += found
            for token in found:
                if token.is_foreign:
                    self._foreign.setdefault(token.written, number)

    def finished(self) -> list[Token]:
        raise_faults(self._faults)
        for word, line in list(self._foreign.items())[:_FOREIGN_NAMED]:
            cause = f'no pronunciation for "{word}", so it is taken for unknown speech'
            warnings.warn(
                f"{self._source.name}:{line}: {cause}; add it with --lexicon", stacklevel=2
            )
        return self.tokens
