"""From written text to the normalised words that were spoken."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from angie.errors import AngieError, InputError, raise_faults
from angie.formats.text import read_lines

Words = list[str]

# Letters that Unicode does not decompose, and the forms that an apostrophe takes.
_FOLDED = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "th", "þ": "th", "ł": "l", "ı": "i"}  # noqa: RUF001
    | dict.fromkeys("\u2018\u2019\u02bc\u00b4`", "'")
)
_SYMBOLS = {"&": "and", "%": "percent", "+": "plus", "=": "equals", "@": "at", "°": "degrees"}
_CURRENCIES = {"$": ("dollar", "cent", "cents"), "£": ("pound", "penny", "pence")}
_CURRENCIES["€"] = ("euro", "cent", "cents")
_ABBREVIATIONS = {"dr": "doctor drive", "st": "saint street", "mt": "mount", "vs": "versus"}
_MARK = re.compile(
    r"(\[[^\[\]]{1,40}\]|<[^<>]{1,40}>|\((?:inaudible|unintelligible|noise|laugh\w*|cough\w*)\))",
    re.IGNORECASE,
)
_NUMBER = r"\d{1,3}(?:,\d{3})+(?!\d)|\d+"
_TOKEN = re.compile(
    rf"""(?P<currency>[$£€])(?P<amount>{_NUMBER})(?:\.(?P<cents>\d\d)(?!\d))?(?!\.?\d)
    | (?P<hour>\d\d?):(?P<minute>[0-5]\d)(?!\d)
    | (?P<ordinal>{_NUMBER})(?:st|nd|rd|th)\b
    | (?P<number>{_NUMBER})(?:\.(?P<decimals>\d+))?(?P<plural>'?s\b)?
    | (?P<initials>(?:[a-z]\.){{2,}})
    | (?P<word>[^\W\d_]+(?:'[^\W\d_]+)*)
    | (?P<symbol>[{"".join(_SYMBOLS)}])""",
    re.VERBOSE,
)


def fold(text: str) -> str:
    """Lower case, without accents, and with plain apostrophes."""
    if text.isascii():
        return text.lower().replace("`", "'")
    decomposed = unicodedata.normalize("NFKD", text.lower().translate(_FOLDED))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter)).lower()


def _say(digits: str, form: str = "cardinal", british: bool = False) -> Words:
    from num2words import num2words

    digits = digits.replace(",", "")
    if len(digits) > 15 or (len(digits) > 1 and digits[0] == "0"):
        return [num2words(int(digit)) for digit in digits]
    words = re.findall("[a-z]+", num2words(int(digits), to=form))
    return [word for word in words if british or word != "and"]


def _money(symbol: str, amount: str, cents: str | None) -> list[Words]:
    unit, one, many = _CURRENCIES[symbol]
    whole = [*_say(amount), unit if amount == "1" else f"{unit}s"]
    if not (cents and int(cents)):
        return [whole]
    rest = [*_say(str(int(cents))), one if int(cents) == 1 else many]
    return [
        [*whole, *rest],
        [*whole, "and", *rest],
        [*whole, *rest[:-1]],
        [*whole[:-1], *_minutes(cents, "")],
    ]


def _number(digits: str, decimals: str | None, plural: str | None) -> list[Words]:
    plain = digits.replace(",", "")
    readings = [_say(digits)]
    if digits == plain and len(digits) in (3, 4) and digits[0] != "0" and not decimals:
        in_pairs = (
            _say(digits, "year")
            if len(digits) == 4
            else [*_say(digits[0]), *_minutes(digits[1:], "hundred")]
        )
        readings.insert(0 if 1100 <= int(digits) < 2100 else 1, in_pairs)
    if 2 < len(plain) <= 15 and plain[0] != "0":
        british = _say(digits, british=True)
        readings += [british, ["a", *british[1:]] if british[0] == "one" else british]
    one_by_one = [word for digit in plain for word in _say(digit)]
    readings += [one_by_one, ["oh" if word == "zero" else word for word in one_by_one]]
    if decimals:
        readings = [
            [*r, "point", *(word for digit in decimals for word in _say(digit))] for r in readings
        ]
    if plural:
        readings = [
            [*r[:-1], re.sub("(?<=x)$", "e", re.sub("y$", "ie", r[-1])) + "s"] for r in readings
        ]
    return readings


def _minutes(digits: str, whole: str) -> Words:
    return [*["oh"] * (int(digits) < 10), *_say(str(int(digits)))] if int(digits) else [whole]


def _readings(token: re.Match[str]) -> list[Words]:
    """The ways to say one piece of text, the commonest first."""
    if word := token["word"]:
        if not word.isascii():
            raise AngieError(f'cannot read "{word}": write it in the Latin alphabet')
        return [[word], *([full] for full in _ABBREVIATIONS.get(word, "").split())]
    if token["currency"]:
        return _money(token["currency"], token["amount"], token["cents"])
    if token["hour"]:
        hour = _say(str(int(token["hour"])))
        return [[*hour, *_minutes(token["minute"], "o'clock")], *[hour] * (token["minute"] == "00")]
    if token["ordinal"]:
        return [_say(token["ordinal"], "ordinal")]
    if token["number"]:
        return _number(token["number"], token["decimals"], token["plural"])
    if token["initials"]:
        return [[f"{letter}." for letter in token["initials"][::2]]]
    return [[_SYMBOLS[token["symbol"]]]]


class Token(NamedTuple):
    """A piece of a transcript. A mark has no readings; a fragment ("th-") ends in a hyphen."""

    written: str
    readings: tuple[tuple[str, ...], ...]


def tokens(text: str) -> list[Token]:
    """What was spoken, each piece with the whole stretch between spaces that it was written in."""
    found = []
    for number, part in enumerate(_MARK.split(text)):
        if number % 2:
            found.append(Token(part, ()))
            continue
        for written in part.split():
            folded = fold(written)
            if re.fullmatch("[a-z]+-", folded):
                found.append(Token(written, ((folded,),)))
                continue
            for piece in _TOKEN.finditer(folded):
                found.append(Token(written, tuple(dict.fromkeys(map(tuple, _readings(piece))))))
    return found


def spoken_words(text: str) -> list[str]:
    """The words of a transcript, with numbers in their commonest spoken form.

    Punctuation and marks such as [laughs] give none. The letters of an initialism keep their dot.
    """
    return [
        word.rstrip("-") for token in tokens(text) if token.readings for word in token.readings[0]
    ]


def read_tokens(path: Path) -> list[Token]:
    found: list[Token] = []
    faults: list[AngieError] = []
    for number, line in read_lines(path):
        try:
            found += tokens(line)
        except AngieError as error:
            faults.append(InputError(path, str(error), number))
    raise_faults(faults)
    return found
