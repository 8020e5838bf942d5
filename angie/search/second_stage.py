"""The second stage: a stack search of a phone network with word-level ANGIE and a word model."""

from __future__ import annotations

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


def _survivors(
    stack: _Stack, pruning: Pruning
) -> list[tuple[tuple[State, Hashable], tuple[float, _Past]]]:
    best = sorted(stack.items(), key=lambda item: -item[1][0])[: pruning.theories]
    return [item for item in best if item[1][0] > best[0][1][0] - pruning.beam]


def decode(
    network: Array, tree: LexicalTree, model: WordModel, weights: StageTwoWeights, pruning: Pruning
) -> Hypothesis:
    """The best sentence. Nodes are taken in topological order, each with a stack of its own."""
    leaving = arcs_by_node(network)
    stacks: list[_Stack] = [{} for _ in leaving]
    stacks[0][tree.start, model.start] = (0.0, None)
    floors = [-math.inf] * len(leaving)
    for stack, arcs in zip(stacks, leaving, strict=True):
        _close(stack, tree, model, weights)
        if between := max(
            (k for k in stack if k[0][0] == ROOT), key=lambda k: stack[k][0], default=None
        ):
            score, past = stack[between]
            for _, node, phone, _, acoustic in arcs:
                skipped = score + weights.scale * acoustic + _SKIP
                _push(stacks[node], (tree.start, between[1]), skipped, (past, phone))
        for (state, context), (score, past) in _survivors(stack, pruning):
            sounded = tree.moves(state).sounded
            for _, node, phone, _, acoustic in arcs:
                for target, gain in sounded.get(phone, ()):
                    total = score + weights.scale * acoustic + weights.angie * gain
                    if total > floors[node]:
                        floors[node] = max(floors[node], total - pruning.beam)
                        _push(stacks[node], (target, context), total, (past, phone))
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
