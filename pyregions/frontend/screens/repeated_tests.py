"""The screen for settled tests: those that an earlier test may have decided.

An earlier test counts if it asks about the same expression, one of its outcomes would decide this
test by itself, and only that outcome leads here with the expression unchanged. A path that goes
round it must have a reason of its own: a second such test, or a repeat of the test before.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, Final, NamedTuple

from ...core.dataflow import bits
from ..opcodes import CALLS, NONE_JUMPS, TRUTH_JUMPS, mask, ops
from .graph import BlockGraph
from .predicates import (
    VARIABLE,
    Instructions,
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
"""A test that more earlier outcomes bear on is suspected without looking at them."""
_TRIED: Final[list[Any]] = [None, 0, 1, (), (0,)]


def repeated_tests(graph: BlockGraph, use_def: UseDef, pure: Collection[str]) -> set[int]:
    """The units of the jumps that may be decided. `pure` names the callees that change nothing."""
    if len(graph.forks) < 2:
        return set()
    jumps = {block: unit for block, unit in graph.forks.items() if graph.ops[unit] in _TESTS}
    expressions = {block: expression_before(graph, unit) for block, unit in jumps.items()}
    # Tests of one subject begin alike, which is cheaper to see than what they ask.
    beginnings = {block: beginning_of(each) for block, each in expressions.items()}
    counts = Counter(beginnings.values())
    if len(counts) == len(jumps):
        return set()
    groups: dict[Hashable, dict[int, Predicate]] = {}
    for block, beginning in beginnings.items():
        if counts[beginning] > 1:
            predicate = predicate_of(graph, jumps[block], expressions[block], pure)
            if predicate:
                groups.setdefault(predicate.subject, {})[block] = predicate
    predicates: dict[int, Predicate] = {}
    for group in groups.values():
        if len(group) > 1:
            predicates |= group
    if not predicates:
        return set()
    return set(_Outcomes(graph, use_def, predicates, expressions, pure).decided_jumps())


class _Leading(NamedTuple):
    """The outcomes that lead to a block with their subject unchanged, as bit sets."""

    possibly: int
    freshly: int
    """With no call since, which could have filled or emptied a container."""
    surely: int
    """By a path that the flow graph has too: it has no exception but that of a call."""
    always: int
    """By every such path."""


_Sets = tuple[int, int, int, int]
"""The fields of `_Leading`, which are cheaper to make as a plain tuple."""
_NOTHING: Final[_Sets] = (0, 0, 0, 0)


class _Outcomes:
    """Test number n has the outcomes 2n, for falling through, and 2n + 1, for jumping."""

    def __init__(
        self,
        graph: BlockGraph,
        use_def: UseDef,
        predicates: dict[int, Predicate],
        expressions: dict[int, Instructions],
        pure: Collection[str],
    ):
        self._graph = graph
        self._binds = use_def.binds
        self._predicates = predicates
        self._expressions = expressions
        self._pure = pure
        self._blocks = list(predicates)
        self._first_outcome = {block: 2 * number for number, block in enumerate(predicates)}
        self._falls = 0
        """Every outcome that falls through."""
        self._bearing: dict[Instructions, int] = {}
        """For a subject, the outcomes that bear on any test of it."""
        self._with_value: dict[tuple[Instructions, Hashable], list[int]] = {}
        """The tests of a subject for one value. That `x == 1` is false says nothing of `x == 2`."""
        self._readers: dict[int, int] = {}
        """For a variable, the outcomes that lapse when it is assigned."""
        self._lasting = 0
        """Those that hold whatever is called."""
        self._previous = {later: block for block, later in pairwise(graph.forks)}
        self._positions: list[object] = []
        for block, predicate in predicates.items():
            self._add(self._first_outcome[block], predicate)
        self._subjects = sum(1 << variable for variable in self._readers)
        """The variables in any subject."""
        self._changes = graph.ops.translate(_CHANGES)

    def _add(self, first: int, predicate: Predicate) -> None:
        subject, kind, values, is_taken = predicate
        both = bearing = 0b11 << first
        self._falls |= 1 << first
        if is_taken and kind in ("equal", "class"):
            jumps_if_equal = is_taken(next(iter(values), None))
            bearing = 1 << first + jumps_if_equal if kind == "equal" else 0
            for value in values:
                self._with_value.setdefault((subject, value), []).append(first)
        self._bearing[subject] = self._bearing.get(subject, 0) | bearing
        for opcode, variable in subject:
            if opcode == VARIABLE:
                self._readers[variable] = self._readers.get(variable, 0) | both
        if kind in ("class", "identity") or all(opcode == VARIABLE for opcode, _ in subject):
            self._lasting |= both

    def decided_jumps(self) -> Iterator[int]:
        for block, leading in self._tests_in_order():
            subject, _, values, _ = self._predicates[block]
            bearing = self._bearing[subject]
            for value in values:
                for first in self._with_value.get((subject, value), ()):
                    bearing |= 0b11 << first
            candidates = leading.possibly & bearing & ~self._opposites(leading.surely)
            if candidates and self._are_enough(candidates, block, leading):
                yield self._graph.forks[block]

    def _are_enough(self, candidates: int, block: int, leading: _Leading) -> bool:
        if candidates.bit_count() > _MOST_COMPARED:
            return True
        deciding = [each for each in bits(candidates) if self._decides(each, block, leading)]
        if len(deciding) != 1:
            return bool(deciding)
        earlier = self._blocks[deciding[0] // 2]
        return bool(leading.always >> deciding[0] & 1) or self._follow_alike(earlier, block)

    def _follow_alike(self, one: int, other: int) -> bool:
        """Whether the tests before two tests have one subject, as when `a and b` is repeated."""
        first, second = (self._predicates.get(self._previous.get(b, -1)) for b in (one, other))
        return bool(first and second and first.subject == second.subject)

    def _pure_calls_in(self, block: int) -> int:
        expression = self._expressions.get(block)
        return pure_calls(self._graph, expression, self._pure) if expression else 0

    def _opposites(self, outcomes: int) -> int:
        falls, jumps = outcomes & self._falls, outcomes & ~self._falls
        return falls << 1 | jumps >> 1

    def _decides(self, outcome: int, block: int, leading: _Leading) -> bool:
        number, has_jumped = divmod(outcome, 2)
        earlier = self._blocks[number]
        first, second = self._predicates[earlier], self._predicates[block]
        if first.kind == second.kind == "truth" and not leading.freshly >> outcome & 1:
            return False
        if first.is_taken and second.is_taken:
            values = [*_TRIED, *first.values, *second.values]
            values += [v + step for v in values if type(v) in (int, float) for step in (-1, 1)]
            if len({second.is_taken(v) for v in values if first.is_taken(v) == has_jumped}) > 1:
                return False
        # The tests at the top and the bottom of a `while` are one.
        self._positions = positions = self._positions or list(self._graph.code.co_positions())
        one, other = self._graph.forks[earlier], self._graph.forks[block]
        return positions[one - 1 : one + 1] != positions[other - 1 : other + 1]

    def _tests_in_order(self) -> Iterator[tuple[int, _Leading]]:
        """Each block is visited once: a test that is settled is so on a loop's first turn too."""
        graph, handlers, successors = self._graph, self._graph.handlers, self._graph.successors
        waiting, queue, visited = {0: _NOTHING}, [0], set()
        unvisited = len(self._blocks)
        while queue and unvisited:
            block = heappop(queue)
            visited.add(block)
            leading = waiting.pop(block)
            ways: list[tuple[int, _Sets]] = []
            if block in handlers:
                is_sure = self._changes.find(1, graph.starts[block], graph.starts[block + 1]) >= 0
                ways.append((handlers[block], leading if is_sure else (*leading[:2], 0, -1)))
            if leading[0]:
                leading = self._after(block, leading)
            if block in self._first_outcome:
                unvisited -= 1
                if leading[0]:
                    yield block, _Leading(*leading)
                possibly, freshly, surely, always = leading
                own = 1 << self._first_outcome[block]
                for way in successors[block]:
                    ways.append((way, (possibly | own, freshly | own, surely | own, always | own)))
                    own <<= 1
            else:
                for way in successors[block]:
                    ways.append((way, leading))
            for way, new in ways:
                if way in waiting:
                    if (old := waiting[way]) is not new:
                        joined = old[0] | new[0], old[1] | new[1], old[2] | new[2], old[3] & new[3]
                        waiting[way] = joined
                elif way not in visited:
                    waiting[way] = new
                    heappush(queue, way)

    def _after(self, block: int, leading: _Sets) -> _Sets:
        """What is left of some outcomes when a block has run."""
        possibly, freshly, surely, always = leading
        if assigned := self._binds[block] & self._subjects:
            for variable in bits(assigned):
                possibly &= ~self._readers[variable]
        count = self._changes.count(1, self._graph.starts[block], self._graph.starts[block + 1])
        if count and count > self._pure_calls_in(block):
            possibly, freshly = possibly & self._lasting, 0
        return possibly, freshly, surely, always
