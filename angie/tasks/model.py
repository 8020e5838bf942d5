"""The public face of a model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache, partial
from os import PathLike
from pathlib import Path
from typing import TypeVar

from angie.arrays import Array
from angie.errors import AngieError, raise_faults
from angie.formats.alignment import Alignment
from angie.formats.audio import from_array, read_audio
from angie.formats.corpus import transcript_of
from angie.formats.dictionary import read_dictionary
from angie.formats.transcripts import read_tokens, tokens
from angie.sublexical.trees import Tree
from angie.tasks.align.recording import align
from angie.tasks.g2p import Pronunciation, Spelling, g2p, p2g
from angie.tasks.parse import parse_letters, parse_phones, words_of
from angie.tasks.parts import Parts
from angie.tasks.phones import PhoneRecogniser, Phones
from angie.tasks.spot.fillers import DEFAULT_FILLER, read_filler
from angie.tasks.spot.spotter import THRESHOLD, Detection, Spotter
from angie.tasks.understand import Domain, Meaning, understand

T = TypeVar("T")
Audio = str | PathLike[str] | Array


class Model:
    """A model, as `angie.load` returns it."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._recogniser = cache(partial(PhoneRecogniser, parts))
        self._spotter = lru_cache(4)(partial(Spotter, parts))

    def _samples(
        self, audio: Audio, rate: float | None, channel: int | None
    ) -> tuple[str | None, Array]:
        own_rate = self._parts.acoustics.features.sample_rate
        if isinstance(audio, str | PathLike):
            return str(audio), read_audio(Path(audio), own_rate, channel=channel)
        if rate is None:
            raise AngieError("samples need their rate")
        return None, from_array(audio, rate, own_rate, channel)

    def words(self, text: str) -> list[str]:
        """The normalised words of a text: "Café 2" gives cafe and two."""
        return words_of(self._parts, text)

    def parse(
        self,
        word: str,
        *,
        nbest: int = 1,
        guess: bool = False,
        phones: bool | str | Sequence[str] = False,
    ) -> list[Tree]:
        """Up to `nbest` parse trees of one word, best first.

        The terminals are its letters; `guess` ignores the lexicon. With `phones=True` they are the
        word's likeliest realisations, and with phones such as "ih n axr dcl d uw s", those phones.
        """
        word, *others = words_of(self._parts, word)
        if others or nbest < 1:
            raise AngieError("parse takes one word, and an nbest of 1 or more")
        if phones is False:
            return parse_letters(self._parts, word, nbest, guess)
        given = [] if phones is True else phones.split() if isinstance(phones, str) else phones
        return parse_phones(self._parts, word, nbest, given, guess)

    def g2p(
        self,
        words: str | Iterable[str],
        *,
        nbest: int = 1,
        guess: bool = False,
        system: str = "tuned",
    ) -> list[Pronunciation]:
        """Up to `nbest` pronunciations of each word in turn, best first.

        `guess` ignores the lexicon, and `system="paper"` guesses as the 1996 paper did. Many words
        in one call go much faster than one at a time.
        """
        typed = [words] if isinstance(words, str) else list(words)
        return _joined(g2p(self._parts, typed, nbest, guess, _is_paper(system, nbest)))

    def p2g(
        self,
        pronunciations: str | Iterable[str],
        *,
        nbest: int = 1,
        guess: bool = False,
        system: str = "tuned",
    ) -> list[Spelling]:
        """Up to `nbest` spellings of each pronunciation, such as "K AE1 T", in turn."""
        typed = [pronunciations] if isinstance(pronunciations, str) else list(pronunciations)
        return _joined(p2g(self._parts, typed, nbest, guess, _is_paper(system, nbest)))

    def align(
        self,
        audio: Audio,
        transcript: str | PathLike[str] | None = None,
        *,
        text: str | None = None,
        rate: float | None = None,
        lexicon: str | PathLike[str] | None = None,
        channel: int | None = None,
    ) -> Alignment:
        """Align an audio file, or samples at `rate`, with a transcript's file or with `text`.

        Without either, the transcript is the .txt or .lab file beside the audio. `lexicon` names
        an ARPAbet dictionary that overrides the model's, and `channel` counts from 1.
        """
        name, samples = self._samples(audio, rate, channel)
        own = read_dictionary(Path(lexicon)) if lexicon else {}
        if text is not None and transcript is None:
            spoken = tokens(text, own)
        elif text is None and (transcript or name):
            spoken = read_tokens(
                Path(transcript) if transcript else transcript_of(Path(str(name))), own
            )
        else:
            raise AngieError("give either the transcript's file or its text")
        return align(self._parts, samples, spoken, own, name)

    def phones(
        self,
        audio: Audio,
        *,
        rate: float | None = None,
        system: str = "angie",
        channel: int | None = None,
    ) -> Phones:
        """Phones and pseudo-words, with no lexicon. `system` may be "bigram" or "best_first"."""
        return self._recogniser(system).recognise(self._samples(audio, rate, channel)[1])

    def spot(
        self,
        audio: Audio,
        keywords: str | Iterable[str],
        *,
        rate: float | None = None,
        filler: str | PathLike[str] = DEFAULT_FILLER,
        threshold: float = THRESHOLD,
        channel: int | None = None,
    ) -> list[Detection]:
        """Where words or phrases are said, in order of time. Threshold 0 gives every candidate.

        The first call with a list of keywords takes a few seconds; later ones reuse its work.
        """
        typed = (keywords,) if isinstance(keywords, str) else tuple(keywords)
        spotter = self._spotter(typed, read_filler(Path(filler)))
        spotter.warn_of_short_keywords()
        return spotter.detect(self._samples(audio, rate, channel)[1], threshold)

    def understand(self, *, text: str, domain: Domain | Sequence[Domain]) -> Meaning:
        """The meaning of a typed sentence in a domain, or in the likeliest of several."""
        domains = list(domain) if isinstance(domain, list | tuple) else [domain]
        if not all(isinstance(own, Domain) for own in domains):
            raise AngieError("load each domain first, with angie.load_domain")
        return understand(domains, text)  # type: ignore[arg-type]


def _is_paper(system: str, nbest: int) -> bool:
    if system not in ("tuned", "paper") or nbest < 1:
        raise AngieError('system must be "tuned" or "paper", and nbest 1 or more')
    return system == "paper"


def _joined(answers: Sequence[list[T] | AngieError]) -> list[T]:
    raise_faults([answer for answer in answers if isinstance(answer, AngieError)])
    return [item for answer in answers if isinstance(answer, list) for item in answer]


def load(folder: str | PathLike[str] | None = None) -> Model:
    """The model in a folder, by default the bundled English one."""
    return Model(Parts(None if folder is None else Path(folder)))
