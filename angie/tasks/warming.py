"""A small errand for each thing that a model can do, which fills the caches that it needs."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.model.folders import FILLER_WORDS, MORPH_NGRAM, WORD_NGRAM
from angie.tasks.model import Model
from angie.tasks.understand.domains import Domain

_RATE = 16000


def _hum() -> Array:
    """A second and a half, with something like a vowel in the middle."""
    times = np.arange(_RATE // 2) / _RATE
    voiced = sum(np.sin(2 * np.pi * 120 * n * times) / (1 + abs(n - 6)) for n in range(1, 25))
    hiss = 0.001 * np.random.default_rng(0).standard_normal(3 * len(times))
    return np.asarray(hiss + 0.1 * np.pad(voiced * np.hanning(len(times)), len(times)), "f")


def _align(model: Model, samples: Array) -> None:
    """The hum may be refused as no such word, which comes after the search."""
    with suppress(AngieError):
        model.align(samples, text="ah", rate=_RATE)
    with suppress(AngieError):  # a model with other phones cannot take these rules
        model.align(samples, text="ah", rate=_RATE, all_words=True, rules="accents")


def _transcribe(model: Model, samples: Array) -> None:
    """It needs one more of Whisper's files than the rest, which someone offline may lack."""
    try:
        model.transcribe(samples, rate=_RATE)
    except AngieError as error:
        warnings.warn(f"transcribe is not prepared: {error}", stacklevel=2)


def errands(model: Model, domains: Sequence[Domain]) -> Iterator[tuple[str, Callable[[], object]]]:
    """Each with its name. What the model has no part for is left out."""
    hum, folder = _hum(), model._parts.folder
    yield "g2p", partial(model.g2p, "zorblat")
    yield "p2g", partial(model.p2g, "Z AO1 R B L AH0 T")
    yield "align", partial(_align, model, hum)
    yield "phones", partial(model.phones, hum, rate=_RATE)
    if (folder / FILLER_WORDS).exists():
        yield "spot", partial(model.spot, hum, "zorblat", rate=_RATE)
    if (folder / WORD_NGRAM).exists():
        yield "recognize", partial(model.recognize, hum, rate=_RATE, nbest=2)
    if (folder / WORD_NGRAM).exists() and model._parts.acoustics.kind == "pretrained":
        yield "transcribe", partial(_transcribe, model, hum)
    understand = partial(model.understand, hum, rate=_RATE)
    for domain in domains:
        yield f"understand, {domain.name}", partial(understand, domain=domain)
    if (folder / MORPH_NGRAM).exists():
        general = partial(understand, domain=domains[0], first_stage="general")
        yield "the general first stage", general
