"""Stage 1: validated Kaldi data directories, the language model's text, and the lexicon."""

from __future__ import annotations

import logging
import zlib
from collections.abc import Sequence
from pathlib import Path

from angie.errors import AngieError, InputError
from angie.formats import audio
from angie.formats.corpus import SETS, read_corpus
from angie.formats.dictionary import read_dictionary
from angie.formats.kaldi import Utterance, read_data, write_data
from angie.formats.stored import atomic, write_json, write_lines
from angie.formats.text import read_lines
from angie.formats.transcripts import spoken_words
from angie.sublexical.lexicon import write_lexicon
from angie.tasks.parts import Parts
from angie.tasks.pronounce import entries, entry_for, listed

_HELD_OUT = 0.1


def _hold_out(
    utterances: Sequence[Utterance], spare: int
) -> tuple[list[Utterance], list[Utterance]]:
    """Set aside a tenth of the speakers or, with no more than `spare`, of the utterances."""
    by_speaker = len({utterance.speaker for utterance in utterances}) > spare
    owners = [utterance.speaker if by_speaker else utterance.id for utterance in utterances]
    shuffled = sorted(set(owners), key=lambda owner: (zlib.crc32(owner.encode()), owner))
    held = set(shuffled[: max(1, round(_HELD_OUT * len(shuffled)))])
    pairs = list(zip(utterances, owners, strict=True))
    return [u for u, o in pairs if o not in held], [u for u, o in pairs if o in held]


def read_sets(corpus: Path) -> dict[str, list[Utterance]]:
    """The corpus's own train, dev and test folders; what it lacks is split off its training set."""
    if (corpus / "train").is_dir():
        sets = {name: read_corpus(corpus / name) for name in SETS if (corpus / name).is_dir()}
    else:
        sets = {"train": read_corpus(corpus)}
    for name in ("test", "dev"):
        if name not in sets:
            sets["train"], sets[name] = _hold_out(sets["train"], len(SETS) - len(sets))
        if not sets["train"]:
            raise InputError(corpus, "too few utterances to make training, dev and test sets")
    return {name: sets[name] for name in SETS}


def _seconds(utterance: Utterance) -> float:
    return (utterance.end or audio.duration(utterance.audio)) - utterance.start


def prepare(corpus: Path, out: list[Path], summary: Path) -> None:
    sets = read_sets(corpus)
    speakers = {name: {utterance.speaker for utterance in sets[name]} for name in SETS}
    notes = [
        f"The {one} and {other} sets share speakers, so the figures flatter the system."
        for one, other in (("train", "dev"), ("train", "test"), ("dev", "test"))
        if speakers[one] & speakers[other]
    ]
    for note in notes:
        logging.warning(note)
    sizes = {}
    for name, folder in zip(SETS, out, strict=True):
        write_data(folder, sets[name])
        hours = round(sum(map(_seconds, sets[name])) / 3600, 3)
        sizes[name] = {
            "utterances": len(sets[name]),
            "speakers": len(speakers[name]),
            "hours": hours,
        }
    write_json(summary, "summary", {"sets": sizes, "notes": notes})


def sentences(train: Path, corpus: Path, text: Path | None, out: Path) -> None:
    """What language models learn from: the training transcripts, and any text besides."""
    rows = [utterance.words for utterance in read_data(train)]
    own = corpus / "language_text"
    for path in filter(None, [own if own.is_file() else None, text]):
        for number, line in read_lines(path):
            try:
                rows.append(spoken_words(line))
            except AngieError as error:
                raise InputError(path, str(error), number) from None
    write_lines(out, (" ".join(row) for row in rows if row))


def read_sentences(path: Path) -> list[list[str]]:
    return [line.split() for _, line in read_lines(path)]


def lexicon(
    model: Path,
    data: list[Path],
    sentences: Path,
    dictionary: Path | None,
    out: Path,
    summary: Path,
) -> None:
    """Entries for every word. Those of dev and test serve only to align them."""
    parts = Parts(model)
    vocabulary = {word for row in read_sentences(sentences) for word in row}
    spoken = [[word for utterance in read_data(d) for word in utterance.words] for d in data]
    own = read_dictionary(dictionary) if dictionary else {}
    words = sorted(vocabulary.union(*spoken))
    found = entries(parts, (word for word in words if word not in own))
    for word in filter(own.__contains__, words):
        found[word] = [entry_for(parts, word, sounds) for sounds in own[word]]
    with atomic(out) as partial:
        write_lexicon(partial, (entry for variants in found.values() for entry in variants))
    morphs = {m.label for word in vocabulary for entry in found[word] for m in entry.morphs}
    content = {
        "words": len(vocabulary),
        "morphs": len(morphs),
        "test_words_out_of_vocabulary": sum(word not in vocabulary for word in spoken[-1]),
        "guessed": [word for word in found if word not in own and not listed(parts, word)],
    }
    write_json(summary, "summary", content)
