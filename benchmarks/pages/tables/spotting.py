"""Finding keywords."""

from __future__ import annotations

from pages.catalogue import KEYWORD_GROUPS
from pages.markdown import with_interval
from pages.registry import Figures, Records, Rows, one, table
from pages.tables.shared import KEYWORDS, MODELS, by_bins, claim, claims_of, gain

# The 1997 paper's figure of merit, the same with durations, and its speed.
_PUBLISHED = {
    "phone_bigram": (85.3, None, None),
    "pseudo_words": (86.3, None, "1.00"),
    "syllables": (87.7, None, "1.78"),
    "morphs": (88.4, 89.8, "1.26"),
    "words_with_unknowns": (88.6, 90.0, "1.29"),
    "words": (89.3, 91.6, "1.34"),
    "word_bigram": (93.9, None, None),
}
_THRESHOLDS = {
    "the default": "The default",
    "--false-alarms 1": "`--false-alarms 1`",
    "the least with one alarm an hour here": "Read off these recordings",
}


@table("english")
def keywords(english: Figures) -> Rows:
    yield (
        "Keywords: default, `large`",
        "Said",
        "Figure of merit",
        "Found at 0.5, %",
        "False alarms an hour, of all keywords",
        "Found at the strict threshold, %",
    )
    for group in ("main", "short", "phrases"):
        both = [english["models"][model][f"spotting_{group}"] for model in MODELS]
        columns = ("detected", "false_alarms_per_hour", "detected_at_one_false_alarm")
        yield (
            KEYWORDS[group],
            both[0]["occurrences"],
            tuple(own["posterior_with_durations"]["fom"] for own in both),
            *(tuple(own[column] for own in both) for column in columns),
        )


@table("english")
def keyword_scores(english: Figures) -> Rows:
    yield "Right, of the candidates", "Score under 0.2", "To 0.4", "To 0.6", "To 0.8", "To 1"
    for model, title in MODELS.items():
        counts = english["models"][model]["spotting_main"]["right_by_score"]
        yield title, *by_bins(counts, (0.0, 0.2, 0.4, 0.6, 0.8))


@table("wake_words", "wake_words_large")
def wake_words(default: Records, large: Records) -> Rows:
    first = default[0]
    phrases = zip(first["found"], first["recordings"], strict=True)
    yield (
        "Found, %",
        "Threshold",
        *(f'"{phrase}", of {count}' for phrase, count in phrases),
        f"False alarms in {first['hours']:.1f} hours",
    )
    for model, records in zip(MODELS.values(), (default, large), strict=True):
        for name, title in _THRESHOLDS.items():
            own = one(records, threshold=name)
            yield model, f"{title}: {own['at']:.2f}", *own["found"].values(), own["false_alarms"]


@table("cut_wake_words", "cut_wake_words_large")
def cut_wake_words(default: Records, large: Records) -> Rows:
    yield "Streams that wake, %", "Recordings", "Whole", "Cut before the last syllable"
    for model, (figures,) in zip(MODELS.values(), (default, large), strict=True):
        yield model, figures["recordings"], figures["whole"], figures["cut"]


@table("fillers")
def fillers(records: Records) -> Rows:
    ours = "Path score", "With durations", "Posterior", "With durations", "Relative speed"
    yield "Figure of merit", *ours, "Paper", "With durations", "Relative speed"
    pace = one(records, filler="pseudo_words")["times_real_time"]
    for filler, published in _PUBLISHED.items():
        own = one(records, filler=filler)
        yield (
            f"`{filler}`",
            with_interval(own["path"]["fom"], own["path"]["interval"]),
            own["path_with_durations"]["fom"],
            own["posterior"]["fom"],
            own["posterior_with_durations"]["fom"],
            f"{own['times_real_time'] / pace:.2f}",
            *published,
        )


@table("durations")
def durations(records: Records) -> Rows:
    groups = dict(zip(KEYWORD_GROUPS, records, strict=True))
    claims = claims_of(spotting={"words": groups})
    scores = "Path score", "With durations", "Gain, %", "Posterior", "With durations"
    yield "Figure of merit", "Said", *scores
    for group, own in groups.items():
        yield (
            KEYWORDS[group],
            own["occurrences"],
            own["path"]["fom"],
            own["path_with_durations"]["fom"],
            gain(claim(claims, f"{group} keywords")),
            own["posterior"]["fom"],
            own["posterior_with_durations"]["fom"],
        )
    yield "The 1997 paper's city names", None, 89.3, 91.6, 21.5
