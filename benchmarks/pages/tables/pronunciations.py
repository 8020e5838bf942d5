"""Riley and Ljolje's trees and lexicons."""

from __future__ import annotations

from pages.markdown import accuracy
from pages.registry import Figures, Records, Rows, table
from pages.tables.shared import claim, claims_of, gain

# Each one's title, and its published word accuracy.
_LEXICONS = {
    "phonemic": ("Phonemic", 93.4),
    "single": ("Single phonetic", 94.1),
    "unweighted": ("Multiple, without likelihoods", None),
    "multiple": ("Multiple, with likelihoods", 96.3),
    "angie": ("ANGIE's own", None),
}
_CLAIMS = {"single": "A phonetic lexicon", "multiple": "Several weighted"}


@table("trees")
def trees(figures: Figures) -> Rows:
    def held_out(name: str) -> tuple[float, str]:
        return figures[name]["accuracy"], f"{figures[name]['bits']:.2f}"

    timit = {name: own["rate"] for name, own in figures["timit"].items()}
    measures = "Accuracy, %", "Entropy, bits", "Paper: both", "Phone error on TIMIT, %"
    yield f"On {figures['phonemes']:,} phonemes", *measures
    yield "Without context", *held_out("context_free"), "69, 1.5", timit["context_free"]
    yield "Trees, within words", *held_out("within_words")
    yield "Trees, across words", *held_out("across_words"), "83, 0.8", timit["trees"]
    yield "The nearest path of their network", None, None, None, timit["nearest_path"]


def _compared(lexicons: Records) -> Rows:
    claims, task = claims_of(lexicons=lexicons), lexicons[0]
    yield (
        f"**Closed** task: {task['sentences']} sentences, {task['words']:,} different words, "
        f"perplexity {task['perplexity']:.0f}",
        "Pronunciations a word",
        "Word accuracy, %: first pass",
        "Rescored",
        "Paper",
        "Right sentence in the 10 best, %",
        "Gain, %",
        "Paper",
    )
    for own in lexicons:
        title, published = _LEXICONS[own["kind"]]
        row = [title, own["pronunciations"], 100 - own["first_pass"]["rate"]]
        row += [accuracy(own["rescored"]), published, own["in_nbest"]]
        if own["kind"] in _CLAIMS:
            judged = claim(claims, _CLAIMS[own["kind"]])
            row += [gain(judged), judged["published_gain"]]
        yield row


@table("lexicons")
def lexicons(with_network: Records) -> Rows:
    return _compared(with_network)


@table("lexicons_gaussians")
def lexicons_gaussians(with_gaussians: Records) -> Rows:
    return _compared(with_gaussians)
