"""General speech recognition with an n-gram, in a recording of any length."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from angie.acoustic.features import FRAME, seconds
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.outputs import WORDS
from angie.compute.arrays import Array
from angie.errors import AngieError, InputError
from angie.formats.alignment import SUFFIXES, TEXTGRID, Alignment, Default, Interval, format_of
from angie.formats.dictionary import read_dictionary
from angie.formats.lattice import LATTICE_SUFFIXES, Lattice, joined, write_htk
from angie.formats.stored import digest
from angie.graphs.ngram import NGram
from angie.graphs.word_loop import Unit, WordLoop, unpacked, word_loop
from angie.limits import ARPA_WORDS
from angie.model.cache import cached_loop, shipped
from angie.model.folders import WORD_NGRAM
from angie.model.parts import Parts
from angie.search.beam import Pruning, Weights
from angie.search.resuming import Searches
from angie.search.sentences import best_sentences, confidences
from angie.search.word_lattice import lattice_from
from angie.tasks.recognize import rescoring
from angie.tasks.recognize.vocabularies import listed_weight, pronounced, with_listed, word_units
from angie.tasks.spot.keywords import phrases_of
from angie.text.tokens import fold

_HTK = Default("htk")
WORD_FORMATS = ("textgrid", "eaf", "ctm", "srt", "vtt")
MOST_SENTENCES = 1000
UNITS = "units"  # the kind of file in which the bundled trigram's pronunciations ship
_PRUNING = Pruning(beam=12.0, theories=800)
# The lattice keeps paths this near the best: for confidences alone, and for N best sentences.
_LATTICE_BEAM = 6.0
_NBEST_BEAM = 9.0
_SHARPNESS = 1.0  # confidences take the paths' scores as they are
# In seconds: how long the pieces of a recording are, and the quiet stretch in which one is cut.
_SHORTEST_PIECE, _LONGEST_PIECE = 20, 36
_PAUSE = 0.2
# The marks for noises, pauses and the like that other tools' language models hold.
_NOT_WORDS = re.compile(r"<.*>|\[.*\]|\{.*\}|\+\+.*\+\+|-pau-|!sil|#\d+")


@dataclass(frozen=True)
class Recognition:
    """`nbest` holds (text, log probability less the best's), from the best on."""

    text: str
    words: list[Interval]
    nbest: list[tuple[str, float]]
    _lattice: Lattice = field(repr=False, compare=False)
    _audio: str | None = field(default=None, repr=False, compare=False)
    _channel: int | None = field(default=None, repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        """What `angie recognize` prints."""
        words = [
            {"label": w.label, "start": w.start, "end": w.end, **w.details} for w in self.words
        ]
        return {"text": self.text, "words": words}

    def write(
        self, path: str | PathLike[str], format: str = TEXTGRID, *, pause_label: str = ""
    ) -> None:
        """The words with their times, as `textgrid`, `eaf`, `ctm`, `srt` or `vtt`.

        If no format is given, a known extension decides.
        """
        format = format_of(path, format, SUFFIXES)
        if format not in WORD_FORMATS:
            raise AngieError(f'no format "{format}"; choose from {", ".join(WORD_FORMATS)}')
        channel = {"channel": self._channel or 1}
        words = [replace(word, details={**word.details, **channel}) for word in self.words]
        duration = seconds(int(self._lattice.times.max(initial=1)))
        alignment = Alignment(self._audio, duration, {"words": words}, [], [])
        alignment.write(path, format, pause_label=pause_label)

    def write_lattice(self, path: str | PathLike[str], format: str = _HTK) -> None:
        """As HTK's standard lattice format, or with "openfst" as a binary acceptor of words.

        If no format is given, the extension .fst means the latter.
        """
        format = format_of(path, format, LATTICE_SUFFIXES)
        if format not in LATTICE_SUFFIXES:
            raise AngieError(f"a lattice's format is one of {', '.join(LATTICE_SUFFIXES)}")
        if format == "htk":
            write_htk(Path(path), self._lattice, FRAME)
        else:
            from angie.graphs.openfst import compile_lattice

            compile_lattice(self._lattice).write(Path(path))


def _best_words(lattice: Lattice, first_frame: int) -> list[Interval]:
    (best,) = best_sentences(lattice, 1)
    arcs = lattice.arcs[best.arcs]
    starts = (first_frame + arcs["start"]).tolist()
    ends = (first_frame + lattice.times[arcs["target"]]).tolist()
    shares = confidences(lattice, best, _SHARPNESS)
    return [
        Interval(word, seconds(start), seconds(end), None, {"confidence": round(share, 3)})
        for word, start, end, share in zip(best.words, starts, ends, shares, strict=True)
    ]


def recognition_of(lattices: Mapping[int, Lattice], nbest: int) -> Recognition:
    """From the lattices of a recording's pieces, by their first frames."""
    if not 1 <= nbest <= MOST_SENTENCES:
        raise AngieError(f"nbest must lie between 1 and {MOST_SENTENCES}")
    # The best words are found piece by piece, which takes far less memory than the whole would.
    words = [word for first, own in lattices.items() for word in _best_words(own, first)]
    text, whole = " ".join(word.label for word in words), joined([*lattices.values()], [*lattices])
    if nbest == 1:
        return Recognition(text, words, [(text, 0.0)], whole)
    sentences = best_sentences(whole, nbest)
    ranked = [(" ".join(own.words), round(own.score - sentences[0].score, 3)) for own in sentences]
    ranked.sort(key=lambda own: own[0] != text)  # of sentences that tie, the one in `text` leads
    return Recognition(text, words, ranked, whole)


def _quietest_frame(samples: Array, hop: int, width: int) -> int:
    """The middle of the quietest `width` frames. There is one sample more than whole frames."""
    changes = np.diff(samples).reshape(-1, hop)  # (frames, hop); differences ignore a low hum
    energy = (changes**2).sum(axis=1)  # (frames,)
    totals = np.convolve(energy, np.ones(width), "valid")  # of each run of `width` frames
    return int(totals.argmin()) + width // 2


def pieces(
    parts: Iterable[Array],
    rate: int,
    hop: int,
    shortest: int = _SHORTEST_PIECE,
    longest: int = _LONGEST_PIECE,
) -> Iterator[tuple[int, Array]]:
    """A recording that comes in any `parts`, cut at its quietest moments, by first frames."""
    pause_frames = round(_PAUSE * rate / hop)
    earliest = shortest * rate // hop
    latest = (longest - 2) * rate // hop  # two seconds at least are left over
    first, rest = 0, np.zeros(0, np.float32)
    for part in parts:
        rest = np.concatenate([rest, part]) if len(rest) else part
        while len(rest) > longest * rate:
            between = rest[earliest * hop : latest * hop + 1]
            cut = earliest + _quietest_frame(between, hop, pause_frames)
            yield first, rest[: cut * hop]
            first += cut
            rest = rest[cut * hop :]
    yield first, rest


def units_of(parts: Parts, ngram: NGram, ngram_path: Path, lexicon: Path | None) -> list[Unit]:
    """The n-gram's words that can be pronounced."""
    folded = {word: fold(word) for word in ngram.words if not _NOT_WORDS.fullmatch(word.lower())}
    if not 0 < len(folded) <= ARPA_WORDS:
        raise InputError(ngram_path, f"it has {len(folded)} words; it may have 1 to {ARPA_WORDS}")
    dictionary = read_dictionary(lexicon) if lexicon else None
    known = pronounced(parts, folded.values(), dictionary)
    entries = {word: known[spelling] for word, spelling in folded.items() if spelling in known}
    return word_units(ngram, parts.phones.grammar, entries)


def _build_loop(parts: Parts, ngram_path: Path, lexicon: Path | None) -> WordLoop:
    """The n-gram's words as a tree of ANGIE's columns."""
    ngram = NGram.read(ngram_path)
    is_own = ngram_path == parts.folder / WORD_NGRAM and not lexicon
    ready = shipped(UNITS, parts.digest) if is_own else None
    units = unpacked(ready, ngram) if ready else units_of(parts, ngram, ngram_path, lexicon)
    return word_loop(parts.phones.grammar, units, ngram)


class Recogniser:
    """`lm` is an ARPA file, by default the model's own n-gram; `lexicon` overrides the model's.

    The words of the `terms` are favoured, whether the n-gram has them or not.
    """

    def __init__(
        self, parts: Parts, lm: Path | None, lexicon: Path | None, terms: Sequence[str] = ()
    ) -> None:
        self._parts = parts
        ngram_path = lm or parts.folder / WORD_NGRAM
        sources = [ngram_path, lexicon] if lexicon else [ngram_path]
        for path in sources:
            if not path.is_file():
                advice = "" if lm else "; name a language model with --lm"
                raise InputError(path, f"no such file{advice}")
        identity = parts.digest + digest(*sources)
        self._loop = cached_loop("words", identity, lambda: _build_loop(parts, ngram_path, lexicon))
        # Each label's number for its word. A listed word may be the n-gram's as well.
        self._word_of: Array | None = None
        if terms:
            self._favour(terms, lexicon, identity)

    def _favour(self, terms: Sequence[str], lexicon: Path | None, identity: str) -> None:
        words = sorted({word for phrase in phrases_of(terms) for word in phrase})
        weight, plain = listed_weight(len(terms)), self._loop

        def build() -> WordLoop:
            entries = pronounced(self._parts, words, read_dictionary(lexicon) if lexicon else None)
            return with_listed(plain, self._parts.phones.grammar, entries, weight)

        self._loop = cached_loop("listed", f"{identity} {weight} {words}", build)
        numbers: dict[str, int] = {}
        labels = enumerate(self._loop.labels)
        self._word_of = np.array([numbers.setdefault(label, number) for number, label in labels])

    def ngram(self) -> NGram:
        return self._loop.word_ngram()

    def _lattice(
        self,
        graph: SegmentGraph,
        weights: Weights,
        pruning: Pruning,
        beam: float,
        searches: Searches | None = None,
    ) -> Lattice:
        lattice = lattice_from(graph, self._loop, weights, pruning, beam, searches)
        if self._word_of is not None:
            lattice.arcs["word"] = self._word_of[lattice.arcs["word"]]
        return lattice

    def lattice(
        self, graph: SegmentGraph, weights: Weights, beam: float = _LATTICE_BEAM
    ) -> Lattice:
        return self._lattice(graph, weights, _PRUNING, beam)

    def search_ahead(self, graph: SegmentGraph, searches: Searches) -> None:
        """Only the search, for that of a longer graph to go on from."""
        searches.run(graph, self._loop, self._parts.search_weights, _PRUNING)

    def recognise_graph(self, graph: SegmentGraph, searches: Searches, first: int) -> Recognition:
        """`first` is the graph's first frame in the recording."""
        weights = self._parts.search_weights
        lattice = self._lattice(graph, weights, _PRUNING, _LATTICE_BEAM, searches)
        return recognition_of({first: lattice}, nbest=1)

    def wide_lattice(self, graph: SegmentGraph) -> Lattice:
        """For a second pass to choose from."""
        weights = self._parts.search_weights
        return self._lattice(graph, weights, rescoring.PRUNING, rescoring.LATTICE_BEAM)

    def recognise(
        self,
        samples: Iterable[Array],
        nbest: int,
        rescorer: rescoring.Rescorer | None = None,
    ) -> Recognition:
        """`samples` come in parts, at the model's rate. Each piece gives a lattice."""
        acoustics = self._parts.acoustics
        rate, hop = acoustics.features.sample_rate, acoustics.features.hop
        lengths = (rescoring.SHORTEST_PIECE, rescoring.LONGEST_PIECE) if rescorer else ()
        beam = _LATTICE_BEAM if nbest == 1 else _NBEST_BEAM
        lattices = {}
        for start, piece in pieces(samples, rate, hop, *lengths):
            heard = acoustics.hear(piece)
            graph = acoustics.score_heard(heard, WORDS)
            if rescorer:
                lattices[start] = rescorer.rescored(self.wide_lattice(graph), heard)
            else:
                lattices[start] = self.lattice(graph, self._parts.search_weights, beam)
        return recognition_of(lattices, nbest)
