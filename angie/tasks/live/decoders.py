"""What a stream does with an utterance's graph: understand it, or recognise its words."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from angie.acoustic.features import seconds
from angie.acoustic.graph import SegmentGraph
from angie.acoustic.outputs import DOMAINS, WORDS, Use
from angie.compute.arrays import Array
from angie.search.resuming import Searches
from angie.tasks.live.events import Event
from angie.tasks.recognize.recogniser import Recogniser
from angie.tasks.understand.rescoring import CommandDecoder
from angie.tasks.understand.spoken import Request, Understander

_WITHOUT_GRAMMAR = 0.25  # in place of the probability of an ending


class Heard(NamedTuple):
    """An utterance so far. With no words, it has no event."""

    event: Event | None
    ending: float  # the probability that no more follows


class Scored(NamedTuple):
    """The audio of an utterance so far."""

    first: int  # its first frame in the stream
    samples: Array
    graph: SegmentGraph
    searches: Searches  # which go on from those of its earlier graphs


class Decoder(NamedTuple):
    use: Use
    search_ahead: Callable[[SegmentGraph, Searches], None]  # the first stage alone
    decode: Callable[[Scored], Heard]
    glance: Callable[[Scored], Heard]  # the same, in less time if that can be
    is_for_commands: bool  # of the nearest speaker, while others may talk


def _move_times(frame: dict[str, Any], by: float) -> None:
    def moved(times: list[float]) -> list[float]:
        return [round(by + own, 3) for own in times]

    if "passed_over" in frame:
        frame["passed_over"] = list(map(moved, frame["passed_over"]))
    for slot in (own for own in frame.get("slots", ()) if "times" in own):
        slot["times"] = moved(slot["times"])


def understanding(
    understander: Understander, request: Request, decoder: CommandDecoder | None
) -> Decoder:
    def decode(decoder: CommandDecoder | None, scored: Scored) -> Heard:
        speech = understander.speech(scored.samples, scored.graph)
        reading = understander.read(speech, request, decoder, scored.searches)
        if reading.span is None:
            return Heard(None, 0.0)
        meaning = request.answer(reading)
        _move_times(meaning.frame or {}, seconds(scored.first))
        start, end = (seconds(scored.first + frame) for frame in reading.span)
        ending = reading.ending if meaning.domain else 0.0
        return Heard(Event("utterance", start, end, meaning), ending)

    ahead, glance = understander.search_ahead, partial(decode, None)
    return Decoder(DOMAINS, ahead, partial(decode, decoder), glance, is_for_commands=True)


def recognising(recogniser: Recogniser) -> Decoder:
    def decode(scored: Scored) -> Heard:
        found = recogniser.recognise_graph(scored.graph, scored.searches, scored.first)
        if not found.words:
            return Heard(None, 0.0)
        event = Event("utterance", found.words[0].start, found.words[-1].end, found)
        return Heard(event, _WITHOUT_GRAMMAR)

    return Decoder(WORDS, recogniser.search_ahead, decode, decode, is_for_commands=False)
