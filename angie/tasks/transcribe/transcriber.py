"""Transcribes one passage of up to 30 s."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from angie.acoustic.decoder import Decoding, Listener
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.outputs import TIMING, WORDS
from angie.compute.arrays import Array
from angie.formats.dictionary import Dictionary
from angie.formats.lattice import Lattice
from angie.model.parts import Parts
from angie.search.sentences import best_sentences
from angie.tasks.align.pieces import Piece
from angie.tasks.recognize.recogniser import Recogniser
from angie.tasks.transcribe import confidence
from angie.tasks.transcribe.ballots import Ballot, Judges
from angie.tasks.transcribe.checking import Aligned, PhraseScorer, Scorers, align_words
from angie.tasks.transcribe.choice import Weights, accent_of, choose
from angie.tasks.transcribe.confidence import Posteriors, cues_of
from angie.tasks.transcribe.disfluencies import with_disfluencies
from angie.tasks.transcribe.disputes import find_disputes
from angie.tasks.transcribe.draft import sounded_words, with_dropped_speech, with_wordless_speech
from angie.tasks.transcribe.language_model import LanguageModel
from angie.tasks.transcribe.languages import Foreign, Languages, foreign_speech
from angie.tasks.transcribe.terms import Terms
from angie.tasks.transcribe.words import Placed, Word, proposed_words
from angie.tasks.transcribe.writing import tidied

WEIGHTS, CONFIDENCE = "transcription", "transcription_confidence"  # groups of a model's tuning


class Evidence(NamedTuple):
    """All that the choice of a passage's words rests on."""

    draft: list[Word]
    ballots: list[Ballot]
    recognised: list[Placed]
    posteriors: Posteriors
    languages: Languages

    @property
    def accent(self) -> float:
        return accent_of(self.languages["en"])


class Transcribed(NamedTuple):
    """A passage's words, whose pieces have their confidences."""

    aligned: Aligned
    foreign: list[Foreign]


def _recognised(lattice: Lattice) -> list[Placed]:
    (best,) = best_sentences(lattice, 1)
    arcs = lattice.arcs[best.arcs]
    starts, ends = arcs["start"].tolist(), lattice.times[arcs["target"]].tolist()
    return list(map(Placed, map(Word.of, best.words), starts, ends))


def _distrusted(piece: Piece, foreign: Sequence[Foreign]) -> Piece:
    """A word is right only if the speech is English."""
    chances = (span.english for span in foreign if span.start <= piece.start_frame < span.end)
    return piece._replace(confidence=piece.confidence * min(chances, default=1.0))


class Transcriber:
    """`lexicon` is the user's, and `terms` are those that the recogniser favours too."""

    def __init__(
        self,
        parts: Parts,
        recogniser: Recogniser,
        listener: Listener,
        lexicon: Dictionary,
        terms: Sequence[str] = (),
    ) -> None:
        self.parts, self._recogniser, self._listener = parts, recogniser, listener
        self._lexicon, self._language_model = lexicon, LanguageModel(recogniser.ngram())
        self._terms = Terms(terms, lexicon, self._language_model)
        self.weights = parts.tuning.numbers(WEIGHTS, Weights())
        self._confidence = parts.tuning.numbers(CONFIDENCE, confidence.DEFAULT_WEIGHTS)

    def _decoding(self, samples: Array) -> Decoding:
        return self._listener.decoding(samples, self.parts.acoustics.features.sample_rate)

    def _proposals(self, decoding: Decoding) -> list[list[Word]]:
        proposals = decoding.proposals(self._terms.bonuses)
        return [proposed_words(proposal, self._lexicon) for proposal in proposals]

    def graphs(self, samples: Array) -> list[SegmentGraph]:
        """For telling words apart, and for timing them."""
        return self.parts.acoustics.graphs(self.parts.acoustics.hear(samples), [WORDS, TIMING])

    def _align(self, graph: SegmentGraph, words: Sequence[Word], is_forced: bool) -> Aligned:
        return align_words(self.parts, self._lexicon, graph, words, is_forced)

    def _scorers(self, graph: SegmentGraph) -> Scorers:
        return partial(PhraseScorer, self.parts, self._lexicon, graph)

    def evidence(
        self, samples: Array, graphs: Sequence[SegmentGraph]
    ) -> tuple[Evidence, Decoding] | None:
        """None if the recogniser hears no word at all. The decoder would then only make some up."""
        for_words, for_timing = graphs
        lattice = self._recogniser.wide_lattice(for_words)
        if not (recognised := _recognised(lattice)):
            return None
        decoding, hop = self._decoding(samples), self.parts.acoustics.features.hop
        best, *others = self._proposals(decoding)

        def propose(start: int, end: int) -> list[Word]:
            return self._proposals(self._decoding(samples[start * hop : end * hop]))[0]

        align, frames = partial(self._align, for_timing, is_forced=False), int(for_timing.times[-1])
        aligned = with_dropped_speech(align(best), frames, recognised, propose, align)
        placed = sounded_words(aligned, frames)
        draft = [word for word, _, _ in placed]
        judges = Judges(self._scorers(for_words), self._language_model, self._terms, decoding)
        ballots = judges.ballots(find_disputes(placed, others, recognised, lattice), draft)
        evidence = Evidence(draft, ballots, recognised, Posteriors(lattice), decoding.languages())
        return evidence, decoding

    def chosen(self, evidence: Evidence, for_timing: SegmentGraph, weights: Weights) -> Aligned:
        words = choose(evidence.draft, evidence.ballots, weights, evidence.accent)
        words = tidied(self._terms.spelled(words), self._language_model.is_common)
        return self._align(for_timing, words, is_forced=True)

    def _restored(self, aligned: Aligned, for_timing: SegmentGraph, decoding: Decoding) -> Aligned:
        frames, scorers = int(for_timing.times[-1]), self._scorers(for_timing)
        words = with_disfluencies(aligned, frames, decoding, scorers) if aligned.words else []
        if len(words) == len(aligned.words):
            return aligned
        words = tidied(words, self._language_model.is_common)
        return self._align(for_timing, words, is_forced=True)

    def _with_confidences(self, aligned: Aligned, evidence: Evidence) -> Aligned:
        cues = list(cues_of(aligned, evidence.posteriors, evidence.accent))
        chances = iter(confidence.confidences(cues, self._confidence).tolist())
        by_word = [
            [
                piece._replace(confidence=word.restored or chance)
                for piece, chance in zip(pieces, chances, strict=False)
            ]
            for word, pieces in zip(aligned.words, aligned.by_word, strict=True)
        ]
        return aligned._replace(by_word=by_word)

    def transcribe(self, samples: Array) -> Transcribed | None:
        """None if nothing was said."""
        graphs = self.graphs(samples)
        if (found := self.evidence(samples, graphs)) is None:
            return None
        (evidence, decoding), for_timing = found, graphs[1]
        aligned = self.chosen(evidence, for_timing, self.weights)
        aligned = self._restored(aligned, for_timing, decoding)
        aligned = with_wordless_speech(aligned, int(for_timing.times[-1]), evidence.recognised)
        aligned, hop = self._with_confidences(aligned, evidence), self.parts.acoustics.features.hop

        def languages(start: int, end: int) -> Languages:
            return self._decoding(samples[start * hop : end * hop]).languages()

        foreign = foreign_speech(aligned, evidence.languages, languages)
        by_word = [[_distrusted(piece, foreign) for piece in found] for found in aligned.by_word]
        return Transcribed(aligned._replace(by_word=by_word), foreign)
