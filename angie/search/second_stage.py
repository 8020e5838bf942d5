"""The second stage: a stack search of a phone network with word-level ANGIE and a word model.

Each node has a stack of theories, one for each state of the word model. ANGIE proposes words bottom
up from the node, and the word model, an n-gram or TINA, scores them top down. Phones that are no
word are scored by a phone bigram, as an unknown word or as something to pass over.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from angie.compute.arrays import Array, table_of
from angie.formats.lattice import Lattice
from angie.graphs.automaton import phone_set
from angie.graphs.loops import phone_bigram
from angie.graphs.word_loop import WordLoop
from angie.search.beam import Pruning
from angie.search.lexical_access import LexicalAccess
from angie.search.network import between_nodes
from angie.search.word_lattice import lattice_of
from angie.sublexical.counts import Counts
from angie.tina.words import UNKNOWN

PASSED = ""  # in place of a word: sounds that were passed over
_WORD_BEAM = 10.0  # more than the theories', since proposals bear their probability out of context
_MOST_UNLISTED = 5  # theories that may start, or go on with, a stretch of no word at one node
_WORST_ENDING = -40.0  # so that even a sentence which cannot end has a path
_FEW_WORDS = 20  # at a node; for so few, arrays take longer than lists
_SILENCE = 0  # its number among the phones


class WordModel(Protocol):
    """Any causal model of sentences. Theories with equal states merge."""

    @property
    def start(self) -> Hashable: ...

    def moves(self, state: Any, word: str) -> Sequence[tuple[float, Hashable, Any]]:
        """Each way on, best first: its log probability, its state, and a note for the path.

        For UNKNOWN, the probability is that of any new word.
        """

    def finish(self, state: Any) -> float:
        """log P(the sentence ends | state)."""


@runtime_checkable
class Foresighted(Protocol):
    """A word model that can say quickly which words are not worth asking it about."""

    def bounds(self, states: Sequence[Any], labels: Array) -> Array:
        """(states, labels) no move by the word of that label in the loop scores more than this."""


@runtime_checkable
class Selective(Protocol):
    """A word model that knows when one theory at a node can hardly catch up with another."""

    def worth_extending(self, states: Sequence[Any], scores: Sequence[float]) -> list[bool]:
        """For theories that come best first."""


class StageTwoWeights(NamedTuple):
    """A theory scores scale * acoustics + angie * ANGIE + the word model + bonus * words.

    It adds `duration` * the duration model's score, and `passing` for each stretch passed over.
    Each phone that is in no word of the vocabulary adds `unlisted` to the phone bigram's score.
    """

    scale: float
    bonus: float
    angie: float
    duration: float = 0.0
    passing: float = -12.0
    unlisted: float = -1.0


class Step(NamedTuple):
    """A word, UNKNOWN or PASSED on the best path, from one frame to another."""

    word: str
    start: int
    end: int
    phones: list[int]
    acoustic: float
    linguistic: float  # the rest of what it adds to the path
    note: Any


class Decoded(NamedTuple):
    """The best path, with its pauses apart. `acoustic` is the unscaled score of all its sounds."""

    steps: list[Step]
    score: float
    acoustic: float
    lattice: Lattice | None
    pauses: Sequence[Step] = ()

    @property
    def words(self) -> list[str]:
        return [step.word for step in self.steps if step.word]


class Narrowed(NamedTuple):
    network: Array
    uses: list[tuple[Any, str]]  # states of the word model, each with a word that may follow


class _Theory(NamedTuple):
    """A path through the network, as its last step and the theory `before` that step."""

    score: float
    before: Any  # None at the start of the utterance
    word: str
    start: int  # the step's first node
    end: int  # and its last
    acoustic: float  # the step's own, unscaled
    # For a word, its theory in the lexical access. For a stretch of no word, its phones as nested
    # (earlier, phone, node after it) triples. For a pause, None.
    sounds: Any
    note: Any  # the word model's


_Stack = dict[Hashable, _Theory]  # the best theory in each state of the word model
_Ranked = list[tuple[Hashable, _Theory]]  # states with their theories
# A theory and a word: minus their hope, the theory's rank, the most that they can score, the word's
# score, and its PROPOSAL.
_Pair = tuple[float, int, float, float, Any]
Durations = Callable[[list[int], list[int]], float]


def _best(stack: _Stack, floor: float, most: int) -> _Ranked:
    """The `most` best theories that reach the floor, best first."""
    if not stack:
        return []
    kept = [item for item in stack.items() if item[1].score >= floor]
    return sorted(kept, key=lambda item: -item[1].score)[:most]


class SecondStage:
    """A vocabulary, made ready for any number of networks: call `access`, then `decode`.

    `durations` scores a word, given as LexicalAccess.path gives it. `most_words` limits those that
    start at one node, which saves time where the word model has no foresight.
    """

    def __init__(
        self,
        loop: WordLoop,
        counts: Counts,
        pruning: Pruning,
        durations: Durations | None = None,
        most_words: int | None = None,
    ) -> None:
        self._most_words = most_words
        self.loop = loop
        self.pruning = pruning
        self.durations = durations
        terminals = counts.columns.terminal_id
        after_silence = loop.shared - 1
        after_phones = [1 + terminals[phone] for phone in phone_set(counts.columns)[1:]]
        # (phones,) the loop's state between words, after each phone.
        self.entries = np.array([after_silence, *after_phones])
        # (phones, phones) log P(right phone | left phone).
        self.bigram: list[list[float]] = phone_bigram(counts).tolist()
        # (phones,) ANGIE's score for a pause after each phone.
        self.pausing: list[float] = loop.net.final[self.entries].tolist()

    def access(self, network: Array, scale: float) -> LexicalAccess:
        """The words that a phone network holds. Several word models can share it."""
        beam = self.pruning.beam + _WORD_BEAM
        return LexicalAccess(network, self.loop, self.entries, scale, beam, self._most_words)

    def decode(
        self,
        access: LexicalAccess,
        model: WordModel,
        weights: StageTwoWeights,
        lattice: bool = False,
    ) -> Decoded:
        search = _Search(self, access, model, weights, remembers=lattice)
        search.run()
        return search.result()

    def narrowed(
        self, network: Array, model: WordModel, weights: StageTwoWeights, beam: float
    ) -> Narrowed:
        """What this model's paths use, within `beam` of its best.

        A quick model can so clear the ground for a slow one, or for many trials of weights.
        """
        search = _Search(self, self.access(network, weights.scale), model, weights, remembers=True)
        search.run()
        nodes, uses = search.near_best(beam)
        return Narrowed(between_nodes(network, nodes), uses)


class _Search:
    """One word model's search of one network. Start reading at `run`.

    As in the beam search, a theory's hope is its score plus the best acoustic score of the rest,
    and a time's mark is the best hope of any theory across it. Several nodes may share a time.
    """

    def __init__(
        self,
        stage: SecondStage,
        access: LexicalAccess,
        model: WordModel,
        weights: StageTwoWeights,
        remembers: bool,
    ) -> None:
        self._stage = stage
        self._access = access
        self._model = model
        self._weights = weights
        self._bounds = model.bounds if isinstance(model, Foresighted) else None
        self._selects = model.worth_extending if isinstance(model, Selective) else None
        # By node: its look-ahead, the phone before it, and the rank of its time among all times.
        self._future: list[float] = access.network.future.tolist()
        self._left: list[int] = access.left.tolist()
        self._ticks = np.unique(access.times, return_inverse=True)[1]
        self._tick: list[int] = self._ticks.tolist()
        self._marks = [-math.inf] * (self._tick[-1] + 1)  # by tick
        # By node: the theories between words, and those inside a stretch of no word.
        self._stacks: list[_Stack] = [{} for _ in self._future]
        self._unlisted: list[_Stack] = [{} for _ in self._future]
        # If it `remembers`: every theory that was pushed, after its states before and after.
        self._pushed: list[tuple[Hashable, Hashable, _Theory]] | None = [] if remembers else None
        self._duration_scores: dict[int, float] = {}

    def run(self) -> None:
        network = self._access.network
        first = network.first.tolist()
        columns = network.target.tolist(), network.phone.tolist(), network.acoustic.tolist()
        arcs = list(zip(*columns, strict=True))
        last = len(self._stacks) - 1
        self._stacks[0][self._model.start] = _Theory(
            score=0.0,
            before=None,
            word=PASSED,
            start=0,
            end=0,
            acoustic=0.0,
            sounds=None,
            note=None,
        )
        for node in range(last):
            if not (self._stacks[node] or self._unlisted[node]):
                continue
            inside = self._end_unlisted(node)
            theories = self._going_on(node)
            if theories:
                self._take_words(node, theories)
                inside += self._start_unlisted(node, theories)
            for end, phone, acoustic in arcs[first[node] : first[node + 1]]:
                if phone == _SILENCE and theories:
                    self._take_pause(node, end, acoustic, theories)
                elif phone != _SILENCE and inside:
                    self._extend_unlisted(node, end, phone, acoustic, inside)
        self._end_unlisted(last)

    def _going_on(self, node: int) -> _Ranked:
        theories = _best(self._stacks[node], self._floor(node), self._stage.pruning.theories)
        if not self._selects:
            return theories
        states, scores = [state for state, _ in theories], [own.score for _, own in theories]
        return list(itertools.compress(theories, self._selects(states, scores)))

    def _floor(self, node: int) -> float:
        """The score that a theory needs at this node to be within the beam."""
        return self._marks[self._tick[node]] - self._stage.pruning.beam - self._future[node]

    def _raise_marks(self, start: int, end: int, score: float) -> None:
        """For a step between two nodes, after which a theory has this score."""
        hope = score + self._future[end]
        marks = self._marks
        for tick in range(self._tick[start] + 1, self._tick[end] + 1):
            if hope > marks[tick]:
                marks[tick] = hope

    def _push(self, before: Hashable, after: Hashable, theory: _Theory) -> None:
        """Offer a theory whose last step took the word model from one state to another."""
        stack = self._stacks[theory.end]
        if self._pushed is not None:
            self._pushed.append((before, after, theory))
        if after not in stack or theory.score > stack[after].score:
            stack[after] = theory

    def _duration_score(self, sounds: int) -> float:
        if sounds not in self._duration_scores:
            scorer = self._stage.durations
            self._duration_scores[sounds] = scorer(*self._access.path(sounds)) if scorer else 0.0
        return self._duration_scores[sounds]

    def _pairs(self, theories: _Ranked, words: Array) -> list[_Pair]:
        """Each theory with each word, the most hopeful first."""
        weights, future, pairs = self._weights, self._future, []
        for word in words.tolist():
            _, end, _, acoustic, angie, _ = word
            word_score = weights.scale * acoustic + weights.angie * angie + weights.bonus
            floor = self._floor(end)
            for rank, (_, theory) in enumerate(theories):
                bound = theory.score + word_score
                if bound <= floor:
                    break
                pairs.append((-bound - future[end], rank, bound, word_score, word))
        pairs.sort()
        return pairs

    def _many_pairs(self, node: int, theories: _Ranked, words: Array) -> Iterable[_Pair]:
        """As `_pairs`, with arrays, and with any bounds that the word model knows."""
        weights, ends = self._weights, words["end"]
        word_scores = weights.scale * words["acoustic"] + weights.angie * words["angie"]
        word_scores += weights.bonus
        # (theories, words) the most that each pair can score.
        bounds = np.add.outer([theory.score for _, theory in theories], word_scores)
        if self._bounds:
            bounds += self._bounds([state for state, _ in theories], words["label"].copy())
        hopes = bounds + self._access.network.future[ends]
        tick = self._tick[node]
        ticks = self._ticks[ends] - tick
        marks = np.array(self._marks[tick : tick + ticks.max() + 1])[ticks]
        ranks, chosen = np.nonzero(hopes > marks - self._stage.pruning.beam)
        costs = -hopes[ranks, chosen]
        order = np.argsort(costs, kind="stable")
        ranks, chosen = ranks[order], chosen[order]
        columns = costs[order], ranks, bounds[ranks, chosen], word_scores[chosen], words[chosen]
        return zip(*(column.tolist() for column in columns), strict=True)

    def _take_words(self, node: int, theories: _Ranked) -> None:
        """Extend the theories by the words that ANGIE proposes here.

        The beam rules out most pairs of a theory and a word. The word model is asked about the
        rest, the most hopeful first, since those raise the marks that the others must reach.
        """
        weights, words, labels = self._weights, self._access.words(node), self._stage.loop.labels
        if not len(words):
            return
        pairs: Iterable[_Pair]
        if self._bounds or len(words) > _FEW_WORDS:
            pairs = self._many_pairs(node, theories, words)
        else:
            pairs = self._pairs(theories, words)
        for _, rank, bound, word_score, (label, end, sounds, acoustic, _, _) in pairs:
            floor = self._floor(end)
            if bound < floor:
                continue
            state, theory = theories[rank]
            if weights.duration:
                word_score += weights.duration * self._duration_score(sounds)
            for gain, after, note in self._model.moves(state, labels[label]):
                score = theory.score + word_score + gain
                if score < floor:
                    break
                self._raise_marks(node, end, score)
                longer = _Theory(score, theory, labels[label], node, end, acoustic, sounds, note)
                self._push(state, after, longer)

    def _take_pause(self, node: int, end: int, acoustic: float, theories: _Ranked) -> None:
        """Extend the theories by an arc of silence, which the word model does not see."""
        weights = self._weights
        floor = self._floor(end)
        gain = weights.scale * acoustic + weights.angie * self._stage.pausing[self._left[node]]
        self._raise_marks(node, end, theories[0][1].score + gain)
        for state, theory in theories:
            score = theory.score + gain
            if score >= floor:
                paused = _Theory(score, theory, PASSED, node, end, acoustic, None, None)
                self._push(state, state, paused)

    def _start_unlisted(self, node: int, theories: _Ranked) -> _Ranked:
        """The best theories, each with a stretch of no word that has no phones yet."""
        passing = self._weights.passing
        return [
            (state, _Theory(theory.score + passing, theory, PASSED, node, node, 0.0, (), None))
            for state, theory in theories[:_MOST_UNLISTED]
        ]

    def _extend_unlisted(
        self, node: int, end: int, phone: int, acoustic: float, inside: _Ranked
    ) -> None:
        """Lengthen the stretches of no word by an arc's phone."""
        weights = self._weights
        floor = self._floor(end)
        linguistic = self._stage.bigram[self._left[node]][phone] + weights.unlisted
        gain = weights.scale * acoustic + linguistic
        stack = self._unlisted[end]
        for state, theory in inside:
            score = theory.score + gain
            if score >= floor and (state not in stack or score > stack[state].score):
                total = theory.acoustic + acoustic
                sounds = (theory.sounds, phone, end)
                stack[state] = _Theory(
                    score, theory.before, PASSED, theory.start, end, total, sounds, None
                )

    def _end_unlisted(self, node: int) -> _Ranked:
        """End the best stretches of no word here, both as passed over and as an unknown word.

        Returns their theories, since they may also go on.
        """
        floor = self._floor(node)
        inside = _best(self._unlisted[node], floor, _MOST_UNLISTED)
        for state, theory in inside:
            self._push(state, state, theory)
            # As a word, it gets back what it paid for being passed over.
            as_word = theory.score - self._weights.passing + self._weights.bonus
            for gain, after, note in self._model.moves(state, UNKNOWN):
                if as_word + gain >= floor:
                    unknown = theory._replace(score=as_word + gain, word=UNKNOWN, note=note)
                    self._push(state, after, unknown)
        return inside

    def _phones(self, sounds: Any) -> list[int]:
        """From a theory's `sounds`."""
        if isinstance(sounds, int):
            net = self._stage.loop.net
            states, _ = self._access.path(sounds)
            return [int(net.phone[state]) for state in states[1:] if net.sounded[state]]
        phones = []
        while sounds:
            sounds, phone, _ = sounds
            phones.append(phone)
        return phones[::-1]

    def _step(self, theory: _Theory) -> Step:
        gained = theory.score - theory.before.score
        return Step(
            word=theory.word,
            start=int(self._access.times[theory.start]),
            end=int(self._access.times[theory.end]),
            phones=self._phones(theory.sounds),
            acoustic=theory.acoustic,
            linguistic=gained - self._weights.scale * theory.acoustic,
            note=theory.note,
        )

    def _endings(self) -> dict[Hashable, float]:
        return {state: max(self._model.finish(state), _WORST_ENDING) for state in self._stacks[-1]}

    def _nodes(self, theory: _Theory) -> Iterator[int]:
        """Those that its last step passes."""
        yield from (theory.start, theory.end)
        sounds = theory.sounds
        if isinstance(sounds, int):
            yield from self._access.nodes(sounds)
            return
        while sounds:
            sounds, _, node = sounds
            yield node

    def near_best(self, beam: float) -> tuple[set[int], list[tuple[Any, str]]]:
        """The nodes on the best path through each word in each state, and those states and words.

        Only paths within the beam count, and the same words with other timings add nothing.
        """
        assert self._pushed is not None
        last, endings = len(self._stacks) - 1, self._endings()
        floor = max(self._stacks[-1][state].score + endings[state] for state in endings) - beam
        # From each node and state on a good path: the best score of the rest, and its first step.
        rest: dict[tuple[int, Hashable], float] = {(last, s): end for s, end in endings.items()}
        next_step: dict[tuple[int, Hashable], tuple[_Theory, Hashable]] = {}
        best_use: dict[tuple[Hashable, str], tuple[float, _Theory, Hashable]] = {}
        for before, after, theory in sorted(self._pushed, key=lambda own: -own[2].start):
            onward = rest.get((theory.end, after), -math.inf)
            if (total := theory.score + onward) < floor:
                continue
            if total > best_use.get((before, theory.word), [-math.inf])[0]:
                best_use[before, theory.word] = total, theory, after
            if total - theory.before.score > rest.get((theory.start, before), -math.inf):
                rest[theory.start, before] = total - theory.before.score
                next_step[theory.start, before] = theory, after

        steps: dict[int, _Theory] = {}  # by identity, for theories are slow to compare
        for _, theory, state in best_use.values():
            earlier = theory
            while earlier.before and id(earlier) not in steps:
                steps[id(earlier)] = earlier
                earlier = earlier.before
            while (theory.end, state) in next_step:
                theory, state = next_step.pop((theory.end, state))
                steps[id(theory)] = theory
        nodes = {node for theory in steps.values() for node in self._nodes(theory)}
        return nodes, [(state, word) for state, word in best_use if word != PASSED]

    def result(self) -> Decoded:
        """End the theories at the last node, and trace the best one back."""
        stack, endings = self._stacks[-1], self._endings()
        totals = {state: stack[state].score + endings[state] for state in stack}
        winner = max(totals, key=totals.__getitem__)

        steps, pauses = [], []
        acoustic = 0.0
        theory = stack[winner]
        while theory.before:
            if theory.sounds is None:
                pauses.append(self._step(theory)._replace(phones=[_SILENCE]))
            else:
                steps.append(self._step(theory))
            acoustic += theory.acoustic
            theory = theory.before
        return Decoded(steps[::-1], totals[winner], acoustic, self._lattice(endings), pauses[::-1])

    def _lattice(self, endings: dict[Hashable, float]) -> Lattice | None:
        """Its nodes are the network's, each in each state of the word model, and then one end."""
        if self._pushed is None:
            return None
        times = self._access.times.tolist()
        last = len(times) - 1
        places = [(node, state) for node, stack in enumerate(self._stacks) for state in stack]
        place_id = {place: number for number, place in enumerate(places)}
        end_id = len(places)
        word_id = {PASSED: 0}
        # (arcs, 6): source, target, word, first frame, acoustic score and whole score.
        rows = [
            (
                place_id[theory.start, before],
                place_id[theory.end, after],
                word_id.setdefault(theory.word, len(word_id)),
                times[theory.start],
                theory.acoustic,
                theory.score - theory.before.score,
            )
            for before, after, theory in self._pushed
        ]
        for state, ending in endings.items():
            rows.append((place_id[last, state], end_id, word_id[PASSED], times[last], 0, ending))
        nodes = [*(node for node, _ in places), last]
        return lattice_of(
            table_of(rows, 6), self._access.times[nodes], list(word_id), self._weights.scale
        )
