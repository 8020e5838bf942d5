"""Stage 7: language models, the ANGIE-FST, and their compositions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from angie.formats.arpa import read_arpa, write_arpa
from angie.formats.kaldi import read_data
from angie.formats.stored import write_json
from angie.graphs import openfst
from angie.graphs.angie_fst import angie_fst, pronunciation_graph
from angie.graphs.automaton import phone_set, write_automaton
from angie.graphs.left_branching import Transducer
from angie.graphs.ngram import NGram
from angie.sublexical.columns import Columns
from angie.sublexical.counts import Counts, Steps
from angie.sublexical.language import Language
from angie.sublexical.lexicon import Lexicon
from angie.sublexical.probabilities import Grammar
from angie.sublexical.syllables import Syllables
from angie.tasks.alignments import Vocabulary, read_alignments
from angie.tasks.parts import Parts
from angie.tasks.stages.data import read_sentences

WORDS = "words"  # the single-stage system; the others are morph2, morph3 and so on


def language_model(
    model: Path, lexicon: Path, sentences: Path, system: str, word_order: int, out: Path
) -> None:
    rows = read_sentences(sentences)
    if system == WORDS:
        write_arpa(out, NGram.train(rows, word_order).to_arpa())
        return
    vocabulary = Vocabulary(Lexicon(lexicon), Parts(model).language.phones)
    labels = {word: vocabulary.labels(word) for word in {word for row in rows for word in row}}
    uses: Counter[str] = Counter()

    def divided(word: str) -> tuple[str, ...]:
        """A word with several divisions into morphs takes them in turn."""
        uses[word] += 1
        return labels[word][(uses[word] - 1) % len(labels[word])]

    morphs = [[morph for word in row for morph in divided(word)] for row in rows]
    every = {morph for divisions in labels.values() for row in divisions for morph in row}
    write_arpa(out, NGram.train(morphs, int(system.removeprefix("morph")), every).to_arpa())


def syllable_grammar(model: Path, alignments: list[Path], out: Path) -> None:
    language = Parts(model).language
    syllables, counts = Syllables(language.phones, language.syllables), Counts(language.syllables)
    for _, alignment in read_alignments(alignments, language.phones):
        for stretch in alignment.stretches():
            counts.add_words(m for *_, steps in stretch.words() for m in syllables.split(steps))
    counts.write(out)


def _said(
    data: Path, alignments: Sequence[Path], columns: Columns
) -> Iterator[tuple[str, int, Steps]]:
    words = {utterance.id: utterance.words for utterance in read_data(data)}
    for key, alignment in read_alignments(alignments, columns):
        for position, entry, steps in alignment.words():
            yield words[key][position], entry, steps


def _morph_lexicon(
    language: Language,
    vocabulary: Vocabulary,
    words: Sequence[str],
    said: Sequence[tuple[str, int, Steps]],
    grammar: Grammar,
    generated: int,
    prior: float,
) -> Transducer:
    syllables = Syllables(language.phones, language.syllables)
    morphs = {
        (morph.label, syllables.uppers(uppers))
        for word in words
        for entry in vocabulary.lexicon[word]
        for morph, uppers in zip(entry.morphs, vocabulary.morph_uppers(entry), strict=True)
    }
    seen = {
        (morph.label, own)
        for word, entry, steps in said
        for morph, own in zip(
            vocabulary.lexicon[word][entry].morphs, syllables.split(steps), strict=True
        )
    }
    return angie_fst(grammar, sorted(morphs), seen, generated, prior)


def build(
    model: Path,
    lexicon: Path,
    data: Path,
    sentences: Path,
    alignments: list[Path],
    grammar: Path,
    language_model: Path,
    system: str,
    generated_variants: int,
    angie_prior: float,
    lexicon_fst: Path,
    composed_fst: Path,
    out: Path,
    summary: Path,
) -> None:
    """`grammar` is word-level for the single-stage system, and syllable-only for the others."""
    language = Parts(model).language
    vocabulary = Vocabulary(Lexicon(lexicon), language.phones)
    words = sorted({word for row in read_sentences(sentences) for word in row})
    said = Counter(_said(data, alignments, language.phones))
    if system == WORDS:
        trained = Grammar(Counts.read(language.phones, [grammar]))
        uppers = {word: vocabulary.uppers(word) for word in words}
        seen = [(word, steps, count) for (word, _, steps), count in said.items()]
        transducer = pronunciation_graph(trained, uppers, seen, generated_variants)
    else:
        trained = Grammar(Counts.read(language.syllables, [grammar]))
        transducer = _morph_lexicon(
            language, vocabulary, words, list(said), trained, generated_variants, angie_prior
        )
    left = openfst.compile_lexicon(transducer)
    ngram = NGram.from_arpa(read_arpa(language_model))
    composed = openfst.compose(openfst.compile_lexicon(transducer.pushed()), ngram)
    left.write(lexicon_fst)
    composed.write(composed_fst)
    write_automaton(out, openfst.to_automaton(composed, phone_set(language.phones)), left.outputs)
    write_json(summary, "summary", {"lexicon": left.size(), "composed": composed.size()})
