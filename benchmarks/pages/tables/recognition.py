"""Word error, and the choice of the large model's encoder."""

from __future__ import annotations

from pages.markdown import error
from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import MODELS, SPEECH

_RECOGNISERS = {
    **MODELS,
    "rescored": "`large`, with `--rescore`",
    "whisper-tiny": "Whisper tiny",
    "whisper-base": "Whisper base",
    "pocketsphinx": "PocketSphinx",
}
_DISTORTIONS = {"telephone": "Telephone band", "noise": "Noise", "room": "A room"}
_ENCODERS = {
    "whisper-tiny": "Whisper tiny",
    "whisper-base": "**Whisper base**",
    "whisper-small": "Whisper small",
    "wav2vec2-base-960h": "wav2vec2 base",
}


@table("english")
def word_error(english: Figures) -> Rows:
    errors = {model: english["models"][model]["word_error"] for model in MODELS}
    yield "Word error, %", *SPEECH.values()
    yield "Words", *(errors["default"][speech]["total"] for speech in SPEECH)
    for model, title in MODELS.items():
        yield title, *(error(errors[model][speech]) for speech in SPEECH)


@table("everyday", "everyday_whisper", "everyday_sphinx")
def recognisers(ours: Records, whisper: Records, sphinx: Records) -> Rows:
    yield "Word error, %", *SPEECH.values(), "Times real time", "MB"
    for system, title in _RECOGNISERS.items():
        own = one(ours + whisper + sphinx, system=system)
        errors = (error(own[speech]) for speech in SPEECH)
        yield title, *errors, own["times_real_time"], own["megabytes"]


@table("distorted")
def distorted(records: Records) -> Rows:
    yield "Word error, %", *_DISTORTIONS.values()
    for model, title in MODELS.items():
        yield title, *(error(one(records, system=model)[name]) for name in _DISTORTIONS)


def _states(records: Records) -> Rows:
    """Each model's word error in each state, and over all the kinds of speech together."""
    rows = [record for record in records if "state" in record]
    kinds = [speech for speech in SPEECH if speech in rows[0]]
    yield "Word error, %", *(SPEECH[speech] for speech in kinds), "All"
    yield "Words", *(rows[0][k]["total"] for k in kinds), sum(rows[0][k]["total"] for k in kinds)
    for row in rows:
        errors, words = (sum(row[speech][key] for speech in kinds) for key in ("errors", "total"))
        title = f"{MODELS.get(row['model'], row['model'])}, {row['state']}"
        yield title, *(row[speech]["rate"] for speech in kinds), 100 * errors / words


@table("adaptation")
def adaptation(records: Records) -> Rows:
    return _states(records)


@table("top_layers")
def top_layers(records: Records) -> Rows:
    return _states(records)


@table("encoders")
def encoders(layers: Records) -> Rows:
    cost = "Multiplications for a second of speech, millions"
    yield "Encoder", "Best layer", "Steps with the wrong phone, %", cost
    for name, title in _ENCODERS.items():
        best = min((own for own in layers if own["encoder"] == name), key=lambda own: own["wrong"])
        yield title, best["layer"], best["wrong"], round(1000 * best["cost"])


@table("runtimes")
def runtimes(records: Records) -> Rows:
    (own,) = records
    yield "Whisper base's encoder in 8 bits", "onnxruntime", "CTranslate2", "Our own layers"
    yield "Times real time", own["onnxruntime"], own["ctranslate2"], own["our layers"]
