"""The verbs for recognising words, and for the language models that guide it."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import click

from angie.cli.ahead import compiling_ahead
from angie.cli.recordings import (
    Records,
    channel_option,
    each_recording,
    jobs_option,
    pause_label_option,
    recordings_argument,
)
from angie.cli.shared import (
    EXISTING,
    add_option,
    domain_folders,
    domain_option,
    emit,
    lexicon_option,
    load_domains,
    model_option,
    resume_option,
    words_option,
)


class _Files(NamedTuple):
    """What `recognize` writes, and where."""

    out: Path | None
    form: str
    pause_label: str
    lattices: Path | None
    lattice_form: str

    def of(self, stem: Path) -> dict[str, Path]:
        from angie.formats.alignment import SUFFIXES
        from angie.formats.lattice import LATTICE_SUFFIXES

        outputs = {}
        if self.out:
            outputs["output"] = self.out / f"{stem}{SUFFIXES[self.form]}"
        if self.lattices:
            outputs["lattice"] = self.lattices / f"{stem}{LATTICE_SUFFIXES[self.lattice_form]}"
        return outputs


@compiling_ahead("recognize")
def _recogniser(
    model: Path | None,
    lm: Path | None,
    lexicon: Path | None,
    domains: list[Path],
    added: list[tuple[str, Path]],
    nbest: int | None,
    rescore: bool,
    words: Path | None,
    channel: int | None,
    files: _Files,
) -> Records:
    from angie.tasks.model import load
    from angie.tasks.spot.keywords import read_keywords

    loaded, domain = load(model), load_domains(domains, added) or None
    loaded._parts.check(
        "acoustics"
    )  # first, so that any compiling starts before the graph is built
    terms = tuple(read_keywords(words)) if words else ()
    loaded._prepare(lm, lexicon, domain, rescore=rescore, terms=terms)

    def records(path: Path, stem: Path) -> list[dict[str, Any]]:
        found = loaded.recognize(
            path,
            lm=lm,
            lexicon=lexicon,
            domain=domain,
            nbest=nbest or 1,
            rescore=rescore,
            channel=channel,
            words=terms or None,
        )
        record = found.as_dict()
        if nbest:
            record["nbest"] = [{"text": text, "score": score} for text, score in found.nbest]
        outputs = files.of(stem)
        if "lattice" in outputs:
            found.write_lattice(outputs["lattice"], files.lattice_form)
        if "output" in outputs:
            found.write(outputs["output"], files.form, pause_label=files.pause_label)
        return [record | {name: str(output) for name, output in outputs.items()}]

    return records


@click.command()
@model_option
@recordings_argument()
@click.option("--lm", type=EXISTING, help="An ARPA n-gram.  [default: the model's own]")
@lexicon_option
@domain_option(required=False)
@add_option
@words_option
@click.option("--nbest", type=click.IntRange(1, 1000), help="Also list this many sentences.")
@click.option(
    "--rescore",
    is_flag=True,
    help="With --model large, let Whisper's decoder choose among the best sentences.",
)
@click.option(
    "--lattices",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write each recording's word lattice in this folder.",
)
@click.option(
    "--lattice-format",
    "lattice_form",
    type=click.Choice(["htk", "openfst"]),
    default="htk",
    show_default=True,
)
@click.option(
    "-o",
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Also write each recording's words in this folder.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["textgrid", "eaf", "ctm", "srt", "vtt"], case_sensitive=False),
    help="Of the files in --out.  [default: textgrid]",
)
@pause_label_option
@channel_option
@resume_option
@jobs_option
def recognize(
    model: Path | None,
    audio: tuple[Path, ...],
    lm: Path | None,
    lexicon: Path | None,
    domains: tuple[str, ...],
    added: list[tuple[str, Path]],
    words: Path | None,
    nbest: int | None,
    rescore: bool,
    lattices: Path | None,
    lattice_form: str,
    out: Path | None,
    form: str | None,
    pause_label: str,
    channel: int | None,
    resume: bool,
    jobs: int,
) -> None:
    """Recognise words, with their times and confidences."""
    if (domains and (lm or lexicon)) or (added and not domains):
        raise click.UsageError("give either --domain and --add, or --lm and --lexicon")
    if domains and rescore:
        raise click.UsageError("--rescore is for an n-gram's sentences, not a domain's")
    if domains and words:
        raise click.UsageError("--words is for an n-gram; give a domain its words with --add")
    if (form or pause_label) and not out:
        raise click.UsageError("--format and --pause-label are for files; give a folder with --out")
    if resume and not (out or lattices):
        raise click.UsageError("--resume is for files; give a folder with --out or --lattices")
    files = _Files(out, form or "textgrid", pause_label, lattices, lattice_form)
    folders = domain_folders(domains)
    options = (model, lm, lexicon, folders, added, nbest, rescore, words, channel, files)
    each_recording(audio, _recogniser, options, jobs, files.of if out or lattices else None, resume)


def _train_ngram(
    text: tuple[Path, ...], out: Path, order: int, vocabulary: int, prune: bool, wrapped: bool
) -> dict[str, Any]:
    from angie.errors import InputError
    from angie.formats.arpa import write_arpa
    from angie.formats.prose import read_prose
    from angie.graphs.ngram import NGram, commonest

    rows = {path: read_prose(path, wrapped) for path in text}
    if empty := [path for path, sentences in rows.items() if not sentences]:
        raise InputError(empty[0], "there are no words in it")
    kept = commonest([row for sentences in rows.values() for row in sentences], vocabulary)
    ngram = NGram.train(kept, order, fewest=[1, *[2] * order] if prune else ())
    write_arpa(out, ngram.to_arpa())
    return {"lm": str(out), "words": len(ngram.words), "ngrams": len(ngram.trie.token) - 1}


@click.command()
@click.argument("text", type=EXISTING, nargs=-1, required=True)
@click.option(
    "-o",
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    help="The ARPA file to write; gzipped if it ends in .gz.",
)
@click.option("--order", type=click.IntRange(1, 6), default=3, show_default=True)
@click.option(
    "--vocabulary",
    type=click.IntRange(1),
    default=20_000,
    show_default=True,
    help="Keep this many of the commonest words.",
)
@click.option("--prune", is_flag=True, help="Leave out trigrams and longer that occur once.")
@click.option(
    "--wrapped", is_flag=True, help="The text is prose, whose lines do not end sentences."
)
@resume_option
def lm(text: tuple[Path, ...], out: Path, resume: bool, **training: Any) -> None:
    """Train a Kneser-Ney n-gram for `angie recognize --lm` on your own text."""
    from angie.cli.resuming import Result, Settings

    result = Result(Settings.current(), {}, {"lm": out})
    if earlier := resume and result.earlier_records():
        click.echo(f"Passing over {out}: already done", err=True)
        emit({**earlier[0], "resumed": True})
    else:
        emit(result.make(lambda: [_train_ngram(text, out, **training)])[0])
