"""Stage 6: the grammar's probabilities from alignments, convergence, and phone perplexity."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from angie.acoustic.features import FRAME
from angie.errors import AngieError
from angie.formats.stored import write_json
from angie.graphs.ngram import NGram
from angie.scoring.error_rates import distance
from angie.sublexical.columns import Columns
from angie.sublexical.counts import Counts
from angie.sublexical.perplexity import PhoneModel
from angie.sublexical.probabilities import Grammar
from angie.tasks.alignments import Sounded, read_alignments, read_failures
from angie.tasks.parts import PHONES, Parts


def train(
    model: Path,
    iteration: int,
    alignments: list[Path],
    previous: list[Path],
    adapt: bool,
    out: Path,
    summary: Path,
) -> None:
    """Also measures how far these alignments have moved from the `previous` ones.

    With `adapt`, their counts are added to the starting model's.
    """
    columns = Parts(model).language.phones
    counts, sounded = Counts.read(columns, [model / PHONES] * adapt), Sounded(columns)
    before = {key: sounded.names(a) for key, a in read_alignments(previous, columns)}
    scores, frames, changed, compared = [], 0, 0, 0
    for key, alignment in read_alignments(alignments, columns):
        for stretch in alignment.stretches():
            counts.add_words(steps for *_, steps in stretch.words())
        scores.append(alignment.acoustic_score)
        frames += int(alignment.rows["end"][-1])
        if key in before:
            old, new = (
                [p for p in row if p != "sil"] for row in (before[key], sounded.names(alignment))
            )
            changed += distance(old, new)
            compared += len(old)
    if not counts.table:
        raise AngieError("no words could be aligned; do the transcripts fit the audio?")
    counts.write(out)
    score = math.fsum(scores) / (frames * FRAME)
    figures = {
        "iteration": iteration,
        "utterances": len(scores),
        "unaligned": len(read_failures(alignments)),
        "acoustic_score": None if math.isnan(score) else round(score, 2),
        "column_perplexity": round(Grammar(counts).perplexity(counts), 3),
        "phones_changed": round(100 * changed / compared, 2) if compared else None,
    }
    logging.info("%s", figures)
    write_json(summary, "summary", figures)


def _stretches(paths: Sequence[Path], columns: Columns) -> Iterator[list[str]]:
    sounded = Sounded(columns)
    for _, alignment in read_alignments(paths, columns):
        yield from map(sounded.names, alignment.stretches())


def perplexity(model: Path, grammar: Path, train: list[Path], test: list[Path], out: Path) -> None:
    """All three models learn from the same alignments, and predict the same phones and pauses."""
    columns = Parts(model).language.phones
    training, held_out = list(_stretches(train, columns)), list(_stretches(test, columns))
    if not held_out:
        raise AngieError("no test utterance could be aligned; do the transcripts fit the audio?")
    scorers = {
        "angie": PhoneModel(Grammar(Counts.read(columns, [grammar]))).score,
        "bigram": NGram.train(training, 2, columns.sounded()).score,
        "trigram": NGram.train(training, 3, columns.sounded()).score,
    }
    events = sum(len(phones) + 1 for phones in held_out)
    figures = {
        name: round(math.exp(-math.fsum(map(score, held_out)) / events), 2)
        for name, score in scorers.items()
    }
    logging.info("%s", figures)
    write_json(out, "summary", {**figures, "events": events})
