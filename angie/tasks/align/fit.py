"""What an alignment's pieces say of the transcript: how well it fits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from angie.compute.arrays import Array
from angie.formats.transcripts import Transcript
from angie.tasks.align.doubt import Doubt, Fit
from angie.tasks.align.pieces import Piece, seconds_in
from angie.tasks.align.script import Script

_LONGEST_WORD = 3.0  # seconds
# Timed turns are an *excerpt* if they last less than so many seconds, and this share of the whole.
_LONGEST_EXCERPT, _EXCERPT_SHARE = 20.0, 1 / 3
_MUCH_OVERLAP = 0.15  # of the turns' time
_HEARD_IN_OVERLAP = 0.1  # of the text
_PASSAGE_WORDS, _PASSAGE_SKIP = 20, 3  # the fewest in a passage, and the longest step in its text


def _passage_seconds(doubt: Doubt, script: Script, words: Sequence[Piece]) -> float:
    """Of the words in long runs of the text that were found together, and mostly fit."""
    runs: list[list[Piece]] = []
    last = None
    for word in words:
        token = script.words[word.word].token
        if last is None or abs(token - last) > _PASSAGE_SKIP:
            runs.append([])
        runs[-1].append(word)
        last = token
    return sum(
        seconds_in(run)
        for run in runs
        if len(run) >= _PASSAGE_WORDS
        and np.median([word.shortfall for word in run]) < doubt.most_shortfall
    )


def fit_of(doubt: Doubt, script: Script, pieces: Sequence[Piece]) -> Fit:
    """Short words fit anywhere, so letters count."""
    letters = [len("".join(token.readings[0])) if token.readings else 0 for token in script.tokens]
    words = [piece for piece in pieces if piece.word >= 0 and script.words[piece.word].entries]
    found = [piece for piece in words if doubt.confidence(piece.shortfall) >= doubt.plausible]
    tokens = {script.words[piece.word].token for piece in found}
    of_tokens = np.full(len(letters), doubt.other_cost)
    lost = doubt.other_cost * seconds_in([piece for piece in pieces if piece.word < 0])
    for piece in words:
        shortfall = min(piece.shortfall, doubt.other_cost)
        of_tokens[script.words[piece.word].token] = shortfall
        lost += shortfall * (piece.end - piece.start)
    speech = seconds_in(pieces)
    return Fit(
        text_share=sum(letters[token] for token in tokens) / sum(letters),
        text_shortfall=float(np.average(of_tokens, weights=letters)),
        speech_shortfall=lost / max(speech, 0.01),
        found_seconds=seconds_in(found),
        speech_seconds=speech,
        passage_seconds=_passage_seconds(doubt, script, words),
    )


def mismatch_of(doubt: Doubt, script: Script, pieces: Sequence[Piece]) -> str | None:
    """Why the transcript is refused, if it is."""
    return doubt.mismatch(fit_of(doubt, script, pieces))


def _times(written: Transcript) -> Array:
    """(turns, 2) of those with words, in order of their starts; empty unless each has both."""
    times = [
        (turn.start, turn.end)
        for turn, tokens in written.turns
        if any(written.tokens[token].readings for token in tokens)
    ]
    return np.reshape([] if any(None in span for span in times) else sorted(times), (-1, 2))


def is_excerpt(written: Transcript, duration: float) -> bool:
    """Whoever timed a turn or two of a long recording has listened to them."""
    timed = float(np.diff(_times(written)).sum())
    return 0 < timed < min(_LONGEST_EXCERPT, _EXCERPT_SHARE * duration)


def is_overlapping(written: Transcript, fit: Fit) -> bool:
    """Under another voice, right words fit as badly as wrong ones. But some are heard."""
    if not written.are_exact or fit.text_share < _HEARD_IN_OVERLAP:
        return False
    starts, ends = _times(written).T
    shared = np.minimum(np.maximum.accumulate(ends)[:-1], ends[1:]) - starts[1:]
    return bool(shared.clip(0).sum() > _MUCH_OVERLAP * (ends - starts).sum())


def is_lone_word(script: Script, pieces: Sequence[Piece]) -> bool:
    """One word, and about as much speech. That is too little for means and shares to judge."""
    words = sum(bool(token.readings) for token in script.tokens)
    return words == 1 and seconds_in(pieces) <= _LONGEST_WORD


def one_word_fits(doubt: Doubt, forced: Sequence[Piece]) -> bool:
    shortfalls = [piece.shortfall for piece in forced if piece.word >= 0]
    return bool(shortfalls) and float(np.mean(shortfalls)) < doubt.most_of_one_word
