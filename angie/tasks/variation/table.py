"""variation.csv: a row for each token of each rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from angie.graphs.variants import HELD
from angie.tasks.variation.decision import Said, names_of

COLUMNS = """recording speaker rule word time end phoneme context variant probability applied
applied_probability""".split()
_EDGE, _NOTHING = "#", "0"


def _side(run: Sequence[Said], at: int, step: int, written: Callable[[str], str]) -> list[str]:
    """What stands next to a token, outwards: a sound, or a word's edge and any sound beyond it."""
    if not 0 <= at + step < len(run):
        return [_EDGE]
    token = run[at + step].token
    sound = written(token.sounds[0 if step > 0 else -1])
    return [sound] if token.word == run[at].token.word else [_EDGE, sound]


def rows_of(
    run: Sequence[Said], words: Sequence[str], written: Callable[[str], str]
) -> Iterator[dict[str, Any]]:
    """But for the recording and the speaker. `written` gives the labels of sounds and phones."""
    for at, (token, realisation, times, probabilities) in enumerate(run):
        for line in token.lines:
            context = [*_side(run, at, -1, written)[::-1], "_", *_side(run, at, 1, written)]
            variant = written(" ".join(names_of(realisation))) or _NOTHING
            applied = sum(share for other, share in probabilities.items() if line.is_applied(other))
            yield {
                "rule": line.rule,
                "word": words[token.word],
                "time": times[0],
                "end": times[-1],
                "phoneme": written(" ".join(token.sounds)),
                "context": " ".join(context),
                "variant": "in the vowel" if realisation == HELD else variant,
                "probability": round(probabilities[realisation], 4),
                "applied": line.is_applied(realisation),
                "applied_probability": round(applied, 4),
            }
