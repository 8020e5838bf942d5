"""Predicting phones, finding their boundaries, and recognising them."""

from __future__ import annotations

from pages.markdown import with_interval
from pages.registry import Figures, Rows, table
from pages.tables.shared import MODELS, claim, claims_of, gain

_UNITS = {
    "pseudo_diphthongs": "Pseudo-diphthongs",
    "onset_clusters": "Onset clusters",
    "function_words": "Function words' own phonemes",
    "suffixes": "Suffixes and inflections",
    "units_of_the_papers_kinds": "Those four together, which are the paper's",
    "syllables": "The commonest syllables, which the paper lacks",
}
_SETS = {"test": "books", "timit": "TIMIT"}
_SYSTEMS = {
    "bigram": "Phone bigram",
    "angie": "ANGIE",
    "angie_with_durations": "With durations",
    "best_first": "Best-first search",
}


@table("perplexity", "an4", "jupiter")
def perplexity(books: Figures, an4: Figures, jupiter: Figures) -> Rows:
    titles = "ANGIE with its units", "Without", "Phone bigram", "Phone trigram"
    yield "Perplexity", *titles, "Gain over the trigram, %"
    for title, figures, claims in (
        ("Books", books, claims_of(perplexity=books)),
        ("an4", an4["perplexity"], an4["claims"]),
        ("jupiter, **synthetic**", jupiter["perplexity"], jupiter["claims"]),
    ):
        levels = (f"{figures[own]:.2f}" for own in ("with_units", "angie", "bigram", "trigram"))
        yield title, *levels, gain(claim(claims, "perplexity", "trigram"))
    yield "The 1996 paper, on flight queries", "7.15", None, "14.91", "9.20", 22.3


@table("perplexity")
def units(books: Figures) -> Rows:
    yield "Units, on the books", "Number", "Perplexity"
    for kind, title in _UNITS.items():
        yield title, books["units"][kind]["units"], f"{books['units'][kind]['perplexity']:.2f}"


@table("landmarks")
def landmarks(groups: Figures) -> Rows:
    yield (
        "Speakers",
        "Landmarks a second",
        "Boundaries within 10 ms of one, %",
        "Of an even grid, %",
    )
    for name, title in (("all", "All"), ("dr5 to dr8", "dr5 to dr8, where nothing was tuned")):
        own = groups[name]
        yield title, own["per_second"], own["within_10_ms"], own["grid_within_10_ms"]


def _phone_errors(scorer: str, errors: Figures) -> Rows:
    for name, title in _SETS.items():
        bigram, *others = (errors[name][system] for system in _SYSTEMS)
        baseline = with_interval(bigram["rate"], bigram["interval"])
        yield f"{scorer}, {title}", baseline, *(own["rate"] for own in others)


@table("english")
def phones(english: Figures) -> Rows:
    yield "Phone error, %", *_SYSTEMS.values()
    for model, title in MODELS.items():
        yield from _phone_errors(title, english["models"][model]["phones"]["errors"])


@table("phones_gaussians")
def phones_gaussians(gaussians: Figures) -> Rows:
    yield "Phone error, %", *_SYSTEMS.values()
    yield from _phone_errors("Gaussians", gaussians["errors"])
    yield "The 1996 paper", 40, None, None, 36
