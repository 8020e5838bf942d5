"""Pronouncing dictionaries in ARPAbet, as in CMUdict, Kaldi and the Montreal Forced Aligner."""

from __future__ import annotations

import itertools
import math
import re
import warnings
from pathlib import Path

from angie.errors import AngieError, InputError, raise_faults
from angie.formats.lists import unquoted
from angie.formats.stored import write_lines
from angie.formats.text import read_lines
from angie.text.tokens import fold

VOWELS = frozenset("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split())
CONSONANTS = frozenset("B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH".split())
SOUNDS = CONSONANTS | {vowel + stress for vowel in VOWELS for stress in ("", "0", "1", "2")}
# The phones that Kaldi's, Sphinx's and the Montreal Forced Aligner's dictionaries give to noises.
_NOT_SPEECH = re.compile(
    r"(SIL|SP|SPN|NSN|LAU|NOI|BRH|CGH|SMK|UHM|GBG|OOV|UNK|NOISE|LAUGHTER|BREATH|COUGH|SMACK)(_[BEIS])?"
    r"|\+\S+\+|<\S+>|\[\S+\]|\{\S+\}"
)
_VARIANT = re.compile(r"\(\d+\)$")
_PROBABILITY = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_LEAST = 1e-12  # in place of a probability of 0
_PUNCTUATION = re.compile(r'[,;:=|"/]')
# A word in quotes, or one before a comma or the like that is not within a number.
_PUNCTUATED_WORD = re.compile(
    r'("(?:[^"]|"")+")[\s,;:=|]+|(\S(?:[^\s,;:=|]|(?<=\d)[,:](?=\d\d+(?![\d.])))*+)\s*[,;:=|]'
)
_HEADER = re.compile(
    r"\W*(word|spelling|orthography|grapheme|term)s?\W+(\w+\W+)?"
    r"(pronunciation|phone|phoneme|sound|arpabet|transcription)s?\W*",
    re.IGNORECASE,
)

Sounds = tuple[str, ...]
Dictionary = dict[str, list[Sounds]]


class WeightedDictionary(Dictionary):
    """With the probabilities that a file gave some of its pronunciations."""

    def __init__(self) -> None:
        self.log_probabilities: dict[tuple[str, Sounds], float] = {}


def log_weights(dictionary: Dictionary, word: str) -> list[float]:
    """Of the word's pronunciations, with 0 for the likeliest. One with no probability has 1."""
    given = dictionary.log_probabilities if isinstance(dictionary, WeightedDictionary) else {}
    logs = [given.get((word, sounds), 0.0) for sounds in dictionary.get(word, ())]
    return [log - max(logs) for log in logs]


def without_stress(sounds: Sounds) -> Sounds:
    return tuple(sound.rstrip("012") for sound in sounds)


def _without_probabilities(fields: list[str]) -> Sounds:
    return tuple(map(str.upper, itertools.dropwhile(_PROBABILITY.fullmatch, fields)))


def _entry(line: str) -> tuple[str, list[Sounds]]:
    """A line's word and its pronunciations. Commas may part the sounds, or the pronunciations."""
    word, *fields = line.split()
    if not _PUNCTUATION.search(line):
        return word, [_without_probabilities(fields)]
    rest = line[len(word) :]
    is_delimited = rest.startswith("\t") and word[-1] not in ',;:"'
    if not is_delimited and (found := _PUNCTUATED_WORD.match(line)):
        word, rest = unquoted(found[1] or found[2]), line[found.end() :]
    groups = [
        sounds
        for group in re.split("[,;|]", re.sub('["/]', " ", rest))
        if (sounds := _without_probabilities(group.split()))
    ]
    if all(VOWELS.intersection(without_stress(sounds)) for sounds in groups) and any(
        len(sounds) > 1 for sounds in groups
    ):
        return word, groups
    return word, [sum(groups, ())]


def _number_after(word: str, line: str) -> float | None:
    """Any further ones are of silence."""
    field = re.split(r'[\s,;:=|"/]+', line.partition(word)[2].lstrip(' \t,;:=|"/'))[0]
    return float(field) if _PROBABILITY.fullmatch(field) and math.isfinite(float(field)) else None


def _as_logs(numbers: dict[tuple[str, Sounds], float]) -> dict[tuple[str, Sounds], float]:
    """If any is negative, all are logarithms already."""
    if any(number < 0 for number in numbers.values()):
        return numbers
    return {entry: math.log(max(number, _LEAST)) for entry, number in numbers.items()}


def _is_comment(line: str) -> bool:
    if not line.startswith((";;", "#")):
        return False
    word, (sounds, *_) = _entry(line)
    return line.startswith((";;", "##")) or word == "#" or not (sounds and set(sounds) <= SOUNDS)


def read_dictionary(path: Path) -> Dictionary:
    """Each normalised word's pronunciations in the file's order.

    A header, and the entries and phones for silence and noise, are passed over.
    """
    dictionary, numbers = WeightedDictionary(), {}
    faults: list[AngieError] = []
    for number, whole in read_lines(path):
        line = re.split(r"\s#", whole)[0]
        is_header = not dictionary and (_HEADER.fullmatch(line) or line[:-1] == "sep=")
        if is_header or _is_comment(line) or not line.strip(',;"\t '):
            continue
        word, pronunciations = _entry(line)
        for written in pronunciations:
            sounds = tuple(sound for sound in written if not _NOT_SPEECH.fullmatch(sound))
            if unknown := [sound for sound in sounds if sound not in SOUNDS]:
                faults.append(InputError(path, f"not ARPAbet: {' '.join(unknown)}", number))
            elif not written:
                faults.append(InputError(path, f'no pronunciation after "{word}"', number))
            elif sounds:
                variants = dictionary.setdefault(spelling := fold(_VARIANT.sub("", word)), [])
                if sounds not in variants:
                    variants.append(sounds)
                    if (number_given := _number_after(word, line)) is not None:
                        numbers[spelling, sounds] = number_given
    raise_faults(faults)
    dictionary.log_probabilities = _as_logs(numbers)
    if not dictionary:
        warnings.warn(f"{path}: there are no words in this dictionary", stacklevel=2)
    return dictionary


def write_dictionary(path: Path, dictionary: Dictionary) -> None:
    write_lines(
        path, (f"{w}\t{' '.join(s)}" for w, variants in dictionary.items() for s in variants)
    )
