"""Symbols that have no reading where they stand, such as the "!" of "P!nk"."""

from __future__ import annotations

import re

from angie.text.tokens import fold

# What belongs to ordinary spelling, or to a sentence's punctuation. All is folded by now.
_SPELLING = re.compile(
    r"""[\w\s'"\u201c\u201d\u00ab\u00bb.&\u2012-\u2014\u2212-]+
    | (?<=\d)[,:/\u2044](?=\d) | [,:;!?)]+(?!\w) | (?<!\w)[(\u00a1\u00bf]""",
    re.VERBOSE,
)
# What `tokens` has words for, where it is meant so.
_SPOKEN = re.compile(
    r"[$£€#](?=\d)|(?<=\d)[%°]|(?<![a-z])[+=@\u00d7§%]|[+=\u00d7](?![a-z])|@(?=[\w-]+\.\w)"
)


def stray_symbol(text: str, signs_are_spoken: bool) -> str | None:
    """The first one. `signs_are_spoken` says that such as "$5" and "5%" are read aloud."""
    folded = fold(text)
    at = 0
    while at < len(folded):
        plain = _SPELLING.match(folded, at) or (signs_are_spoken and _SPOKEN.match(folded, at))
        if not plain:
            return folded[at]
        at = plain.end()
    return None


def how_it_is_read(text: str, symbol: str, words: str) -> str:
    return f'"{text[:60]}" has the symbol "{symbol}", and is read as "{words[:100]}"'
