"""Audio that libsndfile cannot read: what it is, and its conversion by ffmpeg."""

from __future__ import annotations

import re
import shutil
import subprocess
import warnings
from pathlib import Path
from typing import BinaryIO

from angie import limits
from angie.errors import InputError
from angie.formats.mp3 import after_tags, read_at

EXTENSIONS = """.m4a .m4b .mp4 .m4v .mov .3gp .aac .mkv .mka .webm .avi .wma .wmv .amr .shn .mpg
.mpeg .mp2 .mts .m2ts .flv .ogv .spx .wv .ape .ac3""".split()
# The formats that ffmpeg may try. Playlists are not among them, so a file can never make it open
# another.
_ALLOWED = """aac ac3 aiff amr ape asf au avi caf eac3 flac flv matroska mov mp3 mpeg mpegts
nistsphere ogg shn w64 wav wv""".split()
# How each starts, and what people call it.
_NAMES = (
    (rb"....(ftyp|moov|mdat|wide|free)", "M4A, MP4 or QuickTime"),
    (rb"\x1a\x45\xdf\xa3", "Matroska or WebM"),
    (rb"RIFF....AVI ", "AVI"),
    (rb"RIFF....WAVE.{200}", "WAV with an unusual coding"),
    (rb"NIST_1A.*shorten", "shorten-coded SPHERE"),
    (rb"ajkg", "shorten"),
    (rb"\x30\x26\xb2\x75", "Windows Media"),
    (rb"#!AMR", "AMR"),
    (rb"\x00\x00\x01\xba", "MPEG video"),
    (rb"\xff[\xf1\xf9]", "AAC"),
    (rb"OggS.{20,300}Speex", "Speex"),
    (rb"OggS.{20,300}\x7fFLAC", "FLAC in Ogg"),
    (rb"caff", "CAF with an unusual coding"),
    (rb"fLaC.{200}", "FLAC with no length in its header"),
    (rb"FORM....AIF[FC].{200}", "AIFF with an unusual header"),
    (rb"wvpk", "WavPack"),
    (rb"FLV", "Flash video"),
)
# Silence stands for a late start and for gaps, so that times are those which a player shows.
_AS_PLAYED = "aresample=async=1:min_hard_comp=0.02:first_pts=0"


def format_name(file: BinaryIO) -> str | None:
    """What people call a format that only ffmpeg reads, if the file starts as one does."""
    head = read_at(file, after_tags(file), 1024)
    return next((name for start, name in _NAMES if re.match(start, head, re.DOTALL)), None)


def convert(source: BinaryIO, target: BinaryIO, path: Path, refusal: str) -> None:
    """Write the first audio stream as an AU file. `refusal` is why libsndfile would not read it."""
    name = format_name(source)
    unreadable = InputError(path, f"cannot read it as audio ({refusal}); convert it to WAV")
    if not (program := shutil.which("ffmpeg")):
        cure = "install ffmpeg to read it, or convert it to WAV"
        raise InputError(path, f"this is {name}; {cure}") if name else unreadable
    command = [program, "-nostdin", "-v", "error", "-xerror"]
    command += ["-protocol_whitelist", "file", "-format_whitelist", ",".join(_ALLOWED)]
    if name == "Matroska or WebM":
        command.append("-copyts")  # its players count from 0, others' from the first packet
    command += ["-i", f"file:/dev/fd/{source.fileno()}", "-map", "0:a:0", "-af", _AS_PLAYED]
    command += ["-t", str(3600 * limits.AUDIO_HOURS + 1), "-c:a", "pcm_f32be", "-f", "au", "pipe:1"]
    source.seek(0)
    done = subprocess.run(
        command, stdout=target, stderr=subprocess.PIPE, pass_fds=[source.fileno()]
    )
    said = re.sub(r"\[\S+ @ \w+\]|file:/dev/fd/\d+:", "", done.stderr.decode(errors="replace"))
    if "matches no streams" in said:
        raise InputError(path, f"ffmpeg cannot read it as {name or 'audio'}: it has no sound")
    if "ended prematurely" in said:
        raise InputError(path, "the file is cut off")
    said = " ".join(said.split())[-200:]
    if done.returncode:
        raise InputError(path, f"ffmpeg cannot read it as {name}: {said}") if name else unreadable
    if said:
        warnings.warn(f"{path}: some of it may be damaged: {said}", stacklevel=2)
