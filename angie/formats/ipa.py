"""ARPAbet and TIMIT's phones, written in the International Phonetic Alphabet."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from angie.formats.alignment import Alignment, Interval

_PAIRS = """
AA ɑ AE æ AH ʌ AH0 ə AO ɔ AW aʊ AY aɪ EH ɛ ER ɝ ER0 ɚ EY eɪ IH ɪ IY i OW oʊ OY ɔɪ UH ʊ UW u
CH tʃ DH ð G ɡ HH h JH dʒ NG ŋ R ɹ SH ʃ TH θ Y j ZH ʒ
ax ə ax-h ə̥ axr ɚ ix ɨ ux ʉ el l̩ em m̩ en n̩ eng ŋ̍ dx ɾ nx ɾ̃ q ʔ hv ɦ epi (.)
pcl p̚ tcl t̚ kcl k̚ bcl b̚ dcl d̚ gcl ɡ̚
""".split()  # noqa: RUF001
_IPA = dict(zip(_PAIRS[::2], _PAIRS[1::2], strict=True))
STRESS_MARKS = {"1": "\u02c8", "2": "\u02cc"}


def to_ipa(sound: str) -> str:
    """One sound or phone, without its stress mark."""
    return _IPA.get(sound) or _IPA.get(sound.rstrip("012").upper()) or sound.lower()


def text_in_ipa(text: str) -> str:
    """Sounds or phones between spaces. A stress mark stands before its vowel."""
    return " ".join(STRESS_MARKS.get(sound[-1], "") + to_ipa(sound) for sound in text.split())


def _interval_in_ipa(interval: Interval) -> Interval:
    details: dict[str, Any] = dict(interval.details)
    for name in details.keys() & {"realisation", "heard"}:
        details[name] = text_in_ipa(details[name])
    if "realisation" in details:
        details["arpabet"] = interval.label
    if "variants" in details:
        details["variants"] = {text_in_ipa(name): p for name, p in details["variants"].items()}
    return replace(interval, label=text_in_ipa(interval.label), details=details)


def alignment_in_ipa(alignment: Alignment) -> Alignment:
    """A phoneme keeps its former label as the detail `arpabet`."""
    names = ("syllables", "phonemes", "phones")
    changed = {name: list(map(_interval_in_ipa, alignment.tiers[name])) for name in names}
    return replace(alignment, tiers={**alignment.tiers, **changed})
