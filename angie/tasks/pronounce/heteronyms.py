"""Words that are said in two ways for two meanings, of which CMUdict lists only one.

These lists are model-written. A word's other pronunciation is made from the one that is listed, so
a lexicon that lacks the word, or has both already, gains nothing. Where the other is as rare as the
verb "entrance", it would more often be chosen wrongly than rightly, and is left out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from angie.formats.dictionary import Sounds, without_stress
from angie.model.parts import Parts
from angie.tasks.pronounce.entries import with_s

# The noun is stressed on its first syllable, and the verb on its last.
_SHIFTING = frozenset(
    """alloy decoy discard downgrade download export indent inlay inset intercept interchange
    interlock intern invert invite misprint overcharge overdose overhang overhaul
    overlap overlay overload overlook override overrun overthrow perfume preset rebound
    recoil redo redraft refit rehash relapse relay remake rematch remit replay reprint
    rerun restart retest rethink retread transplant undercut underline uplift upload""".split()
)
# The verb ends as "gate" does, and the noun or adjective as "senate".
_IN_ATE = frozenset(
    """agglomerate certificate conglomerate conjugate designate initiate intermediate
    legitimate precipitate reprobate triplicate""".split()
)
# For each group of words: some sounds as they are listed, and as they may also be said.
_CHANGES = {
    "reread proofread": (r"IY(.) D$", r"EH\1 D"),
    "overuse underuse": ("Z$", "S"),
    "row rows rowed rowing sows": ("OW1", "AW1"),
    "analyses": ("^.*$", "AE1 N AH0 L AY2 Z IH0 Z"),
    "blessed cursed": ("S T$", "S IH0 D"),
    "dogged": ("G D$", "G IH0 D"),
    "crooked": ("K AH0 D$", "K T"),
    "confine": ("^K AH0 N F AY1", "K AA1 N F AY2"),
    "consort": ("^K AH0 N S AO1", "K AA1 N S AO2"),
    "implement implements": ("AH0 N T", "EH2 N T"),
    "slough": ("AH1 F", "UW1"),
    "tarry": ("EH1", "AA1"),
}
_CHANGE = {word: change for words, change in _CHANGES.items() for word in words.split()}


def _shifted(sounds: Sounds) -> Iterator[Sounds]:
    """With the main stress on the first vowel, and on the last."""
    vowels = [at for at, sound in enumerate(sounds) if sound[-1].isdigit()]
    if len(vowels) < 2:
        return
    first, last = vowels[0], vowels[-1]
    for front, back in ("12", "21"):
        changed = list(sounds)
        changed[first] = "IY" + front if sounds[:2] == ("R", "IH0") else sounds[first][:-1] + front
        changed[last] = sounds[last][:-1] + back
        if (sounds[first][-1] == "1", sounds[last][-1] == "1") != (front == "1", back == "1"):
            yield tuple(changed)


def _others(word: str, sounds: Sounds) -> Iterator[Sounds]:
    listed = " ".join(sounds)
    if word in _SHIFTING:
        yield from _shifted(sounds)
    elif word.removesuffix("s") in _IN_ATE:
        for before, after in (("EY[012]", "AH0"), ("[AI]H0", "EY2")):
            yield tuple(re.sub(f"{before}(?= T( S)?$)", after, listed).split())
    elif word in _CHANGE:
        yield tuple(re.sub(*_CHANGE[word], listed).split())


def _stressed_syllable(sounds: Sounds) -> int:
    return "".join(filter(str.isdigit, "".join(sounds))).rfind("1")


def _in_any_meaning(word: str, listed: Sequence[Sounds]) -> list[Sounds]:
    return [*listed, *(_others(word, listed[0]) if listed else ())]


def with_heteronyms(parts: Parts, word: str, listed: Sequence[Sounds]) -> list[Sounds]:
    """The listed pronunciations, and then any that the word has in its other meaning.

    A form in -s has each stress that its stem has, so "escorts" is also the verb's.
    """
    found = _in_any_meaning(word, listed)
    if word.endswith("s"):
        stems = _in_any_meaning(word[:-1], [entry.sounds for entry in parts.lexicon.get(word[:-1])])
        forms = list(map(with_s, stems))
        if set(map(without_stress, forms)) & set(map(without_stress, listed)):
            stressed = {-1, *map(_stressed_syllable, found)}
            found += [sounds for sounds in forms if _stressed_syllable(sounds) not in stressed]
    return list(dict.fromkeys(found))
