"""The first head aligns the training speech again, and the default network learns from it."""

from __future__ import annotations

from pathlib import Path

from angie.acoustic.network import NeuralModel, normalise
from angie.acoustic.outputs import TIMING
from angie.acoustic.pretrained import PretrainedModel
from angie.formats.kaldi import read_data
from angie.formats.shards import open_keyed
from angie.formats.stored import write_keyed
from angie.model.parts import Parts
from angie.pipeline.acoustics.network import fit, open_aligned, open_spans
from angie.pipeline.data.sets import keys_under
from angie.pipeline.pretrained import train as train_head
from angie.sublexical.lexicon import Lexicon
from angie.tasks.align.forced import Vocabulary, align
from angie.training.alignments import read_alignments, write_alignments
from angie.training.augmentation import Augmenter
from angie.training.encoded import read_examples
from angie.training.lessons import lessons_of
from angie.training.surroundings import Surroundings

__all__ = ["realign", "train", "train_head"]

_SCARCE = 3  # speech that is not plentiful is drawn so many times as often


def realign(
    model: Path,
    lexicon: Path,
    data: Path,
    head: Path,
    examples: Path,
    alignments: Path,
    alignment_scale: float,
    alignment_beam: float,
    out: Path,
    lessons: Path,
) -> None:
    """An utterance that the encoder has not heard clean keeps its alignment, and has no lessons."""
    parts, teacher = Parts(model), PretrainedModel.read(head)
    columns, grammar = parts.language.phones, parts.phones.grammar
    vocabulary = Vocabulary(Lexicon(lexicon), columns)
    utterances = {own.id: own for own in read_data(data)}
    aligned, taught = dict(read_alignments([alignments], columns)), {}
    for example in read_examples(examples):
        if not example.is_clean:
            continue
        energies, codes = example.heard
        hidden = teacher.hidden(normalise(energies), codes)
        graph = teacher.outputs.graph(hidden, teacher.landmarks(energies), teacher.mixes[TIMING])
        words = [vocabulary.uppers(word) for word in utterances[example.key].words]
        if alignment := align(graph, grammar, words, alignment_scale, alignment_beam):
            aligned[example.key] = alignment
            starts = alignment.rows["start"][alignment.rows["end"] > alignment.rows["start"]]
            taught[example.key] = lessons_of(teacher.outputs, hidden, starts)
    write_alignments(out, columns, aligned, [])
    write_keyed(lessons, "lessons", taught)


def train(
    model: Path,
    data: Path,
    network: Path,
    features: list[Path],
    alignments: list[Path],
    lessons: list[Path],
    noise: Path | None,
    rooms: Path | None,
    plentiful: list[str],
    epochs: float,
    round: str,
    training_processes: int,
    out: Path,
) -> None:
    spans, start = open_spans(model, alignments), NeuralModel.read(network)
    speech, settings = open_aligned(features, spans)
    taught = {key: own for path in lessons for key, own in open_keyed(path, "lessons")[1].items()}
    common = keys_under(data, plentiful)
    weighted = [
        own._replace(weight=1 if own.key in common else _SCARCE, lessons=taught.get(own.key))
        for own in speech
    ]
    surroundings = Surroundings.read(noise, rooms, settings.sample_rate)
    source = Augmenter(weighted, spans, settings, start.pair_class, surroundings)
    fit(source, spans, settings, start, epochs, round, training_processes, out)
