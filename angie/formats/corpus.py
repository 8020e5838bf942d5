"""A corpus in either form: a Kaldi data directory, or audio with same-named transcripts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from angie.errors import AngieError, InputError, raise_faults
from angie.formats import audio
from angie.formats.kaldi import Utterance, audio_fault, read_data
from angie.formats.text import read_text
from angie.formats.transcripts import read_tokens

SETS = ("train", "dev", "test")
TRANSCRIPT_EXTENSIONS = (".txt", ".lab")
_NOT_TRANSCRIPTS = re.compile(r"(readme|licen[cs]e|\.).*", re.IGNORECASE)


def _key(parts: Iterable[str]) -> str:
    return re.sub(r"\s", "_", "-".join(parts))


def _no_transcript(path: Path) -> InputError:
    return InputError(path, f"no transcript; put it in {path.stem}.txt beside it")


def transcript_of(recording: Path) -> Path:
    for path in sorted(recording.parent.iterdir()):
        if path.stem == recording.stem and path.suffix.lower() in TRANSCRIPT_EXTENSIONS:
            return path
    raise _no_transcript(recording)


def pair_up(folder: Path) -> tuple[dict[Path, Path], list[AngieError]]:
    """Each recording's same-named transcript, and a fault for each file that lacks its partner."""
    transcripts = {
        path.with_suffix(""): path
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in TRANSCRIPT_EXTENSIONS and path.is_file()
    }
    pairs = {}
    faults: list[AngieError] = []
    recordings = audio.find_audio(folder)
    for path in recordings:
        if path.with_suffix("") in transcripts:
            pairs[path] = transcripts[path.with_suffix("")]
        else:
            faults.append(_no_transcript(path))
    for stem in sorted(transcripts.keys() - {path.with_suffix("") for path in recordings}):
        if not _NOT_TRANSCRIPTS.fullmatch(stem.name):
            faults.append(InputError(transcripts[stem], "a transcript with no audio of that name"))
    return pairs, faults


def _read_folder(folder: Path) -> list[Utterance]:
    """A recording's speaker is its first subfolder; one that lies in none is its own speaker."""
    pairs, faults = pair_up(folder)
    utterances: dict[str, Utterance] = {}
    for path, transcript in pairs.items():
        parts = path.relative_to(folder).with_suffix("").parts
        key = _key(parts)
        while key in utterances:
            key += path.suffix
        try:
            read_tokens(transcript)
            text = " ".join(read_text(transcript).split())
            utterances[key] = Utterance(key, _key(parts[:1]), path.absolute(), text)
            if cause := audio_fault(utterances[key], audio.duration(path)):
                raise InputError(path, cause)
        except AngieError as fault:
            faults.append(fault)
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
