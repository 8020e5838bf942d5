"""Works through `align`'s recordings. With rules, those that share a speaker take two passes."""

from __future__ import annotations

import pickle
import tempfile
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from angie.cli.ahead import compiling_ahead
from angie.cli.recordings import Outcome, Records, Task, outcomes
from angie.cli.speakers import speaker_groups

if TYPE_CHECKING:
    from angie.cli.resuming import Printed
    from angie.tasks.align.files import FileAligner, Options
    from angie.tasks.analysis import Extras, Names
    from angie.tasks.variation.speakers import Evidence, Shifts

_BATCH = 500  # recordings that are drafted before any is written, unless one speaker has more


class Work(NamedTuple):
    """What each job is told."""

    model: Path | None
    lexicon: Path | None
    options: Options
    extras: Extras
    transcripts: Mapping[Path, Path]
    names: Mapping[Path, Names]
    # Where the recordings that share a speaker wait, until that one's probabilities are known.
    drafts: Mapping[Path, Path]

    def aligner(self) -> FileAligner:
        from angie.formats.dictionary import read_dictionary
        from angie.model.parts import Parts
        from angie.tasks.align.files import FileAligner
        from angie.tasks.analysis import Analyser

        parts, lexicon = Parts(self.model), read_dictionary(self.lexicon) if self.lexicon else {}
        parts.check("acoustics", "phones", "durations", "lexicon")
        return FileAligner(Analyser(parts, self.extras), lexicon, self.options)


@compiling_ahead("align")
def _drafter(work: Work) -> Records:
    aligner = work.aligner()

    def records(path: Path, stem: Path) -> list[dict[str, Any]]:
        drafted, _ = aligner.draft(path, work.transcripts[path], work.names[path])
        work.drafts[path].write_bytes(pickle.dumps(drafted))
        return [drafted.draft.evidence()]

    return records


@compiling_ahead("align")
def _aligner(work: Work, shifts: Mapping[str, Shifts], written: Container[Path]) -> Records:
    aligner = work.aligner()

    def records(path: Path, stem: Path) -> list[dict[str, Any]]:
        if path in work.drafts:
            drafted = pickle.loads(work.drafts[path].read_bytes())
            samples = aligner.samples_again(path, drafted)
        else:
            drafted, samples = aligner.draft(path, work.transcripts[path], work.names[path])
        return [aligner.finish(drafted, samples, shifts, stem, path in written)]

    return records


class _Drafts:
    """The first pass. `evidence` is by speaker, and `failed` has each failure's message."""

    def __init__(self, work: Work, jobs: int) -> None:
        self._work, self._jobs = work, jobs
        self.evidence: dict[str, list[Evidence]] = defaultdict(list)
        self.failed: dict[Path, str] = {}

    def make(self, tasks: Sequence[Task]) -> None:
        bare = [Task(task.path, task.stem) for task in tasks]
        for path, outcome in outcomes(bare, _drafter, [self._work], self._jobs, {}, is_silent=True):
            if isinstance(outcome, str):
                self.failed[path] = outcome
                continue
            for speaker, tokens in outcome[0].items():
                self.evidence[speaker] += tokens


def _by_speakers(
    groups: Sequence[Sequence[Task]], work: Work, jobs: int, done: Mapping[Path, Printed]
) -> Iterator[Outcome]:
    """A new recording changes its speakers' probabilities, and so its whole group's results."""
    from angie.tasks.variation.speakers import estimate

    drafts, tasks, again = _Drafts(work, jobs), list[Task](), list[Task]()
    new = {t.path: t for group in groups for t in group if t.path not in done and not t.is_written}
    drafts.make([task for task in new.values() if task.path in work.drafts])
    for group in groups:
        has_changed = any(task.path in new and task.path not in drafts.failed for task in group)
        if has_changed or any(task.is_written for task in group):
            group = [task._replace(is_written=not has_changed) for task in group]
            again += [task for task in group if task.path not in new]
        tasks += group
    if redone := sum(not task.is_written for task in again):
        click.echo(
            f"Doing {redone} of those again, for their speakers have new recordings", err=True
        )
    drafts.make([task for task in again if task.path in work.drafts])
    yield from drafts.failed.values()

    shifts = {speaker: estimate(tokens) for speaker, tokens in drafts.evidence.items()}
    left = {path: done[path] for path in done.keys() - {task.path for task in again}}
    yield from _written([t for t in tasks if t.path not in drafts.failed], work, jobs, left, shifts)


def _written(
    tasks: Sequence[Task],
    work: Work,
    jobs: int,
    done: Mapping[Path, Printed],
    shifts: Mapping[str, Shifts],
) -> Iterator[Outcome]:
    given = (work, shifts, {task.path for task in tasks if task.is_written})
    return (outcome for _, outcome in outcomes(tasks, _aligner, given, jobs, done))


def _batches(groups: Sequence[list[Task]]) -> Iterator[list[list[Task]]]:
    batch, size = [], 0
    for number, group in enumerate(groups, 1):
        batch.append(group)
        size += len(group)
        if size >= _BATCH or number == len(groups):
            yield batch
            batch, size = [], 0


def results(
    tasks: Sequence[Task], work: Work, jobs: int, done: Mapping[Path, Printed]
) -> Iterator[Outcome]:
    """Each task's."""
    groups = speaker_groups(work.transcripts, work.names) if work.extras.rules else []
    if all(len(group) < 2 for group in groups):
        yield from _written(tasks, work, jobs, done, {})
        return
    task_of = {task.path: task for task in tasks}
    for batch in _batches([[task_of[path] for path in group] for group in groups]):
        with tempfile.TemporaryDirectory(prefix="angie-") as scratch:
            sharing = (task.path for group in batch if len(group) > 1 for task in group)
            drafts = {path: Path(scratch, str(number)) for number, path in enumerate(sharing)}
            yield from _by_speakers(batch, work._replace(drafts=drafts), jobs, done)
