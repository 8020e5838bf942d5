"""From written text to the normalised words that were spoken."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterable
from pathlib import Path
from typing import NamedTuple

from angie.errors import AngieError, Faults, InputError, raise_faults
from angie.formats import limits, numbers
from angie.formats.numbers import Words
from angie.formats.text import lines_of, read_text
from angie.formats.textgrid import Turn, is_textgrid, read_turns

# Letters that Unicode does not decompose, and the forms that an apostrophe takes.
_FOLDED = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "th", "þ": "th", "ł": "l", "ı": "i"}  # noqa: RUF001
    | dict.fromkeys("\u2018\u2019\u02bc\u00b4`", "'")
    | {"\u00ad": "", "\u02bb": "", "\u00b5": "micro"}
)
_SYMBOLS = {"&": "and", "%": "percent", "+": "plus", "=": "equals", "@": "at", "°": "degrees"}
_ABBREVIATIONS = {"dr": "doctor drive", "st": "saint street", "mt": "mount", "vs": "versus"}
_SOUNDS = r"inaudible|unintelligible|crosstalk|pause|silence|noise|music|applause|laugh|cough|sigh"
_MARK = re.compile(
    rf"(\[[^\[\]]{{1,200}}\]|\{{[^{{}}]{{1,200}}\}}|<[^<>\s][^<>]{{0,40}}(?<!\s)>|\((?:{_SOUNDS})\w*\))",
    re.IGNORECASE,
)
# Between spaces, but for "$5 million".
_WRITTEN = re.compile(r"\S*[$£€][\d.,]+ (?i:thousand|[mb]illion|trillion)\b\S*|\S+")
_FRACTION = re.compile("[¼-¾⅐-⅞]")
_NUMBER = r"\d{1,3}(?:,\d{3})+(?!\d)|\d+"
_TOKEN = re.compile(
    rf"""(?P<currency>[$£€])(?P<amount>{_NUMBER})(?:\.(?P<cents>\d+))?(?:[ ](?P<scale>[a-z]+))?
    | (?P<hour>\d\d?):(?P<minute>[0-5]\d)(?!\d)
    | (?P<whole>(?<=\d)[ ])?(?<![/\d])(?P<above>\d\d?)/(?P<below>\d\d?)(?![/\d])
    | (?P<ordinal>{_NUMBER})(?:st|nd|rd|th)\b
    | (?P<number>{_NUMBER}|^(?=\.\d))(?:\.(?P<decimals>\d+))?(?P<plural>'?s\b)?
    | (?P<initials>(?:[a-z]\.)+[a-z](?![a-z])\.?|(?<=\d)[ap]m\b)(?P<possessive>'s\b)?
    | (?P<word>[^\W\d_]+(?:'[^\W\d_]+)*)
    | (?P<symbol>[{"".join(_SYMBOLS)}]|^[-\u2212](?=\d))""",
    re.VERBOSE,
)


def fold(text: str) -> str:
    """Lower case, without accents, and with plain apostrophes."""
    if text.isascii():
        return text.lower().replace("`", "'")
    decomposed = unicodedata.normalize("NFKD", text.lower().translate(_FOLDED))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter)).lower()


def _readings(token: re.Match[str]) -> list[Words]:
    """The ways to say one piece of text, the commonest first."""
    if word := token["word"]:
        if not word.isascii():
            raise AngieError(f'cannot read "{word}": write it in the Latin alphabet')
        return [[word], *([full] for full in _ABBREVIATIONS.get(word, "").split())]
    if token["currency"]:
        return numbers.money(*token.group("currency", "amount", "cents", "scale"))
    if token["hour"]:
        return numbers.clock(token["hour"], token["minute"])
    if token["above"]:
        return numbers.fraction(token["above"], token["below"], bool(token["whole"]))
    if token["ordinal"]:
        return [numbers.say(token["ordinal"], "ordinal")]
    if token["number"] is not None:
        return numbers.number(token["number"], token["decimals"], bool(token["plural"]))
    if token["initials"]:
        *before, last = (f"{letter}." for letter in token["initials"].replace(".", ""))
        return [[*before, last + (token["possessive"] or "")]]
    return [[_SYMBOLS.get(token["symbol"], "minus")]]


class Token(NamedTuple):
    """A piece of a transcript. A mark has no readings; a fragment ("th-") ends in a hyphen."""

    written: str
    readings: tuple[tuple[str, ...], ...]


def tokens(text: str, known: Container[str] = ()) -> list[Token]:
    """What was spoken, each piece with the whole stretch between spaces that it was written in.

    A stretch that is `known` stays in one piece.
    """
    found = []
    for number, part in enumerate(_MARK.split(text)):
        if number % 2:
            found.append(Token(part, ()))
            continue
        for written in _WRITTEN.findall(part):
            if len(written) > limits.WORD_LETTERS:
                cause = f"is longer than {limits.WORD_LETTERS} letters, which is the limit"
                raise AngieError(f'"{written[:30]}..." {cause}')
            folded = fold(_FRACTION.sub(r" \g<0>", written)).replace("\u2044", "/")
            forms = (folded, re.sub(r"^\W+|\W+$", "", folded))
            if whole := next((form for form in forms if form in known), None):
                found.append(Token(written, ((whole,),)))
            elif fragment := re.fullmatch(r"\W?([a-z]+-)[,.]?", folded):
                found.append(Token(written, ((fragment[1],),)))
            else:
                pieces = map(_readings, _TOKEN.finditer(folded))
                found += [Token(written, tuple(dict.fromkeys(map(tuple, own)))) for own in pieces]
    return found


def spoken_words(text: str) -> list[str]:
    """The words of a transcript, with numbers in their commonest spoken form.

    Punctuation and marks such as [laughs] give none. The letters of an initialism keep their dot.
    """
    return [
        word.rstrip("-") for token in tokens(text) if token.readings for word in token.readings[0]
    ]


class Transcript(NamedTuple):
    """A TextGrid's turns each come with the end of their tokens; plain text has no turns."""

    tokens: list[Token]
    turns: list[tuple[Turn, int]]
    unread_tiers: list[str]


def transcript_from(
    lines: Iterable[tuple[int, str]], source: str | Path, known: Container[str]
) -> tuple[list[Token], list[int]]:
    """The lines' tokens, and how many there are up to the end of each line."""
    found: list[Token] = []
    faults: list[AngieError] = []
    ends = []
    for number, line in lines:
        try:
            if len(found) + line.count(" ") - line.count("  ") > limits.TRANSCRIPT_WORDS:
                cause = f"a transcript may have {limits.TRANSCRIPT_WORDS:,} words; cut it up"
                raise_faults([InputError(source, cause, number)])
            found += tokens(line, known)
        except Faults:
            raise
        except AngieError as error:
            faults.append(InputError(source, str(error), number))
        ends.append(len(found))
    raise_faults(faults)
    return found, ends


def read_transcript(path: Path, known: Container[str] = ()) -> Transcript:
    text = read_text(path, limits.TRANSCRIPT_MEGABYTES)
    if not is_textgrid(text) and path.suffix.lower() != ".textgrid":
        return Transcript(transcript_from(lines_of(text), path, known)[0], [], [])
    turns, unread = read_turns(text, path)
    found, ends = transcript_from(((turn.line, turn.text) for turn in turns), path, known)
    return Transcript(found, list(zip(turns, ends, strict=True)), unread)
