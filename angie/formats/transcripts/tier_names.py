"""What a tier's name says that it holds, and whose it is."""

from __future__ import annotations

import re

from angie import limits

UTTERANCES, WORDS, DETAILS = range(3)

_UTTERANCE_NAMES = (
    "utterance|phrase|sentence|text|transcript|transcription|orthography|ortho|ort|speech|ipu|utt"
)
_WORD_NAMES = "word|wrd|token|tokensalign"
_DETAIL_NAMES = (
    "phone|phon|phono|phn|phoneme|phonetic|phonemic|segment|syllable|syll|morph|morpheme|confidence"
    "|note|comment|pitch|tone|gloss|translation|phonalign|prontokalign|syllalign|activity|lemma"
    "|pronunciation|stress|gesture|gaze|sampa|arpabet|score"
)
_KIND = rf"(?:(?P<k0>{_UTTERANCE_NAMES})|(?P<k1>{_WORD_NAMES})|(?P<k2>{_DETAIL_NAMES}))s?"
_SHAPES = tuple(
    re.compile(shape, re.IGNORECASE)
    for shape in (
        rf"(?:(?P<owner>.*?)[\s_:@/|.-]{{1,9}})??{_KIND}",  # "words", "Ann - words", "Ann/word"
        rf"(?P<owner>.*?) ?[(\[]{_KIND}[)\]]",
        rf"{_KIND}(?: - |[_:@/|-] ?| ?[(\[]| ?(?=\d+$))(?P<owner>.+?)[)\]]?",  # "words@Ann"
    )
)
# The codes before "@Ann" of Toolbox's users, and those of CHAT's and ACLEW's dependent tiers.
_CODES = {"tx": UTTERANCES, "wd": WORDS} | dict.fromkeys("ref id ft ge mb ps nt".split(), DETAILS)
_DEPENDENT = frozenset("xds vcm lex mwu mor gra pho com act sit wor pos ipa".split())
_FLEX = re.compile(r"-(txt|gls|segnum|note)-\w+$")  # as in "A_phrase-txt-en"
_MAUS = re.compile(r"([A-Z][A-Z0-9]{2})-MAU")  # WebMAUS's words are ORT-MAU


def named_for(name: str, is_elans: bool = False) -> tuple[int, str] | None:
    """None if the name may be just a speaker's. Outside ELAN, a bare "mb" is initials."""
    name = name.strip('"')[: limits.WORD_LETTERS]
    code, at_sign, owner = name.partition("@")
    if code.lower() in _CODES and (at_sign or is_elans):
        return _CODES[code.lower()], owner
    if at_sign and code.lower().lstrip("%") in _DEPENDENT:
        return DETAILS, owner
    if maus := _MAUS.fullmatch(name):
        return WORDS if maus[1] == "ORT" else DETAILS, ""
    if (flex := _FLEX.search(name)) and (named := named_for(name[: flex.start()])):
        return named[0] if flex[1] == "txt" else DETAILS, named[1]
    if at_sign and owner and (named := named_for(code)):
        return named[0], owner
    for shape in _SHAPES:
        if found := shape.fullmatch(name):
            holds = next(kind for kind in (UTTERANCES, WORDS, DETAILS) if found[f"k{kind}"])
            return holds, found["owner"] or ""
    return None
