"""From written text to the normalised words that were spoken."""

from __future__ import annotations

import contextlib
import re
import unicodedata
from collections.abc import Container
from typing import NamedTuple

from angie import limits
from angie.errors import AngieError
from angie.text import abbreviations, numbers, superscripts
from angie.text.numbers import Words
from angie.text.stutters import Stutter, stutter_in

# The soft hyphen, and the characters that join letters or set their direction.
INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"), "")
# Letters that Unicode does not decompose, and the forms that an apostrophe and a hyphen take.
_FOLDED = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "th", "þ": "th", "ł": "l", "ı": "i"}  # noqa: RUF001
    | dict.fromkeys("\u2018\u2019\u02bc\u00b4`", "'")
    | dict.fromkeys("\u2010\u2011", "-")
    | {"\u02bb": "", "\u00b5": "micro"}
)
_FOLDED |= INVISIBLE
_SYMBOLS = {"&": "and", "%": "percent", "+": "plus", "=": "equals", "@": "at", "°": "degrees"}
_SYMBOLS |= {"\u00d7": "times", "§": "section", "#": "number"}
_SCALES = {"k": "thousand", "m": "million", "bn": "billion"}
_SOUNDS = r"inaudible|unintelligible|crosstalk|pause|silence|noise|music|applause|laugh|cough|sigh"
_MARK = re.compile(
    rf"(\[[^\[\]]{{1,200}}\]|\{{[^{{}}]{{1,200}}\}}|<[^<>\s@][^<>@]{{0,200}}(?<!\s)>|\((?:{_SOUNDS})\w*\))",
    re.IGNORECASE,
)
# What brackets may hold that is surely not said: a sound's name, a code, a time or a footnote.
_NOT_SAID = re.compile(
    rf"(?:{_SOUNDS}|chuckl|breath|sniff|vocalized)[\w-]*[\s\d:.]*|unk|sil|spn|sic|xxx|yyy|www"
    r"|lg|ns|br|cg|ls|sl|[\W\d_]*|[/=*+:%].*",
    re.IGNORECASE,
)
_ADDRESS = re.compile(
    r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+|(?:https?://|www\.)\S*\w"
    r"|(?:[\w-]+\.)+(?:com|org|net|edu|gov|io|uk)\b(?:/\S*\w)?"
)
_IN_ADDRESSES = {".": ["dot"], "@": ["at"], "/": ["slash"], "_": ["underscore"], "+": ["plus"]}
_IN_ADDRESSES |= {"-": ["dash", "hyphen"], ":": ["colon"]}
# The sign that a line is repeated, such as "(x2)" or "[repeat 3 times]".
_TIMES = r"[x\u00d7] ?\d\d?|\d\d? ?[x\u00d7]"
_REPEAT = re.compile(
    rf"[(\[{{] ?(?:(?:repeat )?(?:{_TIMES})|repeat(?: twice| \d times)?) ?[)\]}}]", re.IGNORECASE
)
_BARE_REPEAT = re.compile(r"(?<=[^\d\s] )(?:[x\u00d7]\d|\d[x\u00d7])$")
# A footnote's number that has lost its height, as in "harbour.3", or is typed as "harbour^3".
_FLAT_FOOTNOTE = re.compile(
    r"(?P<word>\W*[^\W\d_]{4,}(?:[.,;!?]['\"\u2019\u201d)]?|['\"\u2019\u201d)][.,;!?]|\^))"
    r"(?P<number>\d{1,3})[.,;]?"
)
# Between spaces, but for "$5 million".
_WRITTEN = re.compile(r"\S*[$£€][\d.,]+ (?i:thousand|[mb]illion|trillion)\b\S*|\S+")
_FRACTION = re.compile("[¼-¾⅐-⅞]|[¹²³⁴-⁹][\u2044/]")
_NUMBER = r"\d{1,3}(?:,\d{3})+(?!\d)|\d+"
_TOKEN = re.compile(
    rf"""(?P<currency>[$£€])(?P<amount>{_NUMBER})(?:\.(?P<cents>\d+))?
      (?:[ ](?P<scale>[a-z]+)|(?P<short_scale>k|m|bn)\b)?
    | (?P<year>[12]\d\d\d)-(?P<month>0[1-9]|1[0-2])-(?P<day>0[1-9]|[12]\d|3[01])(?!\d)
    | (?<=\d)[-\u2013](?P<until>{_NUMBER})(?![-\u2013:/\d]|[.,]\d|st|nd|rd|th|'?s\b)
    | (?<=\d)(?P<dash>\u2013|-(?=[$£€]|\d+[:.]\d))(?=[$£€\d])
    | (?<=\d)(?P<unit>{abbreviations.UNIT})(?![\w/])
    | (?P<hour>\d\d?):(?P<minute>[0-5]\d)(?!\d)
    | (?P<whole>(?<=\d)[ ])?(?<![/\d])(?P<above>\d\d?)/(?P<below>\d\d?)(?![/\d])
    | (?P<ordinal>{_NUMBER})(?:st|nd|rd|th)\b
    | (?P<number>{_NUMBER}|^(?=\.\d))(?:\.(?P<decimals>\d+))?(?P<plural>'?s\b)?
    | (?P<initials>(?:[a-z]\.)+[a-z](?![a-z])\.?|(?<=\d)[ap]m\b)(?P<possessive>'s\b)?
    | (?P<word>[^\W\d_]+(?:'[^\W\d_]+)*)
    | (?P<symbol>[{re.escape("".join(_SYMBOLS))}](?<![#])|[#](?=\d)|^[-\u2212](?=\d))""",
    re.VERBOSE,
)


def fold(text: str) -> str:
    """Lower case, without accents, and with plain apostrophes."""
    if text.isascii():
        return text.lower().replace("`", "'")
    decomposed = unicodedata.normalize("NFKD", text.lower().translate(_FOLDED))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter)).lower()


class ForeignWord(AngieError):
    """A word in another script."""


def _number_before(token: re.Match[str]) -> str:
    found = re.search(r"\d[\d,.]*$", token.string[: token.start()])
    return found[0] if found else "0"


def _date(year: str, month: str, day: str) -> list[Words]:
    name, ordinal = abbreviations.MONTHS[int(month) - 1], numbers.say(day.lstrip("0"), "ordinal")
    days = [[name, *ordinal], ["the", *ordinal, "of", name], [name, "the", *ordinal]]
    return [[*own, *said] for own in days for said in numbers.number(year)[:3]]


def _readings(token: re.Match[str]) -> list[Words]:
    """The ways to say one piece of text, the commonest first."""
    if word := token["word"]:
        if not word.isascii():
            raise ForeignWord(f'cannot read "{word}": write it in the Latin alphabet')
        return abbreviations.word(word)
    if token["currency"]:
        scale = token["scale"] or _SCALES.get(token["short_scale"])
        return numbers.money(token["currency"], token["amount"], token["cents"], scale)
    if token["year"]:
        return _date(token["year"], token["month"], token["day"])
    if token["until"]:
        if re.search(r"\d[-\u2013]\d+$", token.string[: token.start()]):
            return numbers.number(token["until"])  # the last of three or more is no range
        return numbers.span(_number_before(token).partition(".")[0], token["until"])
    if token["dash"]:
        return [["to"]]
    if token["unit"]:
        return abbreviations.unit(token["unit"], _number_before(token))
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
        spelled = [*before, last + (token["possessive"] or "")]
        return [spelled, *abbreviations.in_full("".join(spelled))]
    return [[_SYMBOLS.get(token["symbol"], "minus")]]


class Token(NamedTuple):
    """A piece of a transcript. A mark has no readings; a fragment ("th-") ends in a hyphen.

    A mark's `aside` holds the words between its brackets, which may have been said after all.
    """

    written: str
    readings: tuple[tuple[str, ...], ...]
    aside: tuple[str, ...] = ()
    is_foreign: bool = False  # a mark that stands for a word in another script


def _token(written: str, readings: list[Words]) -> Token:
    return Token(written, tuple(dict.fromkeys(map(tuple, readings))))


def _address(address: str) -> list[list[Words]]:
    """An e-mail or web address, whose "https://" nobody says."""
    pieces = []
    for part in re.findall(r"[^\W_]+|\S", re.sub("^https?://", "", address)):
        if part in _IN_ADDRESSES:
            pieces.append([[name] for name in _IN_ADDRESSES[part]])
        elif part in ("uk", "io", "edu"):
            pieces.append([[f"{letter}." for letter in part], [part]])
        else:
            pieces += map(_readings, _TOKEN.finditer(part))
    return pieces


def _stuttered(stutter: Stutter, known: Container[str]) -> list[list[Words]]:
    starts = [[[f"{start}-"]] for start in stutter.starts]
    if not stutter.is_sure:
        starts[0] = abbreviations.word(stutter.starts[0]) + starts[0]
    before, after = (_pieces("", part, "", known) for part in (stutter.before, stutter.after))
    return before + starts + after


def _stretch(before: str, written: str, after: str, known: Container[str]) -> list[list[Words]]:
    """The readings of each thing that is said for a stretch between spaces."""
    if (before + written + after).isascii():
        return _pieces(before, written, after, known)
    before, written, after = (text.translate(INVISIBLE) for text in (before, written, after))
    before, after = map(superscripts.without_marks, (before, after))
    if fold(written) in known:
        return _pieces(before, written, after, known)
    if power := superscripts.power_in(written):
        *pieces, base = _pieces(before, written[: power.end("base")], "", known)
        amount = written[: power.start()] or before
        rest = _stretch("", written[power.end() :], after, known)
        return [*pieces, superscripts.raised(power, base, amount), *rest]
    return _pieces(before, superscripts.without_marks(written), after, known)


def _pieces(before: str, written: str, after: str, known: Container[str]) -> list[list[Words]]:
    """As `_stretch`, where nothing is written above the line."""
    folded = fold(_FRACTION.sub(r" \g<0>", written)).replace("\u2044", "/")
    bare = re.sub(r"^\W+|\W+$", "", folded)
    whole = [[form] for form in (folded, bare) if form in known][:1]
    if readings := abbreviations.in_context(before, written, after):
        return [readings + whole]
    if whole:
        return [whole]
    if fragment := re.fullmatch(r"\W?([a-z]+-)[,.]?", folded):
        return [[[fragment[1]]]]
    if not bare.isalpha() and _ADDRESS.fullmatch(bare):
        return _address(bare)
    if not folded.isalpha() and (stutter := stutter_in(folded)):
        return _stuttered(stutter, known)
    if written in ("-", "\u2013") and before[-1:].isdigit() and after[:1].isdigit():
        return [[["to"], ["minus"]]]
    return [_readings(token) for token in _TOKEN.finditer(folded)]


def aside(written: str, words: str, known: Container[str] = ()) -> Token:
    """A mark, whose words may or may not have been said."""
    return Token(written, (), tuple(_said(tokens(words, known, lenient=True))))


def tokens(text: str, known: Container[str] = (), lenient: bool = False) -> list[Token]:
    """What was spoken, each piece with the whole stretch between spaces that it was written in.

    A stretch that is `known` stays in one piece. If `lenient`, one in another script is a mark,
    and so is a last "x2", which may only say that the line is repeated, and a number that may be a
    footnote's.
    """
    text = _REPEAT.sub(" ", text)
    if lenient and (repeat := _BARE_REPEAT.search(text)):
        return [*tokens(text[: repeat.start()], known, lenient), aside(repeat[0], repeat[0], known)]
    found = []
    for number, part in enumerate(_MARK.split(text)):
        if number % 2:
            is_sound = _NOT_SAID.fullmatch(part[1:-1].strip())
            found.append(Token(part, ()) if is_sound else aside(part, part[1:-1], known))
            continue
        stretches = ["", *_WRITTEN.findall(part), ""]
        for before, written, after in zip(stretches, stretches[1:], stretches[2:], strict=False):
            if len(longer := max(written, after, key=len)) > limits.WORD_LETTERS:
                cause = f"is longer than {limits.WORD_LETTERS} letters, which is the limit"
                raise AngieError(f'"{longer[:30]}..." {cause}')
            note = _FLAT_FOOTNOTE.fullmatch(written) if lenient else None
            try:
                for readings in _stretch(before, note["word"] if note else written, after, known):
                    found.append(_token(written, readings))
                if note:
                    found.append(aside(note["number"], note["number"]))
            except ForeignWord:
                if not lenient:
                    raise
                found.append(Token(written, (), is_foreign=True))
    return found


def by_writing(text: str, known: Container[str] = ()) -> list[tuple[str, list[Token]]]:
    """Each stretch between spaces with its tokens, of a text that has no marks.

    One that cannot be read aloud has none.
    """
    stretches, found = ["", *_WRITTEN.findall(text), ""], []
    for before, written, after in zip(stretches, stretches[1:], stretches[2:], strict=False):
        pieces = []
        if len(written) <= limits.WORD_LETTERS:
            with contextlib.suppress(ForeignWord):
                pieces = _stretch(before, written, after, known)
        found.append((written, [_token(written, readings) for readings in pieces]))
    return found


def _said(found: list[Token]) -> list[str]:
    return [word for token in found if token.readings for word in token.readings[0]]


def spoken_words(text: str, known: Container[str] = ()) -> list[str]:
    """The words of a transcript, with numbers in their commonest spoken form.

    Punctuation and marks such as [laughs] give none. The letters of an initialism keep their dot.
    """
    return [word if word in known else word.rstrip("-") for word in _said(tokens(text, known))]
