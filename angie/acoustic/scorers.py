"""Any of the three scorers, from its file and from samples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from angie.acoustic.features import FeatureSettings, cepstra_of, log_mel
from angie.acoustic.gaussians import GaussianModel
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.landmarks import find_landmarks
from angie.acoustic.network import NeuralModel, normalise
from angie.acoustic.outputs import TIMING, Use
from angie.acoustic.pretrained import Encoder, PretrainedModel
from angie.acoustic.whisper import Whisper
from angie.compute.arrays import Array
from angie.formats.stored import kind_of

Scorer = GaussianModel | NeuralModel


def read_scorer(path: Path) -> Scorer:
    for network in (NeuralModel, PretrainedModel):
        if kind_of(path) == network.stored_as:
            return network.read(path)
    return GaussianModel.read(path)


class Heard(NamedTuple):
    """What a scorer reads of a stretch of audio. A recipe stores it, to score it many times."""

    energies: Array  # (frames, filters) log mel energies
    codes: Array | None = None  # (rows, size) from the encoder, if the scorer has one


class Acoustics:
    """A scorer with its front end. It knows no speakers, so each stretch is normalised alone."""

    def __init__(
        self,
        scorer: Scorer,
        features: FeatureSettings,
        landmark_threshold: float,
        load_encoder: Callable[[Encoder], Whisper],
    ) -> None:
        self.scorer = scorer
        self.kind = scorer.kind
        self.features = features
        self._threshold = landmark_threshold
        self.whisper = load_encoder(scorer.encoder) if isinstance(scorer, PretrainedModel) else None

    def hear(self, samples: Array) -> Heard:
        energies = log_mel(samples, self.features)
        if self.whisper is None or not isinstance(self.scorer, PretrainedModel):
            return Heard(energies)
        return Heard(energies, self.scorer.codes(self.whisper(samples, self.features.sample_rate)))

    def score(self, samples: Array, use: Use = TIMING) -> SegmentGraph:
        return self.score_heard(self.hear(samples), use)

    def score_heard(
        self, heard: Heard, use: Use = TIMING, like: Array | None = None
    ) -> SegmentGraph:
        """`like` holds the energies of speech to normalise by, in place of the stretch's own."""
        if isinstance(self.scorer, NeuralModel):
            return self.scorer.score(heard.energies, use, heard.codes, like)
        cepstra = cepstra_of(heard.energies, self.features)
        landmarks = find_landmarks(cepstra, self.features.filters, self._threshold)
        usual = cepstra if like is None else cepstra_of(like, self.features)
        return self.scorer.score((cepstra - usual.mean(0)) / (usual.std(0) + 0.01), landmarks)

    def hidden(self, heard: Heard) -> Array | None:
        """A network's last hidden layer, (steps, size). Gaussians have none."""
        if not isinstance(self.scorer, NeuralModel):
            return None
        return self.scorer.hidden(normalise(heard.energies), heard.codes)

    def score_hidden(self, hidden: Array, energies: Array, use: Use = TIMING) -> SegmentGraph:
        """As `score_heard`, from any stretch of what `hidden` gave."""
        assert isinstance(self.scorer, NeuralModel)
        landmarks = self.scorer.landmarks(energies)
        return self.scorer.outputs.graph(hidden, landmarks, self.scorer.mixes[use])

    def graphs(self, heard: Heard, uses: Sequence[Use]) -> list[SegmentGraph]:
        """As `score_heard` for each use, with one run of a network."""
        if (hidden := self.hidden(heard)) is None:
            return [self.score_heard(heard)] * len(uses)
        return [self.score_hidden(hidden, heard.energies, use) for use in uses]
