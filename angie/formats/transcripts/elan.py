"""ELAN's annotation files. pympi's reader takes no text, and knows no line numbers."""

from __future__ import annotations

import unicodedata
import warnings
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote
from xml.parsers import expat

from angie.errors import InputError
from angie.formats.transcripts import tiers
from angie.formats.transcripts.clocks import thousandths
from angie.formats.transcripts.hyphens import on_one_line
from angie.formats.transcripts.tier_names import DETAILS, UTTERANCES, named_for
from angie.formats.transcripts.tiers import Span, Tier
from angie.formats.transcripts.turns import Turns, check_span, seconds_of


def is_elan(text: str) -> bool:
    return text.lstrip().startswith("<") and "<ANNOTATION_DOCUMENT" in text[:2000]


@dataclass
class _Annotation:
    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)


class _Document:
    def __init__(self, text: str, path: str | Path) -> None:
        self._path = path
        self.tiers: list[tuple[dict[str, str], list[_Annotation]]] = []
        self._annotations: dict[str, _Annotation] = {}
        self._slots: dict[str, float | None] = {}
        self.media: list[dict[str, str]] = []
        self._value: list[str] | None = None
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._refuse_entities
        try:
            self._parser.Parse(text.rstrip(), True)
        except expat.ExpatError as error:
            cause = f"not valid XML: {expat.ErrorString(error.code)}"
            raise InputError(path, cause, error.lineno) from None
        # A slot without a time lies somewhere between its neighbours.
        self._earliest = self._filled(list(self._slots))
        self._latest = self._filled(list(reversed(self._slots)))

    def _refuse_entities(self, *_: object) -> None:
        cause = "an ELAN file declares no entities"
        raise InputError(self._path, cause, self._parser.CurrentLineNumber)

    def _seconds(self, milliseconds: str) -> float:
        return seconds_of(thousandths(milliseconds), self._path, self._parser.CurrentLineNumber)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "MEDIA_DESCRIPTOR":
            self.media.append(attributes | {"line": str(self._parser.CurrentLineNumber)})
        elif name == "TIME_SLOT":
            value = attributes.get("TIME_VALUE")
            time = None if value is None else self._seconds(value)
            self._slots[attributes.get("TIME_SLOT_ID", "")] = time
        elif name == "TIER":
            self.tiers.append((attributes, []))
        elif name in ("ALIGNABLE_ANNOTATION", "REF_ANNOTATION") and self.tiers:
            annotation = _Annotation(attributes, self._parser.CurrentLineNumber)
            self._annotations[attributes.get("ANNOTATION_ID", "")] = annotation
            self.tiers[-1][1].append(annotation)
        elif name == "ANNOTATION_VALUE" and self.tiers and self.tiers[-1][1]:
            self._value = self.tiers[-1][1][-1].text

    def _end(self, _name: str) -> None:
        self._value = None

    def _characters(self, data: str) -> None:
        if self._value is not None:
            self._value.append(data)

    def _filled(self, names: list[str]) -> dict[str, float]:
        times, last = {}, None
        for name in names:
            last = last if self._slots[name] is None else self._slots[name]
            if last is not None:
                times[name] = last
        return times

    def span(self, annotation: _Annotation, origin: float) -> Span:
        """One that refers to another has the other's times."""
        timed = annotation
        try:
            for _ in range(min(len(self.tiers), 50)):
                if "ANNOTATION_REF" in timed.attributes:
                    timed = self._annotations[timed.attributes["ANNOTATION_REF"]]
            start = self._earliest[timed.attributes["TIME_SLOT_REF1"]]
            end = self._latest[timed.attributes["TIME_SLOT_REF2"]]
        except KeyError as missing:
            cause = f"this annotation has no time: {missing} is missing"
            raise InputError(self._path, cause, annotation.line) from None
        check_span(start, end, self._path, annotation.line)
        start, end = max(start + origin, 0.0), max(end + origin, 0.0)
        return Span(start, end, on_one_line("".join(annotation.text)), annotation.line)


def _origin(
    media: list[dict[str, str]], path: str | Path, recording: str | None, extension: str
) -> float:
    """How many seconds into the recording the annotations' clock starts.

    Each linked file has its own. Ours is that of the same name, or else of the same stem.
    """

    def rank(linked: dict[str, str]) -> tuple[bool, bool, bool]:
        urls = (unquote(linked.get(key, "")) for key in ("MEDIA_URL", "RELATIVE_MEDIA_URL"))
        files = [PureWindowsPath(_folded(url).rpartition("/")[2]) for url in urls]
        same = [file for file in files if recording and file.stem == _folded(recording)]
        has_same_name = any(file.suffix == extension.lower() for file in same)
        return has_same_name, bool(same), "audio" in linked.get("MIME_TYPE", "audio")

    if not media:
        return 0.0
    ours = max(media, key=rank)
    has_same_name, has_same_stem, _ = rank(ours)
    rivals = [m for m in media if rank(m)[:2] == (has_same_name, has_same_stem)]
    origin = ours.get("TIME_ORIGIN", "0")
    if len({linked.get("TIME_ORIGIN", "0") for linked in rivals}) > 1:
        name = unquote(ours.get("MEDIA_URL", "")).rpartition("/")[2]
        cause = "its linked files start at different times, and their names do not tell which is"
        warnings.warn(f'{path}: {cause} aligned; the offset of "{name}" is taken', stacklevel=2)
    seconds = seconds_of(thousandths(origin.removeprefix("-")), path, int(ours["line"]))
    return -seconds if origin.startswith("-") else seconds


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def read_elan(text: str, path: str | Path, recording: str | None, extension: str) -> Turns:
    """A tier that depends on another is read only if its name says that it holds speech."""
    document, found = _Document(text, path), []
    origin = _origin(document.media, path, recording, extension)
    for attributes, content in document.tiers:
        name = attributes.get("TIER_ID", "")
        unnamed = DETAILS if "PARENT_REF" in attributes else UTTERANCES
        holds, speaker = named_for(name, is_elans=True) or (
            unnamed,
            "" if name == "default" else name,
        )
        every = (document.span(annotation, origin) for annotation in content)
        spans = [span for span in every if tiers.is_speech(span.text)]
        spans.sort(key=lambda span: span.start)
        found.append(Tier(holds, name, attributes.get("PARTICIPANT", "").strip() or speaker, spans))
    return tiers.turns_in(found, path, "the ELAN file has no tier of words or utterances")
