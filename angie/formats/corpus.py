"""A corpus in either form: a Kaldi data directory, or audio with same-named transcripts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from angie.errors import AngieError, InputError, raise_faults
from angie.formats import audio
from angie.formats.kaldi import Utterance, audio_fault, read_data
from angie.formats.text import read_lines
from angie.formats.transcripts import spoken_words

SETS = ("train", "dev", "test")
TRANSCRIPT_EXTENSIONS = (".txt", ".lab")
_NOT_TRANSCRIPTS = re.compile(r"(readme|licen[cs]e|\.).*", re.IGNORECASE)


def _key(parts: Iterable[str]) -> str:
    return re.sub(r"\s", "_", "-".join(parts))


def _transcript(path: Path, faults: list[AngieError]) -> str:
    lines = []
    for number, line in read_lines(path):
        try:
            spoken_words(line)
        except AngieError as error:
            faults.append(InputError(path, str(error), number))
        lines.append(line)
    return " ".join(lines)


def _read_folder(folder: Path) -> list[Utterance]:
    """A recording's speaker is its first subfolder; one that lies in none is its own speaker."""
    transcripts = {
        path.with_suffix(""): path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in TRANSCRIPT_EXTENSIONS and path.is_file()
    }
    faults: list[AngieError] = []
    utterances: dict[str, Utterance] = {}
    recordings = audio.find_audio(folder)
    for path in recordings:
        parts = path.relative_to(folder).with_suffix("").parts
        key = _key(parts)
        while key in utterances:
            key += path.suffix
        try:
            if path.with_suffix("") not in transcripts:
                raise InputError(path, f"no transcript; put it in {path.stem}.txt beside the audio")
            text = _transcript(transcripts[path.with_suffix("")], faults)
            utterances[key] = Utterance(key, _key(parts[:1]), path.absolute(), text)
            if cause := audio_fault(utterances[key], audio.duration(path)):
                raise InputError(path, cause)
        except InputError as fault:
            faults.append(fault)
    for stem in sorted(transcripts.keys() - {path.with_suffix("") for path in recordings}):
        if not _NOT_TRANSCRIPTS.fullmatch(stem.name):
            faults.append(InputError(transcripts[stem], "a transcript with no audio of that name"))
    raise_faults(faults)
    return sorted(utterances.values(), key=lambda utterance: utterance.id)


def read_corpus(folder: Path) -> list[Utterance]:
    """The validated utterances. Raises every fault together."""
    if not folder.is_dir():
        raise InputError(folder, "no such folder")
    is_kaldi = (folder / "wav.scp").exists() or (folder / "utt2spk").exists()
    utterances = read_data(folder, validate=True) if is_kaldi else _read_folder(folder)
    if not utterances:
        raise InputError(folder, "no utterances: expected audio with transcripts, or a wav.scp")
    return utterances
