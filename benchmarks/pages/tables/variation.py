"""How well run-time rules hear variants, and scores agree with experts."""

from __future__ import annotations

from collections.abc import Sequence

from pages.markdown import error, with_interval
from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import MODELS

_GROUPS = {
    "r, rhotic": 'An r in "store", "her", "for" and "brother": rhotic speakers',
    "r, non-rhotic": "Non-rhotic speakers",
    "th, learner": '"th" replaced in "things", "thick" and "three": learners',
    "th, native": "Natives",
    "BATH, rhotic": '`aa` in "ask": rhotic speakers',
    "BATH, non-rhotic": "Non-rhotic speakers",
}
_FORMANTS = {
    "F3": "No r, and r: lowest F3, as a share of the speaker's median",
    "F2": '`ae`, and `aa`, in "ask": F2, as a z-score',
}
_LEAST_TRANSCRIBED, _LEAST_APPLIED = 5, 10  # cases of a rule, for it to count as checked


def _both(records: Records, part: str, **wanted: str) -> list[Figures]:
    return [one(records, model=model, part=part, **wanted) for model in MODELS]


def _percent(count: int, total: int) -> float | None:
    return 100 * count / total if total else None


@table("variation")
def accents(records: Records) -> Rows:
    both = _both(records, "accents")
    yield "%", "Tokens", *MODELS.values()
    for key, title in _GROUPS.items():
        yield title, both[0][key][1], *(_percent(*record[key]) for record in both)


@table("variation")
def formants(records: Records) -> Rows:
    yield "Heard as", "Model", "Tokens", "Medians", "Pairs in the right order, %"
    for key, title in _FORMANTS.items():
        for model, record in zip(MODELS.values(), _both(records, "accents"), strict=True):
            (heard, total), (with_it, without) = record[key]["tokens"], record[key]["medians"]
            medians = f"{without:.2f}, {with_it:.2f}"
            shown = title if model == "Default" else None
            yield shown, model, (total - heard, heard), medians, record[key]["lower"]


@table("variation", "variation_time")
def with_accents(records: Records, times: Records) -> Rows:
    both = _both(records, "timit")
    yield "With `--rules accents`", *MODELS.values()
    for key, title in {
        "mean_ms": "Phone boundaries, mean ms",
        "labels_differ": "Labels that differ, %",
    }.items():
        yield f"{title}: all, dr5 to dr8", *((r["all"][key], r["dr5 to dr8"][key]) for r in both)
    counts = [record["deletions"] for record in both]
    shares = ((_percent(c["both"], c["found"]), _percent(c["both"], c["true"])) for c in counts)
    yield "Deletions: precision, recall, %", *shares
    for speech in ("paragraphs", "sentences"):
        ratios = (r["rules"] / r["plain"] for r in _both(times, "time", speech=speech))
        yield f"With both sets, CPU time beside plain `align`: {speech}", *ratios


@table("variation")
def rules_on_timit(records: Records) -> Rows:
    both = [record["rules"] for record in _both(records, "timit")]
    yield "Precision, recall, %", "Tokens", "Applied by the transcribers", *MODELS.values()
    for rule, (tokens, true, _, _) in sorted(both[0].items(), key=lambda pair: pair[0].lower()):
        counts = (rules[rule] for rules in both)
        shares = (
            (_percent(right, found), _percent(right, said)) for _, said, found, right in counts
        )
        if true >= _LEAST_TRANSCRIBED:
            yield f"`{rule}`", tokens, true, *shares


@table("variation")
def rules_on_learners(records: Records) -> Rows:
    both = [record["rules"] for record in _both(records, "learners")]
    yield "Default, `large`", "Tokens applied", "Marked down, %", "Of the others, %"
    for rule in sorted(both[0], key=str.lower):
        applied, others = zip(*(rules[rule] for rules in both), strict=True)
        if min(total for _, total in applied) >= _LEAST_APPLIED:
            shares = (tuple(_percent(*pair) for pair in side) for side in (applied, others))
            yield f"`{rule}`", tuple(total for _, total in applied), *shares


def _correlation(figures: Figures) -> str:
    low, high = figures["interval"]
    return (
        f"{figures['correlation']:.2f} ({low:.2f} to {high:.2f}); {figures['within_speakers']:.2f}"
    )


@table("assessment", "variation")
def assessment(scores: Sequence[Figures], records: Records) -> Rows:
    yield "", "Cases", *MODELS.values()
    for level in ("phones", "words", "sentences"):
        title = f"Correlation of {level}: in all; within speakers"
        yield title, scores[0][level]["count"], *(_correlation(s[level]) for s in scores)
    shares = ((_percent(s["both"], s["flagged"]), _percent(s["both"], s["weak"])) for s in scores)
    yield "Phones below 0.75: precision, recall, %", scores[0]["weak"], *shares
    titles = {
        "right flagged": "Natives' sounds below 0.75, %",
        "wrong flagged": "Planted wrong sounds below 0.75, %",
        "heard": "Their `heard` is what was said, %",
    }
    planted = _both(records, "planted")
    for key, title in titles.items():
        yield title, planted[0][key][1], *(_percent(*record[key]) for record in planted)


@table("weighted_variants")
def weighted_variants(records: Records) -> Rows:
    yield (
        f"**Closed** vocabulary of {records[0]['words']:,} words",
        "Errors in tuning",
        "Word error, %",
        "Gain of the first row, %",
    )
    for number, record in enumerate(records):
        title = "With the rules, weighted" if record["rules"] else "Without the rules, weighted"
        if record["threshold"]:
            title = f"With the rules, unweighted: variants of {record['threshold']:.0%} or more"
        gain = with_interval(record["gain"], record["gain_interval"]) if number else None
        yield title, record["tuning_errors"], error(record), gain
