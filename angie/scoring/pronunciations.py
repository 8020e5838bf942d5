"""Scores guessed pronunciations and spellings against every listed answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from angie.formats.dictionary import Sounds
from angie.scoring.error_rates import distance, rate

_FORGIVEN = {frozenset(pair.split("/")) for pair in "EH/IH EH/EH+ IH/IH+ ER/ER+".split()}


def paper_phonemes(sounds: Sounds) -> Sounds:
    """The 1996 paper's units: a vowel is stressed or not, and syllabic l and n equal plain ones."""
    units = []
    for at, sound in enumerate(sounds):
        after = sounds[at + 1 : at + 3]
        is_syllabic = sound == "AH0" and after[:1] in (("L",), ("N",))
        if not (is_syllabic and not any(later[-1].isdigit() for later in after)):
            units.append(sound.rstrip("012") + "+" * (sound[-1] in "12"))
    return tuple(units)


def paper_distance(reference: Sequence[str], hypothesis: Sequence[str]) -> int:
    """Edit distance, with the paper's forgivable confusions free."""
    row = list(range(len(hypothesis) + 1))
    for count, wanted in enumerate(reference, 1):
        before, row = row, [count]
        for at, found in enumerate(hypothesis):
            differs = wanted != found and frozenset((wanted, found)) not in _FORGIVEN
            row.append(min(before[at] + differs, before[at + 1] + 1, row[-1] + 1))
    return row[-1]


def word_and_symbol_error(
    cases: Iterable[tuple[Sequence[Sounds], Sounds]],
    form: Callable[[Sounds], Sounds] = tuple,
    measure: Callable[[Sounds, Sounds], int] = distance,
) -> dict[str, Any]:
    """Each case is the right answers and the guess; the guess is held to the nearest answer."""
    nearest = [
        min((measure(form(answer), form(guess)), len(form(answer))) for answer in answers)
        for answers, guess in cases
    ]
    errors, lengths = zip(*nearest, strict=True)
    return {
        "word": rate([int(e > 0) for e in errors], [1] * len(errors)),
        "symbol": rate(errors, lengths),
    }
