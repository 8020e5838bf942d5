"""Stage 9: report.html, and the trained model as a folder."""

from __future__ import annotations

import dataclasses
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from angie.acoustic.features import FRAME
from angie.acoustic.landmarks import find_segments
from angie.acoustic.network import NeuralModel
from angie.acoustic.scorers import read_scorer
from angie.formats.audio import read_audio
from angie.formats.kaldi import read_data
from angie.formats.stored import read_json, read_keyed, write_json, write_text
from angie.formats.tables import as_svg
from angie.scoring import plots
from angie.scoring.report import render
from angie.sublexical.drawing import rows
from angie.sublexical.lexicon import Lexicon
from angie.sublexical.trees import Tree, named
from angie.tasks.alignments import Sounded, read_alignments
from angie.tasks.parts import (
    DURATIONS,
    FILLER_WORDS,
    MORPH_NGRAM,
    PHONES,
    SCORERS,
    TUNING,
    WORD_NGRAM,
    Parts,
)
from angie.tasks.stages.features import settings_of

_EXAMPLE_WORDS = 4


def _example(
    model: Path,
    lexicon: Path,
    data: Path,
    landmarks: Sequence[Path],
    alignments: Sequence[Path],
    rate: int,
) -> dict[str, Any]:
    columns, entries = Parts(model).language.phones, Lexicon(lexicon)
    utterances = {utterance.id: utterance for utterance in read_data(data)}
    key, alignment = min(
        (item for item in read_alignments(alignments, columns) if utterances[item[0]].words),
        key=lambda item: (abs(len(utterances[item[0]].words) - _EXAMPLE_WORDS), item[0]),
    )
    utterance, sounded = utterances[key], Sounded(columns)
    own = next(shard[key] for p in landmarks if key in (shard := read_keyed(p, "landmarks")))
    times = FRAME * own[:, 0]
    phones = [(sounded.phones[p], FRAME * a, FRAME * b) for p, a, b in sounded.spans(alignment)]
    samples = read_audio(utterance.audio, rate, utterance.start, utterance.end)
    trees = []
    for position, entry, steps in alignment.words():
        word, morphs, _ = entries[utterance.words[position]][entry]
        trees.append(Tree(word, named(columns, steps), tuple(m.label for m in morphs), 0.0))
    picture = plots.utterance(samples, rate, times, times[list(find_segments(own))].T, phones)
    return {"id": key, "text": utterance.text, "picture": picture, "tree": as_svg([rows(trees)])}


def page(
    model: Path,
    lexicon: Path,
    data: Path,
    landmarks: list[Path],
    alignments: list[Path],
    results: Path,
    out: Path,
) -> None:
    content = read_json(results, "results")
    rate = content["settings"]["sample_rate"]
    example = _example(model, lexicon, data, landmarks, alignments, rate) if alignments else None
    thresholds = plots.thresholds(content["lexicons"]) if content["lexicons"] else None
    roc = plots.roc({name: own["main"] for name, own in content["spotting"].items()})
    convergence = plots.convergence(content["training"])
    pictures = {"convergence": convergence, "roc": roc, "thresholds": thresholds}
    write_text(out, render("speech", content, example=example, **pictures))


def export(
    model: Path,
    features: Path,
    acoustic: Path,
    grammar: Path,
    durations: Path,
    words: Path,
    landmark_threshold: float,
    out: Path,
) -> None:
    """The starting model, with this recipe's phone grammar, acoustics, durations and words."""
    scorer = read_scorer(acoustic)
    name, settings = (
        ("neural", scorer.features)
        if isinstance(scorer, NeuralModel)
        else ("gaussians", settings_of(features))
    )
    acoustics = {
        "scorer": name,
        "phones": scorer.phones,
        "features": dataclasses.asdict(settings),
        "landmark_threshold": landmark_threshold,
    }
    with Parts(model).copy_to(out, {"acoustics": acoustics}) as folder:
        for old in (*SCORERS.values(), TUNING):
            (folder / old).unlink(missing_ok=True)
        shutil.copyfile(acoustic, folder / SCORERS[name])
        shutil.copyfile(grammar, folder / PHONES)
        shutil.copyfile(durations, folder / DURATIONS)
        shutil.copyfile(words, folder / FILLER_WORDS)


def finish(
    trained: Path,
    fillers: list[Path],
    phones: list[Path],
    weights: Path | None,
    words: Path,
    morphs: Path,
    out: Path,
) -> None:
    """Add the n-grams, and what was tuned on the dev set.

    The last of `phones` is that of the model's own scorer.
    """
    tuning = {
        "fillers": {path.parent.name: read_json(path, "summary") for path in fillers},
        "phones": read_json(phones[-1], "summary")["tuned"] if phones else {},
    }
    if weights:
        tuning["words"] = {name: read_json(weights, "summary")[name] for name in ("scale", "bonus")}
    with Parts(trained).copy_to(out, {}) as folder:
        shutil.copyfile(words, folder / WORD_NGRAM)
        shutil.copyfile(morphs, folder / MORPH_NGRAM)
        write_json(folder / TUNING, "tuning", tuning)
