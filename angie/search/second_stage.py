"""The second stage: a stack search of a phone network with word-level ANGIE and a word model."""

from __future__ import annotations

import heapq
import math
from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

from angie.arrays import Array
from angie.graphs.lexical_tree import ROOT, LexicalTree, State
from angie.search.beam import Pruning
from angie.search.network import arcs_by_node

# Between words a phone may be passed over at this cost, so that every network has an answer.
_SKIP = -12.0


class WordModel(Protocol):
    """Any causal model of sentences: an n-gram, or a parser. Theories with equal states merge."""

    @property
    def start(self) -> Hashable: ...

    def advance(self, state: Any, word: str) -> tuple[float, Hashable]:
        """log P(word | state), and the state after it."""

    def finish(self, state: Any) -> float:
        """log P(the sentence ends | state)."""


class StageTwoWeights(NamedTuple):
    """A theory scores scale * acoustics + angie * ANGIE + the word model + bonus * words."""

    scale: float
    bonus: float
    angie: float


class Hypothesis(NamedTuple):
    words: list[str]
    phones: list[int]
    score: float


# A theory's past, as nested (earlier, word or phone) pairs.
_Past = tuple[Any, str | int] | None
_Stack = dict[tuple[State, Hashable], tuple[float, _Past]]


def _push(stack: _Stack, key: tuple[State, Hashable], score: float, past: _Past) -> bool:
    better = score > (stack[key][0] if key in stack else -math.inf)
    if better:
        stack[key] = (score, past)
    return better


def _close(stack: _Stack, tree: LexicalTree, model: WordModel, weights: StageTwoWeights) -> None:
    """Add what needs no phone: deletions, and word ends, where the word model has its say."""
    todo = list(stack)
    while todo:
        state, context = key = todo.pop()
        score, past = stack[key]
        moves = tree.moves(state)
        for target, gain in moves.deletions:
            if _push(stack, (target, context), score + weights.angie * gain, past):
                todo.append((target, context))
        for word, target, gain in moves.endings:
            predicted, after = model.advance(context, word)
            total = score + weights.angie * gain + predicted + weights.bonus
            if _push(stack, (target, after), total, (past, word)):
                todo.append((target, after))


def _survivors(stack: _Stack, pruning: Pruning) -> list[tuple[State, Hashable]]:
    """The best theories, and always the best that stands between words."""

    def rank(key: tuple[State, Hashable]) -> float:
        return stack[key][0]

    best = heapq.nlargest(pruning.theories, stack, key=rank)
    kept = [key for key in best if rank(key) > rank(best[0]) - pruning.beam]
    between = max((key for key in stack if key[0][0] == ROOT), key=rank)
    return kept if between in kept else [*kept, between]


def decode(
    network: Array, tree: LexicalTree, model: WordModel, weights: StageTwoWeights, pruning: Pruning
) -> Hypothesis:
    """The best sentence. Nodes are taken in topological order, each with a stack of its own."""
    leaving = arcs_by_node(network)
    stacks: list[_Stack] = [{} for _ in leaving]
    stacks[0][tree.start, model.start] = (0.0, None)
    for stack, arcs in zip(stacks, leaving, strict=True):
        _close(stack, tree, model, weights)
        for state, context in _survivors(stack, pruning):
            score, past = stack[state, context]
            sounded = tree.moves(state).sounded
            for _, node, phone, _, acoustic in arcs:
                heard, later = score + weights.scale * acoustic, (past, phone)
                for target, gain in sounded.get(phone, ()):
                    _push(stacks[node], (target, context), heard + weights.angie * gain, later)
                if state[0] == ROOT:
                    _push(stacks[node], (tree.start, context), heard + _SKIP, later)
    ends = [
        (score + model.finish(context), past)
        for (state, context), (score, past) in stacks[-1].items()
        if state[0] == ROOT
    ]
    score, past = max(ends, key=lambda end: end[0])
    events = []
    while past:
        past, event = past
        events.append(event)
    events.reverse()
    words = [event for event in events if isinstance(event, str)]
    return Hypothesis(words, [event for event in events if isinstance(event, int)], score)
