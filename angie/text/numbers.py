"""The ways to say numbers, money and times. Each function gives the commonest reading first."""

from __future__ import annotations

import re

Words = list[str]

CURRENCIES = {
    "$": ("dollar", "cent", "cents"),
    "£": ("pound", "penny", "pence"),
    "€": ("euro", "cent", "cents"),
}
_LONGEST = 15  # digits; a longer number is read digit by digit
_PARTS = {"2": ("half", "halves"), "4": ("quarter", "quarters")}


def say(digits: str, form: str = "cardinal", british: bool = False) -> Words:
    from num2words import num2words

    digits = digits.replace(",", "")
    if len(digits) > _LONGEST or (len(digits) > 1 and digits[0] == "0"):
        return [num2words(int(digit)) for digit in digits]
    words = re.findall("[a-z]+", num2words(int(digits), to=form))
    return [word for word in words if british or word != "and"]


def _one_by_one(digits: str) -> Words:
    return [word for digit in digits for word in say(digit)]


def _last_two(digits: str, zero: str) -> Words:
    return [*["oh"] * (int(digits) < 10), *say(str(int(digits)))] if int(digits) else [zero]


def number(digits: str, decimals: str | None = None, plural: bool = False) -> list[Words]:
    plain = digits.replace(",", "")
    readings = [say(digits) if digits else []]
    if digits == plain and len(digits) in (3, 4) and digits[0] != "0" and not decimals:
        is_year = len(digits) == 4
        in_pairs = (
            say(digits, "year") if is_year else [*say(digits[0]), *_last_two(digits[1:], "hundred")]
        )
        readings.insert(0 if 1100 <= int(digits) < 2100 else 1, in_pairs)
    if 2 < len(plain) <= _LONGEST and plain[0] != "0":
        british = say(digits, british=True)
        readings += [british, ["a", *british[1:]] if british[0] == "one" else british]
    readings += [_one_by_one(plain), ["oh" if w == "zero" else w for w in _one_by_one(plain)]]
    if decimals:
        readings = [[*own, "point", *_one_by_one(decimals)] for own in readings]
    if decimals and len(decimals) == 2 and 0 < len(digits) <= 2 and int(digits) and not plural:
        readings += clock(digits, decimals)  # "4.30" may be a time or a price
    if plural:
        return [
            [*r[:-1], re.sub("(?<=x)$", "e", re.sub("y$", "ie", r[-1])) + "s"] for r in readings
        ]
    return readings


def fraction(above: str, below: str, after_whole: bool) -> list[Words]:
    """Such as 3/4, which may be a date as well."""
    ordinal = say(below, "ordinal")
    one, many = _PARTS.get(below, (ordinal[-1], f"{ordinal[-1]}s"))
    tops = [["a"], ["one"]] if above == "1" else [say(above)]
    parts = [
        [*["and"] * after_whole, *top, *ordinal[:-1], one if above == "1" else many] for top in tops
    ]
    as_numbers = [[*say(above), *say(below)]]
    return parts + as_numbers if 0 < int(above) < int(below) <= 16 else as_numbers


def money(symbol: str, amount: str, decimals: str | None, scale: str | None) -> list[Words]:
    unit, one, many = CURRENCIES[symbol]
    if scale or (decimals and len(decimals) != 2):
        return [
            [*own, *[scale or ""] * bool(scale), f"{unit}s"] for own in number(amount, decimals)
        ]
    whole = [*say(amount), unit if amount == "1" else f"{unit}s"]
    if not (decimals and int(decimals)):
        return [[*own, whole[-1]] for own in [say(amount), *number(amount)]]
    rest = [*say(str(int(decimals))), one if int(decimals) == 1 else many]
    if amount == "0":
        return [rest]
    return [
        [*whole, *rest],
        [*whole, "and", *rest],
        [*whole, *rest[:-1]],
        [*whole[:-1], *_last_two(decimals, "")],
    ]


def span(first: str, second: str) -> list[Words]:
    """The second of two numbers with a dash between: a range, or else a score or a code."""
    plain = number(second)
    ranged = [[word, *own] for word in ("to", "through") for own in plain[:2]]
    low, high = (int(own.replace(",", "")) for own in (first, second))
    is_code = (len(first), len(second)) == (3, 4) or (second[0] == "0" and len(first) != 4)
    is_years = len(first) == 4 and len(second) == 2
    return ranged + plain if (low < high or is_years) and not is_code else plain + ranged


def clock(hour: str, minute: str) -> list[Words]:
    said = say(str(int(hour)))
    return [[*said, *_last_two(minute, "o'clock")], *[said] * (minute == "00")]
