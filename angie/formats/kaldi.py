"""Kaldi data directories: wav.scp, text, utt2spk and, for parts of recordings, segments."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from angie.errors import AngieError, InputError, raise_faults
from angie.formats import audio
from angie.formats.stored import atomic, write_lines
from angie.formats.text import read_lines
from angie.formats.transcripts import spoken_words

SHORTEST = 0.05  # seconds
_OVERRUN = 0.5  # how far a segment may end past its recording, as in Kaldi

Table = dict[str, tuple[int, str]]


@dataclass(frozen=True)
class Utterance:
    id: str
    speaker: str
    audio: Path
    text: str
    start: float = 0.0
    end: float | None = None

    @property
    def words(self) -> list[str]:
        return spoken_words(self.text)


def _table(path: Path, faults: list[AngieError]) -> Table:
    table: Table = {}
    try:
        for number, line in read_lines(path):
            key, *rest = line.split(maxsplit=1)
            if key in table:
                faults.append(InputError(path, f"{key} is on line {table[key][0]} too", number))
            table.setdefault(key, (number, "".join(rest)))
    except InputError as fault:
        faults.append(fault)
    return table


def _recordings(folder: Path, table: Table, faults: list[AngieError]) -> dict[str, Path]:
    """A relative path is taken from the current folder, as in Kaldi, or else from `folder`."""
    paths = {}
    for key, (number, name) in table.items():
        if name.endswith("|") or not name:
            cause = "commands are not run; name an audio file" if name else "no audio file is named"
            faults.append(InputError(folder / "wav.scp", cause, number))
        else:
            path = Path(name)
            paths[key] = (path if path.is_absolute() or path.exists() else folder / path).absolute()
    return paths


def _segments(
    path: Path, table: Table, recordings: Table, faults: list[AngieError]
) -> dict[str, tuple[str, float, float | None]]:
    spans: dict[str, tuple[str, float, float | None]] = {}
    for key, (number, rest) in table.items():
        try:
            recording, first, second = rest.split()
            start, end = float(first), float(second)
        except ValueError:
            faults.append(InputError(path, "expected `utterance recording start end`", number))
            continue
        if recording not in recordings:
            faults.append(InputError(path, f"the recording {recording} is not in wav.scp", number))
        elif not (0 <= start < end < math.inf or (end == -1 and start >= 0)):
            faults.append(InputError(path, f"{first} to {second} is no span of time", number))
        else:
            spans[key] = (recording, start, None if end == -1 else end)
    return spans


def audio_fault(utterance: Utterance, length: float) -> str | None:
    """What is wrong with an utterance's span in a recording of `length` seconds, if anything."""
    end = length if utterance.end is None else utterance.end
    if end > length + _OVERRUN:
        return f"{utterance.id} ends at {end:g} s, but its recording lasts {length:.2f} s"
    if min(end, length) - utterance.start < SHORTEST:
        return f"{utterance.id} is empty, or shorter than {SHORTEST} s"
    return None


def _content_faults(
    folder: Path, utterances: Iterable[Utterance], text: Table, keys: Table, name: str
) -> list[AngieError]:
    faults: list[AngieError] = []
    for utterance in utterances:
        try:
            spoken_words(utterance.text)
        except AngieError as error:
            faults.append(InputError(folder / "text", str(error), text[utterance.id][0]))
        try:
            cause = audio_fault(utterance, audio.duration(utterance.audio))
        except InputError as error:
            cause = str(error)
        if cause:
            faults.append(InputError(folder / name, cause, keys[utterance.id][0]))
    return faults


def read_data(folder: Path, validate: bool = False) -> list[Utterance]:
    """The utterances, sorted by id. `validate` also opens the audio and reads the words."""
    faults: list[AngieError] = []
    names = ["wav.scp", "text", *(n for n in ("utt2spk", "segments") if (folder / n).exists())]
    tables = {name: _table(folder / name, faults) for name in names}
    if not all((folder / name).is_file() for name in names):
        raise_faults(faults)
    paths = _recordings(folder, tables["wav.scp"], faults)
    keyed = "segments" if "segments" in tables else "wav.scp"
    spans: Mapping[str, tuple[str, float, float | None]] = (
        _segments(folder / keyed, tables[keyed], tables["wav.scp"], faults)
        if keyed == "segments"
        else {key: (key, 0.0, None) for key in paths}
    )
    for name in sorted({"text", "utt2spk"} & tables.keys()):
        for have, lack in ((name, keyed), (keyed, name)):
            for key, (number, _) in tables[have].items():
                if key not in tables[lack]:
                    faults.append(InputError(folder / have, f"{key} is not in {lack}", number))
    text, speakers = tables["text"], tables.get("utt2spk", {})
    for number, speaker in speakers.values():
        if len(speaker.split()) != 1:
            faults.append(InputError(folder / "utt2spk", "expected `utterance speaker`", number))
    utterances = [
        Utterance(
            key, speakers.get(key, (0, recording))[1], paths[recording], text[key][1], start, end
        )
        for key, (recording, start, end) in sorted(spans.items())
        if key in text and recording in paths
    ]
    if validate:
        faults += _content_faults(folder, utterances, text, tables[keyed], keyed)
    raise_faults(faults)
    return utterances


def write_data(folder: Path, utterances: Sequence[Utterance]) -> None:
    ordered = sorted(utterances, key=lambda utterance: utterance.id)
    by_speaker = defaultdict(list)
    for utterance in ordered:
        by_speaker[utterance.speaker].append(utterance.id)
    with atomic(folder) as partial:
        write_lines(partial / "text", (f"{u.id} {' '.join(u.text.split())}" for u in ordered))
        write_lines(partial / "utt2spk", (f"{u.id} {u.speaker}" for u in ordered))
        write_lines(
            partial / "spk2utt", (" ".join([s, *by_speaker[s]]) for s in sorted(by_speaker))
        )
        if any(u.start or u.end is not None for u in ordered):
            first = {u.audio: u.id for u in reversed(ordered)}
            spans = (f"{u.id} {first[u.audio]} {u.start} {u.end or -1}" for u in ordered)
            write_lines(partial / "segments", spans)
            ordered = [u for u in ordered if first[u.audio] == u.id]
        write_lines(partial / "wav.scp", (f"{u.id} {u.audio.absolute()}" for u in ordered))
