"""What a recipe knows of language before it hears anything: text, lexicon, n-grams and domain."""

from __future__ import annotations

import itertools
import shutil
from pathlib import Path

from angie.errors import AngieError, InputError
from angie.formats.dictionary import read_dictionary
from angie.formats.kaldi import read_data
from angie.formats.prose import read_prose
from angie.formats.stored import atomic, write_json, write_lines
from angie.formats.text import read_lines
from angie.graphs.ngram import NGram, commonest
from angie.model.parts import Parts
from angie.places import SUBGRAMMARS
from angie.sublexical.lexicon import Lexicon, write_lexicon
from angie.tasks.pronounce.entries import entries, entry_for, listed
from angie.tasks.recognize.vocabularies import morph_ngram
from angie.tasks.understand.domains import COUNTS, Domain
from angie.tina import generation, training
from angie.tina.grammar import Grammar

_MADE_UP, _PARSED = 5000, 4000  # sentences
_FEWEST_WORDS, _FEWEST_MORPHS = (1, 2), (2, 3)  # uses of a bigram and of a trigram that is kept


def sentences(
    train: Path | None,
    corpus: Path,
    text: Path | None,
    novels: list[Path],
    domain: Path | None,
    vocabulary: int,
    out: Path,
) -> None:
    """What language models learn from: the training transcripts, and any text besides.

    Where there is none at all, the domain's grammar makes sentences up.
    """
    rows = [utterance.words for utterance in read_data(train)] if train else []
    own = corpus / "language_text"
    for path in filter(None, [own if own.is_file() else None, text]):
        rows += read_prose(path)
    if novels:
        rows = commonest(
            [*rows, *(row for path in novels for row in read_prose(path, True))], vocabulary
        )
    if not rows and domain:
        compiled = Domain(domain)._now
        endless = generation.sentences(compiled.grammar, compiled.probabilities, True)
        rows = list(itertools.islice(endless, _MADE_UP))
    if not any(rows):
        raise AngieError("there is no text for the language models; set language_text or domain")
    write_lines(out, (" ".join(row) for row in rows if row))


def read_sentences(path: Path) -> list[list[str]]:
    return [line.split() for _, line in read_lines(path, most=None)]


def lexicon(
    model: Path, data: list[Path], sentences: Path, dictionary: list[Path], out: Path, summary: Path
) -> None:
    """Entries for every word. Those of dev and test serve only to align and score them."""
    parts = Parts(model)
    vocabulary = {word for row in read_sentences(sentences) for word in row}
    spoken = [[word for utterance in read_data(d) for word in utterance.words] for d in data]
    own = {word: sounds for path in dictionary for word, sounds in read_dictionary(path).items()}
    words = sorted(vocabulary.union(*spoken))
    found = entries(parts, (word for word in words if word not in own))
    for word in filter(own.__contains__, words):
        found[word] = [entry_for(parts, word, sounds) for sounds in own[word]]
    with atomic(out) as partial:
        write_lexicon(partial, (entry for variants in found.values() for entry in variants))
    morphs = {m.label for word in vocabulary for entry in found[word] for m in entry.morphs}
    content = {
        "words": len(vocabulary),
        "morphs": len(morphs),
        "test_words_out_of_vocabulary": sum(word not in vocabulary for word in spoken[-1]),
        "guessed": [word for word in found if word not in own and not listed(parts, word)],
    }
    write_json(summary, "summary", content)


def model_ngrams(
    model: Path,
    lexicon: Path,
    sentences: Path,
    novels: list[Path],
    vocabulary: int,
    words: Path,
    morphs: Path,
) -> None:
    """The trigrams that a trained model carries. With novels, rare n-grams are left out."""
    rows = read_sentences(sentences) + [row for path in novels for row in read_prose(path, True)]
    rows, known = commonest(rows, vocabulary), Lexicon(lexicon)
    ngram = NGram.train(rows, 3, fewest=_FEWEST_WORDS if novels else ())
    found = entries(Parts(model), (word for word in ngram.words if word not in known))
    found |= {word: known[word] for word in ngram.words if word in known}
    ngram.write(words)
    morph_ngram(rows, found, 3, _FEWEST_MORPHS if novels else ()).write(morphs)


def domain(source: Path, corpus: Path, sentences: Path | None, out: Path) -> None:
    """A copy of the domain, with any classes that the corpus lists, trained on the `sentences`."""
    with atomic(out) as partial:
        for folder, within in ((source, partial), (corpus / "classes", partial / "classes")):
            for path in filter(Path.is_file, folder.rglob("[!.]*")):
                (copy := within / path.relative_to(folder)).parent.mkdir(
                    parents=True, exist_ok=True
                )
                shutil.copyfile(path, copy)
        if sentences:
            stored, text = Domain(partial)._counts, read_sentences(sentences)
            examples = [
                training.Example(" ".join(row)) for row in text[:: 1 + len(text) // _PARSED]
            ]
            grammar = Grammar(partial, SUBGRAMMARS)
            counts, outcomes = training.train(grammar, examples, stored, 2)
            if not any(outcome.trees for outcome in outcomes):
                raise InputError(source, "its rules parse none of the recipe's sentences")
            mending = training.train_mending(grammar, examples, stored + counts)
            (stored + counts + mending).write(partial / COUNTS)
