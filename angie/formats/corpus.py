"""A corpus in either form: a Kaldi data directory, or audio with same-named transcripts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from angie.errors import AngieError, InputError, raise_faults
from angie.formats import audio
from angie.formats.kaldi import Utterance, audio_fault, gather_data
from angie.formats.text import read_text
from angie.formats.transcripts import read_transcript

SETS = ("train", "dev", "test")
TRANSCRIPT_EXTENSIONS = (".txt", ".lab", ".textgrid")
_NOT_TRANSCRIPTS = re.compile(r"(readme|licen[cs]e|\.).*", re.IGNORECASE)


class Corpus(NamedTuple):
    utterances: list[Utterance]  # the good ones
    faults: list[AngieError]


def _key(parts: Iterable[str]) -> str:
    return re.sub(r"\s", "_", "-".join(parts))


def _no_transcript(path: Path) -> InputError:
    return InputError(path, f"no transcript; put it in {path.stem}.txt beside it")


def _transcripts(paths: Iterable[Path]) -> dict[Path, Path]:
    """By the path less its extension. Plain text goes before a TextGrid, which may be a result."""
    found = [p for p in paths if p.suffix.lower() in TRANSCRIPT_EXTENSIONS and p.is_file()]
    found.sort(key=lambda path: (-TRANSCRIPT_EXTENSIONS.index(path.suffix.lower()), path))
    return {path.with_suffix(""): path for path in found}


def transcript_of(recording: Path) -> Path:
    if own := _transcripts(recording.parent.iterdir()).get(recording.with_suffix("")):
        return own
    raise _no_transcript(recording)


def pair_up(folder: Path, out: Path | None = None) -> tuple[dict[Path, Path], list[AngieError]]:
    """Each recording's same-named transcript, and a fault for each file that lacks its partner.

    Results in the folder `out` are no transcripts that lack their audio.
    """
    transcripts = _transcripts(folder.rglob("*"))
    pairs = {}
    faults: list[AngieError] = []
    recordings = audio.find_audio(folder)
    for path in recordings:
        if path.with_suffix("") in transcripts:
            pairs[path] = transcripts[path.with_suffix("")]
        else:
            faults.append(_no_transcript(path))
    for stem in sorted(transcripts.keys() - {path.with_suffix("") for path in recordings}):
        is_result = (
            out
            and stem.resolve().is_relative_to(out.resolve())
            and transcripts[stem].suffix == ".TextGrid"
        )
        if not (is_result or _NOT_TRANSCRIPTS.fullmatch(stem.name)):
            faults.append(InputError(transcripts[stem], "a transcript with no audio of that name"))
    return pairs, faults


def _utterances(path: Path, transcript: Path, key: str, speaker: str) -> list[Utterance]:
    turns = [turn for turn, _ in read_transcript(transcript).turns]
    if not turns:
        return [Utterance(key, speaker, path.absolute(), " ".join(read_text(transcript).split()))]
    return [
        Utterance(
            f"{key}-{n:04}",
            _key([own.speaker]) or speaker,
            path.absolute(),
            own.text,
            own.start,
            own.end,
        )
        for n, own in enumerate(turns, 1)
    ]


def _gather_folder(folder: Path) -> Corpus:
    """A speaker is named by a TextGrid's tier, or else by the first subfolder or the recording."""
    pairs, faults = pair_up(folder)
    keys, utterances = set(), []
    for path, transcript in pairs.items():
        parts = path.relative_to(folder).with_suffix("").parts
        key = _key(parts)
        while key in keys:
            key += path.suffix
        keys.add(key)
        try:
            for utterance in _utterances(path, transcript, key, _key(parts[:1])):
                if cause := audio_fault(utterance, audio.duration(path)):
                    faults.append(InputError(path, cause))
                else:
                    utterances.append(utterance)
        except AngieError as fault:
            faults.append(fault)
    return Corpus(sorted(utterances, key=lambda utterance: utterance.id), faults)


def gather_corpus(folder: Path, made: Path | None = None) -> Corpus:
    """Commands in a wav.scp run only if `made` names a folder for what they write."""
    if not folder.is_dir():
        raise InputError(folder, "no such folder")
    is_kaldi = (folder / "wav.scp").exists() or (folder / "utt2spk").exists()
    corpus = Corpus(*gather_data(folder, True, made)) if is_kaldi else _gather_folder(folder)
    if not (corpus.utterances or corpus.faults):
        raise InputError(folder, "no utterances: expected audio with transcripts, or a wav.scp")
    return corpus


def read_corpus(folder: Path) -> list[Utterance]:
    """The validated utterances. Raises every fault together."""
    utterances, faults = gather_corpus(folder)
    raise_faults(faults)
    return utterances
