"""The one family of exceptions that ANGIE raises for bad input, and a warning."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike


class AngieError(Exception):
    """Something is wrong with what the user gave us. The message says what, where, and the cure."""


class InputError(AngieError):
    """A fault in one file, at one line where that is known."""

    def __init__(self, path: str | PathLike[str], cause: str, line: int | None = None) -> None:
        where = f"{path}:{line}" if line else str(path)
        super().__init__(f"{where}: {cause}")
        self.cause = cause


class Faults(AngieError):
    """Every fault that a reader found, so that all can be mended at once."""

    def __init__(self, faults: Sequence[AngieError]) -> None:
        super().__init__("\n".join(str(fault) for fault in faults))
        self.faults = list(faults)


class Mp3InPraat(UserWarning):
    """Praat keeps the silence that an MP3's encoder puts first, which other decoders drop."""

    def __init__(self) -> None:
        super().__init__(
            "Praat plays most MP3 files 35 to 130 ms late, so a TextGrid's boundaries look early"
            " there. Convert the recording, as by `ffmpeg -i talk.mp3 talk.wav`, and use the WAV"
            " both here and in Praat."
        )

    @staticmethod
    def concerns(audio: str | PathLike[str] | None, is_textgrid: bool) -> bool:
        return is_textgrid and str(audio).lower().endswith(".mp3")


def raise_faults(faults: Sequence[AngieError]) -> None:
    """Raise the collected faults, if there are any."""
    if faults:
        raise Faults(faults)


def lacking(what: str, extra: str) -> str:
    """The message for an optional dependency that is not installed."""
    cure = f"install ANGIE again with it, as by `pip install '.[{extra}]'` in a checkout"
    return f"{what} needs the extra `{extra}`: {cure}"
