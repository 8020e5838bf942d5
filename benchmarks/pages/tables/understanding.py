"""From speech or text to a meaning."""

from __future__ import annotations

from pages.markdown import error
from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import MODELS, by_bins

# Each task's title. Its cases are commands, or else must be rejected.
_COMMANDS = {
    "commands": "Speech Commands as a ten-word domain",
    "digits": "an4's digits, trimmed and at 8 kHz, a domain never tuned on",
    "orders": "Coffee orders",
    "orders, kitchen": "The same at 12 dB of kitchen noise",
    "orders, city": "In city noise, never fitted on",
    "orders, train": "In a train's noise, never fitted on",
    "orders, talker": "Over another talker, 10 dB down",
    "orders, general first stage": "The clean ones with the general first stage",
    "small grammars": "Random small grammars, **synthetic**",
    "small grammars, at home": "The same across a noisy room",
    "templates": "Home Assistant's full templates with 100 names, **synthetic**",
    "templates, at home": "The same across a noisy room",
    "items": "Everyday things in a wildcard, **synthetic**, **closed**: `things.txt` has them all",
    "items, at home": "The same across a noisy room, **closed**",
    "other items": "Things that it lacks, **synthetic**",
    "other items, at home": "The same across a noisy room",
    "towns by population": "Listed towns drawn by population, **synthetic**",
    "towns": "Listed towns drawn uniformly, **synthetic**",
    "flights": "Flight queries, **synthetic**: the meaning that they have when typed",
}
_OTHERS = {
    "other words": "Speech Commands' other words and noise",
    "negated orders": "Orders with a negation spliced in",
    "orders that the menu lacks": "Orders with a word cut from the grammar, half in noise",
    "near misses": "Near misses of the small grammars and the templates, **synthetic**",
    "near misses, at home": "The same across a noisy room",
    "prose": "Prose, with three domains loaded",
}
_TOWNS = {
    "listed, right": "Small towns that the list has: right",
    "listed, marked unknown": "Those, marked as unknown names",
    "new, marked unknown": "Towns that the list lacks: marked as unknown names",
    "new, spelled right": "Those, spelled right",
    "added, right": "The same towns after `add`: right",
    "there from the start, right": "The same, listed from the start with no weight: right",
}


def _percent(counts: Figures, name: str) -> float:
    return float(100 * counts[name] / counts["total"])


@table("understanding")
def understanding(models: Records) -> Rows:
    yield "Right, and wrongly acted on, %; the rest are rejected", "Cases", *MODELS.values()
    for task, title in _COMMANDS.items():
        both = [model["tasks"][task] for model in models]
        yield title, both[0]["total"], *((_percent(c, "right"), _percent(c, "wrong")) for c in both)


@table("understanding")
def rejection(models: Records) -> Rows:
    yield "Acted on, %", "Cases", *MODELS.values()
    for task, title in _OTHERS.items():
        both = [model["tasks"][task] for model in models]
        yield title, both[0]["total"], *(_percent(counts, "wrong") for counts in both)


@table("understanding")
def confidences(models: Records) -> Rows:
    bins = "Confidence 0.5 to 0.6", "To 0.7", "To 0.8", "To 0.9", "To 1"
    yield "Right, of the accepted", *bins
    for title, model in zip(MODELS.values(), models, strict=True):
        yield title, *by_bins(model["right_by_confidence"], (0.5, 0.6, 0.7, 0.8, 0.9))


@table("commands_sphinx", "commands_whisper")
def command_peers(sphinx: Records, whisper: Records) -> Rows:
    orders = "Orders exact: clean, in noise", "Negated orders accepted"
    yield "%", "Cases of each", "Commands right", "Other words accepted", *orders
    for title, records in (("PocketSphinx", sphinx), ("Whisper base", whisper)):
        right = {own["task"]: round(own["right"]) for own in records if "task" in own}
        yield (
            title,
            one(records, task="commands")["of"],
            right["commands"],
            100 - right["other words"],
            (right["orders"], right["noisy orders"]),
            100 - right["negated orders"],
        )


@table("names")
def names(records: Records) -> Rows:
    (own,) = records
    yield "Default model, **synthetic** speech", "Share"
    for name, title in _TOWNS.items():
        yield title, own[name]


@table("tina")
def typed(tina: Figures) -> Rows:
    weather, flights = both = tina["domains"]["weather"], tina["domains"]["flights"]
    yield "", "weather", "flights"
    yield "Sentences", *(own["sentences"] for own in both)
    yield "Parsed in full", *(own["full_parses"] for own in both)
    yield "Given a frame", *(own["frames"] for own in both)
    yield "Slot F1, with exact spans", weather["slots"]["f1"]
    yield "Understanding error, %", error(weather["understanding_error"])
    perplexities = weather["perplexity"], flights["perplexity"]
    yield "Perplexity: TINA, word trigram", *((own["tina"], own["trigram"]) for own in perplexities)
    yield "Sentences in that perplexity", *(own["sentences"] for own in perplexities)
    yield "Sentences a second, on one core", *(own["sentences_per_second"] for own in both)
