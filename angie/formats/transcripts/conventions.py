"""The marks that corpora put in a table's text. Each set is known by a sign that only it has."""

from __future__ import annotations

import re
from collections.abc import Callable

_CORAAL = re.compile(r"\(pause \d+\.\d+\)|/RD-[A-Z]+-\d+/")
_DU_BOIS = re.compile(r"\((?:Hx?|TSK)\)|\.\.\.? [^\n\t]{0,80}[a-z]=")


def _without_fave_marks(text: str) -> str:
    """((Unsure words)) count as said. A * marks a novel word, and a + a mispronounced one."""
    return re.sub(r"\(\(|\)\)|(?<!\S)[+*](?=[^\W\d])", "", re.sub(r"\(\( *\)\)", "[xxx]", text))


def _without_coraal_marks(text: str) -> str:
    """[Overlapping] and /unsure/ words were said. (Notes) were not, and /RD-NAME-1/ is bleeped."""
    text = re.sub(r"\([^()]*\)|[\[\]]", "", text)
    text = re.sub(r"/(?:RD-[\w-]*|\?+|unintelligible|inaudible)/", " [xxx] ", text)
    return " ".join(text.replace("/", " ").split())


def _without_du_bois_marks(text: str) -> str:
    """The Santa Barbara corpus has [2overlap2], <Q a voice Q>, le=ngth, (H), and @ for a laugh."""
    text = re.sub(r"\(\([^()]*\)\)|\((?:[A-Z_= ]+x?=?|[\d.]+)\)|\[+\d?|\d?\]+", "", text)
    text = re.sub(r"<+[A-Z@%]+\d?|(?<![A-Za-z])[A-Z@%]+\d?>+|[=%~#!^`*&+<>]", "", text)
    text = re.sub(r"(?<!\S)@+(?![\w@])", "[laugh]", text).replace("@", "")
    return " ".join(re.sub(r"\bX+\b(?!-)", "[xxx]", text).split())


def spoken_by(transcript: str) -> Callable[[str], str]:
    """What takes the marks out of this transcript's rows."""
    if _CORAAL.search(transcript):
        return _without_coraal_marks
    return _without_du_bois_marks if _DU_BOIS.search(transcript) else _without_fave_marks
