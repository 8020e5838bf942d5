"""From the chosen sentence to a meaning with its confidences, or to a rejection."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from datetime import datetime
from typing import Any

from scipy.special import expit, logit

from angie.acoustic.features import seconds
from angie.compute.arrays import Array
from angie.formats.lattice import Lattice
from angie.search.sentences import best_sentences
from angie.tasks.forcing import Timed
from angie.tasks.understand.candidates import Candidate, value_of
from angie.tasks.understand.choice import Choice
from angie.tasks.understand.evidence import SPARE_PHONES, Batch, Evidence, shares
from angie.tasks.understand.meaning import Meaning, accepted, rejected
from angie.tasks.understand.parses import UNSPELLED
from angie.tasks.understand.tuning import Confidence
from angie.tina.words import UNKNOWN

_SPELLINGS = 5
_HOPELESS = 0.05  # a confidence
# The share of the confidence that rests on the wording of free text. Were it more, no name that
# the lists lack would get through, since its spelling is always in doubt.
_FREE_TEXT = 1 / 3


class Reading:
    """What was made of an utterance. `lattice` is the search's, of the domain that fits best.

    `best` is None, and the confidence 0, if no sentence with a meaning fits at all.
    """

    def __init__(self, choice: Choice, lattice: Lattice, confidence: Confidence) -> None:
        self._choice, self.lattice = choice, lattice
        weights = self._weights = confidence.weights
        self._slot_shift = confidence.slots
        self.best = next(iter(choice.candidates), None)
        self._forced = choice.forced[self.best.words] if self.best else None
        self.words: list[Timed] = self._forced.words if self._forced else []
        self.evidence: Evidence | None = None
        self.confidence = 0.0
        if self.best:
            self._margins = self._margins_of(self.best)
            self.evidence = self._evidence(self.best)
            batch = Batch.of([self.evidence])
            self._in_domain = float(batch.in_domain(weights)[0])
            self.confidence = float(batch.confidences(weights)[0])
            self.confidence *= 1 - _FREE_TEXT * (1 - self._wording(self.best))

    def _margins_of(self, best: Candidate) -> dict[Any, float]:
        """Over each action, its own first. Two domains that have the same words are no doubt."""
        choice, margins = self._choice, dict[Hashable, float]()
        for candidate in choice.candidates:
            if candidate is best or candidate.words != best.words:
                margin = choice.score(best) - choice.score(candidate)
                margins.setdefault(choice.action(candidate), margin)
        return margins

    def _passed_over(self) -> list[Timed]:
        return [step for _, step in self._forced.passed_over()] if self._forced else []

    def _evidence(self, best: Candidate) -> Evidence:
        unread = best.free | best.skipped
        known = [step for number, step in enumerate(self.words) if number not in unread]
        phones = sum(step.phones for step in known)
        return Evidence(
            shortfall=sum(step.shortfall for step in known) / (phones + SPARE_PHONES),
            phones=phones,
            frames=sum(step.end - step.start for step in known),
            language=best.grammar_score,
            rivals=self._choice.rivals,
            margins=list(self._margins.values())[1:],
        )

    def _shares(self, margins: Sequence[float]) -> Array:
        assert self.evidence is not None
        return shares(self._weights, self.evidence, margins)

    def _wordings(self, best: Candidate) -> list[Candidate]:
        """The candidates that differ from the best in their free text alone, and the best."""
        return [c for c in self._choice.candidates if c.outline == best.outline]

    def _wording(self, best: Candidate) -> float:
        """The probability that its free text is right."""
        if not best.free:
            return 1.0
        scores = list(map(self._choice.score, self._wordings(best)))
        return float(self._shares([scores[0] - score for score in scores])[0])

    def is_accepted(self, threshold: float) -> bool:
        return self.best is not None and self.confidence >= threshold

    @property
    def ending(self) -> float:
        """The grammar's probability that the sentence ends after these words."""
        return math.exp(self.best.parse.ending) if self.best else 0.0

    @property
    def span(self) -> tuple[int, int] | None:
        """The frames from its first word to its last; None if no word was heard by anyone."""
        if self.words and (self.confidence >= _HOPELESS or self.transcription):
            return self.words[0].start, self.words[-1].end
        return self._choice.speech.foreground() if self.transcription else None

    @property
    def transcription(self) -> str:
        """The words that are heard with no domain in mind."""
        return " ".join(next(filter(None, reversed(self._choice.transcriptions)), ()))

    def rejection(self, fallback: bool) -> Meaning:
        words = self.best.words if self.best else best_sentences(self.lattice, 1)[0].words
        text = " ".join(UNSPELLED if word == UNKNOWN else word for word in words)
        return rejected(self.transcription if fallback else text, round(self.confidence, 4))

    def _slot_confidence(self, best: Candidate, slot: Mapping[str, Any]) -> float:
        chances = self._shares(list(self._margins.values()))
        agreeing = chances[[value_of(slot) in values for _, values in self._margins]].sum()
        wording = self._wording(best) if slot.get("unknown") else 1.0
        chance = self._in_domain * min(float(agreeing or chances[0]), 1.0) * wording
        return float(expit(logit(chance) + self._slot_shift))

    def _add_what_was_heard(self, best: Candidate, slot: dict[str, Any]) -> None:
        """Give a slot its times and, if it holds free text, its sounds and other spellings."""
        inside = [n for at, n in best.owners.items() if slot["start"] <= at < slot["end"]]
        slot["times"] = [seconds(self.words[inside[0]].start), seconds(self.words[inside[-1]].end)]
        stretches = list(best.free_stretches())
        ours = [stretch for stretch in stretches if stretch.start in inside]
        if not ours:
            return
        speller = self._choice.tools.free_text.speller
        spans = ((self.words[each.start].start, self.words[each[-1]].end) for each in ours)
        new_words = [speller.spell(self._choice.speech.plain, *span) for span in spans]
        slot["phonemes"] = " ".join(sound for word in new_words for sound in word.sounds)

        # Only the first stretch is spelled in several ways.
        number, first = stretches.index(ours[0]), ours[0]
        phrases = [
            " ".join(other.words[at] for at in list(other.free_stretches())[number])
            for other in self._wordings(best)
        ]
        before, after = best.words[inside[0] : first.start], best.words[first.stop : inside[-1] + 1]
        different = dict.fromkeys([*phrases[:3], *new_words[0].spellings])
        slot["spellings"] = [" ".join([*before, each, *after]) for each in different][:_SPELLINGS]

    def meaning(self, now: datetime | None) -> Meaning:
        best = self.best
        assert best is not None
        frame = best.parse.frame(now)
        for slot in frame["slots"]:
            self._add_what_was_heard(best, slot)
        passed = self._passed_over()
        frame["passed_over"] = [[seconds(step.start), seconds(step.end)] for step in passed]
        frame["full_parse"] &= not passed
        restated = best.parse.restated(frame)
        if restated is None:
            return self.rejection(fallback=False)
        for slot in restated[1]["slots"]:
            slot["confidence"] = round(self._slot_confidence(best, slot), 4)
        return accepted(best.parse, *restated, round(self.confidence, 4))
