"""Shortens the first call ever, on a second core."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

from angie.compute.process import signal_at_our_end

REHEARSAL = ("-P", "-m", "angie.search.rehearsal")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def compiling_ahead(task: str) -> Iterator[None]:
    """For building a graph: if any kernel needs compiling, another does the `task`'s searches.

    This process then takes those that are left. Should the other fail, nothing is lost: they are
    compiled here when they are needed.
    """
    from angie.compute.compiled import before_compiling

    children: list[tuple[subprocess.Popen[bytes], Path]] = []
    with ExitStack() as at_the_end:

        def start() -> None:
            with suppress(OSError):
                claims = at_the_end.enter_context(tempfile.TemporaryDirectory(prefix="angie-"))
                void, command = subprocess.DEVNULL, [sys.executable, *REHEARSAL, task, claims]
                child = subprocess.Popen(
                    command,
                    stdin=void,
                    stdout=void,
                    stderr=void,
                    preexec_fn=signal_at_our_end(signal.SIGTERM),
                )
                at_the_end.callback(child.wait)
                at_the_end.callback(child.kill)
                children.append((child, Path(claims)))

        with before_compiling(start) if _cores() > 1 else nullcontext():
            yield
        for child, claims in children:
            from angie.search.rehearsal import STEPS, rehearse

            with suppress(OSError):  # no room for a claim
                rehearse(STEPS[task][1:], claims)
            child.wait()
