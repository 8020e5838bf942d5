"""Audio that libsndfile cannot read: what it is, and its conversion by ffmpeg."""

from __future__ import annotations

import re
import shutil
import subprocess
from pathlib import Path

from angie.errors import InputError

EXTENSIONS = (
    ".m4a .m4b .mp4 .m4v .mov .3gp .aac .mkv .mka .webm .avi .wma .wmv .amr .shn .mpg".split()
)
# How each starts, what people call it, and ffmpeg's name for it. Playlists are not among them, so a
# file can never make ffmpeg open another.
_FORMATS = (
    (rb"....(ftyp|moov|mdat|wide|free)", "M4A, MP4 or QuickTime", "mov"),
    (rb"\x1a\x45\xdf\xa3", "Matroska or WebM", "matroska"),
    (rb"RIFF....AVI ", "AVI", "avi"),
    (rb"RIFF....WAVE", "WAV with an unusual coding", "wav"),
    (rb"NIST_1A.*shorten", "shorten-coded SPHERE", "nistsphere"),
    (rb"ajkg", "shorten", "shn"),
    (rb"\x30\x26\xb2\x75", "Windows Media", "asf"),
    (rb"#!AMR", "AMR", "amr"),
    (rb"\x00\x00\x01\xba", "MPEG video", "mpeg"),
    (rb"\xff[\xf1\xf9]", "AAC", "aac"),
)


def foreign_format(path: Path) -> tuple[str, str] | None:
    with path.open("rb") as file:
        head = file.read(1024)
    return next((own[1:] for own in _FORMATS if re.match(own[0], head, re.DOTALL)), None)


def convert(path: Path, form: tuple[str, str], span: tuple[float, float], out: Path) -> None:
    """Write `span`, a start and a length in seconds, of the first audio stream as a WAV file."""
    if not (program := shutil.which("ffmpeg")):
        raise InputError(
            path, f"this is {form[0]}; install ffmpeg to read it, or convert it to WAV"
        )
    source = ["-xerror", "-protocol_whitelist", "file", "-f", form[1]]
    source += ["-ss", str(span[0])] * bool(span[0]) + ["-i", f"file:{path.absolute()}"]
    target = [
        "-t",
        str(span[1]),
        "-map",
        "0:a:0",
        "-c:a",
        "pcm_f32le",
        "-rf64",
        "auto",
        f"file:{out}",
    ]
    done = subprocess.run(
        [program, "-nostdin", "-v", "error", *source, *target],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        why = (
            "it has no sound" if "matches no streams" in done.stderr else done.stderr.strip()[-200:]
        )
        raise InputError(path, f"ffmpeg cannot read it as {form[0]}: {' '.join(why.split())}")
