"""Takes the text out of Word's .docx, and refuses other documents by name.

python-docx needs lxml, and sets no bound on what it unpacks.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from pathlib import Path
from xml.parsers import expat

from angie import limits
from angie.errors import InputError
from angie.formats.text import decode, read_text

_CURE = "save the transcript as plain text or .docx"
_UNREAD = {
    b"%PDF-": "a PDF",
    b"\xd0\xcf\x11\xe0": "Word's old .doc, or another Office file that is old or has a password",
}
_ZIP = b"PK\x03\x04"
_BODY = re.compile(r"word/document\d*\.xml")
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted and moved text, a second copy for old programs, and a paragraph's own tab stops.
_NOT_SHOWN = frozenset(["del", "moveFrom", "Fallback", "pPr", "rt"])
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_DEEPEST = 200  # elements within each other
_BLOCK = 1 << 20  # bytes


class _Body:
    """The text as Word shows it, with changes accepted. A table's cells stand between tabs."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._open: list[str] = []
        self._not_shown = 0  # how many of the open elements hide their content
        self._is_hidden = self._is_raised = False  # the present run of text
        self._texts: list[list[str]] = [[]]  # the document's, and that of each open cell
        self._rows: list[list[str]] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.StartDoctypeDeclHandler = self._refuse_entities

    def _refuse_entities(self, *_: object) -> None:
        raise InputError(self._path, "a Word file declares no document type or entities")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._open.append(name)
        if len(self._open) > _DEEPEST:
            raise InputError(self._path, f"a Word file's XML may nest {_DEEPEST} deep")
        self._not_shown += name in _NOT_SHOWN
        if name == "tr":
            self._rows.append([])
        elif name == "tc":
            self._texts.append([])
        elif name == "r":
            self._is_hidden = self._is_raised = False
        elif self._not_shown:
            return
        elif name == "vanish":
            self._is_hidden = {"0", "false", "off"}.isdisjoint(attributes.values())
        elif name == "vertAlign":
            self._is_raised = "superscript" in attributes.values()
        elif name in _CHARACTERS and not self._is_hidden:
            self._texts[-1].append(_CHARACTERS[name])

    def _end(self, _tag: str) -> None:
        name = self._open.pop()
        self._not_shown -= name in _NOT_SHOWN
        if name == "p" and not self._not_shown:
            self._texts[-1].append("\n")
        elif name == "tc":
            cell = "".join(self._texts.pop())
            (self._rows[-1] if self._rows else self._texts[-1]).append(cell)
        elif name == "tr":
            cells = self._rows.pop()
            row = cells if len(cells) == 1 else (" ".join(cell.split()) for cell in cells)
            self._texts[-1].append("\t".join(row) + "\n")

    def _characters(self, text: str) -> None:
        if self._open[-1] == "t" and not (self._not_shown or self._is_hidden):
            self._texts[-1].append(text.translate(_RAISED) if self._is_raised else text)

    def text(self) -> str:
        return "".join(self._texts[0])


def _unpacked(path: Path) -> str:
    """Only deflate can be unpacked a block at a time, and Word uses nothing else."""
    body, size = _Body(path), 0
    with zipfile.ZipFile(path) as archive:
        member = next((m for m in archive.infolist() if _BODY.fullmatch(m.filename)), None)
        if not member or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(path, f"this is a zip file, but not Word's; {_CURE}")
        with archive.open(member) as file:
            while block := file.read(_BLOCK):
                if (size := size + len(block)) > limits.DOCX_MEGABYTES * 1e6:
                    cause = f"it unpacks to over {limits.DOCX_MEGABYTES} MB, which is the limit"
                    raise InputError(path, f"{cause}; save the transcript as plain text")
                body.parser.Parse(block, False)
    body.parser.Parse(b"", True)
    return body.text()


def _read_docx(path: Path) -> str:
    too_large = f"it holds over {limits.TRANSCRIPT_MEGABYTES} MB, which is the limit for its kind"
    if path.stat().st_size > limits.TRANSCRIPT_MEGABYTES * 1e6:
        raise InputError(path, too_large)
    damage = zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError
    try:
        data = _unpacked(path).encode()
    except (*damage, RuntimeError, ValueError, LookupError) as error:
        raise InputError(path, f"this Word file is damaged ({error})") from None
    if len(data) > limits.TRANSCRIPT_MEGABYTES * 1e6:
        raise InputError(path, too_large)
    return decode(data, path)


def read_document(path: Path) -> str:
    """The text of a text file or of a .docx, whatever its name. A pipe must hold text."""
    start = b""
    try:
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(8)
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from None
    for sign, kind in _UNREAD.items():
        if start.startswith(sign):
            raise InputError(path, f"this is {kind}; {_CURE}")
    return (
        _read_docx(path) if start.startswith(_ZIP) else read_text(path, limits.TRANSCRIPT_MEGABYTES)
    )
