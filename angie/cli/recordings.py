"""What the verbs for recordings share: finding them, and working through them in jobs."""

from __future__ import annotations

import gc
import os
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from angie.cli.shared import EXISTING, emit, show_warnings, start
from angie.compute.process import end_with_parent
from angie.errors import AngieError, InputError, Mp3InPraat

if TYPE_CHECKING:
    from angie.cli.resuming import Printed, Result
    from angie.formats.outputs import Inputs

# From a recording, and the path for its results but for their suffix, to its records.
Records = Callable[[Path, Path], Sequence[Mapping[str, Any]]]
Outcome = Sequence[Mapping[str, Any]] | str  # or else why it failed
# From that path for its results to their files, each under the key that its record gives it.
Outputs = Callable[[Path], Mapping[str, Path]]

channel_option = click.option(
    "--channel", type=click.IntRange(1), help="Use this channel alone; the first is 1."
)
jobs_option = click.option(
    "-j", "--jobs", type=click.IntRange(1), default=1, help="Recordings to work on at once."
)

pause_label_option = click.option(
    "--pause-label", default="", metavar="TEXT", help="Label the pauses in tiers, as with `sil`."
)

_worker: list[Records] = []


def recordings_argument(required: bool = True) -> Callable[[Any], Any]:
    return click.argument("audio", type=EXISTING, nargs=-1, required=required)


def stems(recordings: Mapping[Path, Path]) -> dict[Path, Path]:
    """From each recording's path below its root. Those that share a stem keep their extension.

    Those that would still clash keep as much of their whole path as tells them apart.
    """
    whole = {path: path.absolute() for path in recordings}
    root = os.path.commonpath([own.parent for own in whole.values()] or [Path()])
    found = {path: own.with_suffix("") for path, own in recordings.items()}
    for longer in (recordings, {path: own.relative_to(root) for path, own in whole.items()}):
        uses = Counter(str(stem).casefold() for stem in found.values())
        found = {
            p: longer[p] if uses[str(stem).casefold()] > 1 else stem for p, stem in found.items()
        }
    return found


class Task(NamedTuple):
    path: Path
    stem: Path
    result: Result | None = None  # if it has files
    is_written: bool = False  # so that only its records are wanted


def _try(records: Records, task: Task) -> Outcome:
    path, stem, result, is_written = task
    try:
        if result and not is_written:
            return result.make(lambda: records(path, stem))
        return result.amend(records(path, stem)) if result else records(path, stem)
    except InputError as error:
        return str(error)
    except AngieError as error:
        return f"{path}: {error}"
    except OSError as error:
        return f"{path}: cannot write {error.filename}: {error.strerror}"


def _start_worker(
    make: Callable[..., Records], options: Sequence[Any], parent: int, inputs: Inputs
) -> None:
    import signal

    from angie.formats.outputs import protected

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent(parent)
    if not _worker:  # a forked worker has all this from its parent
        start(quiet=True)
        protected.update(inputs)
        _worker.append(make(*options))
        show_warnings(True)


def _in_worker(task: Task) -> Outcome:
    return _try(_worker[0], task)


def _worked_through(
    tasks: Sequence[Task],
    make: Callable[..., Records],
    options: Sequence[Any],
    jobs: int,
    is_silent: bool,
) -> Generator[Outcome]:
    """Each task's, in order. The first is done here, so that workers start with all loaded."""
    from tqdm import tqdm

    records = make(*options)
    here = tasks if min(jobs, len(tasks) - 1) <= 1 else tasks[:1]
    tqdm.monitor_interval = 0  # no thread may run while workers are forked
    hidden = len(tasks) < 2 or (sys.stdout.isatty() and not is_silent) or None
    with tqdm(total=len(tasks), unit="file", disable=hidden) as progress:
        for task in here:
            outcome = _try(records, task)
            progress.update()
            yield outcome
        if rest := tasks[len(here) :]:
            import multiprocessing
            from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

            from angie.formats.outputs import protected

            _worker[:] = [records]
            gc.freeze()  # or each worker's collector would copy every page that it shares
            context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            given = (make, options, os.getpid(), protected)
            pool = ProcessPoolExecutor(min(jobs, len(rest)), context, _start_worker, given)
            try:
                for outcome in pool.map(_in_worker, rest):
                    progress.update()
                    yield outcome
            except BrokenExecutor:
                raise AngieError(
                    "a worker was killed, perhaps for lack of memory; use fewer --jobs"
                ) from None
            finally:
                pool.shutdown(cancel_futures=True)


def finished(tasks: Sequence[Task]) -> dict[Path, Printed]:
    """The records of the recordings that `--resume` passes over."""
    earlier = {task.path: task.result and task.result.earlier_records() for task in tasks}
    found = {path: records for path, records in earlier.items() if records}
    if found:
        click.echo(f"Passing over {len(found)} of {len(tasks)}: already done", err=True)
    return found


def outcomes(
    tasks: Sequence[Task],
    make: Callable[..., Records],
    options: Sequence[Any],
    jobs: int,
    done: Mapping[Path, Printed],
    is_silent: bool = False,
) -> Iterator[tuple[Path, Outcome]]:
    """Each recording's, in order. Nothing is loaded if all are `done`.

    If the caller `is_silent` about them, a terminal shows the progress too.
    """
    to_do, has_warned = [task for task in tasks if task.path not in done], False
    with closing(_worked_through(to_do, make, options, jobs, is_silent)) as fresh:
        for path, _, result, _ in tasks:
            if path in done:
                yield path, [{**record, "resumed": True} for record in done[path]]
                continue
            yield path, (outcome := next(fresh))
            written = result.outputs.values() if result and not isinstance(outcome, str) else ()
            is_textgrid = any(output.suffix == ".TextGrid" for output in written)
            if not has_warned and Mp3InPraat.concerns(path, is_textgrid):
                click.echo(str(Mp3InPraat()), err=True)
                has_warned = True


def _tasks(planned: Mapping[Path, Path], outputs: Outputs | None) -> list[Task]:
    if not outputs:
        return [Task(path, stem) for path, stem in planned.items()]
    from angie.cli.resuming import Result, Settings

    settings = Settings.current()
    return [
        Task(path, stem, Result(settings, {"audio": path}, outputs(stem)))
        for path, stem in planned.items()
    ]


def plan(paths: Sequence[Path], outputs: Outputs | None) -> tuple[list[Task], list[str]]:
    """A task for each recording in these files and folders, and the faults of empty folders."""
    from angie.formats.audio import find_audio
    from angie.formats.outputs import protect

    found = {path: find_audio(path) if path.is_dir() else [path] for path in paths}
    failures = [f"{path}: no recordings in this folder" for path, own in found.items() if not own]
    below = {
        path: path.relative_to(root if root.is_dir() else root.parent)
        for root, own in found.items()
        for path in own
    }
    protect(below, "recording")
    return _tasks(stems(below), outputs), failures


def each_recording(
    paths: Sequence[Path],
    make: Callable[..., Records],
    options: Sequence[Any],
    jobs: int,
    outputs: Outputs | None = None,
    resume: bool = False,
) -> None:
    """Print each recording's records. One that fails is named, and the others go on."""
    tasks, failures = plan(paths, outputs)
    for path, outcome in outcomes(tasks, make, options, jobs, finished(tasks) if resume else {}):
        if isinstance(outcome, str):
            failures.append(outcome)
        for record in () if isinstance(outcome, str) else outcome:
            emit({"audio": str(path), **record})
    for failure in dict.fromkeys(failures):
        click.echo(failure, err=True)
    sys.exit(int(bool(failures)))
