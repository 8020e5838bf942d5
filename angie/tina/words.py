"""Cuts typed text into the words that grammars are written in."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from angie.text.tokens import fold

UNKNOWN = "UNKNOWN"
UNHEARD_OF = "<unheard of>"  # the key of a spoken word that is known only by its sounds
HESITATIONS = frozenset("ah eh er erm hm hmm mhm mm uh uhh uhm um umm".split())
NUMBER_WORDS = frozenset(
    """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety
    hundred thousand million billion half quarter point minus dozen""".split()
)
# Terminals that stand for every word of a form.
FORMS = {
    "DIGITS": re.compile(r"-?[\d,]*\.?\d+"),
    "DIGITS_ORDINAL": re.compile(r"\d+(st|nd|rd|th)"),
    "DIGITS_CLOCK": re.compile(r"\d\d?(:\d\d){1,2}"),
    "DIGITS_DATE": re.compile(r"\d+(/\d+){1,2}"),
    "LETTERS_AND_DIGITS": re.compile(r"\w*\d\w*"),
}
_APOSTROPHE = r"['\u2018\u2019]"
_CLITIC = r"(?:s|d|m|ll|re|ve)\b"
_WORD = re.compile(
    rf"""(?:(?<!\S)-)?(?:\d{{1,3}}(?:,\d{{3}})+(?:\.\d+)?\b | \d+(?:[:/.]\d+)+) | (?<!\S)[-.]\d+\b
    | \d+(?=(?:[ap]\.?m|mins?|hrs?|secs?)\b) | (?:[^\W\d_]\.){{2,}} | [ap]\.m\b
    | {_APOSTROPHE}{_CLITIC} | [^\W_][\w\u0300-\u036f]*(?:{_APOSTROPHE}(?!{_CLITIC})\w+)* | &""",
    re.VERBOSE | re.IGNORECASE,
)


class Word(NamedTuple):
    """`key` is what grammars match; `shape` tells its case, and whether a comma precedes it."""

    key: str
    start: int
    end: int
    shape: str


@lru_cache(10_000)
def form_of(key: str) -> str:
    """The terminal that stands for every word of this one's form; for most words, themselves."""
    forms = (
        name for name, pattern in FORMS.items() if not key.isalpha() and pattern.fullmatch(key)
    )
    return next(forms, key)


def is_of_a_number(key: str) -> bool:
    return key in NUMBER_WORDS or form_of(key) != key


def _key(typed: str) -> str:
    folded = fold(typed)
    return "and" if folded == "&" else folded.replace(".", "") if folded[0].isalpha() else folded


def keys(text: str) -> list[str]:
    return [_key(match[0]) for match in _WORD.finditer(text)]


def split(text: str) -> list[Word]:
    """Case says nothing of the first word, nor in a text that is all in one case."""
    matches = list(_WORD.finditer(text))
    rest = "".join(match[0] for match in matches[1:] if match[0] != "I")
    is_cased = rest != rest.lower() and text != text.upper()
    words, before = [], 0
    for number, match in enumerate(matches):
        typed, shape = match[0], ""
        if is_cased and number and typed[0].isalpha():
            case = (
                "AA" if len(typed) > 1 and typed.isupper() else "Aa" if typed[0].isupper() else "aa"
            )
            shape = "," * ("," in text[before : match.start()]) + case
        words.append(Word(_key(typed), match.start(), match.end(), shape))
        before = match.end()
    return words
