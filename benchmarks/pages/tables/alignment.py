"""How well recordings are aligned with their transcripts."""

from __future__ import annotations

from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import MODELS, SPEECH

_SYSTEMS = {**MODELS, "pocketsphinx": "PocketSphinx", "wav2vec2": "wav2vec2"}
_CONDITIONS = {
    "All": {"band": "wide", "speakers": "all"},
    "dr5 to dr8": {"band": "wide", "speakers": "dr5 to dr8"},
    "Telephone": {"band": "telephone", "speakers": "all"},
}
_VARIANTS = {"flaps": "Flaps", "unreleased": "Unreleased stops", "deletions": "Deletions"}
_DOUBTS = {
    "right_refused": "Right transcripts refused",
    "wrong_refused": "Other transcripts refused",
    "right_words_flagged": "Right words flagged",
    "wrong_words_flagged": "Replaced words flagged",
}


def _errors(timing: Figures | None) -> tuple[object, object]:
    if not timing:
        return None, None
    return timing["mean_ms"], tuple(timing[f"within_{ms}_ms"] for ms in (10, 25, 50))


@table("alignment", "alignment_peers")
def boundaries(ours: Records, peers: Records) -> Rows:
    within = "Within 10, 25, 50 ms, %"
    phones = "Phones: mean, ms", within, "Labels that differ, %"
    yield "Speech", "System", *phones, "Words: mean, ms", within
    for speech, condition in _CONDITIONS.items():
        for system, title in _SYSTEMS.items():
            own = one(ours + peers, system=system, **condition)
            yield (
                speech if system == "default" else None,
                f"{title}, which failed on {own['failed']}" if own["failed"] else title,
                *_errors(own["phones"]),
                own["phones"] and own["phones"]["labels_differ"],
                *_errors(own["words"]),
            )


@table("alignment")
def variants(records: Records) -> Rows:
    heard = [record for record in records if "band" not in record]
    default, large = (one(heard, system=model) for model in MODELS)
    yield "Precision, recall, %", "Cases: default, `large`", *MODELS.values(), "Likeliest"
    for kind, title in _VARIANTS.items():
        aligned = default[f"{kind}, aligned"], large[f"{kind}, aligned"]
        yield (
            title,
            tuple(own["transcribed"] for own in aligned),
            *(
                (own["precision"], own["recall"])
                for own in (*aligned, default[f"{kind}, likeliest"])
            ),
        )


@table("long_recording")
def long_recording(records: Records) -> Rows:
    own = records[0]
    yield "Minutes", "Seconds taken", "MB", "Words placed", "Left out", "Mean difference, ms"
    columns = ("seconds", "megabytes", "words", "unaligned", "mean_ms")
    yield round(own["minutes"]), *(own[column] for column in columns)


@table("english")
def doubts(english: Figures) -> Rows:
    models = [english["models"][model]["doubts"] for model in MODELS]
    yield "%: default, `large`", *SPEECH.values()
    yield "Utterances", *(models[0][speech]["right_refused"]["total"] for speech in SPEECH)
    for name, title in _DOUBTS.items():
        yield title, *(tuple(own[speech][name]["rate"] for own in models) for speech in SPEECH)


@table("conversation")
def conversation(records: Records) -> Rows:
    (own,) = records
    yield "Words in **made-up** conversations", "Right in mono, %", "Right in stereo, %"
    yield own["words"], own["mono"], own["stereo"]
