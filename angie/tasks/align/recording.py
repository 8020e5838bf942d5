"""Aligns one recording with its transcript."""

from __future__ import annotations

import bisect
import dataclasses
import warnings
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from angie.compute.arrays import Array
from angie.errors import AngieError
from angie.formats.alignment import Alignment, Interval
from angie.formats.audio import Channels
from angie.formats.dictionary import Dictionary
from angie.formats.kaldi import SHORTEST
from angie.formats.transcripts import Source, Transcript
from angie.model.parts import Parts
from angie.tasks.align.doubt import doubt_of
from angie.tasks.align.fit import mismatch_of, untranscribed
from angie.tasks.align.phrases import lost_phrases, phrases_of
from angie.tasks.align.script import Script
from angie.tasks.align.sides import by_sides, separate_sides
from angie.tasks.align.tiers import build_tiers
from angie.tasks.align.turns import TurnAligner, Turns
from angie.tasks.align.windows import Piece, align_windows

_MOST_VOICES = 12  # each is tried on both sides of a stereo recording

Span = tuple[float, float]
ByChannel = Mapping[int | None, Sequence[Piece]]  # None stands for all channels together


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


class Aligner:
    """For one recording. `own` is the user's dictionary, and `channel` counts from 1."""

    def __init__(self, parts: Parts, audio: Channels, channel: int | None, own: Dictionary) -> None:
        self._parts, self._audio, self._channel, self._own = parts, audio, channel, own
        self.rate = parts.acoustics.features.sample_rate
        self.samples = audio.read(channel)
        self._duration = len(self.samples) / self.rate

    def _pieces(self, script: Script, written: Transcript) -> ByChannel:
        if not written.turns:
            every = range(len(script.tokens))
            return {self._channel: list(align_windows(self._parts, script, self.samples, every))}

        def align(samples: Array, turns: Turns) -> list[Piece]:
            aligner = TurnAligner(self._parts, script, samples)
            return list(aligner.exactly(turns)) if written.are_exact else aligner.in_a_row(turns)

        voices = {(turn.speaker, turn.stm_channel) for turn, _ in written.turns}
        if self._channel is None and 1 < len(voices) <= _MOST_VOICES:
            sides = separate_sides(self._audio, self.rate)
            if sides and (found := by_sides(written.turns, sides, align)):
                return dict(found.items())
        return {self._channel: align(self.samples, written.turns)}

    def _try(self, written: Transcript) -> tuple[Script, ByChannel]:
        if not any(token.readings for token in written.tokens):
            raise AngieError("the transcript has no words")
        script = Script(self._parts, written.tokens, self._own)
        return script, self._pieces(script, written)

    def align(self, source: Source, written: Transcript, name: str | None) -> Alignment:
        """`written` is what the source reads as. It is read again if a label turns out spoken."""
        if self._duration < SHORTEST:
            raise AngieError(f"the recording is shorter than {SHORTEST} s")
        script, by_channel = self._try(written)
        found = (script.words[p.word] for own in by_channel.values() for p in own if p.word >= 0)
        if heard := {(w.token, bool(w.entries)) for w in found if w.token in written.unsure}:
            said = Counter(written.unsure[token] for token, is_word in heard if is_word)
            offered = Counter(written.unsure.values())
            with warnings.catch_warnings(action="ignore"):  # they were given the first time
                written = source.read({n for n in said if 2 * said[n] > offered[n]}, is_sure=True)
            script, by_channel = self._try(written)
        pieces = [piece for own in by_channel.values() for piece in own]
        if cause := mismatch_of(doubt_of(self._parts), script, pieces):
            raise AngieError(f"mismatch: {cause}")
        return self._alignment(source, written, script, by_channel, name)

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
        tiers = build_tiers(self._parts, script, (piece for piece, _ in found))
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
        return Alignment(
            name,
            self._duration,
            tiers,
            [word for token in missing if token.readings for word in token.readings[0]],
            untranscribed(list(by_channel.values())),
            _utterances(written, words, self._duration),
            phrases_of(written, source.text, spans),
            written.subtitles,
            lost_phrases(written, spans, self._duration),
        )
