"""A transcript's text as it was written, piece by piece with its times, for subtitles."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping

from angie.formats.alignment import Phrase
from angie.formats.transcripts import Transcript

Spans = Mapping[int, tuple[float, float]]  # of the tokens that were found

_LOOK_AHEAD = 400  # characters, within which a token's writing must follow the last


def _phrases(
    written: Transcript, text: str, tokens: range, spans: Spans, turn: int | None
) -> Iterator[Phrase]:
    """What was not found in the audio, and punctuation, stays with the phrase before it."""
    starts: list[tuple[int, float, float]] = []  # where each phrase starts in the text; its times
    done = 0
    for writing, group in itertools.groupby(tokens, lambda token: written.tokens[token].written):
        # One writing may be several tokens, as "well-known" is, or be repeated, as in "no no".
        own = list(group)
        at = text.find(writing, done, done + _LOOK_AHEAD + len(writing))
        places = [at] if at >= 0 else []
        done = at + len(writing) if places else done
        while places and len(places) < len(own) and text.startswith(f" {writing}", done):
            places.append(done + 1)
            done += 1 + len(writing)
        for number, token in enumerate(own):
            if token in spans:
                place = places[number * len(places) // len(own)] if places else None
                if starts and (place is None or place == starts[-1][0] or text[place - 1] != " "):
                    starts[-1] = (*starts[-1][:2], spans[token][1])
                else:
                    starts.append((place if starts and place else 0, *spans[token]))
    ends = [*(place for place, _, _ in starts[1:]), len(text)]
    for (place, start, end), until in zip(starts, ends, strict=False):
        yield Phrase(text[place:until].strip(), start, end, turn)


def phrases_of(written: Transcript, text: str, spans: Spans) -> list[Phrase]:
    """`text` is the whole transcript, which serves if there are no turns."""
    if not written.turns:
        every = range(len(written.tokens))
        return list(_phrases(written, " ".join(text.split()), every, spans, None))
    return [
        phrase
        for number, (turn, tokens) in enumerate(written.turns)
        for phrase in _phrases(written, " ".join(turn.spoken.split()), tokens, spans, number)
    ]


def _lost_in(
    written: Transcript, tokens: range, spans: Spans, start: float, end: float, turn: int | None
) -> Iterator[Phrase]:
    """`start` and `end` bound a run that has no neighbour among the words that were found."""
    words = [token for token in tokens if written.tokens[token].readings]
    runs = [list(run) for _, run in itertools.groupby(words, spans.__contains__)]
    for number, run in enumerate(runs):
        if run[0] not in spans:
            before = spans[runs[number - 1][-1]][1] if number else start
            after = spans[runs[number + 1][0]][0] if number + 1 < len(runs) else end
            text = " ".join(_writings(written, run))
            yield Phrase(text, min(before, after), max(before, after), turn)


def _writings(written: Transcript, run: list[int]) -> Iterator[str]:
    """One writing may be several tokens, as "well-known" is; a plain word is one each time."""
    for writing, group in itertools.groupby(written.tokens[token].written for token in run):
        yield from group if writing.replace("'", "").isalpha() else [writing]


def lost_phrases(written: Transcript, spans: Spans, duration: float) -> list[Phrase]:
    """Each run of words that were not found, with the gap between its neighbours that were."""
    if not written.are_exact:
        return list(_lost_in(written, range(len(written.tokens)), spans, 0.0, duration, None))
    return [
        phrase
        for number, (turn, tokens) in enumerate(written.turns)
        for phrase in _lost_in(
            written, tokens, spans, turn.start or 0.0, min(turn.end or 0.0, duration), number
        )
    ]
