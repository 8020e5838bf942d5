"""The public face of a model. Each method reads its input and hands it to one task's package."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache, cached_property, lru_cache, partial
from os import PathLike
from pathlib import Path

from angie.acoustic.decoder import Listener
from angie.acoustic.network import NeuralModel
from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.alignment import Alignment
from angie.formats.audio import stream_audio
from angie.formats.dictionary import read_dictionary
from angie.model.encoders import encoder_for_decoder, load_decoder
from angie.model.folders import FILLER_WORDS, WORD_NGRAM
from angie.model.parts import Parts
from angie.places import LARGE
from angie.sublexical.trees import Tree
from angie.tasks.align.recording import Aligner
from angie.tasks.analysis import Analyser, Extras, Names, Rules
from angie.tasks.arguments import (
    FileName,
    Listed,
    all_answers,
    channels_of,
    check_decision,
    check_letter_options,
    check_transcribing,
    domains_of,
    one_or_many,
    source_of,
    terms_of,
    version_of,
)
from angie.tasks.live.decoders import recognising, understanding
from angie.tasks.live.stream import Spotters, Stream
from angie.tasks.phones.recogniser import PhoneRecogniser, Phones
from angie.tasks.pronounce.g2p import Pronunciation, g2p
from angie.tasks.pronounce.p2g import Spelling, p2g
from angie.tasks.pronounce.parse import parse_letters, parse_phones, words_of
from angie.tasks.recognize.recogniser import Recogniser, Recognition
from angie.tasks.recognize.rescoring import Rescorer
from angie.tasks.spot.fillers import DEFAULT_FILLER, read_filler
from angie.tasks.spot.spotter import THRESHOLD, Detection, Spotter
from angie.tasks.transcribe.recording import transcribe
from angie.tasks.transcribe.transcriber import Transcriber
from angie.tasks.transcribe.transcription import Transcription, analysed
from angie.tasks.understand.domains import Domain
from angie.tasks.understand.meaning import Meaning, understand
from angie.tasks.understand.rescoring import CommandDecoder, can_rescore
from angie.tasks.understand.spoken import LEAST_CONFIDENCE, Request, Understander

Audio = FileName | Array


class Model:
    """A model, as `angie.load` returns it."""

    def __init__(self, parts: Parts, is_named: bool = True) -> None:
        self._parts, self._is_named = parts, is_named
        # A task is slow to make ready, so the last few of each kind are kept, by their arguments.
        self._phone_recogniser = cache(partial(PhoneRecogniser, parts))
        self._spotter = lru_cache(maxsize=4)(partial(Spotter, parts))
        self._understander = lru_cache(maxsize=4)(self._new_understander)
        self._decoder = cache(load_decoder)
        self._rescorer = cache(partial(Rescorer, parts, self._decoder))
        self._kept_transcriber = lru_cache(maxsize=1)(self._new_transcriber)
        self._kept_recogniser = lru_cache(maxsize=2)(self._new_recogniser)
        self._kept_analyser = lru_cache(maxsize=4)(lambda extras, _: Analyser(parts, extras))

    def _analyser(self, extras: Extras) -> Analyser:
        return self._kept_analyser(extras, tuple(map(version_of, extras.rules)))

    def _new_recogniser(
        self, lm: Path | None, lexicon: Path | None, terms: Listed, versions: object
    ) -> Recogniser:
        """`versions` serves only as a key, so that a file which has changed is read again."""
        return Recogniser(self._parts, lm, lexicon, terms)

    def _recogniser(
        self, lm: FileName | None, lexicon: FileName | None, terms: Listed = ()
    ) -> Recogniser:
        lm_path = Path(lm) if lm else None
        lexicon_path = Path(lexicon) if lexicon else None
        versions = version_of(lm_path), version_of(lexicon_path)
        return self._kept_recogniser(lm_path, lexicon_path, terms, versions)

    def _new_understander(self, domains: Sequence[Domain], first_stage: str) -> Understander:
        """General English is the model's n-gram or, if it has none, its fillers' bigram."""
        folder = self._parts.folder
        lm = None if (folder / WORD_NGRAM).is_file() else folder / FILLER_WORDS
        return Understander(self._parts, domains, first_stage, self._recogniser(lm, None))

    @cached_property
    def _command_decoder(self) -> CommandDecoder | None:
        return CommandDecoder(self._parts, self._decoder) if can_rescore(self._parts) else None

    def _new_transcriber(
        self, lexicon: Path | None, terms: Listed, whisper: str, version: object
    ) -> Transcriber:
        parts, name = self._parts, f"whisper-{whisper}"
        check_transcribing(parts.folder, whisper)
        dictionary = read_dictionary(lexicon) if lexicon else {}
        # The encoders come last, since building a graph needs the memory.
        recogniser = self._recogniser(None, lexicon, terms)
        decoder = self._decoder(name)
        listener = Listener(encoder_for_decoder(name, parts.acoustics).padded, decoder)
        return Transcriber(parts, recogniser, listener, dictionary, terms)

    @cached_property
    def _large(self) -> Model:
        """Who transcribes: `large`, unless this model was asked for."""
        return self if self._is_named else load(LARGE)

    def _transcriber(self, lexicon: FileName | None, terms: Listed, whisper: str) -> Transcriber:
        path = Path(lexicon) if lexicon else None
        return self._large._kept_transcriber(path, terms, whisper, version_of(path))

    def _samples(self, audio: Audio, rate: float | None, channel: int | None) -> Array:
        """(samples,) one channel at the model's rate."""
        return channels_of(audio, rate, self._parts.acoustics.features.sample_rate).read(channel)

    def _stream(self, audio: Audio, rate: float | None, channel: int | None) -> Iterable[Array]:
        """The same in parts, so that a long file is never all in memory."""
        if isinstance(audio, str | PathLike):
            return stream_audio(Path(audio), self._parts.acoustics.features.sample_rate, channel)
        return [self._samples(audio, rate, channel)]

    def _prepare(
        self,
        lm: Path | None,
        lexicon: Path | None,
        domains: list[Domain] | None,
        first_stage: str = "adapted",
        rescore: bool = False,
        terms: Listed = (),
    ) -> None:
        """Load what recognising needs, so that a fault in it is not blamed on each recording."""
        if domains:
            self._understander(tuple(domains), first_stage)
        else:
            self._recogniser(lm, lexicon, terms)
        # An encoder comes last, since building a graph needs the memory.
        self._parts.check("acoustics", "search_weights")
        if rescore:
            _ = self._command_decoder if domains else self._rescorer()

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
        if phones is True:
            phones = []
        elif isinstance(phones, str):
            phones = phones.split()
        return parse_phones(self._parts, word, nbest, phones, guess)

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
        check_letter_options(system, nbest)
        return all_answers(
            g2p(self._parts, one_or_many(words), nbest, guess, paper=system == "paper")
        )

    def p2g(
        self,
        pronunciations: str | Iterable[str],
        *,
        nbest: int = 1,
        guess: bool = False,
        system: str = "tuned",
    ) -> list[Spelling]:
        """Up to `nbest` spellings of each pronunciation, such as "K AE1 T", in turn."""
        check_letter_options(system, nbest)
        typed = one_or_many(pronunciations)
        return all_answers(p2g(self._parts, typed, nbest, guess, paper=system == "paper"))

    def align(
        self,
        audio: Audio,
        transcript: FileName | None = None,
        *,
        text: str | None = None,
        rate: float | None = None,
        lexicon: FileName | None = None,
        channel: int | None = None,
        all_words: bool = False,
        rules: Rules = None,
        assess: bool = False,
        measure: bool = False,
        ipa: bool = False,
    ) -> Alignment:
        """Align an audio file, or samples at `rate`, with a transcript's file or with `text`.

        Without either, the transcript is the file of the same name beside the audio. `lexicon`
        names a dictionary that overrides the model's, and `channel` counts from 1. With
        `all_words`, every word gets an interval, however doubtful, and nothing is a mismatch.
        `rules` names phonological rules, `assess` scores the pronunciation, `measure` gives
        `measurements`, and `ipa` writes the sounds in IPA.
        """
        analyser = self._analyser(Extras.of(rules, assess, measure, ipa))
        path = Path(audio) if isinstance(audio, str | PathLike) else None
        channels = channels_of(audio, rate, self._parts.acoustics.features.sample_rate)
        dictionary = read_dictionary(Path(lexicon)) if lexicon else {}
        aligner = Aligner(self._parts, channels, channel, dictionary)
        source, name = source_of(path, transcript, text, dictionary), str(audio) if path else None
        alignment = aligner.align(source, source.read(), name, all_words or assess)
        return analyser.analyse(
            alignment, aligner.samples_of, Names.of(name), aligner.graph
        ).whole()

    def phones(
        self,
        audio: Audio,
        *,
        rate: float | None = None,
        system: str = "angie",
        channel: int | None = None,
    ) -> Phones:
        """Phones and pseudo-words, with no lexicon. `system` may be "bigram" or "best_first"."""
        recogniser = self._phone_recogniser(system)
        return recogniser.recognise(self._samples(audio, rate, channel))

    def spot(
        self,
        audio: Audio,
        keywords: str | Iterable[str],
        *,
        rate: float | None = None,
        filler: FileName = DEFAULT_FILLER,
        threshold: float = THRESHOLD,
        false_alarms: float | None = None,
        channel: int | None = None,
    ) -> list[Detection]:
        """Where words or phrases are said, in order of time. Threshold 0 gives every candidate.

        `false_alarms` sets the threshold instead, for so many an hour of all the keywords together.
        The first call with a list of keywords compiles a graph, which is kept on disk.
        """
        spotter = self._spotter(one_or_many(keywords), read_filler(Path(filler)))
        spotter.warn_of_short_keywords()
        if false_alarms is not None:
            threshold = spotter.threshold_for(false_alarms)
        return spotter.detect(self._samples(audio, rate, channel), threshold)

    def recognize(
        self,
        audio: Audio,
        *,
        rate: float | None = None,
        lm: FileName | None = None,
        lexicon: FileName | None = None,
        domain: Domain | Sequence[Domain] | None = None,
        nbest: int = 1,
        rescore: bool = False,
        channel: int | None = None,
        words: FileName | Iterable[str] | None = None,
    ) -> Recognition:
        """The words said, by the model's own n-gram, an ARPA file's, or the domains' grammars.

        With `rescore`, Whisper's decoder chooses among the best sentences; it needs a model such as
        `large`. `words` are names and terms to favour, or their file. The first call with an n-gram
        compiles a graph, which is kept on disk.
        """
        if domain is not None and (lm or lexicon):
            raise AngieError("give either a domain, or a language model and a lexicon")
        if domain is not None and rescore:
            raise AngieError("rescoring is for an n-gram's sentences, not a domain's")
        if domain is not None and words is not None:
            raise AngieError("words are for an n-gram; add a domain's to one of its classes")
        if domain is None:
            recogniser = self._recogniser(lm, lexicon, terms_of(words))
            rescorer = self._rescorer() if rescore else None
            found = recogniser.recognise(self._stream(audio, rate, channel), nbest, rescorer)
        else:
            understander = self._understander(domains_of(domain), "adapted")
            speech = understander.hear(self._samples(audio, rate, channel))
            found = understander.recognise(speech, nbest)
        name = str(audio) if isinstance(audio, str | PathLike) else None
        return dataclasses.replace(found, _audio=name, _channel=channel)

    def transcribe(
        self,
        audio: Audio,
        *,
        rate: float | None = None,
        words: FileName | Iterable[str] | None = None,
        whisper: str = "base",
        lexicon: FileName | None = None,
        channel: int | None = None,
        all_words: bool = False,
        jobs: int = 1,
        progress: bool = False,
        rules: Rules = None,
        assess: bool = False,
        measure: bool = False,
        ipa: bool = False,
    ) -> Transcription:
        """Text with capitals and punctuation, and its alignment, from a recording of any length.

        Whisper "base" or "small" proposes, and ANGIE checks: with `large`, unless this model was
        loaded by name. `words` are names and terms to favour, or their file. `jobs` threads share
        the work, and `progress` shows a bar. Every word has an interval, with `all_words` or not.
        The last four are as in `align`.
        """
        if jobs < 1:
            raise AngieError("jobs must be 1 or more")
        analyser = self._large._analyser(Extras.of(rules, assess, measure, ipa))
        transcriber = self._transcriber(lexicon, terms_of(words), whisper)
        channels = channels_of(audio, rate, transcriber.parts.acoustics.features.sample_rate)
        network = self._listener._parts.acoustics.scorer
        assert isinstance(network, NeuralModel)
        name = str(audio) if isinstance(audio, str | PathLike) else None
        found = transcribe(transcriber, network, channels, channel, name, jobs, progress)
        return dataclasses.replace(
            found, alignment=analysed(found, analyser, Names.of(name)).whole()
        )

    def understand(
        self,
        audio: Audio | None = None,
        *,
        domain: Domain | Sequence[Domain],
        text: str | None = None,
        rate: float | None = None,
        boost: Mapping[str, float] | None = None,
        first_stage: str = "adapted",
        durations: float = 0.0,
        threshold: float = LEAST_CONFIDENCE,
        now: datetime | None = None,
        channel: int | None = None,
        strict: bool = False,
        fallback: bool = False,
        rescore: bool = True,
    ) -> Meaning:
        """The meaning of an utterance or of typed `text`, in a domain or the likeliest of several.

        `boost={"city": 10}` makes a class ten times as likely, for this call. The "general" first
        stage knows no domain, and `durations` is the weight of the duration model. Speech is
        rejected below a confidence of `threshold`. Dates are relative to `now`, or else to the
        clock. With `strict`, only hesitations may be skipped. With `fallback`, the text of rejected
        speech is an open transcription. With `large`, Whisper's decoder has a say, unless `rescore`
        is false. The first call with some domains compiles a graph, which is kept on disk.
        """
        if (audio is None) == (text is None):
            raise AngieError("give either audio or text")
        check_decision(threshold, now)
        if audio is None:
            return understand(domains_of(domain), str(text), boost, now, strict)
        understander = self._understander(domains_of(domain), first_stage)
        speech = understander.hear(self._samples(audio, rate, channel))
        request = Request(boost, durations, threshold, now, strict, fallback)
        decoder = self._command_decoder if rescore else None
        return request.answer(understander.read(speech, request, decoder))

    @cached_property
    def _listener(self) -> Model:
        """Who tells speech from noise in a stream: a quick network, ours or the bundled one."""
        return self if self._parts.acoustics.kind == "neural" else load()

    def _spotters(
        self, keywords: str | Iterable[str], threshold: float, false_alarms: float | None
    ) -> Spotters | None:
        if not (listed := one_or_many(keywords)):
            return None
        filler = read_filler(DEFAULT_FILLER)
        spotter = self._spotter(listed, filler)
        spotter.warn_of_short_keywords()
        is_slow = self._parts.acoustics.kind == "pretrained"
        scout = self._listener._spotter(listed, filler) if is_slow else None
        least = threshold if false_alarms is None else spotter.threshold_for(false_alarms)
        return Spotters(spotter, scout, least)

    def stream(
        self,
        *,
        rate: float = 16000,
        keywords: str | Iterable[str] = (),
        domain: Domain | Sequence[Domain] | None = None,
        wake: str | Iterable[str] = (),
        threshold: float = LEAST_CONFIDENCE,
        now: datetime | None = None,
        wake_threshold: float | None = None,
        false_alarms: float | None = None,
        strict: bool = False,
        fallback: bool = False,
        rescore: bool = True,
    ) -> Stream:
        """A stream to feed with audio at `rate`, which gives events as they happen.

        It spots the `keywords`, and understands each utterance in the `domain`; with neither, it
        recognises words. With `wake` phrases, only the utterance after one is heard. `threshold`
        is the least score of a keyword or a wake phrase, and the least confidence of a meaning.
        `false_alarms` sets the first two instead, as in `spot`, and `wake_threshold` the second.
        """
        check_decision(threshold, now)
        check_decision(wake_threshold or 0, now)
        for_wake = (threshold, false_alarms) if wake_threshold is None else (wake_threshold, None)
        spotted = self._spotters(keywords, threshold, false_alarms)
        waking, decode = self._spotters(wake, *for_wake), None
        if domain is not None:
            understander = self._understander(domains_of(domain), "adapted")
            decoder = self._command_decoder if rescore else None
            understander.prepare(decoder)
            request = Request(threshold=threshold, now=now, strict=strict, fallback=fallback)
            decode = understanding(understander, request, decoder)
        elif not spotted:
            decode = recognising(self._recogniser(None, None))
        listener, acoustics = self._listener._parts.acoustics.scorer, self._parts.acoustics
        assert isinstance(listener, NeuralModel)
        return Stream(rate, listener, acoustics, spotted, waking, decode)


def load(folder: FileName | None = None) -> Model:
    """The model in a folder, by default the bundled English one."""
    return Model(Parts(None if folder is None else Path(folder)), is_named=folder is not None)
