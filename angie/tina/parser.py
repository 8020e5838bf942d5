"""TINA's top-down parser. It is causal: it takes one word at a time, and never looks ahead."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

from angie.text.spellings import american
from angie.tina.expansion import ABANDON, OPEN, SKIP, WORD, Events, Expander, Leaf, Way
from angie.tina.features import Register, Values
from angie.tina.grammar import FRAGMENT, ROOT, Grammar
from angie.tina.mending import Mending
from angie.tina.probabilities import END, Node, Probabilities
from angie.tina.words import UNKNOWN, form_of

MOST_THEORIES, DEEPEST = 30, 120
_NEW_WORD = "<new>"  # stands for all words that nothing knows, which parse alike
_BEAM, _MOST_MENDED = 20.0, 4
_LIKELY = 7.0  # less than a skip or a fragment costs


class Stack(NamedTuple):
    """The innermost open category, above those that hold it. `slot` is the outermost open slot."""

    node: Node
    saved: Values
    slot: str | None
    depth: int
    above: Any  # a Stack, or None


class Theory(NamedTuple):
    """`total` sums over the parses that reach this state; `best` and `past` are the best one's."""

    stack: Stack | None
    register: Register
    total: float
    best: float
    past: Any  # nested (earlier, events) pairs


class Prefix:
    """The theories after some words, best first. Scores are relative to their sum."""

    def __init__(self, theories: list[Theory]) -> None:
        self.theories = theories


Filter = Callable[[Stack, Events], bool]
# What is left of a theory's stack after closing some categories, with the score and the events.
_Closing = tuple[Stack | None, Register, float, Events]
_Move = tuple[float, Theory, _Closing, Way]


def _add(one: float, other: float) -> float:
    return max(one, other) + math.log1p(math.exp(-abs(one - other)))


def _future_of(stack: Stack | None) -> Hashable:
    return stack and (stack.node.future, stack.saved, _future_of(stack.above))


def boost_of(events: Events, factors: Mapping[str, float]) -> float:
    return sum(math.log(factors.get(label, 1)) for kind, label in events if kind == OPEN)


class Parser:
    """With `robust`, words may be skipped and fragments joined."""

    def __init__(self, grammar: Grammar, probabilities: Probabilities, robust: bool) -> None:
        self._grammar, self._probabilities, self._robust = grammar, probabilities, robust
        self._expander = Expander(grammar, probabilities)
        self._known = {s for own in grammar.networks.values() for s in own.symbols}
        self._by_american = {american(word): word for word in self._known}
        self._known.update(*probabilities.counts.tables["names"].values())
        self.mending = Mending(probabilities.counts, self._known)
        self._shape = functools.cache(probabilities.shape)
        self.start = Prefix(
            [Theory(self._opened(ROOT), Register(), 0.0, 0.0, (None, ((OPEN, ROOT),)))]
        )

    def knows(self, word: str) -> bool:
        return word in self._known

    def _opened(self, category: str, above: Stack | None = None) -> Stack:
        return Stack(
            self._probabilities.node(category), (), None, above.depth + 1 if above else 0, above
        )

    def _closings(self, theory: Theory) -> list[_Closing]:
        """The theory as it is, and after closing each number of categories that can be closed."""
        found: list[_Closing] = [(theory.stack, theory.register, 0.0, ())]
        for stack, register, score, events in found:
            if stack and (stack.node.can_end or register.floating):
                for gain, after, more in self._expander.leaving(stack.node, register, stack.saved):
                    found.append((stack.above, after, score + gain, events + more))
        return found

    def _pushed(self, stack: Stack, path: tuple[tuple[Node, Values], ...]) -> Stack:
        top = Stack(path[0][0], *stack[1:])
        for node, saved in path[1:]:
            top = Stack(
                node, saved, top.slot or self._grammar.slots.get(node.category), top.depth + 1, top
            )
        return top

    def _breaking_off(self, closings: list[_Closing]) -> tuple[float, Events] | None:
        """The best way to stop here. A slot is never left unfinished."""
        options = [
            (score + self.mending.unfinished, (*events, (ABANDON, "")))
            if stack
            else (score, events)
            for stack, _, score, events in closings
            if not (stack and stack.slot)
        ]
        return max(options, default=None)

    def _cousins(self, theory: Theory, closing: _Closing) -> tuple[str, ...]:
        """For each layer below the closing's open category, the last node that was read there.

        The last of them serves for any lower layers. A trace may lie between, so none are given
        while one is floating.
        """
        if not self._probabilities.has_cousins or theory.register.floating or not closing[0]:
            return ()
        last, stack = [], theory.stack
        while stack and stack is not closing[0]:
            last.append(stack.node.symbol)
            stack = stack.above
        return tuple(reversed(last)) or (closing[0].node.symbol,)

    def _across(self, way: Way, cousins: tuple[str, ...]) -> float:
        """What the cousins add to the way's score."""
        factor = 1.0
        for layer, (node, _) in enumerate(way.path[1:] if cousins else ()):
            cousin = cousins[min(layer, len(cousins) - 1)]
            factor *= self._probabilities.node(node.category).by_cousin(node.symbol, cousin)
        return math.log(factor)

    def _moves(self, prefix: Prefix, word: str, shape: str) -> list[_Move]:
        """Every way on, likeliest first."""
        ways, look, moves = self._expander.ways, self._shape, []
        skip = self.mending.skip(word) + look("", shape)
        if word not in self._known:
            word = self._by_american.get(american(word), word)
        if word not in self._known:
            word = _NEW_WORD if form_of(word) == word else form_of(word)
        restart: tuple[Theory, _Closing] | None = None
        for rank, theory in enumerate(prefix.theories):
            closings = self._closings(theory)
            for closing in closings:
                stack, register, score, _ = closing
                if not stack or stack.depth >= DEEPEST:
                    continue
                onward = ways(stack.node, register, word)
                cousins = self._cousins(theory, closing) if onward else ()
                for way in onward:
                    gain = way.score + self._across(way, cousins) + look(way.context, shape)
                    moves.append((theory.total + score + gain, theory, closing, way))
            mends = self._robust and (rank < _MOST_MENDED or not restart)
            if mends and (outside := next((c for c in closings if not (c[0] and c[0].slot)), None)):
                skipping = Way(0.0, (), outside[1], ((SKIP, ""),), "")
                moves.append((theory.total + outside[2] + skip, theory, outside, skipping))
                if not restart or theory.total + outside[2] > restart[0].total + restart[1][2]:
                    restart = theory, outside
        if restart:
            # A fragment interrupts the likeliest parse, which may go on after it.
            theory, (stack, register, score, events) = restart
            closing = (self._opened(FRAGMENT, stack), register, score, (*events, (OPEN, FRAGMENT)))
            before = theory.total + score + self.mending.fragment
            for way in ways(self._probabilities.node(FRAGMENT), Register(), word):
                moves.append((before + way.score + look(way.context, shape), theory, closing, way))
        return sorted(moves, key=lambda move: -move[0])

    def advance(
        self,
        prefix: Prefix,
        word: str,
        shape: str = "",
        allowed: Filter | None = None,
        boost: Mapping[str, float] | None = None,
        most: int = MOST_THEORIES,
        as_unknown: bool | None = None,
    ) -> tuple[float, Prefix]:
        """log P(word | prefix), and the longer prefix, which has no theories if that is zero.

        `boost` makes some categories likelier, by a factor each. `as_unknown` says that the word
        must, or must not, stand for UNKNOWN.
        """
        moves = self._moves(prefix, word, shape)
        if as_unknown is not None:
            moves = [
                move for move in moves if (move[3].events[-1] == (WORD, UNKNOWN)) == as_unknown
            ]
        if boost:
            moves = [(move[0] + boost_of(move[3].events, boost), *move[1:]) for move in moves]
            moves.sort(key=lambda move: -move[0])
        merged: dict[tuple[Stack | None, Register], Theory] = {}
        floor, needs_skip = -math.inf, self._robust
        for total, theory, (stack, _, _, events), way in moves:
            # The best skip always stays, so that a robust parse never dies inside a slot.
            if (total < floor or len(merged) >= most) and (way.path or not needs_skip):
                continue
            needs_skip &= bool(way.path)
            stack = self._pushed(stack, way.path) if stack and way.path else stack
            if allowed and not (stack and allowed(stack, events + way.events)):
                continue
            floor = max(floor, total - _BEAM)
            new = Theory(
                stack,
                way.register,
                total,
                theory.best + total - theory.total,
                (theory.past, events + way.events),
            )
            if old := merged.get((stack, way.register)):
                new = (new if new.best > old.best else old)._replace(total=_add(old.total, total))
            merged[stack, way.register] = new
        whole = functools.reduce(_add, (theory.total for theory in merged.values()), -math.inf)
        kept = [
            Theory(s, r, total - whole, best - whole, past)
            for s, r, total, best, past in merged.values()
        ]
        return whole, Prefix(sorted(kept, key=lambda theory: -theory.total))

    def future(self, prefix: Prefix) -> Hashable:
        """Equal for prefixes that the same words can follow, with the same probabilities."""
        ways: dict[Hashable, float] = defaultdict(float)
        for theory in prefix.theories:
            for closing in self._closings(theory):
                stack, register, score, _ = closing
                if stack is None or stack.node.categories or stack.node.terminals:
                    key = _future_of(stack), register, self._cousins(theory, closing)
                    ways[key] += math.exp(theory.total + score)
        return frozenset((key, round(math.log(share), 2)) for key, share in ways.items() if share)

    def next_terminals(self, prefix: Prefix) -> set[str]:
        """Those that may come next in a full parse, and some that their features rule out."""
        closings = (closing for theory in prefix.theories for closing in self._closings(theory))
        leaves = (
            self._expander.leaves(stack.node, register, "", ())
            for stack, register, _, _ in closings
            if stack
        )
        return set().union(*(node.terminals for found in leaves for node, _, _ in found))

    def expects_slot(self, prefix: Prefix) -> bool:
        """Whether, in a likely parse of these words, a slot could begin or go on next."""
        likely = (own for own in prefix.theories if own.total > prefix.theories[0].total - _LIKELY)
        for stack, *_ in (closing for own in likely for closing in self._closings(own)):
            if stack and stack.slot and not stack.node.can_end:
                return True
            if stack and not self._before_slots.isdisjoint(stack.node.categories):
                return True
        return False

    @functools.cached_property
    def _before_slots(self) -> set[str]:
        return self._expander.starting_with(self._grammar.slots)

    def endings(self, prefix: Prefix) -> list[Theory]:
        """The theories that can end the sentence here, finished."""
        found = []
        for theory in prefix.theories:
            closings = self._closings(theory)
            options = [(score, events) for stack, _, score, events in closings if stack is None]
            if self._robust and not options:
                options = list(filter(None, [self._breaking_off(closings)]))
            for score, events in options:
                found.append(
                    Theory(
                        None,
                        Register(),
                        theory.total + score,
                        theory.best + score,
                        (theory.past, events),
                    )
                )
        return found

    def finish(self, prefix: Prefix) -> float:
        """log P(the sentence ends | prefix)."""
        total = sum(math.exp(theory.total) for theory in self.endings(prefix))
        return math.log(total) if total else -math.inf

    def next_words(self, prefix: Prefix) -> dict[str, float]:
        """The probability of each next word in a full parse, of UNKNOWN, and of END.

        What clashing features rule out is shared among the rest, so they sum to one.
        """
        leaves: dict[Leaf, float] = defaultdict(float)
        words: dict[str, float] = defaultdict(float)
        for theory in prefix.theories:
            for closing in self._closings(theory):
                stack, register, score, _ = closing
                share = math.exp(theory.total + score)
                if stack is None:
                    words[END] += share
                    continue
                cousins = self._cousins(theory, closing)
                for leaf, rest in self._expander.leaves(stack.node, register, "", cousins).items():
                    leaves[leaf] += share * rest
        for (node, register, cousin), share in leaves.items():
            role = self._expander.role(node.category)
            for terminal in node.terminals:
                if (
                    terminal == UNKNOWN
                    or terminal not in role.words
                    or any(role.read(register, terminal))
                ):
                    across = node.by_cousin(terminal, cousin)
                    words[terminal] += share * node.probability(terminal) * across
        total = sum(words.values())
        return {word: words[word] / total for word in sorted(words, key=lambda w: (-words[w], w))}
