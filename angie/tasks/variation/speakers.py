"""Re-estimates the rules' probabilities from one speaker's own tokens.

A speaker has a *shift* of each rule's log odds, and one of each of its results': the random effects
of a logistic model. They make the speaker's audio likeliest, under a normal prior that holds them
near 0 while there are few tokens. Each step of the fit weighs every token's variants again, as
the 1996 paper iterates between alignments and counts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from angie.compute.arrays import Array
from angie.sublexical.variant_rules import Line, Offer, Realisation, offers_of
from angie.tasks.variation.choices import Choices, Token

_SPREADS = {"rule": 2.0, "result": 0.7}  # the priors' standard deviations
_LEAST_PROBABILITY = 1e-9

Effect = tuple[str, str, Realisation]  # a key of those, the rule's name, and any result
Shifts = Mapping[Effect, float]


class Evidence(NamedTuple):
    """Of one token, under the rules' own weights."""

    lines: tuple[Line, ...]
    # How much likelier the audio made each offer, and last the grammar's own realisations.
    likelihoods: list[float]


@cache
def _offers(lines: tuple[Line, ...]) -> list[Offer]:
    return offers_of(lines)


def _effects(offer: Offer) -> list[tuple[Effect, float]]:
    """Those that move an offer, each with its sign."""
    line, realisation, _ = offer
    if not line.is_changed(realisation):
        return []
    sign = -1 if line.is_inverse else 1
    return [
        (("rule", line.rule, ()), sign),
        (("result", line.rule, realisation), 1),
    ]


def _priors(lines: tuple[Line, ...]) -> list[float]:
    offered = [offer.probability for offer in _offers(lines)]
    return [*offered, max(1 - sum(offered), _LEAST_PROBABILITY)]


def _likelihoods(token: Token, probabilities: Array) -> list[float]:
    posterior = dict(zip(token.realisations, probabilities.tolist(), strict=True))
    prior: dict[Realisation, float] = defaultdict(float)
    for offer in _offers(token.lines):
        prior[offer.realisation] += offer.probability
    offered = [
        posterior.get(realisation, 0.0) / max(prior[realisation], _LEAST_PROBABILITY)
        for _, realisation, _ in _offers(token.lines)
    ]
    usual = sum(share for realisation, share in posterior.items() if realisation not in prior)
    return [*offered, usual / _priors(token.lines)[-1]]


def evidence_in(choices: Choices) -> Iterator[Evidence]:
    _, probabilities = choices.decided(np.zeros(choices.tokens[-1].options.stop))
    for token in choices.tokens:
        if token.lines:
            shares = probabilities[token.options.start : token.options.stop]
            yield Evidence(token.lines, _likelihoods(token, shares))


def estimate(evidence: Sequence[Evidence]) -> Shifts:
    """The speaker's likeliest shifts."""
    from scipy.optimize import minimize
    from scipy.sparse import csr_array

    numbers: dict[Effect, int] = {}
    entries, priors, tokens = [], list[float](), list[int]()
    for token, (lines, _) in enumerate(evidence):
        for row, offer in enumerate(_offers(lines), len(priors)):
            entries += [(s, row, numbers.setdefault(e, len(numbers))) for e, s in _effects(offer)]
        priors += _priors(lines)
        tokens += [token] * (len(priors) - len(tokens))
    if not entries:
        return {}
    signs, rows, columns = np.array(entries).T
    design = csr_array((signs, (rows, columns)), (len(priors), len(numbers)), float)
    prior, token_of = np.array(priors), np.array(tokens)
    likelihood = np.concatenate([token.likelihoods for token in evidence]) + _LEAST_PROBABILITY
    spreads = np.array([_SPREADS[kind] for kind, _, _ in numbers])

    def loss(shifts: Array) -> tuple[float, Array]:
        before = prior * np.exp(design @ shifts)
        after = before * likelihood
        total_before, total_after = (np.bincount(token_of, part) for part in (before, after))
        expected = before / total_before[token_of] - after / total_after[token_of]
        value = np.log(total_before / total_after).sum() + ((shifts / spreads) ** 2).sum() / 2
        return value, design.T @ expected + shifts / spreads**2

    found = minimize(loss, np.zeros(len(numbers)), jac=True, method="L-BFGS-B").x
    return dict(zip(numbers, found.tolist(), strict=True))


def option_shifts(tokens: Iterable[Token], shifts: Shifts) -> Array:
    """(options,) the log factor by which a speaker's shifts change each option's weight."""
    factors = []
    for token in tokens:
        before: dict[Realisation, float] = defaultdict(float)
        after: dict[Realisation, float] = defaultdict(float)
        for offer in _offers(token.lines):
            shift = sum(sign * shifts.get(effect, 0.0) for effect, sign in _effects(offer))
            before[offer.realisation] += offer.probability
            after[offer.realisation] += offer.probability * np.exp(shift)
        factors += [after[r] / before[r] if before[r] else 1.0 for r in token.realisations]
    return np.log(factors)
