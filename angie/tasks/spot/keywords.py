"""Keywords as people type them, and lists of them."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path

from angie import limits
from angie.errors import AngieError, InputError, raise_faults
from angie.formats.keywords import keywords_in
from angie.tasks.pronounce.entries import check_spelling
from angie.text.symbols import how_it_is_read, stray_symbol
from angie.text.tokens import spoken_words

_TOO_MANY = f"there are over {limits.KEYWORDS} keywords, which is the limit; split the list"

Phrase = tuple[str, ...]


def _words_of(keyword: str) -> Phrase:
    words = tuple(spoken_words(keyword))
    if not 0 < len(words) <= limits.KEYWORD_WORDS:
        count = f"over {limits.KEYWORD_WORDS} words, which is the limit" if words else "no words"
        raise AngieError(f'"{keyword[:60]}" has {count}')
    for word in words:
        check_spelling(word)
    return words


def read_keywords(path: Path) -> list[str]:
    """A file's words and phrases, checked."""
    faults: list[AngieError] = []
    lines = keywords_in(path)
    if len(lines) > limits.KEYWORDS:
        raise InputError(path, _TOO_MANY, lines[limits.KEYWORDS][0])
    for number, line in lines:
        try:
            _words_of(line)
        except AngieError as error:
            faults.append(InputError(path, str(error), number))
    raise_faults(faults)
    if keywords := [line for _, line in lines]:
        return keywords
    raise InputError(path, "there are no keywords; write one on each line")


def phrases_of(keywords: Sequence[str]) -> dict[Phrase, list[str]]:
    """The different phrases, each with the ways in which it was typed."""
    if not 0 < len(keywords) <= limits.KEYWORDS:
        raise AngieError(_TOO_MANY if keywords else "there are no keywords")
    phrases: dict[Phrase, list[str]] = {}
    for keyword in dict.fromkeys(keywords):
        words = _words_of(keyword)
        phrases.setdefault(words, []).append(keyword)
        if symbol := stray_symbol(keyword, signs_are_spoken=True):
            warnings.warn(how_it_is_read(keyword, symbol, " ".join(words)), stacklevel=2)
    return phrases
