"""Capitals and punctuation for words that the decoder did not write."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from angie.tasks.transcribe.words import Word, closes_sentence
from angie.text.abbreviations import ends_sentence

IsCommon = Callable[[Word], bool]


def closing_of(word: Word) -> str:
    """The punctuation after it. The dot of a title or of initials is part of the word."""
    bare = word.written.rstrip(".,?!;:")
    closing = word.written[len(bare) :]
    has_initials = re.search(r"\.[^\W\d]$", bare)
    is_short_form = has_initials or closing[1:2] == "," or not ends_sentence(f"{bare}.")
    return closing.removeprefix(".") if is_short_form else closing


def with_closing(word: Word, closing: str) -> Word:
    if closing == closing_of(word):
        return word
    bare = word.written.removesuffix(closing_of(word))
    written = bare + (closing.removeprefix(".") if bare.endswith(".") else closing)
    return word._replace(written=written, runs_on=False)


def _capitalised(word: Word) -> Word:
    """A name such as "iPhone" stays."""
    first, rest = word.written[:1], word.written[1:]
    return word if rest[:1].isupper() else word.as_written(first.upper() + rest)


def _within_sentence(word: Word, is_name: bool) -> Word:
    if re.fullmatch(r"(?:[a-z]\.)+(?:'s)?\W*|i(?:'\w+)?\W*", word.written):
        return word.as_written(re.sub(r"^i|[a-z]\.", lambda found: found[0].upper(), word.written))
    if is_name:
        return _capitalised(word)
    is_plain = re.fullmatch(r"(?!I\b)[A-Z][a-z'-]*[.,?!;:]*", word.written)
    return word.as_written(word.written.lower()) if is_plain else word


def cased(
    before: Word | None, words: Sequence[Word], is_name: Callable[[Word], bool]
) -> list[Word]:
    """Words that follow `before`, or else begin the text."""
    done = []
    for word in words:
        if not word.has_known_case:
            word = _within_sentence(word, is_name(word))
        if before is None or closes_sentence(before):
            word = _capitalised(word)
        done.append(before := word)
    return done


def _punctuated(
    left: Sequence[Word], old: Sequence[Word], new: Sequence[Word]
) -> Iterator[list[Word]]:
    """`left` and `new`, closed by the punctuation of `old`, or else by that of `left`."""
    words = [*left, *new]
    closing = closing_of(old[-1]) if old else ""
    if not words or not closing or any(word.written == old[-1].written for word in new):
        yield words
    elif closing_of(words[-1]):
        yield words
        yield [*words[:-1], with_closing(words[-1], closing)]
    else:
        yield [*words[:-1], with_closing(words[-1], closing)]
        if not new or closing == ",":
            yield words
    if left and new and not old and (moved := closing_of(left[-1])):
        yield [with_closing(left[-1], ""), *new[:-1], with_closing(new[-1], moved)]


def ways_to_write(
    left: Sequence[Word],
    old: Sequence[Word],
    new: Sequence[Word],
    right: Sequence[Word],
    is_common: IsCommon,
) -> list[list[Word]]:
    """Of `new` in place of `old`. `left` and `right` have one word or none, and are in each way."""
    if [word.written for word in new] == [word.written for word in old]:
        return [[*left, *new, *right]]
    ways: dict[tuple[str, ...], list[Word]] = {}
    for words in _punctuated(left, old, new):
        kept, rest = words[: len(left)], [*words[len(left) :], *right]
        rare = [word for word in rest if not word.has_known_case and not is_common(word)]
        for names in ([], rare, *([word] for word in rare if len(rare) == 2)):
            way = [*kept, *cased(kept[-1] if kept else None, rest, names.__contains__)]
            ways.setdefault(tuple(word.written for word in way), way)
    return list(ways.values())


def tidied(words: Sequence[Word], is_common: IsCommon) -> list[Word]:
    """The last touches to a passage: each sentence has a capital, also if a filler begins it."""
    return cased(None, words, lambda word: word.written[:1].isupper() and not is_common(word))
