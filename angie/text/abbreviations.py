"""Short forms: titles, units, months and Roman numerals. Many are known only by their neighbours.

A list of readings has the commonest first.
"""

from __future__ import annotations

import re
import unicodedata

from angie.text import numbers
from angie.text.numbers import Words


def _table(text: str) -> dict[str, list[str]]:
    """From entries such as `dr=doctor|drive`, between commas."""
    entries = (entry.strip().split("=") for entry in text.split(","))
    return {short: long.split("|") for short, long in entries}


# These may also be said as they are written.
_WORDS = _table(
    """dr=doctor|drive, st=saint|street, mt=mount, vs=versus, prof=professor, jr=junior, sr=senior,
    ave=avenue, gen=general, rev=reverend, gov=governor, sen=senator, col=colonel, inc=incorporated,
    co=company, corp=corporation, ft=fort|feet, e.g.=for example, i.e.=that is"""
)
# These never are.
_UNSAID = _table(
    """approx=approximately, dept=department, govt=government, capt=captain, sgt=sergeant,
    lt=lieutenant, rd=road, blvd=boulevard, ltd=limited, www=w. w. w."""
)
_BEFORE_NUMBERS = _table(
    """no.=number|no, nos.=numbers, nr.=number, p.=page|p., pp.=pages, vol.=volume, ch.=chapter,
    fig.=figure|fig, sec.=section, para.=paragraph, op.=opus, ca.=circa|about, #=number"""
)
# Each name is singular; a plural that does not end in s follows a slash.
_UNITS = _table(
    """kg=kilogram|kilo, g=gram, mg=milligram, lb=pound, lbs=pound, oz=ounce, km=kilometer,
    m=meter|million/million|mile, cm=centimeter, mm=millimeter, nm=nanometer, mi=mile, ft=foot/feet,
    yd=yard, l=liter, ml=milliliter, tsp=teaspoon, tbsp=tablespoon, h=hour, hr=hour, hrs=hour,
    min=minute, mins=minute, sec=second, secs=second, ms=millisecond, yr=year, yrs=year,
    hz=hertz/hertz, khz=kilohertz/kilohertz, mhz=megahertz/megahertz, ghz=gigahertz/gigahertz,
    db=decibel, kw=kilowatt, kwh=kilowatt hour, kb=kilobyte, mb=megabyte, gb=gigabyte|gig,
    tb=terabyte, bn=billion/billion, mph=mile per hour/miles per hour|mile an hour/miles an hour,
    km/h=kilometer per hour/kilometers per hour|kilometer an hour/kilometers an hour,
    kph=kilometer per hour/kilometers per hour, m/s=meter per second/meters per second,
    m2=square meter, km2=square kilometer, m3=cubic meter,
    °c=degree celsius/degrees celsius|degree centigrade/degrees centigrade|degree,
    °f=degree fahrenheit/degrees fahrenheit|degree"""
)
UNIT = "|".join(sorted(map(re.escape, _UNITS), key=len, reverse=True))
MONTHS = """january february march april may june july august september october november
december""".split()
_MONTH = {form: name for name in MONTHS for form in (name, name[:3])} | {"sept": "september"}
_NUMBERED = frozenset(
    """act annex apollo appendix article book bowl canto chapter class episode figure grade level
    mark part phase psalm round scene section stage table tier title type vatican vol volume
    war""".split()
)
_RULERS = frozenset(
    """alexander benedict catherine charles clement edward elizabeth ferdinand francis frederick
    george gregory henry innocent ivan james john leo louis mary napoleon nicholas paul peter philip
    pius ramses richard wilhelm william""".split()
)
_ROMAN = re.compile(r"(?=.)C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})")
_SENTENCE_END = re.compile(
    r"(?<!\b[MD]r)(?<!\bMs)(?<!\bProf)(?<!\bMrs)(?<!\bSt)(?<!\b[A-Z])[.?!\u2026]\W*$"
)
_ROMAN_DIGITS = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100}


def word(written: str) -> list[Words]:
    """The readings of a word in lower case, which may be a short form."""
    if written in _UNSAID:
        return [*(long.split() for long in _UNSAID[written]), [written]]
    return [[written], *in_full(written)]


def ends_sentence(written: str) -> bool:
    """By its punctuation. The dot of a title or an initial ends nothing."""
    return bool(_SENTENCE_END.search(written))


def in_full(short: str) -> list[Words]:
    return [long.split() for long in _WORDS.get(short, [])]


def unit(symbol: str, amount: str) -> list[Words]:
    """The singular serves as well, as in "a 5 kg bag"."""
    ones, manys = [], []
    for name in _UNITS[symbol]:
        one, _, many = name.partition("/")
        ones.append(one.split())
        manys.append((many or f"{one}s").split())
    spelled = [f"{letter}." for letter in symbol if letter.isalpha()]
    return [*(ones if amount == "1" else manys + ones), ["degrees"] * (symbol[0] == "°") + spelled]


def _bare(written: str) -> str:
    return re.sub(r"^[^\w#°]+|\W+$", "", unicodedata.normalize("NFKC", written))


def _runs_on(written: str) -> bool:
    """Whether no punctuation parts it from the next word. A short form's dot does not."""
    return written[-1:].isalnum() or (written.endswith(".") and len(_bare(written)) <= 4)


def _roman(before: str, written: str) -> list[Words] | None:
    numeral, possessive = re.subn(r"['\u2019]s$", "", _bare(written))
    if not _ROMAN.fullmatch(numeral) or numeral in ("L", "C"):
        return None
    name = _bare(before) if _runs_on(before) else ""
    is_numbered, is_ruler = name.lower() in _NUMBERED, name.lower() in _RULERS
    if len(numeral) == 1 and not (name.istitle() and (is_numbered or is_ruler)):
        return None
    if not (is_numbered or is_ruler) and (set(numeral) - set("IVX") or numeral == "XXX"):
        return None
    digits = [_ROMAN_DIGITS[letter] for letter in numeral]
    pairs = zip(digits, [*digits[1:], 0], strict=True)
    value = str(sum(-digit if digit < following else digit for digit, following in pairs))
    ordinal = numbers.say(value, "ordinal")
    spelled = [f"{letter}." for letter in numeral.lower()] if numeral != "I" else ["i"]
    readings = [numbers.say(value), ["the", *ordinal], ordinal, spelled]
    if is_ruler and numeral == "I" and written[-1] == "I":
        readings.insert(0, spelled)  # as in "I told Mary I would"
    elif is_ruler:
        readings.insert(0, readings[1])
    return [[*own[:-1], own[-1] + "'s" * possessive] for own in readings]


def _is_month(written: str) -> bool:
    """Those that are also common words or names must have their capital."""
    name = _bare(written)
    return name.lower() in _MONTH and (name[0].isupper() or name not in ("may", "march", "mar"))


def _day(before: str, written: str, after: str) -> list[Words] | None:
    day = re.fullmatch(r"(0?[1-9]|[12]\d|3[01])(st|nd|rd|th)?", _bare(written))
    if not day:
        return None
    ordinal = numbers.say(day[1].lstrip("0"), "ordinal")
    plain = ordinal if day[2] else numbers.say(day[1].lstrip("0"))
    if _is_month(before) and _runs_on(before):
        return [ordinal, ["the", *ordinal], plain]
    if _is_month(after) and written[-1].isalnum():
        return [plain, ["the", *ordinal, "of"], [*ordinal, "of"], ordinal]
    return None


def in_context(before: str, written: str, after: str) -> list[Words] | None:
    """The readings of what stands between spaces, if its neighbours tell them."""
    short = _bare(written).lower()
    follows_number, precedes_number = before[-1:].isdigit(), after[:1].isdigit()
    if follows_number and short in _UNITS and (len(short) > 1 or short in written):
        return unit(short, _bare(before))
    if precedes_number and (own := _BEFORE_NUMBERS.get(written.lower().lstrip("([\"'"))):
        return [name.split() for name in own]
    is_dated = (precedes_number and _runs_on(written)) or re.search(r"\d(st|nd|rd|th)?$", before)
    if is_dated and _is_month(written):
        return [[_MONTH[short]], [short]]
    return _day(before, written, after) or _roman(before, written)
