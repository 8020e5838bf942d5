"""Writes an alignment, or recognised words, in other tools' formats. No paper has them.

`textgrid` and `elan` take their tiers from `tiers`.
"""

from __future__ import annotations

import json
import warnings
from pathlib import Path

from angie.errors import AngieError, Mp3InPraat
from angie.formats.alignment import SUFFIXES, Alignment
from angie.formats.stored import write_text
from angie.formats.writers import ctm, elan, spreadsheet, subtitles, textgrid


def write(alignment: Alignment, path: Path, form: str, pause_label: str) -> None:
    match form:
        case "textgrid" | "mfa":
            textgrid.write_textgrid(alignment, path, form == "mfa", pause_label)
        case "eaf":
            write_text(path, elan.as_elan(alignment, path, pause_label))
        case "srt" | "vtt":
            write_text(path, subtitles.as_subtitles(alignment, form))
        case "json":
            write_text(path, json.dumps(alignment.as_dict(), ensure_ascii=False) + "\n")
        case "ctm":
            write_text(path, ctm.as_ctm(alignment))
        case "csv":
            write_text(path, spreadsheet.as_csv(alignment))
        case _:
            raise AngieError(f'no format "{form}"; choose from {", ".join(SUFFIXES)}')
    if Mp3InPraat.concerns(alignment.audio, SUFFIXES[form] == ".TextGrid"):
        warnings.warn(Mp3InPraat(), stacklevel=1)
