"""Has the rival phrases of a passage scored: by the sound, by the n-gram and by the decoder."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from angie.acoustic.decoder import Decoding, Text
from angie.tasks.transcribe.checking import Scorers
from angie.tasks.transcribe.disputes import Dispute
from angie.tasks.transcribe.language_model import LanguageModel
from angie.tasks.transcribe.terms import Terms
from angie.tasks.transcribe.words import Word, labels_of, text_of
from angie.tasks.transcribe.writing import ways_to_write

_HISTORY = 4  # words before a stretch, which the n-gram reads
_LOOK_AHEAD = 3  # words after a stretch, whose probability depends on it


class Scores(NamedTuple):
    """Only their differences between the rivals of one stretch mean anything."""

    acoustic: float
    ngram: float
    words: int
    decoder: float  # with the bonus of any listed terms


class Option(NamedTuple):
    """A rival phrase. It also settles the punctuation before it, and the capital after it."""

    left: list[Word]
    words: list[Word]
    right: list[Word]
    scores: Scores


class Ballot(NamedTuple):
    words: slice  # of the draft
    options: list[Option]


@dataclass(frozen=True)
class Judges:
    """The `scorers` are on the graph that the recogniser searched."""

    scorers: Scorers
    language_model: LanguageModel
    terms: Terms
    decoding: Decoding

    def _options(self, dispute: Dispute, draft: Sequence[Word]) -> Iterator[tuple[Option, Text]]:
        """Each rival that there is time for, in each way to write it, and the decoder's text."""
        start, stop = dispute.words.start, dispute.words.stop
        earlier, left = draft[: max(start - 1, 0)], draft[max(start - 1, 0) : start]
        right, later = draft[stop : stop + 1], draft[stop + 1 : stop + _LOOK_AHEAD]
        is_whole, reach = stop + _LOOK_AHEAD > len(draft), self.terms.longest
        every = list(itertools.chain(left, right, *dispute.rivals))
        scorer = self.scorers(dispute.before.start, dispute.after.end, every)
        for heard, acoustic in filter(
            None, (scorer.score([*left, *r, *right]) for r in dispute.rivals)
        ):
            rival = self.terms.spelled(heard[len(left) : len(heard) - len(right)])
            around = [*draft[max(start - reach, 0) : start], *rival, *draft[stop : stop + reach]]
            is_common = self.language_model.is_common
            for way in ways_to_write(left, draft[dispute.words], rival, right, is_common):
                text = [*earlier, *way, *later]
                scores = Scores(
                    acoustic=acoustic,
                    ngram=self.language_model.score(text[max(start - _HISTORY, 0) :], is_whole),
                    words=len(labels_of(rival)),
                    decoder=self.terms.bonus(around),
                )
                words, after = way[len(left) :][: len(rival)], way[len(left) + len(rival) :]
                option = Option(way[: len(left)], words, after, scores)
                yield option, Text(text_of(text), is_whole, "written")

    def ballots(self, disputes: Sequence[Dispute], draft: Sequence[Word]) -> list[Ballot]:
        """Of the ways to write a phrase, the decoder's favourite stays."""
        offers = [list(self._options(dispute, draft)) for dispute in disputes]
        texts = [text for offer in offers for _, text in offer]
        decoder_scores, ballots = iter(self.decoding.scores(texts).tolist()), []
        for dispute, offer in zip(disputes, offers, strict=True):
            best: dict[tuple[str, ...], Option] = {}
            for option, _ in offer:
                scores = option.scores._replace(
                    decoder=option.scores.decoder + next(decoder_scores)
                )
                key = labels_of(option.words)
                if key not in best or scores.decoder > best[key].scores.decoder:
                    best[key] = option._replace(scores=scores)
            if best:
                ballots.append(Ballot(dispute.words, list(best.values())))
        return ballots
