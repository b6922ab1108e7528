"""The tests in a block graph that an earlier test may have decided.

An earlier test counts if it asks about the same expression, only one of its outcomes leads here
with that expression unchanged, and that outcome alone would decide this test. A path that
goes round it must have a reason of its own: a second such test, or a repeat of the test before.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable
from heapq import heappop, heappush
from itertools import islice, pairwise
from typing import Any, Final

from ...core.dataflow import bits
from ..opcodes import CALLS, NONE_JUMPS, TRUTH_JUMPS, mask, ops
from .graph import BlockGraph
from .predicates import (
    VARIABLE,
    Predicate,
    beginning_of,
    expression_before,
    predicate_of,
    pure_calls,
)
from .use_def import UseDef

_TESTS: Final = TRUTH_JUMPS | NONE_JUMPS
_CHANGES: Final = mask(CALLS | ops("DELETE_ATTR DELETE_SUBSCR STORE_ATTR STORE_SUBSCR YIELD_VALUE"))
_MOST_COMPARED: Final = 32
_TRIED: Final[list[Any]] = [None, 0, 1, (), (0,)]


def repeated_tests(graph: BlockGraph, use_def: UseDef, pure: Collection[str]) -> list[int]:
    """The units of the jumps that may be decided. `pure` names the callees that change nothing."""
    if len(graph.forks) < 2:
        return []
    jumps = {block: unit for block, unit in graph.forks.items() if graph.ops[unit] in _TESTS}
    expression = {block: expression_before(graph, unit) for block, unit in jumps.items()}
    # Tests of one subject begin alike, which is cheaper to see than what they ask.
    beginnings = {block: beginning_of(each) for block, each in expression.items()}
    counts = Counter(beginnings.values())
    if len(counts) == len(jumps):
        return []
    asked = {
        block: predicate_of(graph, jumps[block], expression[block], pure)
        for block, beginning in beginnings.items()
        if counts[beginning] > 1
    }
    groups: dict[Hashable, dict[int, Predicate]] = {}
    for block, predicate in asked.items():
        if predicate:
            groups.setdefault(predicate.subject, {})[block] = predicate
    predicates = {b: q for group in groups.values() if len(group) > 1 for b, q in group.items()}
    if not predicates:
        return []

    def pure_calls_of(block: int) -> int:
        return pure_calls(graph, expression.get(block, ()), pure)

    return _Outcomes(graph, use_def, predicates, pure_calls_of).deciding()


class _Outcomes:
    """Sets of outcomes as bit sets. A test has two bits: falling through, and jumping."""

    def __init__(
        self,
        graph: BlockGraph,
        use_def: UseDef,
        predicates: dict[int, Predicate],
        pure: Callable[[int], int],
    ):
        self._graph = graph
        self._binds = use_def.binds
        self._predicates = predicates
        self._pure = pure
        """For a block, how many of its calls change nothing."""
        self._blocks = list(predicates)
        self._bit = {block: 1 << 2 * number for number, block in enumerate(predicates)}
        self._bearing: dict[Hashable, int] = {}
        """For a subject, the outcomes that bear on any test of it; for a subject and a value, those
        that bear on a test with that value. That `x == 1` is false says nothing of `x == 2`."""
        self._readers: dict[int, int] = {}
        self._lasting = 0
        """Those that hold whatever is called."""
        self._previous = {later: block for block, later in pairwise(graph.forks)}
        self._places: list[object] = []
        for block, (subject, kind, values, is_taken) in predicates.items():
            both = says = 3 * self._bit[block]
            if is_taken and kind in ("equal", "class"):
                is_member = is_taken(next(iter(values), None))
                says = self._bit[block] << is_member if kind == "equal" else 0
                for value in values:
                    self._bearing[subject, value] = self._bearing.get((subject, value), 0) | both
            self._bearing[subject] = self._bearing.get(subject, 0) | says
            for opcode, variable in subject:
                if opcode == VARIABLE:
                    self._readers[variable] = self._readers.get(variable, 0) | both
            if kind == "class" or all(opcode == VARIABLE for opcode, _ in subject):
                self._lasting |= both

    def deciding(self) -> list[int]:
        found, firsts = [], sum(self._bit.values())
        for block, (seen, fresh, sure) in self._before().items():
            subject, kind, values, _ = self._predicates[block]
            related = self._bearing[subject]
            for value in values:
                related |= self._bearing.get((subject, value), 0)
            alone = seen & ~(3 * (seen & seen >> 1 & firsts)) & related
            reasons = 0
            for outcome in islice(bits(alone), _MOST_COMPARED):
                earlier = self._blocks[outcome // 2]
                is_mutable = kind == self._predicates[earlier].kind == "truth"
                if (fresh >> outcome & 1 or not is_mutable) and self._decides(outcome, block):
                    is_enough = sure >> outcome & 1 or self._follow_alike(earlier, block)
                    reasons += 2 if is_enough else 1
            if reasons > 1:
                found.append(self._graph.forks[block])
        return found

    def _follow_alike(self, one: int, other: int) -> bool:
        """Whether the tests before two tests have one subject, as when `a and b` is repeated."""
        before = [self._predicates.get(self._previous.get(block, -1)) for block in (one, other)]
        return bool(before[0] and before[1] and before[0].subject == before[1].subject)

    def _decides(self, outcome: int, block: int) -> bool:
        earlier = self._blocks[outcome // 2]
        first, second = self._predicates[earlier], self._predicates[block]
        if first.is_taken and second.is_taken:
            values = [*_TRIED, *first.values, *second.values]
            values += [v + step for v in values if type(v) in (int, float) for step in (-1, 1)]
            if len({second.is_taken(v) for v in values if first.is_taken(v) == outcome & 1}) > 1:
                return False
        # The tests at the top and the bottom of a `while` are one.
        self._places = places = self._places or list(self._graph.code.co_positions())
        one, other = self._graph.forks[earlier], self._graph.forks[block]
        return places[one - 1 : one + 1] != places[other - 1 : other + 1]

    def _before(self) -> dict[int, tuple[int, int, int]]:
        """For each test, the outcomes that lead to it, those with no call since, and the sure.

        Each block is visited once: a test that is settled is so on the first turn of a loop too.
        """
        graph, starts, readers = self._graph, self._graph.starts, self._readers
        read, changes = sum(1 << variable for variable in readers), graph.ops.translate(_CHANGES)
        before, queue, found = {0: (0, 0, 0)}, [0], {}
        unvisited = len(self._bit)
        while queue and unvisited:
            block = heappop(queue)
            seen, fresh, sure = before[block]
            if seen:
                if changed := self._binds[block] & read:
                    for variable in bits(changed):
                        seen &= ~readers[variable]
                count = changes.count(1, starts[block], starts[block + 1])
                if count and count > self._pure(block):
                    seen, fresh = seen & self._lasting, 0
            own = self._bit.get(block, 0)
            unvisited -= bool(own)
            if own and seen:
                found[block] = seen, fresh, sure
            ways = list(zip(graph.successors[block], (own, own << 1), strict=False))
            if block in graph.handlers:
                ways.append((graph.handlers[block], 0))
            for way, outcome in ways:
                if way not in before:
                    heappush(queue, way)
                known = before.get(way, (0, 0, -1))
                before[way] = (
                    known[0] | seen | outcome,
                    known[1] | fresh | outcome,
                    known[2] & (sure | outcome),
                )
        return found
