"""The names that several tables use, and the papers' claims as angie.scoring judges them."""

from __future__ import annotations

from typing import Any

from angie.scoring.claims import claims_in
from pages.markdown import with_interval
from pages.registry import Figures, Records

MODELS = {"default": "Default", "large": "`large`"}
SPEECH = {
    "librispeech": "Books",
    "common_voice": "Common Voice",
    "learners": "Learners",
    "children": "Children",
}
KEYWORDS = {"main": "Long", "short": "Short", "confusable": "Confusable", "phrases": "Phrases"}


def claims_of(**parts: Any) -> Records:
    """The claims that some parts of a recipe's results bear on."""
    nothing: Figures = {"systems": {}, "phones": {}, "spotting": {}}
    nothing |= {"lexicons": [], "lexicons_with_model": []}
    return claims_in({**nothing, "settings": {"pronunciation_threshold": 0.05}, **parts})


def claim(claims: Records, *phrases: str) -> Figures:
    """The first whose wording has all these phrases."""
    for own in claims:
        if all(phrase in own["claim"] for phrase in phrases):
            return own
    raise LookupError(f"no claim says {phrases}")


def gain(judged: Figures) -> str:
    return with_interval(judged["gain"], judged["interval"])


def by_bins(counts: dict[str, list[int]], lows: tuple[float, ...]) -> list[str]:
    """From [right, all] under names such as "0.2 to 0.4". A bin that is not there is empty."""
    by_low = {float(name.split()[0]): pair for name, pair in counts.items()}
    return ["{:,} of {:,}".format(*by_low.get(low, (0, 0))) for low in lows]
