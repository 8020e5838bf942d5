"""Where a stream's utterances begin and end.

While an utterance is said, its graph grows and the first stage follows. At each pause the decoding
is finished, and the utterance ends once the pause is as long as its words allow: short if the
grammar expects no more, and long in mid-sentence. So its result is ready before it ends.

While others talk there is no pause. A command then begins and ends with its louder speaker.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from angie.acoustic.growing import Growing, grown
from angie.acoustic.network import NeuralModel
from angie.acoustic.scorers import Acoustics
from angie.limits import LIVE_UTTERANCE_SECONDS
from angie.search.resuming import Searches
from angie.tasks.live.decoders import Decoder, Heard, Scored
from angie.tasks.live.events import Event
from angie.tasks.live.foreground import Foreground, foreground
from angie.tasks.live.tape import Tape, frames

_BEFORE = frames(0.4)  # of the quiet before an utterance, so much is heard with it
_LEAST_SPEECH, _WITHIN = frames(0.08), frames(0.6)  # so much, within so long, starts one
_LONGEST = frames(LIVE_UTTERANCE_SECONDS)
# The pause that ends an utterance, by the grammar's probability that it ends there.
_ENDINGS = (0.0, 0.02, 0.25, 0.9)
_PAUSES = (frames(1.2), frames(0.8), frames(0.55), frames(0.25))
# While it is said, its graph and first stage advance so often. They wait at first, since the
# network needs some speech to normalise by.
_FIRST_STEP, _STEP = frames(1.2), frames(0.7)
# A command ends so long after its last loud sound: if others were talking before it, and if not.
_OVER_TALK, _INTO_TALK = frames(1.0), frames(2.0)
_SOFT_START = frames(1.5)  # before its first loud sound
_LONGEST_REJECTED = frames(12)  # after which any pause ends it


@dataclasses.dataclass
class _Open:
    start: int
    heard: Heard | None = None
    heard_until: int = 0
    growing: Growing | None = None
    searches: Searches | None = None  # of its graph
    advanced: int = 0  # the frame that those have reached


class UtteranceWatch:
    def __init__(self, tape: Tape, acoustics: Acoustics, decoder: Decoder) -> None:
        self._tape, self._acoustics, self._decoder = tape, acoustics, decoder
        # Gaussians and a pretrained encoder hear an utterance only as a whole.
        scorer = acoustics.scorer
        self._network = scorer if type(scorer) is NeuralModel else None
        self._free = 0  # the first frame that belongs to nothing earlier
        self._open: _Open | None = None

    @property
    def start(self) -> int | None:
        """Of the utterance that is being said."""
        return self._open.start if self._open else None

    def forget_until(self, frame: int) -> None:
        self._free, self._open = frame, None

    def _begin(self) -> None:
        speech = self._tape.speech(max(self._free, self._tape.now - 2 * _WITHIN))
        following = np.searchsorted(speech, speech + _WITHIN) - np.arange(len(speech))
        if (following >= _LEAST_SPEECH).any():
            self._open = _Open(start=int(speech[following >= _LEAST_SPEECH][0]))

    def so_far(self) -> Heard:
        """Asking changes nothing."""
        if not self._open:
            return Heard(None, 0.0)
        return self._decoder.glance(self._advance(dataclasses.replace(self._open)))

    def _first(self, own: _Open) -> int:
        return max(own.start - _BEFORE, self._free)

    def _advance(self, own: _Open) -> Scored:
        first = self._first(own)
        samples = self._tape.samples(first, self._tape.now, self._acoustics)
        own.advanced = self._tape.now
        if not self._network:
            graph = self._acoustics.score(samples, self._decoder.use)
            return Scored(first, samples, graph, Searches())
        own.growing = grown(self._network, self._decoder.use, samples, own.growing)
        own.searches = Searches(own.searches, own.growing.unchanged)
        return Scored(first, samples, own.growing.graph, own.searches)

    def _foreground(self, own: _Open) -> Foreground | None:
        """If only background has been heard since it. Talk long before a command is dropped."""
        if not self._decoder.is_for_commands:
            return None
        loud = foreground(self._tape, own.start)
        if loud.is_over_talk and loud.start - own.start > 2 * _SOFT_START:
            own.start, own.growing, own.searches = loud.start - _SOFT_START, None, None
        wait = _OVER_TALK if loud.is_over_talk else _INTO_TALK
        return loud if self._tape.now - loud.end >= wait else None

    def _may_be_over(self, own: _Open, loud: Foreground) -> bool:
        """Whether it is worth decoding: once, and again while a command's soft end goes on."""
        if own.heard is None or own.heard_until < loud.end + _OVER_TALK:
            return True
        return own.heard.ending > 0 and self._tape.now >= own.heard_until + _STEP

    def look(self, is_last: bool) -> Event | None:
        """The utterance that has just ended, if one has."""
        if not self._open:
            self._begin()
        if not (own := self._open):
            return None
        now, speech = self._tape.now, self._tape.speech(own.start)
        if not len(speech):  # on a second look it was none
            self._open = None
            return None
        end = int(speech[-1]) + 1
        loud = self._foreground(own)
        must_end = is_last or now - own.start >= _LONGEST
        is_paused = now - end >= min(_PAUSES)
        if not (is_paused or must_end or (loud and self._may_be_over(own, loud))):
            if self._network and now >= max(own.start + _FIRST_STEP, own.advanced + _STEP):
                scored = self._advance(own)
                self._decoder.search_ahead(scored.graph, scored.searches)
            return None
        if own.heard is None or end > own.heard_until:
            own.heard, own.heard_until = self._decoder.decode(self._advance(own)), now
        event, ending = own.heard
        if self._decoder.is_for_commands and not ending:
            # With nobody else talking, the rest of a rejected sentence must not pass for a command.
            must_end |= loud is not None and loud.is_over_talk
            must_end |= is_paused and now - own.start >= _LONGEST_REJECTED
        elif loud and event:  # unless its last words are only soft
            must_end |= now - frames(event.end) >= _PAUSES[2]
        if now - end < np.interp(ending, _ENDINGS, _PAUSES) and not must_end:
            return None
        self.forget_until(end)
        return event
