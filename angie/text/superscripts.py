"""What is written above the line: a footnote's mark, which nobody says, or a power."""

from __future__ import annotations

import re

from angie.text import numbers
from angie.text.numbers import Words

_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_ON_THE_LINE = str.maketrans(_DIGITS + "⁻", "0123456789-")
# Numbers, also in a list or a range, unless they are a fraction's upper half; a letter after a
# word; and the signs of a trade mark.
_MARK = re.compile(
    rf"⁻?[{_DIGITS}]++(?:[,⁻\u2013-][{_DIGITS}]+)*(?![\u2044/][\d₀-₉])"
    r"|(?:(?<=[^\W\d_]{3})|(?<=[.,;:!?]))[ᵃᵇᶜᵈᵉᶠ](?!\w)|[™℠]"
)
_LENGTHS = {
    f"{symbol}m": (f"{prefix}meter", f"{prefix}meters")
    for symbol, prefix in {"": "", "k": "kilo", "c": "centi", "m": "milli"}.items()
} | {"ft": ("foot", "feet"), "yd": ("yard", "yards"), "mi": ("mile", "miles")}
# A longer number is more likely a year with a footnote.
_POWER = re.compile(
    rf"""(?P<base>(?<![^\W\d_])(?:(?P<length>{"|".join(_LENGTHS)})|mc|(?<!['\u2019.])[b-zB-HJ-Z])
    | (?<![\d,.$£€])\d{{1,3}}(?:\.\d+)?)
    (?P<exponent>⁻?[{_DIGITS}]{{1,3}})(?![{_DIGITS}]|[\u2044/][\d₀-₉])""",
    re.VERBOSE,
)
_NAMES = {"2": ("squared", "square"), "3": ("cubed", "cubic")}


def without_marks(written: str) -> str:
    """So "harbour³" gives "harbour". A power goes as well, so look for that first."""
    return written if written.isascii() else _MARK.sub(" ", written).strip()


def power_in(written: str) -> re.Match[str] | None:
    """The first `base` with an `exponent`. A base is a unit of length, a letter or a number."""
    return None if written.isascii() else _POWER.search(written)


def raised(power: re.Match[str], base: list[Words], amount: str) -> list[Words]:
    """The readings of a power, from those of its base. The last say no exponent, for a footnote.

    `amount` is the number that is written before it.
    """
    exponent = power["exponent"].translate(_ON_THE_LINE)
    digits, minus = exponent.lstrip("-"), ["minus"] * exponent.startswith("-")
    endings = [
        ["to", "the", *minus, *numbers.say(digits, "cardinal" if minus else "ordinal")],
        ["to", "the", "power", "of", *minus, *numbers.say(digits)],
    ]
    measures: list[Words] = []
    if exponent in _NAMES:
        participle, adjective = _NAMES[exponent]
        endings = [[participle], *endings]
        if length := _LENGTHS.get(power["length"]):
            one, many = ([adjective, name] for name in length)
            measures = [one] if amount == "1" else [many, one]
    return [*measures, *([*said, *ending] for said in base[:2] for ending in endings), *base]
