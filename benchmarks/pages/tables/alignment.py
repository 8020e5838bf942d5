"""How well recordings are aligned with their transcripts."""

from __future__ import annotations

from collections.abc import Sequence

from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import MODELS, SPEECH

_SYSTEMS = {**MODELS, "pocketsphinx": "PocketSphinx", "wav2vec2": "wav2vec2"}
_CONDITIONS = {
    "All": {"band": "wide", "speakers": "all"},
    "dr5 to dr8": {"band": "wide", "speakers": "dr5 to dr8"},
    "Telephone": {"band": "telephone", "speakers": "all"},
}
_VARIANTS = {"flaps": "Flaps", "unreleased": "Unreleased stops", "deletions": "Deletions"}
_ADDED = {
    "talker": "Another talker",
    "music": "Music",
    "unsaid": "Unsaid words",
    "several": "Several",
    "delay": "Only a delay",
}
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


@table("intrusions", "intrusions_large")
def intrusions(default: Records, large: Records) -> Rows:
    shares = "Words right, %", "In the worst trial", "Words wrong, %", "In the worst trial"
    yield "Default, `large`", "Added", "Trials", "Passed", *shares, "Intrusions; as one span"
    for speech, title in {"read": "Read speech", "calls": "Telephone calls"}.items():
        for kind, added in _ADDED.items():
            both = [one(records, speech=speech, kind=kind) for records in (default, large)]
            keys = ("passed", "right", "least_right", "wrong", "most_wrong")
            spans = "{}; {}, {}".format(both[0]["intrusions"], *(r["one_span"] for r in both))
            yield (
                title if kind == "talker" else None,
                added,
                both[0]["trials"],
                *(tuple(record[key] for record in both) for key in keys),
                spans if both[0]["intrusions"] else None,
            )


def _shares(records: Sequence[Figures], key: str, total: str) -> tuple[float, ...]:
    return tuple(round(100 * record[key] / record[total], 1) for record in records)


@table("hard_words", "hard_words_large")
def lone_words(default: Records, large: Records) -> Rows:
    yield "%: default, `large`", "Clips", "Right word refused", "Wrong word refused"
    for condition, title in {"as they are": "As they are", "trimmed": "Trimmed, 8 kHz"}.items():
        both = [one(records, condition=condition) for records in (default, large)]
        refused = (_shares(both, key, "clips") for key in ("right_refused", "wrong_refused"))
        yield title, both[0]["clips"], *refused


@table("hard_words", "hard_words_large")
def overlap(default: Records, large: Records) -> Rows:
    shares = "Without an interval, %", "In their place, %", "Elsewhere, and not flagged, %"
    yield "Default, `large`", "Transcripts", "Refused", "Words", *shares
    for condition, title in {"every turn": "Every turn", "one turn": "One turn alone"}.items():
        both = [one(records, condition=condition) for records in (default, large)]
        yield (
            title,
            *(tuple(record[key] for record in both) for key in ("files", "refused", "words")),
            *(_shares(both, key, "words") for key in ("without_interval", "near", "far_and_sure")),
        )
