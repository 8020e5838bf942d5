"""A corpus in either form: a Kaldi data directory, or audio with same-named transcripts."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from angie.errors import AngieError, InputError, raise_faults
from angie.formats import audio
from angie.formats.candidates import GENERAL_EXTENSIONS, Standing, chosen, is_candidate, standing_of
from angie.formats.kaldi import Utterance, audio_fault, gather_data
from angie.formats.transcripts import Source

SETS = ("train", "dev", "test")
_RESULTS = (".TextGrid", ".eaf", ".vtt", ".srt")
# Earlier releases did not read these, so a folder with strays of these kinds must still succeed.
_MAY_LACK_AUDIO = (*GENERAL_EXTENSIONS, ".sbv")
_LANGUAGE = re.compile(r"\.(en|eng|english)([-_]\w+)?", re.IGNORECASE)  # as in talk.en.srt
_NOT_TRANSCRIPTS = re.compile(r"(readme|licen[cs]e|\.).*", re.IGNORECASE)


class Corpus(NamedTuple):
    utterances: list[Utterance]  # the good ones
    faults: list[AngieError]


def _key(parts: Iterable[str]) -> str:
    return re.sub(r"\s", "_", "-".join(parts))


def _no_transcript(path: Path) -> InputError:
    return InputError(path, f"no transcript; put it in {path.stem}.txt beside it")


def _candidates(paths: Iterable[Path]) -> dict[Path, list[Path]]:
    """The files that may be transcripts, by their path less the extension."""
    every = list(paths)
    recordings = {path.with_suffix("") for path in every if path.suffix.lower() in audio.EXTENSIONS}
    found = defaultdict(list)
    for path in filter(is_candidate, every):
        stem = path.with_suffix("")
        is_subtitles = path.suffix.lower() in (".srt", ".vtt", ".sbv")
        if is_subtitles and _LANGUAGE.fullmatch(stem.suffix) and stem not in recordings:
            stem = stem.with_suffix("")
        found[stem].append(path)
    return found


def transcript_of(recording: Path, writing: str = "") -> Path:
    """`writing` is the extension of the results that are about to be written."""
    beside = (path for path in recording.parent.iterdir() if path.name.startswith(recording.stem))
    if transcript := chosen(_candidates(beside).get(recording.with_suffix(""), []), writing):
        return transcript
    raise _no_transcript(recording)


def _orphans(candidates: Iterable[Path], out: Path | None) -> list[AngieError]:
    """The fault of files that have no audio. ANGIE's results are none, even if edited in `out`."""
    transcripts = []
    for path in candidates:
        is_in_out = out and path.parent.resolve().is_relative_to(out.resolve())
        if not (is_in_out and path.suffix in _RESULTS) and standing_of(path) is Standing.USERS:
            transcripts.append(path)
    if not (transcript := chosen(transcripts)):
        return []
    if transcript.suffix.lower() in _MAY_LACK_AUDIO:
        warnings.warn(f"{transcript}: passed over, as there is no audio of that name", stacklevel=2)
        return []
    return [InputError(transcript, "a transcript with no audio of that name")]


def pair_up(
    folder: Path, out: Path | None = None, writing: str = ""
) -> tuple[dict[Path, Path], list[AngieError]]:
    """Each recording's same-named transcript, and a fault for each file that lacks its partner.

    Results with the extension `writing` are about to be written in the folder `out`.
    """
    candidates = _candidates(folder.rglob("*"))
    pairs = {}
    faults: list[AngieError] = []
    recordings = audio.find_audio(folder)
    for path in recordings:
        if transcript := chosen(candidates.get(path.with_suffix(""), []), writing):
            pairs[path] = transcript
        else:
            faults.append(_no_transcript(path))
    for stem in sorted(candidates.keys() - {path.with_suffix("") for path in recordings}):
        if not _NOT_TRANSCRIPTS.fullmatch(stem.name):
            faults += _orphans(candidates[stem], out)
    return pairs, faults


def _utterances(path: Path, transcript: Path, key: str, speaker: str) -> list[Utterance]:
    """One for each turn, if all have their times. No audio is heard, so unsure labels are words."""
    source = Source.of(transcript, path)
    written = source.read()
    if written.unsure:
        written = source.read(set(written.unsure.values()))
    if foreign := [token.written for token in written.tokens if token.is_foreign]:
        raise InputError(transcript, f'cannot read "{foreign[0]}": write it in the Latin alphabet')
    turns = [turn for turn, _ in written.turns]
    if not turns or any(turn.end is None for turn in turns):
        text = " ".join(turn.spoken for turn in turns) if turns else source.text
        return [Utterance(key, speaker, path.absolute(), " ".join(text.split()))]
    return [
        Utterance(
            f"{key}-{n:04}",
            _key([own.speaker]) or speaker,
            path.absolute(),
            " ".join(own.spoken.split()),
            own.start or 0.0,
            own.end,
        )
        for n, own in enumerate(turns, 1)
    ]


def _gather_folder(folder: Path) -> Corpus:
    """A speaker is named by the transcript, or else by the first subfolder or the recording."""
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
