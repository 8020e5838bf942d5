"""The `angie` command. Each verb imports what it needs when it runs, so that help is instant.

The verbs are in `alignment`, `words`, `speech`, `recognition`, `transcription`, `sentences`, `live`
and `recipes`. They take their common options from `shared` and `checking`, and work through files
with `recordings`. `inputs` knows what a verb reads, and `resuming` which results it need not make
again. `ahead` compiles the searches on a second core, and `warming` fills the caches. No paper
describes it.
"""

from __future__ import annotations

from typing import Any

import click

from angie import __version__
from angie.cli import (
    alignment,
    live,
    recipes,
    recognition,
    sentences,
    speech,
    transcription,
    warming,
    words,
)
from angie.cli.inputs import protecting_inputs
from angie.cli.shared import start
from angie.errors import AngieError


class Verbs(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except AngieError as error:
            click.echo(str(error), err=True)
            ctx.exit(1)
        except KeyboardInterrupt:
            ctx.exit(130)
        except MemoryError:
            click.echo("angie: out of memory; cut the input up, or use fewer --jobs", err=True)
            ctx.exit(1)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            click.echo(f"{error.filename or 'angie'}: {error.strerror}", err=True)
            ctx.exit(1)


@click.group(cls=Verbs, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="angie")
def main() -> None:
    """ANGIE: one trainable grammar of word structure, for spelling and for speech."""
    start()


for verb in (
    recipes.run,
    recipes.validate,
    words.parse,
    words.g2p,
    words.p2g,
    alignment.align,
    speech.phones,
    speech.spot,
    transcription.transcribe,
    recognition.recognize,
    recognition.lm,
    sentences.understand,
    live.listen,
    live.serve,
    warming.warm,
):
    verb.callback = verb.callback and protecting_inputs(verb.callback)
    main.add_command(verb)
