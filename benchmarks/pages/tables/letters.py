"""Letters into sounds, and back."""

from __future__ import annotations

from pages.markdown import accuracy, error
from pages.registry import Figures, Records, Rows, one, table


@table("letters", "cmudict")
def letters(bundled: Records, recipe: Records) -> Rows:
    _, g2p, p2g = recipe
    yield "Error, %: words; symbols", "Bundled", "The 1996 paper's system"
    for title, direction, scoring, paper in (
        ("Letter-to-sound, stress ignored", "g2p", "without_stress", g2p),
        ("Letter-to-sound, with stress", "g2p", "with_stress", g2p),
        ("Sound-to-letter", "p2g", "letters", p2g),
    ):
        systems = one(bundled, direction=direction)[scoring], paper[scoring]
        yield title, *(f"{error(own['word'])}; {own['symbol']['rate']:.1f}" for own in systems)


@table("brown")
def brown(recipe: Records) -> Rows:
    def accuracies(own: Figures) -> str:
        return f"{accuracy(own['word'])}; {100 - own['symbol']['rate']:.1f}"

    words, g2p, p2g = recipe
    sizes = f"{words['train']:,} words to train, {words['test']:,} to test"
    yield "Accuracy, %: words; symbols", "Published", f"Here: {sizes}"
    yield "Letter-to-sound", "69.4; 91.5", accuracies(g2p["paper_scoring"])
    yield "Sound-to-letter", "53.2; 89.2", accuracies(p2g["letters"])
