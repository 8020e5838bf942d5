"""General English beside the domains: what else may have been said, and how any word sounds."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from functools import lru_cache

from angie.acoustic.network import NeuralModel
from angie.acoustic.outputs import DOMAINS, WORDS
from angie.errors import AngieError
from angie.formats.dictionary import Sounds, without_stress
from angie.model.parts import Parts
from angie.search.sentences import best_sentences
from angie.sublexical.lexicon import Entry
from angie.tasks.forcing import Rows, Span, Words
from angie.tasks.pronounce.entries import entry_for
from angie.tasks.recognize.recogniser import Recogniser
from angie.tasks.recognize.vocabularies import pronounced
from angie.tasks.understand.domains import Compiled, Domain
from angie.tasks.understand.graphs import dictionary_of
from angie.tasks.understand.speech import Speech
from angie.text.tokens import spoken_words

# Log probabilities: of a word that the n-gram lacks, and more for each letter if the lexicon does.
_RARE, _PER_LETTER = -14.0, -1.0
_LATTICE_BEAM = 0.1, 9.0  # for the best sentence, and for several
BROKEN_OFF = "--"  # after a word, it stands for a false start of it
_REMEMBERED = 4096


def words_of(text: str) -> Words:
    """As they are said. A text in another script has none."""
    with contextlib.suppress(AngieError):
        return tuple(word.rstrip(".") for word in spoken_words(text))
    return ()


class English:
    """`scale` is that of the acoustics, as a multiple of the model's usual one."""

    def __init__(self, parts: Parts, recogniser: Recogniser, scale: float) -> None:
        self._parts, self._recogniser, self._ngram = parts, recogniser, recogniser.ngram()
        # The n-gram's weights were chosen for a graph that may mix a network's outputs otherwise.
        usual, scorer = parts.search_weights, parts.acoustics.scorer
        if isinstance(scorer, NeuralModel) and scorer.mixes[DOMAINS].pairs:
            scale *= scorer.mixes[WORDS].pairs / scorer.mixes[DOMAINS].pairs or 1
        self._weights = usual._replace(scale=scale * usual.scale)

    def heard(self, speech: Speech, start: int, end: int, most: int = 1) -> list[list[Span]]:
        """The best sentences between two boundaries' frames."""
        graph = speech.plain.between(start, end)
        if not len(graph.start):
            return []
        graph = graph._replace(boundary_scores=graph.boundary_scores.copy())
        graph.boundary_scores[0] = 0  # there need be no pause before it
        lattice = self._recogniser.lattice(graph, self._weights, _LATTICE_BEAM[most > 1])
        starts, ends = lattice.arcs["start"], lattice.times[lattice.arcs["target"]]
        return [
            list(map(Span, each.words, starts[each.arcs].tolist(), ends[each.arcs].tolist()))
            for each in best_sentences(lattice, most)
        ]

    def log_probability(self, word: str) -> float:
        """Out of context."""
        if word in self._ngram.ids:
            return max(self._ngram.unigram(word), _RARE)
        return _RARE + _PER_LETTER * len(word) * (word not in self._parts.lexicon)

    def in_context(self, words: Sequence[str]) -> Iterator[float]:
        """Each word's log probability after those before it."""
        state = 0
        for word in words:
            score, state = self._ngram.advance(state, word)
            yield score if word in self._ngram.ids else self.log_probability(word)


class Pronouncer:
    """For any word, but as the domains have it, as they are at one moment."""

    def __init__(self, parts: Parts, domains: Sequence[Domain], now: Sequence[Compiled]) -> None:
        self._parts, self.now = parts, now
        classes = [phrases for domain in now for phrases in domain.grammar.classes.values()]
        self._dictionary = dictionary_of(parts, domains, classes)
        self._entries = lru_cache(_REMEMBERED)(self._look_up)

    def _broken_off(self, word: str) -> Iterator[Entry]:
        """Up to its first vowel, and one sound more; or all of it, as when it is said twice."""
        for entry in self._entries(word)[:1]:
            vowel = next((at for at, sound in enumerate(entry.sounds) if sound[-1].isdigit()), 0)
            for sounds in dict.fromkeys([entry.sounds[: vowel + 1], entry.sounds[: vowel + 2]]):
                with contextlib.suppress(AngieError):  # no word could sound so
                    yield entry_for(self._parts, word, sounds)
            yield entry

    def _look_up(self, word: str) -> Sequence[Entry]:
        if word.endswith(BROKEN_OFF):
            return list(self._broken_off(word.removesuffix(BROKEN_OFF)))
        # It may be nobody's word but Whisper's, so it is no matter if it cannot be pronounced.
        return pronounced(self._parts, [word], self._dictionary, warns=False).get(word, ())

    def rows(self, word: str) -> Rows:
        return self._parts.structure.rows(self._entries(word))

    def sounds(self, words: Sequence[str]) -> set[Sounds]:
        """Some of the ways to say the words, without stress."""
        said: set[Sounds] = {()}
        for word in words:
            ways = [without_stress(entry.sounds) for entry in self._entries(word)[:3]] or [(word,)]
            said = {before + way for before in sorted(said)[:9] for way in ways}
        return said
