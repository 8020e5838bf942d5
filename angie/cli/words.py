"""The verbs for written words and their sounds."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from angie.cli.ahead import compiling_ahead
from angie.cli.shared import emit, model_option, typed_lines
from angie.errors import AngieError

_CHUNK = 4000  # words converted at once

nbest_option = click.option(
    "--nbest", type=click.IntRange(1, 1000), default=1, help="Answers for each word."
)
guess_option = click.option("--guess", is_flag=True, help="Ignore the lexicon.")
system_option = click.option(
    "--system",
    type=click.Choice(["tuned", "paper"]),
    default="tuned",
    show_default=True,
    help="Which letter model guesses.",
)
probabilities_option = click.option(
    "--probabilities", is_flag=True, help="Add a column of probabilities."
)


@click.command()
@model_option
@click.argument("words", nargs=-1, required=True, metavar="WORD...")
@nbest_option
@guess_option
@click.option("--phones", is_flag=True, help="Show the likeliest phones in place of the letters.")
@click.option("--said", metavar="PHONES", help='Parse one word as these phones: "ih n axr d uw s".')
@click.option(
    "--svg", type=click.Path(dir_okay=False, path_type=Path), help="Draw the best parses."
)
@click.option("--json/--table", "as_json", default=None, help="[default: tables on a terminal]")
def parse(
    model: Path | None,
    words: tuple[str, ...],
    nbest: int,
    guess: bool,
    phones: bool,
    said: str | None,
    svg: Path | None,
    as_json: bool | None,
) -> None:
    """Show the parse trees of words."""
    from angie.formats.stored import write_text
    from angie.formats.tables import as_svg, as_text
    from angie.sublexical.drawing import as_record, rows
    from angie.tasks.model import load

    loaded, best, failed = load(model), [], False
    as_json = not sys.stdout.isatty() if as_json is None else as_json
    if said is not None and len(" ".join(words).split()) > 1:
        raise click.UsageError("--said takes one word")
    for typed in words:
        try:
            for word in loaded.words(typed):
                trees = loaded.parse(word, nbest=nbest, guess=guess, phones=said or phones)
                best.append(trees[0])
                for tree in trees:
                    if as_json:
                        emit(as_record(tree))
                    else:
                        click.echo(
                            f"{word}  (log probability {tree.score:.2f})\n{as_text(rows([tree]))}\n"
                        )
        except AngieError as error:
            click.echo(str(error), err=True)
            failed = True
    if svg and best:
        write_text(svg, as_svg([rows(best)]))
    sys.exit(int(failed))


def _answer(
    given: Sequence[str],
    convert: Callable[[list[str]], Sequence[Any]],
    lines: Callable[[str, Any], Iterator[str]],
) -> None:
    """Print the lines for each argument or, without any, for each line of standard input."""
    items = [("", item) for item in given]
    items = items or [(f"<stdin>:{n}: ", line.strip()) for n, line in typed_lines() if line.strip()]
    failed = False
    for start in range(0, len(items), _CHUNK):
        chunk, output = items[start : start + _CHUNK], []
        with compiling_ahead("letters"):
            answers = convert([item for _, item in chunk])
        for (where, typed), answer in zip(chunk, answers, strict=True):
            if isinstance(answer, AngieError):
                click.echo(f"{where}{answer}", err=True)
                failed = True
            else:
                output += [f"{line}\n" for line in lines(" ".join(typed.split()), answer)]
        click.echo("".join(output), nl=False)
    sys.exit(int(failed))


def _line(key: str, value: str, probability: float | None) -> str:
    return (
        f"{key}\t{value}"
        if probability is None
        else f"{key}\t{max(probability, 1e-6):.6f}\t{value}"
    )


@click.command()
@model_option
@click.argument("words", nargs=-1, metavar="[WORD...]")
@nbest_option
@guess_option
@system_option
@probabilities_option
@click.option("--ipa", is_flag=True, help="Write the International Phonetic Alphabet.")
@click.option("--syllables", is_flag=True, help="Put a dot between syllables.")
@click.option("--morphs", is_flag=True, help="Add a last column of morphs.")
@click.option("--stress/--no-stress", default=True, help="Mark stress, or leave it out.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["kaldi", "mfa", "pocketsphinx"]),
    default="kaldi",
    help="The dictionary to write. pocketsphinx has no stress, and numbers the variants.",
)
def g2p(
    model: Path | None,
    words: tuple[str, ...],
    nbest: int,
    guess: bool,
    system: str,
    probabilities: bool,
    ipa: bool,
    syllables: bool,
    morphs: bool,
    stress: bool,
    form: str,
) -> None:
    """Pronounce words. Without any, read one a line from standard input."""
    from angie.model.parts import Parts
    from angie.tasks.pronounce import g2p as task

    parts, numbered = Parts(model), form == "pocketsphinx"
    if numbered and (probabilities or ipa or syllables or morphs):
        raise click.UsageError("a pocketsphinx dictionary holds only words and ARPAbet")

    def lines(word: str, answer: list[task.Pronunciation]) -> Iterator[str]:
        word = word.replace(" ", "_")  # a dictionary's word ends at the first space
        alike: dict[str, list[task.Pronunciation]] = {}
        for own in answer:
            text = own.text(ipa=ipa, stress=stress and not numbered, syllables=syllables)
            alike.setdefault(text, []).append(own)
        for number, (text, group) in enumerate(alike.items(), 1):
            key = f"{word}({number})" if numbered and number > 1 else word
            line = _line(
                key, text, sum(own.probability for own in group) if probabilities else None
            )
            yield f"{line}\t{' '.join(group[0].morphs)}" if morphs else line

    _answer(words, lambda chunk: task.g2p(parts, chunk, nbest, guess, system == "paper"), lines)


@click.command()
@model_option
@click.argument("sounds", nargs=-1, metavar='["K AE1 T"...]')
@nbest_option
@guess_option
@system_option
@probabilities_option
def p2g(
    model: Path | None,
    sounds: tuple[str, ...],
    nbest: int,
    guess: bool,
    system: str,
    probabilities: bool,
) -> None:
    """Spell pronunciations in ARPAbet. Without any, read one a line from standard input."""
    from angie.model.parts import Parts
    from angie.tasks.pronounce import p2g as task

    parts = Parts(model)
    if sounds and all(len(argument.split()) == 1 for argument in sounds):
        sounds = (" ".join(sounds),)  # one pronunciation, typed without quotes

    def lines(typed: str, answer: list[task.Spelling]) -> Iterator[str]:
        return (
            _line(typed, own.spelling, own.probability if probabilities else None) for own in answer
        )

    _answer(sounds, lambda chunk: task.p2g(parts, chunk, nbest, guess, system == "paper"), lines)
