"""Aligns one recording with its transcript."""

from __future__ import annotations

from collections.abc import Sequence

from angie.arrays import Array
from angie.errors import AngieError
from angie.formats.alignment import Alignment
from angie.formats.dictionary import Dictionary
from angie.formats.kaldi import SHORTEST
from angie.formats.transcripts import Token
from angie.tasks.align.script import Script
from angie.tasks.align.tiers import build_tiers, seconds
from angie.tasks.align.windows import align_windows
from angie.tasks.parts import Parts

DOUBTFUL = 0.5  # a word below this confidence should be checked
_LEAST_FOUND = 0.4  # the share of the transcript's sounds that must be found with confidence
_SAME_STRETCH = 1.0  # seconds of pause within one stretch of untranscribed speech


def align(
    parts: Parts, samples: Array, tokens: Sequence[Token], own: Dictionary, name: str | None
) -> Alignment:
    """`samples` are at the model's rate, and `own` is the user's dictionary."""
    duration = len(samples) / parts.acoustics.features.sample_rate
    if duration < SHORTEST:
        raise AngieError(f"the recording is shorter than {SHORTEST} s")
    if not any(token.readings for token in tokens):
        raise AngieError("the transcript has no words")
    script = Script(parts, tokens, own)
    found, gaps = [], [(0.0, 0.0)][:0]
    for piece in align_windows(parts, script, samples):
        start, end = seconds(int(piece.rows["start"][0])), seconds(int(piece.rows["end"][-1]))
        if piece.word >= 0 and end > start:
            found.append(piece)
        elif piece.word < 0:
            goes_on = (
                gaps
                and start - gaps[-1][1] < _SAME_STRETCH
                and not (found and seconds(int(found[-1].rows["end"][-1])) > gaps[-1][1])
            )
            gaps.append((gaps.pop()[0] if goes_on else start, end))

    # Short words fit anywhere, so each token counts by its letters.
    sizes = [len("".join(token.readings[0])) if token.readings else 0 for token in tokens]
    sure = {script.words[piece.word].token for piece in found if piece.confidence >= DOUBTFUL}
    share = sum(sizes[token] for token in sure) / sum(sizes)
    if share < _LEAST_FOUND:
        raise AngieError(
            f"mismatch: only {share:.0%} of the transcript was found; is it this recording's?"
        )
    placed = {script.words[piece.word].token for piece in found}
    unaligned = [t.written for at, t in enumerate(tokens) if t.readings and at not in placed]
    tiers = build_tiers(parts.language.phones, script, found)
    return Alignment(name, duration, tiers, unaligned, gaps)
