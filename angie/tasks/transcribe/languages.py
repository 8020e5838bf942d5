"""Finds speech in another language: the decoder hardly takes it for English, and no words fit it.

Neither sign is enough. The decoder often takes a learner's English for their first language.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.features import FRAME
from angie.tasks.align.pieces import Piece
from angie.tasks.transcribe.checking import Aligned
from angie.tasks.transcribe.words import closes_sentence

# Chosen on Persian and on the learners' and children's tuning sets.
_LEAST_ENGLISH, _LEAST_CONFIDENCE = 0.25, 0.5
_SHORTEST = round(1.2 / FRAME)  # of a part of a passage that is asked about
_MOST_QUESTIONS = 2  # about such parts, since each needs the encoder again

Languages = Mapping[str, float]


class Foreign(NamedTuple):
    start: int
    end: int
    code: str
    english: float  # the decoder's chance that it is


def _is_doubtful(pieces: Sequence[Piece]) -> bool:
    """By the confidence over their time. Speech with no word has none."""
    frames = [piece.end_frame - piece.start_frame for piece in pieces]
    return bool(
        np.dot(frames, [piece.confidence for piece in pieces]) < _LEAST_CONFIDENCE * sum(frames)
    )


def _foreign(pieces: Sequence[Piece], languages: Languages) -> list[Foreign]:
    if languages["en"] >= _LEAST_ENGLISH:
        return []
    code = max(languages.keys() - {"en"}, key=languages.__getitem__)
    return [Foreign(pieces[0].start_frame, pieces[-1].end_frame, code, languages["en"])]


def _doubtful_parts(aligned: Aligned, pieces: Sequence[Piece]) -> Iterator[list[Piece]]:
    """Runs of doubtful sentences, and of the speech without words between sentences."""
    ends = {
        found[-1].end_frame
        for word, found in zip(aligned.words, aligned.by_word, strict=True)
        if found and closes_sentence(word)
    }
    run: list[Piece] = []
    sentence: list[Piece] = []
    for piece, following in zip(pieces, [*pieces[1:], None], strict=True):
        sentence.append(piece)
        is_wordless = all(part.word < 0 for part in sentence)
        if following and piece.end_frame not in ends and not (is_wordless and following.word >= 0):
            continue
        if _is_doubtful(sentence):
            run += sentence
        else:
            yield run
            run = []
        sentence = []
    yield run


def foreign_speech(
    aligned: Aligned, languages: Languages, ask: Callable[[int, int], Languages]
) -> list[Foreign]:
    """`languages` are the whole passage's, and `ask` gives those between two frames."""
    words = (piece for found in aligned.by_word for piece in found)
    other = (piece for piece in aligned.pieces if piece.word < 0)
    pieces = sorted([*words, *other], key=lambda piece: piece.start_frame)
    if not pieces:
        return []
    if _is_doubtful(pieces) and (whole := _foreign(pieces, languages)):
        return whole
    parts = [part for part in _doubtful_parts(aligned, pieces) if 0 < len(part) < len(pieces)]
    parts.sort(key=lambda part: part[0].start_frame - part[-1].end_frame)
    return [
        found
        for part in parts[:_MOST_QUESTIONS]
        if part[-1].end_frame - part[0].start_frame >= _SHORTEST
        for found in _foreign(part, ask(part[0].start_frame, part[-1].end_frame))
    ]
