"""Transcripts with an utterance in each row, such as FAVE's, Audacity's and ELAN's exports."""

from __future__ import annotations

import itertools
import re
import statistics
import warnings
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from angie.errors import AngieError, InputError, raise_faults
from angie.formats.transcripts import conventions, headers, names, tiers
from angie.formats.transcripts.cells import SEPARATORS, Row, rows_of, times_in
from angie.formats.transcripts.clocks import counts_frames
from angie.formats.transcripts.headerless import by_content
from angie.formats.transcripts.hyphens import on_one_line
from angie.formats.transcripts.labels import sure_names
from angie.formats.transcripts.layouts import names_in
from angie.formats.transcripts.notices import is_notice
from angie.formats.transcripts.plain import warn_of_title
from angie.formats.transcripts.tables import SNIFFED_ROWS, TITLE_ROWS, Table
from angie.formats.transcripts.tier_names import UTTERANCES, named_for
from angie.formats.transcripts.turns import LATEST, Turn, Turns, check_span

_EXPECTED = "expected a speaker's code and name, two times and the text, between tabs"
_FEWEST_MILLISECONDS, _MOST_MILLISECONDS = 80, 3000  # that a word takes
_SNIFFED = 100_000  # characters
_MANY_IDS = 8
_SERIAL = re.compile(r"[-_]0\d{2,}$")  # as in "talk-0001"
_SCORE = re.compile(r"\s+(?:0\.\d+|1\.0+)$")
_NO_SPEECH = re.compile(r"(?i)<NA>.*|(?:speaker|spkr?)[ _-]?\w{1,3}|(?:non-?|no_?)?speech")
_FEW_ROWS = 3


class _Entry(NamedTuple):
    """A row's content, with its times in the table's unit."""

    speaker: str
    tier: str
    start: float | None
    end: float | None
    text: str
    line: int


def table_in(text: str) -> Table | None:
    """None if the text has no columns. A few lines may be faulty, or a title."""
    if len(text) > _SNIFFED:
        text = text[: text.rfind("\n", 0, _SNIFFED) + 1]
    sniffed = {
        separator: list(itertools.islice(rows_of(text, separator), SNIFFED_ROWS))
        for separator in SEPARATORS
        if separator in text
    }
    for separator, rows in sniffed.items():
        for row in rows[:TITLE_ROWS]:
            header = Row(row.line, " ".join(row.cells).split()) if separator == " " else row
            if table := headers.by_header(separator, header, text):
                return table
    return next(filter(None, itertools.starmap(by_content, sniffed.items())), None)


def is_fave(text: str) -> bool:
    """Whether the text is a table of timed utterances. One with no times may be a list of files."""
    table = table_in(text)
    return table is not None and table.start is not None


def _warn(path: str | Path, line: int, cause: str) -> None:
    warnings.warn(f"{path}:{line}: {cause}", stacklevel=3)


def _goes_on(table: Table, row: Row) -> bool:
    if table.separator == " ":
        return len(row.cells) == 1 and not re.search(r"\d[.:]\d", row.cells[0])
    return [cell for cell in row.cells if cell] == [row.cell(table.texts[0])]


def _fault_of(table: Table, row: Row) -> str:
    if table.header:
        expected = f"expected the columns of line {table.header.line}"
    else:
        expected = _EXPECTED if table.separator == "\t" else "expected the other rows' columns"
    cells = [] if table.is_ragged else [row.cell(table.start), row.cell(table.end)]
    faulty = next((cell for cell in cells if cell and not times_in(cell)), None)
    return f'{expected}; "{faulty[:30]}" is no time' if faulty else expected


def _rows(table: Table, text: str, path: str | Path, faults: list[AngieError]) -> list[Row]:
    """Those under the title and the header. One that has only text goes on from the row above."""
    rows: list[Row] = []
    has_title, header = False, table.header
    for row in table.rows(text):
        written = " ".join(filter(None, row.cells))
        is_title = not rows and not any(map(times_in, row.cells))
        if header and written.split() == " ".join(header.cells).split():
            continue
        if not (header and row.line < header.line) and (found := table.fitted(row)):
            rows.append(found)
        elif is_notice(written):
            continue
        elif row.line < header.line if header else is_title:
            if not has_title:
                warn_of_title(path, row.line, written)
            has_title = True
        elif rows and rows[-1].cell(table.texts[0]) and _goes_on(table, row):
            rows[-1].cells[table.texts[0]] += f"\n{written}"
        else:
            faults.append(InputError(path, _fault_of(table, row), row.line))
    return rows


def _of_recording(
    table: Table, rows: list[Row], path: str | Path, recording: str | None
) -> list[Row]:
    """A table may serve many recordings."""
    by_name = defaultdict(list)
    for row in rows:
        name = re.split(r"[/\\]", row.cell(table.recording))[-1]
        by_name[name if name == recording else Path(name).stem].append(row)
    if len(by_name) < 2 or recording is None:
        return rows
    if recording not in by_name:
        cause = f'no row is for the recording "{recording}"; it has {", ".join(list(by_name)[:3])}'
        raise InputError(path, cause)
    return by_name[recording]


def _entries(table: Table, rows: Sequence[Row]) -> Iterator[_Entry]:
    """Under a header, or after "ANN:", a row with no speaker goes on with the last."""
    last, joint = "", ", " if table.separator == "," else " "
    for row in rows:
        named = next(filter(None, map(row.cell, table.speakers)), "")
        last = named or (last if table.header or last.endswith(":") else "")
        start, end, *_ = (
            *times_in(row.cell(table.start)),
            *times_in(row.cell(table.end)),
            None,
            None,
        )
        if table.is_duration and start is not None and end is not None:
            end = round(start + end, 9)
        for column in table.texts:
            cells = row.cells[column:] if table.is_text_last else [row.cell(column)]
            tier = table.tier_names.get(column) or row.cell(table.tier)
            if said := on_one_line(joint.join(filter(None, cells))):
                yield _Entry(last.rstrip(": "), tier, start, end, said, row.line)


def _per_second(table: Table, rows: Sequence[Row], entries: Sequence[_Entry]) -> int | None:
    """Whole numbers may be milliseconds. None if they are too large even for those."""
    heading = table.header.cell(table.start) if table.header else ""
    cells = [row.cell(table.start) + row.cell(table.end) for row in rows]
    if any(":" in cell for cell in cells) or table.start is None:
        return 1
    if headers.says_milliseconds(heading):
        return 1000
    if headers.says_seconds(heading) or any(re.search(r"[.,]\d*[1-9]|[eE]", c) for c in cells):
        return 1
    following = [*(entry.start for entry in entries[1:]), None]
    spans = [
        (end - entry.start, len(entry.text.split()))
        for entry, after in zip(entries, following, strict=False)
        if entry.start is not None and (end := entry.end or after) is not None
    ]
    pace = statistics.median([length / words for length, words in spans] or [0.0])
    return 1 if pace < _FEWEST_MILLISECONDS else 1000 if pace <= _MOST_MILLISECONDS else None


def _in_seconds(
    entries: Sequence[_Entry], per_second: int | None, path: str | Path, faults: list[AngieError]
) -> Iterator[_Entry]:
    for entry in entries:
        start, end = (
            None if time is None or per_second is None else time / per_second
            for time in (entry.start, entry.end)
        )
        try:
            if (latest := max(start or 0.0, end or 0.0)) > LATEST:
                raise InputError(path, f'"{latest:g}" is no time', entry.line)
            if start is not None and end is not None:
                check_span(start, end, path, entry.line)
        except InputError as fault:
            faults.append(fault)
        yield entry._replace(start=start, end=end)


def _without_ids(entries: list[_Entry], path: str | Path) -> list[_Entry]:
    """A column with a new number in every row names utterances, whatever its header says."""
    ids = {entry.speaker for entry in entries if re.search(r"\d", entry.speaker)}
    are_serial = all(_SERIAL.search(name) and not names.is_role(name) for name in ids)
    if len(ids) < max(_FEW_ROWS if are_serial else _MANY_IDS, 0.9 * len(entries)):
        return entries
    cause = f'{len(ids)} rows each have a new speaker, such as "{entries[0].speaker[:30]}"'
    _warn(path, entries[0].line, f"{cause}, so that column is not read")
    return [
        entry._replace(speaker=entry.tier if entry.tier not in ids else "") for entry in entries
    ]


def _without_scores(entries: list[_Entry], path: str | Path) -> list[_Entry]:
    """Between spaces, a last column of confidences seems to be the text's last word."""
    if len(entries) < 2 or not all(_SCORE.search(entry.text) for entry in entries):
        return entries
    _warn(path, entries[0].line, "the number that ends each row is taken for a score, and not read")
    return [entry._replace(text=_SCORE.sub("", entry.text)) for entry in entries]


def _as_tiers(table: Table, entries: Sequence[_Entry]) -> list[tiers.Tier] | None:
    """An editor's export names the tier of each row, and some tiers hold no speech."""
    heading = table.header.cell(table.texts[0]).lower() if table.header else ""
    spans = defaultdict(list)
    for entry in entries:
        if entry.start is None or entry.end is None:
            return None
        name = entry.tier or ("words" if heading == "word" else entry.speaker)
        speaker = entry.speaker if entry.speaker != name else ""
        spans[name, speaker].append(tiers.Span(entry.start, entry.end, entry.text, entry.line))
    if not any(named_for(name) for name, _ in spans):
        return None
    found = []
    for (name, speaker), content in spans.items():
        holds, owner = named_for(name) or (UTTERANCES, name)
        said = sorted(span for span in content if tiers.is_speech(span.text))
        found.append(tiers.Tier(holds, name, speaker or owner, said))
    return found


def _turns(entries: Sequence[_Entry], prose: Container[str]) -> list[Turn]:
    """With no column of speakers, the texts may start with labels."""
    turns = [Turn(e.speaker or e.tier, e.start, e.end, e.text, "", e.line) for e in entries]
    if any(turn.speaker for turn in turns):
        return turns
    first_words = [turn.text.partition(" ")[0] for turn in turns]
    has_roles = all(names.is_role(word) and word[-1].isdigit() for word in first_words)
    texts = [turn.text.replace(" ", ": ", 1) if has_roles else turn.text for turn in turns]
    labels = names_in(texts, prose)
    sure, last = sure_names(labels), ""
    for at, label in enumerate(labels):
        is_unsure = bool(label.name) and label.name not in sure
        last = (label.name or last) if labels[0].name else label.name
        turns[at] = turns[at]._replace(speaker=last, text=label.rest, is_unsure=is_unsure)
    return turns


def read_table(
    table: Table, text: str, path: str | Path, recording: str | None, prose: Container[str]
) -> Turns:
    """Times are exact if each row has two, unless they are Whisper's or count a video's frames."""
    faults: list[AngieError] = []
    rows = _of_recording(table, _rows(table, text, path, faults), path, recording)
    entries = list(_entries(table, rows))
    per_second = _per_second(table, rows, entries)
    entries = list(_in_seconds(entries, per_second, path, faults))
    raise_faults(faults)
    if not entries:
        raise InputError(path, "no row of the table has any text")
    if len(entries) > 1 and all(_NO_SPEECH.fullmatch(entry.text) for entry in entries):
        raise InputError(path, "the table tells when people speak, but not what they say")
    first = entries[0].line
    if per_second is None:
        _warn(path, first, "the times are neither seconds nor milliseconds, so they are not used")
    if table.is_duration and not table.header and len(rows) < _FEW_ROWS:
        _warn(path, first, "the second time is read as a duration, as it comes before the first")
    for column in table.unread:
        _warn(path, first, f"column {column + 1} is not read; the text is in {table.texts[0] + 1}")
    entries = _without_scores(_without_ids(entries, path), path)
    spoken = conventions.spoken_by(text)
    if found := _as_tiers(table, entries):
        read = tiers.turns_in(found, path, "the table has no tier of words or utterances")
    else:
        turns = _turns(entries, prose)
        if all(turn.start == turn.end for turn in turns):  # Audacity's labels of points
            turns = [turn._replace(end=None) for turn in turns]
        is_whispers = per_second == 1000 and bool(table.header) and rows[0].line == 2
        is_whispers &= bool(table.header and table.header.cells[:2] == ["start", "end"])
        is_rough = is_whispers or counts_frames(rows[0].cell(table.start))
        read = Turns(turns, not is_rough and all(turn.end is not None for turn in turns))
    said = (turn._replace(spoken=spoken(turn.text)) for turn in read.turns)
    return read._replace(turns=[turn for turn in said if turn.spoken or turn.is_unsure])
