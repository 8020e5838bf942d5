"""A second pass, as Riley and Ljolje have: a slower model chooses among the first pass's best.

Here that model is Whisper's decoder, which reads what the head's encoder has heard already.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from angie.acoustic.decoder import Decoder, Text
from angie.acoustic.pretrained import PretrainedModel
from angie.acoustic.scorers import Heard
from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.lattice import WORD_ARC, Lattice
from angie.model.encoders import feeds_decoder, load_decoder
from angie.model.parts import Parts
from angie.search.beam import Pruning
from angie.search.sentences import Sentence, best_sentences

# The first pass must offer more than it would choose from itself.
PRUNING, LATTICE_BEAM = Pruning(beam=13.0, theories=2500), 11.0
# Seconds. A short piece has fewer sentences to choose from, and the encoder hears it at once.
SHORTEST_PIECE, LONGEST_PIECE = 5, 12
_SENTENCES = 60


class Rescoring(NamedTuple):
    """The group "rescoring" of a model's tuning: what is added to the first pass's score."""

    decoder: float = 1.5  # times the decoder's log probability
    bonus: float = 0.0  # for each word

    def gains(self, sentences: Sequence[Sentence], decoder_scores: Array) -> Array:
        lengths = np.array([len(sentence.words) for sentence in sentences])
        return np.asarray(self.decoder * decoder_scores + self.bonus * lengths)


def side_by_side(lattice: Lattice, sentences: Sequence[Sentence], gains: Array) -> Lattice:
    """A lattice of just these sentences, each on a path of its own, with its gain at its end."""
    arcs, times = [], [int(lattice.times[0])]
    final = 1 + sum(len(sentence.arcs) for sentence in sentences)
    for sentence, gain in zip(sentences, gains.tolist(), strict=True):
        node, rest = 0, sentence.score
        for _, target, word, start, acoustic, score in lattice.arcs[sentence.arcs].tolist():
            arcs.append((node, len(times), word, start, acoustic, score))
            node, rest = len(times), rest - score
            times.append(int(lattice.times[target]))
        arcs.append((node, final, 0, times[node], 0.0, rest + gain))
    ordered = np.array(sorted(arcs), WORD_ARC)
    return lattice._replace(arcs=ordered, times=np.array([*times, lattice.times[-1]]))


class Rescorer:
    """`load_decoder` gives a decoder by its encoder's name."""

    def __init__(self, parts: Parts, load_decoder: Callable[[str], Decoder] = load_decoder) -> None:
        head = parts.acoustics.scorer
        if not isinstance(head, PretrainedModel):
            raise AngieError("rescoring needs a model with a pretrained encoder, such as `large`")
        if not feeds_decoder(head.encoder):
            cause = f"the last layer of {head.encoder.name}, and this head stops short"
            raise AngieError(f"rescoring needs {cause}")
        self._head, self._decoder = head, load_decoder(head.encoder.name)
        self._weights = parts.tuning.numbers("rescoring", Rescoring())

    def judge(self, lattice: Lattice, heard: Heard) -> tuple[list[Sentence], Array]:
        """The lattice's best sentences, and the decoder's log probability of each."""
        sentences = best_sentences(lattice, _SENTENCES)
        decoding = self._decoder.decoding(self._head.encoded(np.asarray(heard.codes)))
        return sentences, decoding.scores([Text.of(sentence.words) for sentence in sentences])

    def rescored(self, lattice: Lattice, heard: Heard) -> Lattice:
        sentences, scores = self.judge(lattice, heard)
        return side_by_side(lattice, sentences, self._weights.gains(sentences, scores))
