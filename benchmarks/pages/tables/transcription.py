"""`angie transcribe`."""

from __future__ import annotations

import numpy as np

from angie.scoring.error_rates import paired_interval
from pages.markdown import error, with_interval
from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import SPEECH

_SETS = {**SPEECH, "calls": "Calls"}


def _fewer_errors(ours: Figures, theirs: Figures) -> str:
    """In percent of theirs, with an interval from resampling both systems' utterances together."""

    def gain(errors: np.ndarray) -> float:
        return float(100 * (1 - errors[0] / max(errors[1], 1)))

    rows = np.column_stack([ours["each"], theirs["each"]])
    return with_interval(gain(rows.sum(axis=0)), paired_interval(gain, rows))


def _compared(records: Records, sets: dict[str, str], titles: dict[str, str]) -> Rows:
    """The first of the systems is ours."""
    found = {system: [one(records, system=system, set=name) for name in sets] for system in titles}
    ours, *others = titles
    yield "Word error, %", *sets.values()
    yield "Utterances, words", *((len(row["each"]), row["total"]) for row in found[ours])
    for system, title in titles.items():
        yield title, *map(error, found[system])
    for system in others:
        yield (
            f"Fewer errors than {titles[system]}, %",
            *map(_fewer_errors, found[ours], found[system]),
        )


@table("transcription", "transcription_whisper", "transcription_accents")
def transcription(ours: Records, whisper: Records, accents: Records) -> Rows:
    titles = {"transcribe": "`transcribe`", "whisper-base": "Whisper base", "large": "`large`"}
    return _compared(ours + whisper + accents, _SETS | {"accents": "Accents"}, titles)


@table("transcription_small", "transcription")
def transcription_small(small: Records, base: Records) -> Rows:
    titles = {"transcribe-small": "`--whisper small`", "transcribe": "`--whisper base`"}
    return _compared(small + base, _SETS, titles)


@table("transcription", "transcription_accents")
def transcription_confidence(ours: Records, accents: Records) -> Rows:
    sets = _SETS | {"accents": "Accents"}
    found = [one(ours + accents, system="transcribe", set=name) for name in sets]
    yield "%", *sets.values()
    for key, title in (
        ("mean", "Mean confidence"),
        ("right", "Words right"),
        ("calibration_error", "Gap between those, in five bands of confidence"),
        ("flagged", "Words below 0.5, which the report shows"),
        ("flagged_wrong", "Of those, wrong"),
        ("errors_in_tenth", "Wrong words that are in the least sure tenth"),
    ):
        yield title, *(row["confidence"][key] for row in found)
    warned = (100 * row["taken_for_foreign"] / len(row["each"]) for row in found)
    yield "Utterances taken for another language", *warned


@table("transcription_checks", "transcription", "transcription_whisper")
def transcription_checks(checks: Records, ours: Records, whisper: Records) -> Rows:
    def having(key: str) -> Figures:
        return next(record for record in checks if key in record)

    yield "Check", "Result"
    for sound in ("noise", "silence"):
        row = one(checks, sound=sound)
        yield f"Ten minutes of {sound}: words; seconds of CPU", (row["words"], row["cpu"])
    for name, title in (
        ("align", "`align`, given the text"),
        ("transcribe", "`transcribe`"),
        ("transcribe, right words", "`transcribe`, its right words alone"),
    ):
        yield f"TIMIT's word boundaries, mean ms: {title}", one(checks, boundaries=name)["mean_ms"]
    row = having("foreign")
    yield "Persian sentences with a warning", f"{row['warned']} of {row['foreign']}"
    yield "The mean confidence of their words", f"{row['mean_confidence']:.2f}"
    for system, title in (("transcribe", "`transcribe`"), ("whisper-base", "Whisper base")):
        counts = one(ours + whisper, system=system, set="calls")["filled_pauses"]
        found = f"{counts['right']} of {counts['said']}; {counts['written'] - counts['right']}"
        yield f'The calls\' "uh" and "um", by {title}: found; added', found
    row = having("repeats")
    yield "Repeats spliced into TIMIT: written", f"{row['written']} of {row['repeats']}"


@table("transcription_cost")
def transcription_cost(records: Records) -> Rows:
    yield "Half an hour in one file", "Seconds of CPU", "MB", "Word error, %"
    for name, title in (
        ("transcribe", "`angie transcribe -o`"),
        ("whisperx", "Whisper base, then wav2vec2"),
        ("whisper", "Whisper base alone"),
    ):
        row = one(records, cost=name)
        yield title, row["cpu"], row["megabytes"], row["word_error"]


@table("listed_words")
def listed_words(records: Records) -> Rows:
    yield "", "Rare words found", "Listed words that were not said", "Word error, %"
    for row in records:
        title = f"`{row['verb']}{' --words' * bool(row['listed'])}`"
        wrong = 100 * row["errors"] / row["words"]
        yield title, f"{row['found']} of {row['said']}", row.get("false", 0), wrong


@table("decoders")
def decoders(records: Records) -> Rows:
    yield "Milliseconds for a call", "Encode", "Propose", "Score 60 sentences"
    for name, title in (("ours", "Our graphs, in onnxruntime"), ("ctranslate2", "CTranslate2")):
        row = one(records, runtime=name)
        yield title, row["encode"], row["propose"], row["score"]
