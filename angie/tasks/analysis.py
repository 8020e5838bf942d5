"""What may be added to a finished alignment: rules' variants, scores, measurements and IPA."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from angie.acoustic.features import seconds
from angie.acoustic.graph import SegmentGraph
from angie.formats.alignment import Alignment
from angie.formats.ipa import alignment_in_ipa, text_in_ipa
from angie.model.parts import Parts
from angie.sublexical.variant_rules import VariantRules, rule_file
from angie.tasks.assess.assessment import Assessment
from angie.tasks.assess.scorer import scorer_for
from angie.tasks.variation.choices import Choices, Chooser
from angie.tasks.variation.decision import decided, with_variants
from angie.tasks.variation.runs import Listener, Samples
from angie.tasks.variation.slots import phonemes_by_word
from angie.tasks.variation.speakers import Evidence, Shifts, estimate, evidence_in
from angie.tasks.variation.table import rows_of

if TYPE_CHECKING:
    from angie.tasks.measure.phonemes import Measured

Rules = str | PathLike[str] | Iterable[str | PathLike[str]] | None
VARIATION, MEASUREMENTS = "variation.csv", "measurements.csv"


class Extras(NamedTuple):
    """Which of those are wanted."""

    rules: tuple[Path, ...] = ()
    assess: bool = False
    measure: bool = False
    ipa: bool = False

    @classmethod
    def of(cls, rules: Rules, assess: bool, measure: bool, ipa: bool) -> Extras:
        """Each of the `rules` is the name of bundled ones, or a file."""
        names = [rules] if isinstance(rules, str | PathLike) else rules or ()
        return cls(tuple(map(rule_file, names)), assess, measure, ipa)


class Names(NamedTuple):
    """What the tables call a recording and its speakers. Equal names are one speaker."""

    recording: str | None
    unnamed: str  # the speaker, if the transcript names none
    prefix: str = ""  # of those that it does name

    @classmethod
    def of(cls, recording: str | None) -> Names:
        """For one that is on its own."""
        return cls(recording, Path(recording).stem if recording else "")

    def speaker(self, named: str) -> str:
        return self.prefix + named if named else self.unnamed


class Draft(NamedTuple):
    """An alignment whose variants are not yet decided."""

    alignment: Alignment
    names: Names
    choices: list[tuple[str, Choices]]  # each run's, with its speaker

    def evidence(self) -> dict[str, list[Evidence]]:
        """By speaker."""
        found: dict[str, list[Evidence]] = defaultdict(list)
        for speaker, choices in self.choices:
            found[speaker].extend(evidence_in(choices))
        return found


class Analysis(NamedTuple):
    alignment: Alignment
    measured: Measured | None = None

    def whole(self) -> Alignment:
        """With its measurements, as if there were no other recording."""
        if self.measured is None:
            return self.alignment
        from angie.tasks.measure.speakers import table_of

        return replace(self.alignment, measurements=list(table_of([self.measured])))


class Analyser:
    """One model with some extras, for any number of recordings. A fault in those shows at once."""

    def __init__(self, parts: Parts, extras: Extras) -> None:
        self.parts, self.extras, self._chooser = parts, extras, None
        if extras.rules:
            self._chooser = Chooser(parts, VariantRules(parts.language.phones, extras.rules))
        if extras.assess:
            parts.check("phone_classifier")
        self._scorer = scorer_for(parts) if extras.assess else None
        if extras.measure:
            import angie.tasks.measure.praat  # noqa: F401

    def draft(
        self,
        alignment: Alignment,
        samples: Samples,
        names: Names,
        whole: SegmentGraph | None = None,
    ) -> Draft:
        """`whole` is the scorer's graph of the whole recording, if that is at hand."""
        if not (self._chooser or self._scorer):
            return Draft(alignment, names, [])
        phonemes, choices, too_short = phonemes_by_word(alignment), [], []
        assessment = Assessment(self.parts, alignment) if self._scorer else None
        for run in Listener(self.parts, alignment, samples).runs(whole):
            if assessment:
                assessment.hear(run)
            if self._chooser and (found := self._chooser.choices(alignment, phonemes, run)):
                choices.append((names.speaker(run.span.speaker), found))
            elif self._chooser:
                too_short.append(f"{seconds(run.span.start):.2f}")
        if too_short:
            warnings.warn(
                f"{names.recording or 'the recording'}: the words at {', '.join(too_short)} s "
                "leave no time for the rules' phones, and stay as they are without rules",
                stacklevel=2,
            )
        choices.sort(key=lambda pair: pair[1].tokens[0].word)
        if assessment and self._scorer:
            alignment = assessment.scored(self._scorer)
        return Draft(alignment, names, choices)

    def finish(
        self, draft: Draft, samples: Samples, shifts: Mapping[str, Shifts] | None = None
    ) -> Analysis:
        """`shifts` are those of speakers who are in other recordings too."""
        alignment, names, _ = draft
        written = text_in_ipa if self.extras.ipa else str
        if self._chooser:
            shifts = dict(shifts or {})
            if any(speaker not in shifts for speaker, _ in draft.choices):
                shifts |= {s: estimate(e) for s, e in draft.evidence().items() if s not in shifts}
            runs = [(speaker, [*decided(run, shifts[speaker])]) for speaker, run in draft.choices]
            words = [word.label for word in alignment.tiers["words"]]
            rows: list[dict[str, Any]] = [
                {"recording": names.recording, "speaker": speaker, **row}
                for speaker, run in runs
                for row in rows_of(run, words, written)
            ]
            alignment = with_variants(alignment, (said for _, run in runs for said in run))
            alignment = replace(alignment, variation=rows)
        measured = None
        if self.extras.measure:
            from angie.tasks.measure.phonemes import Measurer

            rate = self.parts.acoustics.features.sample_rate
            measured = Measurer(alignment, samples, rate, written).measured()
            for row in measured.rows:
                row |= {"recording": names.recording, "speaker": names.speaker(row["speaker"])}
        return Analysis(alignment_in_ipa(alignment) if self.extras.ipa else alignment, measured)

    def analyse(
        self,
        alignment: Alignment,
        samples: Samples,
        names: Names,
        whole: SegmentGraph | None = None,
    ) -> Analysis:
        """Of a recording whose speakers are in no other."""
        return self.finish(self.draft(alignment, samples, names, whole), samples)
