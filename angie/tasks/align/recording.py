"""Aligns one recording with its transcript."""

from __future__ import annotations

import bisect
import dataclasses
import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from angie.acoustic.graph import SegmentGraph
from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.alignment import Alignment, Interval
from angie.formats.audio import Channels
from angie.formats.dictionary import Dictionary
from angie.formats.kaldi import SHORTEST
from angie.formats.transcripts import Source, Transcript
from angie.model.parts import Parts
from angie.tasks.align.doubt import doubt_of
from angie.tasks.align.fit import (
    fit_of,
    is_excerpt,
    is_lone_word,
    is_overlapping,
    one_word_fits,
)
from angie.tasks.align.lost_words import with_lost_words
from angie.tasks.align.phrases import lost_phrases, phrases_of
from angie.tasks.align.pieces import ByChannel, Piece
from angie.tasks.align.script import Script
from angie.tasks.align.sides import by_sides, separate_sides
from angie.tasks.align.stress import with_heard_stress
from angie.tasks.align.stretches import align_stretch, whole_graph
from angie.tasks.align.tiers import build_tiers
from angie.tasks.align.turns import TurnAligner, Turns
from angie.tasks.align.untranscribed import loud_pauses, untranscribed

_MOST_VOICES = 12  # each is tried on both sides of a stereo recording

Span = tuple[float, float]


def _utterances(written: Transcript, words: Sequence[Interval], duration: float) -> list[Interval]:
    """Without exact times, a turn lasts from its first word to its last. It may have none."""
    spans: dict[int, list[float]] = defaultdict(list)
    for word in words if written.turns else ():
        spans[word.details["utterance"]] += [word.start, word.end]
    utterances: list[Interval] = []
    for number, (turn, _) in enumerate(written.turns):
        if written.are_exact:
            times = [turn.start or 0.0, min(turn.end or 0.0, duration)]
        else:
            times = spans[number] or [utterances[-1].end if utterances else 0.0]
        optional = {"cue": turn.cue, "stm_channel": turn.stm_channel}
        details = {"speaker": turn.speaker} | {k: v for k, v in optional.items() if v is not None}
        utterances.append(Interval(turn.text, min(times), max(times), None, details))
    return utterances


def _every_piece(by_channel: ByChannel) -> list[Piece]:
    return [piece for pieces in by_channel.values() for piece in pieces]


class Aligner:
    """For one recording. `own` is the user's dictionary, and `channel` counts from 1."""

    def __init__(self, parts: Parts, audio: Channels, channel: int | None, own: Dictionary) -> None:
        self._parts, self._audio, self._channel, self._own = parts, audio, channel, own
        self.rate = parts.acoustics.features.sample_rate
        self.samples = audio.read(channel)
        self._duration = len(self.samples) / self.rate
        self.samples_of = {channel: self.samples}
        self.graph: SegmentGraph | None = None  # of the whole recording, if it was scored at once

    def _pieces(self, script: Script, written: Transcript) -> ByChannel:
        if not written.turns:
            every = range(len(script.tokens))
            self.graph = self.graph or whole_graph(self._parts, self.samples)
            pieces = align_stretch(self._parts, script, self.samples, every, graph=self.graph)
            return {self._channel: pieces}

        def align(samples: Array, turns: Turns) -> list[Piece]:
            aligner = TurnAligner(self._parts, script, samples)
            return list(aligner.exactly(turns)) if written.are_exact else aligner.in_a_row(turns)

        voices = {(turn.speaker, turn.stm_channel) for turn, _ in written.turns}
        if self._channel is None and 1 < len(voices) <= _MOST_VOICES:
            sides = separate_sides(self._audio, self.rate)
            if sides and (found := by_sides(written.turns, sides, align)):
                self.samples_of |= enumerate(sides, 1)
                return dict(found.items())
        return {self._channel: align(self.samples, written.turns)}

    def _try(self, written: Transcript) -> tuple[Script, ByChannel]:
        if not any(token.readings for token in written.tokens):
            raise AngieError("the transcript has no words")
        script = Script(self._parts, written.tokens, self._own)
        return script, self._pieces(script, written)

    def align(
        self, source: Source, written: Transcript, name: str | None, all_words: bool = False
    ) -> Alignment:
        """`written` is what the source reads as. It is read again if a label turns out spoken."""
        if self._duration < SHORTEST:
            raise AngieError(f"the recording is shorter than {SHORTEST} s")
        script, by_channel = self._try(written)
        found = (script.words[p.word] for p in _every_piece(by_channel) if p.word >= 0)
        if heard := {(w.token, bool(w.entries)) for w in found if w.token in written.unsure}:
            said = Counter(written.unsure[token] for token, is_word in heard if is_word)
            offered = Counter(written.unsure.values())
            with warnings.catch_warnings(action="ignore"):  # they were given the first time
                written = source.read({n for n in said if 2 * said[n] > offered[n]}, is_sure=True)
            script, by_channel = self._try(written)
        if all_words:
            by_channel = self._with_lost_words(script, written, by_channel, is_all=True)
        else:
            by_channel = self._checked(script, written, by_channel, name)
        return self._alignment(source, written, script, by_channel, name)

    def _with_lost_words(
        self, script: Script, written: Transcript, by_channel: ByChannel, is_all: bool = False
    ) -> ByChannel:
        return with_lost_words(self._parts, script, written, by_channel, self.samples_of, is_all)

    def _checked(
        self, script: Script, written: Transcript, by_channel: ByChannel, name: str | None
    ) -> ByChannel:
        """Refuses a mismatch. Words that are known to have been said are forced in."""
        doubt = doubt_of(self._parts)
        fit = fit_of(doubt, script, _every_piece(by_channel))
        cause = doubt.mismatch(fit)
        if not cause and not written.are_exact:
            return by_channel
        if not cause:
            return self._with_lost_words(script, written, by_channel)
        if is_excerpt(written, self._duration) or is_overlapping(written, fit):
            warnings.warn(f"{name or 'the recording'}: {cause}", stacklevel=2)
            return self._with_lost_words(script, written, by_channel)
        if is_lone_word(script, _every_piece(by_channel)):
            forced = self._with_lost_words(script, written, by_channel)
            if one_word_fits(doubt, _every_piece(forced)):
                return forced
        raise AngieError(f"mismatch: {cause}")

    def _stressed(self, script: Script, piece: Piece) -> Piece:
        rows = with_heard_stress(
            self._parts, script, piece.word, piece.rows, self.samples, self.rate
        )
        return piece._replace(rows=rows)

    def _alignment(
        self,
        source: Source,
        written: Transcript,
        script: Script,
        by_channel: ByChannel,
        name: str | None,
    ) -> Alignment:
        found = [(p, channel) for channel, own in by_channel.items() for p in own if p.word >= 0]
        found.sort(key=lambda pair: script.words[pair[0].word].token)
        tiers = build_tiers(self._parts, script, (self._stressed(script, p) for p, _ in found))
        words, ends = tiers["words"], [tokens.stop for _, tokens in written.turns]
        spans: dict[int, Span] = {}
        for number, (piece, channel) in enumerate(found):
            token = script.words[piece.word].token
            spans[token] = (spans[token][0] if token in spans else piece.start, piece.end)
            details: dict[str, Any] = {"channel": channel} if channel else {}
            if ends:
                turn = bisect.bisect_right(ends, token)
                details |= {"utterance": turn, "speaker": written.turns[turn][0].speaker}
            if details:
                details = {**words[number].details, **details}
                words[number] = dataclasses.replace(words[number], details=details)
        missing = (token for at, token in enumerate(written.tokens) if at not in spans)
        loud = loud_pauses(_every_piece(by_channel), self.samples, self.rate)
        return Alignment(
            name,
            self._duration,
            tiers,
            [word for token in missing if token.readings for word in token.readings[0]],
            untranscribed(list(by_channel.values()), () if written.are_exact else loud),
            _utterances(written, words, self._duration),
            phrases_of(written, source.text, spans),
            written.subtitles,
            lost_phrases(written, spans, self._duration),
        )
