"""From speech or text to a meaning."""

from __future__ import annotations

from pages.markdown import error
from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import MODELS, by_bins

# Each task's title, and the share that is shown of it.
_TASKS = {
    "commands": ("Speech Commands as a ten-word domain: right", "right"),
    "other words": ("Its other words and noise: accepted", "accepted"),
    "digits": ("an4's digits, trimmed and at 8 kHz, a domain never tuned on: right", "right"),
    "orders": ("Real coffee orders: exact", "right"),
    "noisy orders": ("The same at 12 dB of kitchen noise", "right"),
    "orders, general first stage": ("The clean ones with the general first stage", "right"),
    "negated orders": ("Orders with a negation spliced in: accepted", "accepted"),
    "prose": ("Prose, with three domains loaded: accepted", "accepted"),
    "towns by population": ("Listed towns drawn by population, **synthetic**: right", "right"),
    "towns": ("Listed towns drawn uniformly, **synthetic**: right", "right"),
    "flights": ("Flight queries, **synthetic**: the meaning that they have when typed", "right"),
}
_TOWNS = {
    "listed, right": "Small towns that the list has: right",
    "listed, marked unknown": "Those, marked as unknown names",
    "new, marked unknown": "Towns that the list lacks: marked as unknown names",
    "new, spelled right": "Those, spelled right",
    "added, right": "The same towns after `add`: right",
    "there from the start, right": "The same, listed from the start with no weight: right",
}


@table("english")
def understanding(english: Figures) -> Rows:
    both = [english["models"][model]["commands"]["tasks"] for model in MODELS]
    yield "%", "Cases", *MODELS.values()
    for task, (title, share) in _TASKS.items():
        yield title, both[0][task]["total"], *(own[task][share] for own in both)


@table("english")
def confidences(english: Figures) -> Rows:
    bins = "Confidence 0.5 to 0.6", "To 0.7", "To 0.8", "To 0.9", "To 1"
    yield "Meant as understood, of the accepted", *bins
    for model, title in MODELS.items():
        counts = english["models"][model]["commands"]["meant_by_confidence"]
        yield title, *by_bins(counts, (0.5, 0.6, 0.7, 0.8, 0.9))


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
