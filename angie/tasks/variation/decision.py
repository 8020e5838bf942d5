"""Decides each run's variants by its speaker's probabilities, and writes them into the tiers."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from angie.acoustic.features import seconds
from angie.compute.arrays import Array
from angie.formats.alignment import TIERS, Alignment, Interval
from angie.formats.timit import AS_IN_TIMIT
from angie.graphs.variants import HELD, PAUSE
from angie.sublexical.sounds import phones_of_each
from angie.sublexical.variant_rules import Realisation
from angie.tasks.variation.choices import Choices, Token
from angie.tasks.variation.speakers import Shifts, option_shifts

_DIGITS = 4  # of a probability


class Said(NamedTuple):
    token: Token
    realisation: Realisation
    times: list[float]  # the start of each phone, and the end of the last
    probabilities: Mapping[Realisation, float]


def names_of(realisation: Realisation) -> list[str]:
    """As the tiers show them."""
    return [] if realisation == HELD else [AS_IN_TIMIT.get(name, name) for name in realisation]


def _option_times(choices: Choices, path: Array) -> dict[int, list[float]]:
    times: dict[int, list[float]] = {}
    states, ends = choices.states[path["state"]], (choices.start + path["end"]).tolist()
    for (option, _, _, is_sounded), start, end in zip(
        states.tolist(), [choices.start, *ends], ends, strict=False
    ):
        if option != PAUSE:
            times.setdefault(option, [seconds(start)]).extend([seconds(end)] * is_sounded)
    return times


def decided(choices: Choices, shifts: Shifts) -> Iterator[Said]:
    path, probabilities = choices.decided(option_shifts(choices.tokens, shifts))
    taken = _option_times(choices, path).items()
    for token, (option, times) in zip(choices.tokens, taken, strict=True):
        shares = probabilities[token.options.start : token.options.stop].tolist()
        realisation = token.realisations[option - token.options.start]
        yield Said(token, realisation, times, dict(zip(token.realisations, shares, strict=True)))


def _by_sound(token: Token, realisation: Realisation) -> list[list[str]]:
    names = names_of(realisation)
    left = iter(names)
    sizes = phones_of_each(token.phoneme, token.sounds, names)
    return [list(itertools.islice(left, size)) for size in sizes]


def _variants(said: Said) -> list[dict[str, float]]:
    """For each of the token's sounds, each realisation's probability, the likeliest first."""
    found: list[dict[str, float]] = [defaultdict(float) for _ in said.token.sounds]
    for realisation, probability in said.probabilities.items():
        for variants, names in zip(found, _by_sound(said.token, realisation), strict=True):
            variants[" ".join(names)] += probability
    ranked = (sorted(variants.items(), key=lambda pair: -pair[1]) for variants in found)
    return [{name: round(share, _DIGITS) for name, share in pairs} for pairs in ranked]


def _sounds(said: Said) -> Iterator[tuple[int, float, list[Interval], dict[str, Any]]]:
    """Each sound's number in the tier `phonemes`, its start, its phones, and its new details."""
    at, times = 0, said.times
    each = zip(_by_sound(said.token, said.realisation), _variants(said), strict=True)
    for number, (names, variants) in enumerate(each, said.token.first):
        phones = [Interval(n, times[i], times[i + 1], number) for i, n in enumerate(names, at)]
        details = {"realisation": " ".join(names), "deleted": not names, "variants": variants}
        yield number, times[at], phones, details
        at += len(names)


def _around(parents: Sequence[Interval], children: Iterable[Interval]) -> list[Interval]:
    """Each from its first child's start to its last one's end."""
    found = list(parents)
    for number, group in itertools.groupby(children, lambda child: child.parent or 0):
        below = list(group)
        found[number] = replace(found[number], start=below[0].start, end=below[-1].end)
    return found


def with_variants(alignment: Alignment, tokens: Iterable[Said]) -> Alignment:
    """A phoneme of no token stays as it is, with that realisation as its only variant."""
    tiers, phones = dict(alignment.tiers), defaultdict(list)
    for phone in tiers["phones"]:
        phones[phone.parent].append(phone)
    phonemes = list(tiers["phonemes"])
    for number, start, sounded, details in itertools.chain.from_iterable(map(_sounds, tokens)):
        phones[number], before = sounded, phonemes[number]
        end = sounded[-1].end if sounded else start
        phonemes[number] = Interval(
            before.label, start, end, before.parent, {**before.details, **details}
        )
    tiers["phonemes"] = [
        phoneme
        if "variants" in phoneme.details
        else replace(
            phoneme, details={**phoneme.details, "variants": {phoneme.details["realisation"]: 1.0}}
        )
        for phoneme in phonemes
    ]
    tiers["phones"] = [phone for number in range(len(phonemes)) for phone in phones[number]]
    for below, above in itertools.pairwise(TIERS[-2::-1]):
        tiers[above] = _around(tiers[above], tiers[below])
    moved = list(zip(alignment.tiers["words"], tiers["words"], strict=True))
    starts, ends = {a.start: b.start for a, b in moved}, {a.end: b.end for a, b in moved}
    phrases = [
        phrase._replace(
            start=starts.get(phrase.start, phrase.start), end=ends.get(phrase.end, phrase.end)
        )
        for phrase in alignment._phrases
    ]
    return replace(alignment, tiers=tiers, _phrases=phrases)
