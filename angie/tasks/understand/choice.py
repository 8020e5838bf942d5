"""Chooses among the domains' sentences for one utterance, and finds what speaks against the best.

The searches propose. An open transcription, by the recogniser and by Whisper's decoder if there is
one, then shows where something else may have been said. Each such edit of the best sentence is a
further candidate if the domain has it, and otherwise a *rival*, which can only reject.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from angie.acoustic.decoder import Decoding, Style, Text
from angie.formats.lattice import Lattice
from angie.search.sentences import detours
from angie.tasks.forcing import Forced, Forcer, Span, Timed, Words
from angie.tasks.understand.candidates import Candidate
from angie.tasks.understand.domains import Compiled
from angie.tasks.understand.edits import Edit, edits, is_slight
from angie.tasks.understand.english import BROKEN_OFF, English, Pronouncer, words_of
from angie.tasks.understand.evidence import Rival
from angie.tasks.understand.free_text import FreeText
from angie.tasks.understand.rescoring import CommandDecoder
from angie.tasks.understand.speech import Speech
from angie.tasks.understand.twins import NearMisses, is_one_of_few
from angie.tina.words import UNKNOWN, is_of_a_number

BEAM = 10.0  # below a search's best sentence, down to which it proposes
_MOST_DETOURS, _MOST_ACTIONS = 24, 5  # that are read of one lattice, and taken from it
_MOST_FILLED = 2  # sentences with unknown words
_MOST_ROUNDS = 3  # of editing
_MOST_RESCORED, _RESCORING_BEAM = 6, 20.0  # candidates at a time, and how far below the best
_STYLE: Style = "short"
_FALSE_START = -4.0  # a log probability
_FILLED_PAUSES = ("um", "uh")
_LONGEST_PAUSE = 200  # frames


class Tools(NamedTuple):
    forcer: Forcer
    pronouncer: Pronouncer
    english: English
    free_text: FreeText
    decoder: CommandDecoder | None
    decoder_weight: float


class Choice:
    """`boosts` has each domain's factors. Call `choose`, once."""

    def __init__(
        self,
        tools: Tools,
        speech: Speech,
        boosts: Mapping[Compiled, Mapping[str, float]],
        is_strict: bool,
    ) -> None:
        self.tools, self.speech, self._boosts, self._is_strict = tools, speech, boosts, is_strict
        self.candidates: list[Candidate] = []  # those with a meaning and a score, best first
        self.rivals: list[Rival] = []  # of the best
        self.transcriptions: list[Words] = []  # the better comes last
        self.forced: dict[Words, Forced | None] = {}
        self._read: dict[tuple[Compiled, Words], Candidate] = {}
        self._actions: dict[tuple[Compiled, Words], Hashable] = {}
        self._decoding: Decoding | None = None
        self._decoder_scores: dict[Words, float] = {}
        self._rival_edits: dict[Candidate, list[Edit]] = {}

    def _candidate(self, domain: Compiled, words: Words) -> Candidate:
        """The parser takes a rare name for free text, which costs more here than when typed."""
        if (domain, words) not in self._read:
            read = partial(Candidate, domain, words, self._boosts[domain], self._is_strict)
            found = read(knows_its_words=False)
            if any(domain.strict.knows(words[number]) for number in found.free):
                found = max(found, read(knows_its_words=True), key=self._language)
            self._read[domain, words] = found
        return self._read[domain, words]

    def action(self, candidate: Candidate) -> Any:
        """As the candidate gives it, which is slow for templates."""
        if not candidate.parse.makes_sense:
            return None
        key = candidate.domain, candidate.outline
        if key not in self._actions:
            self._actions[key] = candidate.action()
        return self._actions[key]

    def _sound(self, words: Words) -> float:
        forced = self.forced.get(words)
        return forced.score if forced else -math.inf

    def _language(self, candidate: Candidate) -> float:
        phrases = (candidate.words[s.start : s.stop] for s in candidate.free_stretches())
        return candidate.grammar_score + sum(map(self.tools.free_text.score, phrases))

    def _first_score(self, candidate: Candidate) -> float:
        """Before the decoder's."""
        return self._sound(candidate.words) + self._language(candidate)

    def score(self, candidate: Candidate) -> float:
        by_decoder = self._decoder_scores.get(candidate.words, 0.0)
        return self._first_score(candidate) + self.tools.decoder_weight * by_decoder

    def _force(self, sentences: Iterable[Words]) -> None:
        if new := set(sentences) - self.forced.keys():
            found = self.tools.forcer.force(self.speech.graph, self.speech.future, new)
            self.forced |= dict.fromkeys(new) | found

    def _rescore(self, sentences: Iterable[Words]) -> None:
        new = sorted(set(sentences) - self._decoder_scores.keys())
        if self._decoding and new:
            scores = self._decoding.scores([Text(" ".join(words), style=_STYLE) for words in new])
            self._decoder_scores |= zip(new, scores.tolist(), strict=True)

    def _ranked(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Those with a meaning that fit the sound at all, by their first scores."""
        listed = list(dict.fromkeys(candidates))
        self._force(candidate.words for candidate in listed)
        fitting = (c for c in listed if self.forced[c.words] and self.action(c))
        return sorted(fitting, key=self._first_score, reverse=True)

    def _enter(self, candidates: Sequence[Candidate], rivals: Sequence[Edit] = ()) -> None:
        """Give them their whole scores, and the candidates their places."""
        self._rescore([*(c.words for c in candidates), *(edit.words for edit in rivals)])
        everyone = dict.fromkeys([*self.candidates, *candidates])
        self.candidates = sorted(everyone, key=self.score, reverse=True)

    def _proposed(self, domain: Compiled, lattice: Lattice) -> Iterator[Candidate]:
        """The best sentence for each of the best actions."""
        seen: set[Hashable] = set()
        for sentence in itertools.islice(detours(lattice, BEAM), _MOST_DETOURS):
            runs = itertools.groupby(sentence.words, UNKNOWN.__eq__)
            words = (
                word for is_unknown, run in runs for word in ([UNKNOWN] if is_unknown else run)
            )
            candidate = self._candidate(domain, tuple(words))
            if (action := self.action(candidate)) and action not in seen:
                seen.add(action)
                yield candidate
            if len(seen) == _MOST_ACTIONS:
                return

    def _in_foreground(self, heard: Iterable[Span | Timed], command: Sequence[Timed]) -> Words:
        """Without the faint words that lie outside the command's own."""

        def is_within(word: Span | Timed) -> bool:
            return any(2 * w.start <= word.start + word.end <= 2 * w.end for w in command)

        kept = (w for w in heard if is_within(w) or not self.speech.is_faint(w.start, w.end))
        return tuple(word.word for word in kept)

    def _transcribe(self, command: Sequence[Timed]) -> None:
        speech, edges = self.speech, (command[0].start, command[-1].end) if command else ()
        start, end = speech.foreground(*edges)
        for heard in self.tools.english.heard(speech, start, end):
            self.transcriptions.append(self._in_foreground(heard, command))
        if self.tools.decoder:
            self._decoding = self.tools.decoder.decoding(speech.samples, start, end)
        if self._decoding:
            words = words_of(self._decoding.greedy(_STYLE))
            self._force([words])
            forced = self.forced[words]
            self.transcriptions.append(
                self._in_foreground(forced.words, command) if forced else words
            )

    def timed(self, candidate: Candidate) -> Forced:
        """For one that has been ranked."""
        forced = self.forced[candidate.words]
        assert forced is not None
        return forced

    def _filled(self, candidate: Candidate) -> Iterator[Candidate]:
        """With words of English or a spelling for each UNKNOWN, which are varied one at a time."""
        options = []
        for step in self.timed(candidate).words:
            phrases: list[Words] = [(step.word,)]
            if step.word == UNKNOWN:
                phrases = list(self.tools.free_text.phrases(self.speech, step.start, step.end))
            options.append(phrases)
        for place, phrases in enumerate(options if all(options) else ()):
            for phrase in phrases:
                chosen = (phrase if at == place else each[0] for at, each in enumerate(options))
                yield self._candidate(candidate.domain, tuple(itertools.chain(*chosen)))

    def _with_filled_pauses(self, candidate: Candidate) -> Iterator[Candidate]:
        """A short stretch that it passes over may be a hesitation."""
        words = candidate.words
        for place, step in self.timed(candidate).passed_over():
            for pause in _FILLED_PAUSES if step.end - step.start <= _LONGEST_PAUSE else ():
                yield self._candidate(candidate.domain, (*words[:place], pause, *words[place:]))

    def _near_misses(self, best: Candidate) -> list[Words]:
        """The likeliest of each kind, unless its new word is too faint."""
        misses = NearMisses(best.words, best.domain.grammar.never_skipped)
        forcer, command = self.tools.forcer, self.timed(best).words
        grammar = forcer.unfolded(misses, misses.vocabulary)
        paths = forcer.search(self.speech.graph, grammar, self.speech.future).values()
        found = {tuple(step.word for step in path.words): path for path in paths}
        self.forced = found | self.forced
        return [w for w, path in found.items() if w == self._in_foreground(path.words, command)]

    def _challenge(self, best: Candidate) -> None:
        """Enter the edits of it that its domain has, and keep the others as its rivals."""
        found = dict.fromkeys(e for heard in self.transcriptions for e in edits(best.words, heard))
        found |= dict.fromkeys(
            e for words in self._near_misses(best) for e in edits(best.words, words, True)
        )
        edited = {edit: self._candidate(best.domain, edit.words) for edit in found}
        pauses = list(self._with_filled_pauses(best))
        self._force(candidate.words for candidate in (*edited.values(), *pauses))
        least = self._sound(best.words) - _RESCORING_BEAM
        rivals = self._rival_edits[best] = [
            edit
            for edit, candidate in edited.items()
            if self._sound(edit.words) > least
            and not (self.action(candidate) or is_slight(edit, self.tools.pronouncer))
        ]
        better = (c for c in pauses if self._first_score(c) > self._first_score(best))
        fitting = (c for c in edited.values() if self._sound(c.words) > least)
        self._enter(self._ranked([*fitting, *better]), rivals)

    def _false_starts(self, best: Candidate, rivals: Sequence[Edit]) -> dict[int, float]:
        """What a false start would gain, before each word near which a rival adds words."""
        words, sound = best.words, self._sound(best.words)
        adding = (e for e in rivals if len(e.new) > len(e.old) and self._sound(e.words) > sound)
        places = {place for edit in adding for place in edit.around}
        stumbled = {
            place: (*words[:place], words[place] + BROKEN_OFF, *words[place:])
            for place in places
            if place < len(words) and not is_of_a_number(words[place])
        }
        self._force(stumbled.values())
        gains = {at: self._sound(said) - sound + _FALSE_START for at, said in stumbled.items()}
        return {place: gain for place, gain in gains.items() if gain > 0}

    def _rival(self, best: Candidate, edit: Edit, false_starts: Mapping[int, float]) -> Rival:
        explained = sum(false_starts.get(place, 0) for place in edit.around)
        by_decoder, chance = self._decoder_scores.get, self.tools.english.log_probability
        return Rival(
            sound=self._sound(edit.words) - self._sound(edit.command) - explained,
            decoder=by_decoder(edit.words, 0.0) - by_decoder(edit.command, 0.0),
            english=sum(map(chance, edit.new)),
            is_of_a_value=best.is_of_a_value(edit.start, edit.end, len(edit.new)),
            is_twin=edit.is_twin,
            is_one_of_few=is_one_of_few(edit.old, edit.new, best.domain.grammar.never_skipped),
        )

    def choose(self, lattices: Mapping[Compiled, Lattice]) -> None:
        proposed = self._ranked(c for pair in lattices.items() for c in self._proposed(*pair))
        self._transcribe(self.timed(proposed[0]).words if proposed else ())
        least = self._first_score(proposed[0]) - BEAM if proposed else 0.0
        unknown = [c for c in proposed if UNKNOWN in c.words and self._first_score(c) > least]
        whole = [c for c in proposed if UNKNOWN not in c.words]
        whole += [filled for c in unknown[:_MOST_FILLED] for filled in self._filled(c)]
        heard = (self._candidate(d, words) for d in lattices for words in self.transcriptions)
        heard_in_full = self._ranked(c for c in heard if c.parse.makes_sense)
        ranked = self._ranked(whole)
        self._enter([*ranked[: _MOST_RESCORED if self._decoding else None], *heard_in_full])

        while self.candidates and self.candidates[0] not in self._rival_edits:
            leader, earlier = self.candidates[0], self.candidates
            self._challenge(leader)
            if len(self._rival_edits) == _MOST_ROUNDS:
                self.candidates = list(dict.fromkeys([*earlier, *self.candidates]))
        if self.candidates:
            best = self.candidates[0]
            false_starts = self._false_starts(best, self._rival_edits[best])
            self.rivals = [
                self._rival(best, edit, false_starts) for edit in self._rival_edits[best]
            ]
