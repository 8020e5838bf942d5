"""The two-stage paper's six systems."""

from __future__ import annotations

from collections.abc import Sequence

from pages.markdown import error
from pages.registry import Figures, Rows, table
from pages.tables.shared import claim, gain

_SYSTEMS = {
    "single_stage_unweighted": "1. Single stage, unweighted",
    "single_stage_unweighted_nbest": "2. Its 10 best, parsed",
    "single_stage": "1. Single stage, weighted",
    "single_stage_nbest": "2. Its 10 best, parsed",
    "two_stage_bigram": "3. ANGIE, morph bigram",
    "angie_tina_bigram": "4. ANGIE-TINA, morph bigram",
    "stage_one_trigram": "Stage one alone, morph trigram",
    "two_stage_trigram": "5. ANGIE, morph trigram",
    "angie_tina_trigram": "6. ANGIE-TINA, morph trigram",
}
# Word error and understanding error.
_PUBLISHED = {
    "single_stage_unweighted": (12.3, 19.4),
    "single_stage_unweighted_nbest": (13.4, 17.0),
    "two_stage_bigram": (12.3, 17.0),
    "angie_tina_bigram": (12.6, 14.5),
    "two_stage_trigram": (10.4, 13.4),
    "angie_tina_trigram": (10.7, 12.2),
}
_FAULTS = {
    "vocabulary": "A word is not in the vocabulary",
    "network": "The first stage's network lacks the sentence",
    "search": "The search pruned it, although it scores better",
    "model": "It scores worse",
}


def _rates(results: Figures, system: str, measures: Sequence[str]) -> list[float | None]:
    """A measure is "word", "morph", or a condition of understanding. Not every system has each."""
    own = results["systems"].get(system, {})
    figures = own | own.get("understanding", {})
    return [figures[name]["rate"] if name in figures else None for name in measures]


@table("jupiter", "jupiter_noisy")
def jupiter(usual: Figures, noisy: Figures) -> Rows:
    yield (
        "Error, %: **synthetic** speech, **closed** vocabulary",
        *("Words", "Morphs", "Understanding"),
        *("Noisier: words", "Understanding"),
        *("Paper: words", "Understanding"),
    )
    for system, title in _SYSTEMS.items():
        yield (
            title,
            *_rates(usual, system, ("word", "morph", "all")),
            *_rates(noisy, system, ("word", "all")),
            *_PUBLISHED.get(system, ()),
        )
    typed = usual["transcripts"]
    parsed = f"{typed['full_parses']} of {typed['sentences']} parse in full"
    yield (
        f"The true transcripts, of which {parsed}",
        None,
        None,
        typed["understanding"]["all"]["rate"],
    )


@table("novels", "an4", "coffee", "coffee_noisy")
def real_speech(novels: Figures, an4: Figures, coffee: Figures, noisy: Figures) -> Rows:
    yield (
        "Error, %: real speech",
        *("novels: words", "Morphs", "an4: words", "Morphs"),
        *("coffee: understanding, clean", "At 12 dB", "At 0 dB"),
    )
    for system, title in _SYSTEMS.items():
        yield (
            title,
            *_rates(novels, system, ("word", "morph")),
            *_rates(an4, system, ("word", "morph")),
            *_rates(coffee, system, ("clean", "noisy")),
            *_rates(noisy, system, ("noisy",)),
        )


@table("jupiter", "jupiter_noisy", "novels", "an4", "coffee", "coffee_noisy")
def gains(*results: Figures) -> Rows:
    usual, noisy, novels, an4, coffee, noisy_coffee = results
    baselines = "Gain over the unweighted baseline, %", "Over the weighted one", "Paper"
    yield "Comparison", "Task", "Its error, %", *baselines

    def cells(recipe: Figures, figures: Figures, *phrases: str) -> tuple[object, ...]:
        unweighted = claim(recipe["claims"], "the paper's baseline", *phrases)
        weighted = claim(recipe["claims"], "a baseline with weighted", *phrases)
        return error(figures), gain(unweighted), gain(weighted), unweighted["published_gain"]

    synthetic = {"jupiter": usual, "The noisier jupiter": noisy}
    for task, recipe in {**synthetic, "novels": novels, "an4": an4}.items():
        words = recipe["systems"]["two_stage_trigram"]["word"]
        title = "System 5 over 1, in words" if task == "jupiter" else None
        yield title, task, *cells(recipe, words, "word errors")
    for task, recipe in {**synthetic, "coffee at 12 dB": coffee, "At 0 dB": noisy_coffee}.items():
        condition, phrase = ("all", "") if task in synthetic else ("noisy", "(noisy)")
        meanings = recipe["systems"]["angie_tina_trigram"]["understanding"][condition]
        title = "System 6 over 2, in understanding" if task == "jupiter" else None
        yield title, task, *cells(recipe, meanings, "understanding errors", phrase)


@table("jupiter", "jupiter_noisy", "novels", "an4")
def faults(*results: Figures) -> Rows:
    counts = [own["systems"]["two_stage_trigram"]["wrong_sentences"] for own in results]
    yield "Why system 5's wrong sentences are wrong", "jupiter", "Noisier", "novels", "an4"
    for fault, title in _FAULTS.items():
        yield title, *(own[fault] for own in counts)
