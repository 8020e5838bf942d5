"""Proposes how a pronunciation divides into morphs, by the principles of the 1998 paper.

An inflection is split off whole (danc+ =ing), and so are the halves of a compound. Elsewhere onsets
are maximal, except that a stressed lax vowel keeps a coda, and that a doubled letter is
ambisyllabic. Where the letters must decide, several analyses are proposed for the parser to try.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from angie.errors import InputError
from angie.formats.dictionary import VOWELS, Sounds, without_stress
from angie.formats.stored import check_stamp
from angie.formats.text import read_yaml
from angie.sublexical.trees import base

MOST_ANALYSES = 16
# Log-probability bonuses: large, so that a proposal wins whenever the letters allow it.
_PREFERRED = 15.0
_SHORTEST_STEM = 2
_SHORTEST_HALF = 4


class Syllable(NamedTuple):
    """A morph without its letters. Prefixes are still UROOT: only their spelling tells."""

    category: str
    phonemes: tuple[str, ...]
    secondary: bool = False


class Analysis(NamedTuple):
    morphs: tuple[Syllable, ...]
    bonus: float


class _Cut(NamedTuple):
    """One way to share out the consonants between two vowels."""

    coda: Sounds
    onset: Sounds
    bonus: float = 0.0


def with_stress(sounds: Sounds) -> Sounds:
    """Where a dictionary marks no stress at all, stress the first vowel that is not a schwa."""
    vowels = [at for at, sound in enumerate(sounds) if sound in VOWELS]
    if not vowels:
        return sounds
    marked = any(sound[-1] in "12" for sound in sounds)
    first = -1 if marked else next((at for at in vowels if sounds[at] != "AH"), vowels[0])
    return tuple(
        sound + ("1" if at == first else "0") if at in vowels else sound
        for at, sound in enumerate(sounds)
    )


class Morphology:
    def __init__(self, path: Path) -> None:
        facts = read_yaml(path)
        check_stamp(facts.get("format"), "rules", path)
        try:
            self.function_words = frozenset(facts["function_words"].split())
            self.prefixes = frozenset(facts["prefixes"].split())
            self._own = {
                (word, base(phoneme)): phoneme
                for phoneme, words in facts["own_phonemes"].items()
                for word in words.split()
            }
            self._suffixes = [
                (letters, tuple(sounds.split()), Syllable(category, tuple(phonemes.split())))
                for letters, options, category, phonemes in facts["suffixes"]
                for sounds in options.split("|")
            ]
            self._partners = dict(facts["partners"])
            self._stems = [(written, alone) for written, alone in facts["stems"]]
            self._onsets = {tuple(onset.split("-")) for onset in facts["onsets"].split()}
            self._never_onset = facts["never_onset"].split()
            self._never_coda = facts["never_coda"].split()
            self._lax = facts["lax_vowels"].split()
            self._doubled = [(letters, sound, coda) for letters, sound, coda in facts["doubled"]]
            self._joined = [
                (letter, tuple(sounds.split()))
                for letter, options in facts["joined"].items()
                for sounds in options
            ]
            self._syllabic = dict(facts["syllabic"])
        except KeyError as error:
            raise InputError(path, f"the entry {error} is missing") from None
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(path, f"an entry has the wrong shape ({error})") from None

    def analyses(
        self, word: str, sounds: Sounds, dictionary: Mapping[str, Sequence[Sounds]]
    ) -> list[Analysis]:
        """The proposals for one pronunciation. The last is the plainest, and always well formed."""
        if not any(sound[-1].isdigit() for sound in sounds):
            return [Analysis((Syllable("BARE", tuple(sound.lower() for sound in sounds)),), 0.0)]
        found = []
        if word in self.function_words and sum(sound[-1].isdigit() for sound in sounds) == 1:
            found.append(Analysis((self._function_word(word, sounds),), 4 * _PREFERRED))
        stem, stem_sounds, suffixes = self._strip(word, sounds, dictionary)
        seam = self._seam(stem, stem_sounds, dictionary)
        if suffixes or seam:
            for morphs, bonus in self._syllabify(stem, stem_sounds, seam):
                found.append(Analysis((*morphs, *suffixes), bonus + 2 * _PREFERRED))
        return found + list(self._syllabify(word, sounds, 0))[::-1]

    def _function_word(self, word: str, sounds: Sounds) -> Syllable:
        stem = word.partition("'")[0]
        phonemes = [name.lower() for name in without_stress(sounds)]
        if not sounds[0][-1].isdigit():
            phonemes[0] += "!"
        return Syllable("FCN", tuple(self._own.get((stem, base(p)), p) for p in phonemes))

    def _strip(
        self, word: str, sounds: Sounds, dictionary: Mapping[str, Sequence[Sounds]]
    ) -> tuple[str, Sounds, tuple[Syllable, ...]]:
        """The stem's letters and sounds, and the suffixes that follow it."""
        for letters, ending, suffix in self._suffixes:
            if not word.endswith(letters) or sounds[-len(ending) :] != ending:
                continue
            written, rest = word[: -len(letters)], sounds[: -len(ending)]
            if len(written) < _SHORTEST_STEM or not any(sound[-1] in "12" for sound in rest):
                continue
            if letters in self._partners and written + self._partners[letters] not in dictionary:
                continue
            stems = [written.removesuffix(a) + b for a, b in self._stems if written.endswith(a)]
            if written[-1] == written[-2]:
                stems.append(written[:-1])
            for stem in stems:
                if _said_as(dictionary, stem, rest):
                    inner, inner_sounds, before = self._strip(stem, rest, dictionary)
                    if suffix.category == "DSUF" and before and before[-1].category == "ISUF":
                        return stem, rest, (suffix,)
                    return inner, inner_sounds, (*before, suffix)
        return word, sounds, ()

    @staticmethod
    def _seam(word: str, sounds: Sounds, dictionary: Mapping[str, Sequence[Sounds]]) -> int:
        """Where among the sounds the second half of a compound starts, or 0."""
        for at in range(_SHORTEST_HALF, len(word) - _SHORTEST_HALF + 1):
            for head in dictionary.get(word[:at], ()):
                size = len(head)
                if (
                    without_stress(head) == without_stress(sounds[:size])
                    and any(sound[-1] in "12" for sound in sounds[size:])
                    and _said_as(dictionary, word[at:], sounds[size:])
                ):
                    return size
        return 0

    def _cuts(self, word: str, vowel: str, cluster: Sounds, following: str) -> list[_Cut]:
        """The ways to divide a cluster between two vowels; the first is the default."""
        at = next(
            at
            for at in range(len(cluster) + 1)
            if cluster[at:] in self._onsets
            or (len(cluster) - at <= 1 and "".join(cluster[at:]) not in self._never_onset)
        )
        captures = vowel[:-1] in self._lax and vowel[-1] != "0" and following[-1] == "0"
        kept = at + bool(captures and at == 0 and cluster and cluster[0] not in self._never_coda)
        cuts = [_Cut(cluster[:kept], cluster[kept:])]
        for letters, sound, coda in self._doubled:
            if letters in word and at == 0 and cluster[:1] == (sound,):
                cuts.append(_Cut((coda.upper(),), cluster, _PREFERRED))
        for letter, joined in self._joined:
            if letter in word and cluster[:2] == joined and kept < 2:
                cuts.append(_Cut(joined, cluster[2:], _PREFERRED if len(cluster) > 2 else 5.0))
        return cuts

    def _syllabify(self, word: str, sounds: Sounds, seam: int) -> Iterator[Analysis]:
        vowels = [at for at, sound in enumerate(sounds) if sound[-1].isdigit()]
        options = [
            [_Cut(sounds[left + 1 : seam], sounds[seam:right])]
            if left < seam <= right
            else self._cuts(word, sounds[left], sounds[left + 1 : right], sounds[right])
            for left, right in itertools.pairwise(vowels)
        ]
        for cuts in itertools.islice(itertools.product(*options), MOST_ANALYSES):
            onsets = [sounds[: vowels[0]], *(cut.onset for cut in cuts)]
            codas = [*(cut.coda for cut in cuts), sounds[vowels[-1] + 1 :]]
            morphs: list[Syllable] = []
            for onset, at, coda in zip(onsets, vowels, codas, strict=True):
                morphs.append(self._syllable(onset, sounds[at], coda, morphs))
            yield Analysis(tuple(morphs), sum(cut.bonus for cut in cuts))

    def _syllable(
        self, onset: Sounds, vowel: str, coda: Sounds, before: Sequence[Syllable]
    ) -> Syllable:
        stress_seen = any(morph.category == "SROOT" for morph in before)
        if vowel[-1] != "0":
            category, nucleus = "SROOT2" if stress_seen else "SROOT", f"{vowel[:-1]}+"
        else:
            is_suffix = stress_seen and not before[-1].category.startswith("SROOT")
            category, nucleus = "DSUF" if is_suffix else "UROOT", vowel[:-1]
        if vowel == "AH0" and coda and coda[0] in self._syllabic:
            nucleus, coda = self._syllabic[coda[0]], coda[1:]
        phonemes = (*(f"{sound}!" for sound in onset[:1]), *onset[1:], nucleus, *coda)
        return Syllable(category, tuple(map(str.lower, phonemes)), vowel[-1] == "2")


def _said_as(dictionary: Mapping[str, Sequence[Sounds]], word: str, sounds: Sounds) -> bool:
    """Whether the dictionary has this pronunciation, but for stress and the choice of schwa."""

    def loosely(exact: Sounds) -> Sounds:
        return tuple("AH" if sound == "IH0" else sound.rstrip("012") for sound in exact)

    return any(loosely(known) == loosely(sounds) for known in dictionary.get(word, ()))
