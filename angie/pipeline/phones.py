"""Tunes and scores phone recognition with one scorer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from angie.acoustic.graph import SegmentGraph
from angie.acoustic.scorers import Acoustics
from angie.formats.audio import read_audio
from angie.formats.kaldi import read_data
from angie.formats.stored import write_json
from angie.formats.timit import labelled_recordings
from angie.model.parts import Parts
from angie.pipeline.features.reading import read_heard
from angie.scoring.error_rates import distance, error_rate
from angie.scoring.phones import fold_phones
from angie.sublexical.lexicon import Lexicon
from angie.tasks.align.forced import Alignment, Vocabulary, align
from angie.tasks.align.free_phones import SCALE
from angie.tasks.phones.recogniser import SYSTEMS, PhoneRecogniser
from angie.training.alignments import Sounded
from angie.training.descent import descend

_TUNING_UTTERANCES, _BEAM = 50, 40.0
_SCALES, _DURATION_WEIGHTS = (0.11, 0.15, 0.2, 0.27, 0.36, 0.48, 0.64), (0.0, 0.1, 0.25, 0.5, 1.0)
_NORMALISED_SCALES, _HALF_LIVES = (1.0, 1.5, 2.2, 3.3, 5.0), (0.1, 0.4, 2.0, 10.0)
_BONUSES = (-4.0, -3.0, -2.0, -1.0, 0.0)

Case = tuple[SegmentGraph, Alignment]


def _cases(
    parts: Parts,
    acoustics: Acoustics,
    lexicon: Path,
    data: Path,
    features: Sequence[Path],
    most: int,
) -> Iterator[Case]:
    """As in the paper, each scorer is held to its own forced alignments."""
    vocabulary, utterances = Vocabulary(Lexicon(lexicon), parts.language.phones), read_data(data)
    words = {own.id: own.words for own in utterances[:: max(len(utterances) // most, 1)]}
    for key, heard in read_heard(features, words):
        graph, uppers = acoustics.score_heard(heard), list(map(vocabulary.uppers, words[key]))
        if alignment := align(graph, parts.phones.grammar, uppers, SCALE, _BEAM):
            yield graph, alignment


def _normalisation(parts: Parts, cases: Sequence[Case]) -> list[list[float]]:
    columns, sounded = parts.language.phones, Sounded(parts.language.phones)
    acoustic, linguistic = defaultdict(list), defaultdict(list)
    for graph, alignment in cases:
        spans = sounded.spans(alignment)
        phones, (starts, ends) = spans[:, 0], np.searchsorted(graph.times, spans[:, 1:].T)
        step_scores = graph.step_scores(np.append(0, phones[:-1]), phones, starts, ends)
        for phone, score in zip(phones.tolist(), step_scores.tolist(), strict=True):
            acoustic[phone].append(score)
        for *_, steps in alignment.words():
            scores = parts.phones.grammar.column_scores(steps, columns.row_after_anything)
            for (column, _), score in zip(steps, scores, strict=True):
                linguistic[columns.terminals[columns.terminal[column]]].append(score)
    heard, scored = ([v for own in table.values() for v in own] for table in (acoustic, linguistic))
    own = [acoustic[at] if len(acoustic[at]) > 9 else heard for at in range(len(sounded.phones))]
    usual = [
        np.mean(linguistic[name] if len(linguistic[name]) > 9 else scored)
        for name in sounded.phones
    ]
    return list(np.round([list(map(np.mean, own)), list(map(np.std, own)), usual], 3).tolist())


def _tune(
    parts: Parts, systems: dict[str, PhoneRecogniser], cases: Sequence[Case]
) -> dict[str, dict[str, Any]]:
    sounded = Sounded(parts.language.phones)

    def errors(system: str, tuned: dict[str, Any], weights: Sequence[float] = (0.0,)) -> list[int]:
        own = systems[system]
        counts = [
            [
                distance(fold_phones(sounded.names(alignment)), fold_phones(own.names(h)))
                for h in own.hear(graph, tuned, weights)
            ]
            for graph, alignment in cases
        ]
        return list(np.sum(counts, axis=0).tolist())

    tuned: dict[str, dict[str, Any]] = {
        system: {"scale": descend([_SCALES], lambda w, s=system: errors(s, {"scale": w[0]})[0])[0]}  # type: ignore[misc]
        for system in ("angie", "bigram")
    }
    by_weight = errors("angie", tuned["angie"], _DURATION_WEIGHTS)
    tuned["angie"]["duration_weight"] = _DURATION_WEIGHTS[by_weight.index(min(by_weight))]
    norm = _normalisation(parts, cases)

    def best_first(values: tuple[float, ...]) -> dict[str, Any]:
        return {
            "scale": values[0],
            "half_life": values[1],
            "bonus": values[2],
            "normalisation": norm,
        }

    best = descend(
        [_NORMALISED_SCALES, _HALF_LIVES, _BONUSES],
        lambda w: errors("best_first", best_first(w))[0],
    )
    return tuned | {"best_first": best_first(best)}


def score(
    trained: Path,
    acoustic: Path,
    lexicon: Path,
    dev: Path,
    dev_features: list[Path],
    test: Path,
    test_features: list[Path],
    timit: Path | None,
    phone_test_utterances: int,
    out: Path,
) -> None:
    parts = Parts(trained)
    acoustics = parts.acoustics_with(acoustic)
    systems = {system: PhoneRecogniser(parts, system) for system in SYSTEMS}
    tuned = _tune(
        parts,
        systems,
        list(_cases(parts, acoustics, lexicon, dev, dev_features, _TUNING_UTTERANCES)),
    )
    sounded, rate = Sounded(parts.language.phones), acoustics.features.sample_rate
    aligned = _cases(parts, acoustics, lexicon, test, test_features, phone_test_utterances)
    sets = {"test": ((graph, sounded.names(alignment)) for graph, alignment in aligned)}
    if timit:
        recordings = labelled_recordings(timit)
        sets["timit"] = (
            (acoustics.score(read_audio(p, rate)), [own.label for own in phones])
            for p, phones in recordings
        )
    figures = {}
    for name, cases in sets.items():
        pairs = defaultdict(list)
        for graph, reference in cases:
            for system, own in systems.items():
                weights = [0.0, *[tuned[system].get("duration_weight", 0.0)] * (system == "angie")]
                for label, heard in zip(
                    (system, "angie_with_durations"),
                    own.hear(graph, tuned[system], weights),
                    strict=False,
                ):
                    pairs[label].append((fold_phones(reference), fold_phones(own.names(heard))))
        # Sorted, so that the bootstrap does not depend on the shards.
        figures[name] = {label: error_rate(sorted(own), each=True) for label, own in pairs.items()}
    write_json(out, "summary", {"tuned": tuned, "errors": figures})
