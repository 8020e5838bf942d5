"""The numbers of spoken understanding that a model's tuning holds, also an older model's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from angie.model.parts import Parts
from angie.tasks.understand.domains import Domain
from angie.tasks.understand.evidence import Weights

_TIGHT = 150  # words and categories


class _Scale(NamedTuple):
    scale: float = 0.6  # of the acoustics, as a multiple of that with which words are recognised


class _Decoder(NamedTuple):
    weight: float = 2.0  # of its log probability, beside a grammar's


class _Constant(NamedTuple):
    constant: float


class Confidence(NamedTuple):
    """`slots` is added to the log odds of each slot."""

    weights: Weights
    slots: float


def _is_tight(domain: Domain) -> bool:
    grammar = domain._loaded.grammar
    symbols = {symbol for network in grammar.networks.values() for symbol in network.symbols}
    return len(symbols) <= _TIGHT and not grammar.has_free_text


def acoustic_scale(parts: Parts, domains: Sequence[Domain]) -> float:
    """From "understand_tight" for small grammars with no free text, or else "understand_open"."""
    kind = "tight" if all(map(_is_tight, domains)) else "open"
    return parts.tuning.numbers(f"understand_{kind}", _Scale()).scale * parts.search_weights.scale


def decoder_weight(parts: Parts) -> float:
    return parts.tuning.numbers("understand_decoder", _Decoder()).weight


def _shift(parts: Parts, group: str, of_default: float, of_large: float) -> float:
    """How far an older group's constant lies from that which its kind of model shipped with.

    Its other weights were for evidence that is no longer gathered. But whoever moved the constant
    meant a model to be warier or bolder, and that still holds.
    """
    shipped = of_large if parts.acoustics.kind == "pretrained" else of_default
    return parts.tuning.numbers(group, _Constant(shipped)).constant - shipped


def confidence_of(parts: Parts, is_rescored: bool) -> Confidence:
    weights = parts.tuning.numbers("understand_evidence", Weights())
    if is_rescored:
        weights = parts.tuning.numbers("understand_rescored", weights)
    constant = weights.constant + _shift(parts, "understand_confidence", -0.0193, 2.3844)
    slots = _shift(parts, "understand_slots", 0.319, 0.0203)
    return Confidence(weights._replace(constant=constant), slots)
