"""The 39 classes of Lee and Hon (1989), on which phone error is customarily counted."""

from __future__ import annotations

from collections.abc import Iterable

_FOLDED = {
    **{"ao": "aa", "ax": "ah", "ax-h": "ah", "axr": "er", "hv": "hh", "ix": "ih", "el": "l"},
    **{"em": "m", "en": "n", "nx": "n", "eng": "ng", "zh": "sh", "ux": "uw", "tr": "t"},
    **dict.fromkeys(("pcl", "tcl", "kcl", "bcl", "dcl", "gcl", "scl", "epi"), "sil"),
}
_UNSCORED = ("q", "sil", "h#", "pau")


def phone_class(phone: str) -> str | None:
    """Closures share the class `sil`. Pauses and glottal stops are not scored."""
    return None if phone in _UNSCORED else _FOLDED.get(phone, phone)


def fold_phones(phones: Iterable[str]) -> list[str]:
    return [folded for phone in phones if (folded := phone_class(phone))]
