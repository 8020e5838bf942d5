"""ARPAbet written in the International Phonetic Alphabet."""

from __future__ import annotations

_PAIRS = """
AA ɑ AE æ AH ʌ AH0 ə AO ɔ AW aʊ AY aɪ EH ɛ ER ɝ ER0 ɚ EY eɪ IH ɪ IY i OW oʊ OY ɔɪ UH ʊ UW u
CH tʃ DH ð G ɡ HH h JH dʒ NG ŋ R ɹ SH ʃ TH θ Y j ZH ʒ
""".split()  # noqa: RUF001
_IPA = dict(zip(_PAIRS[::2], _PAIRS[1::2], strict=True))
STRESS_MARKS = {"1": "\u02c8", "2": "\u02cc"}


def to_ipa(sound: str) -> str:
    """One sound, without its stress mark."""
    return _IPA.get(sound) or _IPA.get(sound.rstrip("012")) or sound.lower()
