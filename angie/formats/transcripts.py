"""From written text to the normalised words that were spoken."""

from __future__ import annotations

import re
import unicodedata

from angie.errors import AngieError

# Letters that Unicode does not decompose, and the forms that an apostrophe takes.
_FOLDED = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "th", "þ": "th", "ł": "l", "ı": "i"}  # noqa: RUF001
    | dict.fromkeys("\u2018\u2019\u02bc\u00b4`", "'")
)
_SYMBOLS = {"&": "and", "%": "percent", "+": "plus", "=": "equals", "@": "at", "°": "degrees"}
_CURRENCIES = {"$": ("dollar", "cent", "cents"), "£": ("pound", "penny", "pence")}
_CURRENCIES["€"] = ("euro", "cent", "cents")
_MARK = re.compile(
    r"\[[^\[\]]*\]|<[^<>]*>|\((?:inaudible|unintelligible|laugh\w*|noise|cough\w*)\)"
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


def _say(digits: str, form: str = "cardinal") -> list[str]:
    from num2words import num2words

    digits = digits.replace(",", "")
    if len(digits) > 15 or (len(digits) > 1 and digits[0] == "0"):
        return [num2words(int(digit)) for digit in digits]
    return [word for word in re.findall("[a-z]+", num2words(int(digits), to=form)) if word != "and"]


def _money(symbol: str, amount: str, cents: str | None) -> list[str]:
    unit, one, many = _CURRENCIES[symbol]
    words = [*_say(amount), unit if amount == "1" else f"{unit}s"]
    if cents and int(cents):
        words += [*_say(str(int(cents))), one if int(cents) == 1 else many]
    return words


def _number(digits: str, decimals: str | None, plural: str | None) -> list[str]:
    is_year = digits.isdecimal() and len(digits) == 4 and 1100 <= int(digits) < 2100
    words = _say(digits, "year" if is_year and not decimals else "cardinal")
    if decimals:
        words += ["point", *(word for digit in decimals for word in _say(digit))]
    if plural:
        words[-1] = re.sub("(?<=x)$", "e", re.sub("y$", "ie", words[-1])) + "s"
    return words


def _spoken(token: re.Match[str]) -> list[str]:
    if token["word"]:
        if not token["word"].isascii():
            raise AngieError(f'cannot read "{token["word"]}": write it in the Latin alphabet')
        return [token["word"]]
    if token["currency"]:
        return _money(token["currency"], token["amount"], token["cents"])
    if token["hour"]:
        minute = int(token["minute"])
        minutes = [*["oh"] * (minute < 10), *_say(str(minute))] if minute else ["o'clock"]
        return [*_say(str(int(token["hour"]))), *minutes]
    if token["ordinal"]:
        return _say(token["ordinal"], "ordinal")
    if token["number"]:
        return _number(token["number"], token["decimals"], token["plural"])
    if token["initials"]:
        return [f"{letter}." for letter in token["initials"][::2]]
    return [_SYMBOLS[token["symbol"]]]


def spoken_words(text: str) -> list[str]:
    """The words of a transcript, with numbers in their commonest spoken form.

    Punctuation and marks such as [laughs] give none. The letters of an initialism keep their dot.
    """
    return [
        word for token in _TOKEN.finditer(_MARK.sub(" ", fold(text))) for word in _spoken(token)
    ]
