"""The search for a path on which no test has to go both ways.

It runs backwards from the place in question, as in Bodík, Gupta and Soffa's "Refining data flow
information using infeasible paths": each outcome passed is a fact that the earlier code must
allow. To keep the states few, it first heeds no test at all and takes the shortest path. If that
path contradicts itself, it starts again, heeding the places that the contradiction was about.
Most contradictions lie near the end, so it tries a short stretch of the path before a longer one.

A function has a budget of steps in proportion to its size, and a node has a limit of states.
Reaching either makes the search answer with a path that is not `is_verified`, so that none that
is real is lost.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import Any, Final, NamedTuple

from ..frontend.flow import JUMP, START
from .logic import State, bounded, common, is_weaker
from .reaching import entries_of, exits_of
from .terms import Term
from .transfer import TransferFunctions

BUDGET: Final = 20_000
BUDGET_PER_NODE: Final = 40
LEAST_STEPS: Final = 200
"""What each search may take even when the budget is spent."""
STATES_PER_NODE: Final = 24

_FIRST_REACH, _LONG_REACH = 24, 1500
_EXCEPTION_COST: Final = 30
_TRANSFERS_PER_STEP: Final = 8


class Point(NamedTuple):
    """The facts that must hold in a node before an instruction, or with None at its end.

    `pending` is what the `Demand` still wants of the path before it. `edge` and `later` are how
    the path goes on.
    """

    node: int
    state: State
    pending: Any = None
    instruction: int | None = None
    edge: int = -1
    later: Point | None = None


class Path(NamedTuple):
    """`points` are in the order in which they run. Unless it `is_verified`, the search gave up."""

    points: list[Point]
    is_verified: bool
    heeded: frozenset[Term] = frozenset()
    """The places whose tests had to be heeded. Another search of the same end starts with them."""

    @property
    def edges(self) -> list[int]:
        return [point.edge for point in self.points[:-1]]


class Demand:
    """What a rule wants of a path, beside that it can be taken. This one wants nothing.

    Going backwards, it turns what is pending after a node or an edge into what is pending before.
    A result of None rules the path out.
    """

    def before_node(self, point: Point) -> Hashable | None:
        return ()

    def before_edge(self, pending: Any, edge: int) -> tuple[Hashable, int] | None:
        """The number is added to the edge's cost. The search gives the cheapest path."""
        return pending, 0

    def may_begin(self, pending: Any) -> bool:
        """Whether the start of the function satisfies what is pending."""
        return True


class Search:
    def __init__(
        self,
        transfers: TransferFunctions,
        ends_without_facts: bool = False,
        expects_paths: bool = False,
    ):
        """A path begins at START, or if that is asked for, wherever its facts have all lapsed.

        One that `expects_paths` wastes no steps on looking for a contradiction near the end.
        """
        self._first_reach = _LONG_REACH if expects_paths else _FIRST_REACH
        self._transfers = transfers
        self._flow = flow = transfers.flow
        self._ends_early = ends_without_facts
        self._budget = BUDGET + BUDGET_PER_NODE * len(flow.items)
        self._steps_left = 0
        self._distance = {START: 0}
        for node in flow.order:
            if node in self._distance:
                for edge in exits_of(flow)[node]:
                    far, target = self._distance[node] + self._cost(edge), flow.edges[edge][1]
                    self._distance[target] = min(far, self._distance.get(target, far))

    def _cost(self, edge: int) -> int:
        """A reader believes a path sooner, the fewer exceptions it needs."""
        return 1 if self._flow.kinds[edge] <= JUMP else _EXCEPTION_COST

    def path_to(self, ends: list[Point], tracked: Iterable[Term], demand: Demand) -> Path | None:
        """A path to one of the points, or None if there is none.

        It heeds the `tracked` places from the start. After None, `transfers.logic` knows the
        edges that ruled the paths out.
        """
        allowed = self._steps_left = max(self._budget, LEAST_STEPS)
        path = self._refined(ends, set(tracked), demand)
        self._budget -= allowed - self._steps_left
        return path

    def _refined(self, ends: list[Point], heeded: set[Term], demand: Demand) -> Path | None:
        reach = self._first_reach
        while True:
            self._transfers.logic.contradictions.clear()
            first = self._shortest(ends, heeded, demand, reach)
            if first is None:
                return None
            points = [first]
            while points[-1].later:
                points.append(points[-1].later)
            contradicted = self._contradicted(points)
            if self._steps_left <= 0:
                return Path(points, False)
            if contradicted is not None and contradicted <= heeded:
                # It hangs on a test that is not blamed, as one that mentions a loop's target.
                contradicted = self._places_on(points)
            if contradicted and not contradicted <= heeded:
                heeded |= contradicted
            elif self._is_beginning(first):
                return Path(points, contradicted is None, frozenset(heeded))
            else:
                reach *= 8

    def _places_on(self, points: list[Point]) -> set[Term]:
        labels = self._flow.labels
        tests = [labels[point.edge][0] for point in points if point.edge in labels]
        return set().union(*map(self._transfers.subjects, tests))

    def _is_beginning(self, point: Point) -> bool:
        return point.node == START or (self._ends_early and not point.state)

    def _shortest(
        self, ends: list[Point], tracked: Collection[Term], demand: Demand, reach: int
    ) -> Point | None:
        """A* towards START. After `reach` steps, or all that are left, the point it has got to."""
        last_step = max(self._steps_left - reach, 0)
        flow, distance, serial = self._flow, self._distance, count()
        # Of two points with the same estimate, the one that has come further is taken first.
        queue = sorted((distance.get(p.node, 0), 0, next(serial), p) for p in ends)
        seen: dict[Hashable, list[State]] = {}
        while queue:
            _, minus_cost, _, point = heappop(queue)
            if point.node == START and not demand.may_begin(point.pending):
                continue
            if self._is_beginning(point) or self._steps_left <= last_step:
                return point
            if point.later:
                is_raising = flow.kinds[point.edge] > JUMP
                known = seen.setdefault((point.node, point.pending, is_raising), [])
                if any(is_weaker(state, point.state) for state in known):
                    continue
                if len(known) >= STATES_PER_NODE:
                    point = point._replace(state=common([*known, point.state]))
                known.append(point.state)
            pending = demand.before_node(point)
            if pending is None or not (states := self._through(point, [point.state])):
                continue
            for edge in entries_of(flow)[point.node]:
                if self._steps_left <= 0:  # a handler can have an entry for each line
                    return point
                if (before := demand.before_edge(pending, edge)) is None:
                    continue
                source, cost = flow.edges[edge][0], self._cost(edge) + before[1] - minus_cost
                for state in self._over(states, edge, tracked):
                    earlier = Point(source, state, before[0], None, edge, point)
                    heappush(queue, (distance.get(source, 0) + cost, -cost, next(serial), earlier))
        return None

    def _contradicted(self, points: list[Point]) -> set[Term] | None:
        """The places about which a path contradicts itself when all tests are heeded, or None."""
        transfers, labels = self._transfers, self._flow.labels
        transfers.logic.contradictions.clear()
        states = [points[-1].state]
        for point in reversed(points):
            if self._steps_left <= 0:
                break
            if point.later:
                states = self._over(states, point.edge, None)
            states = self._through(point, states)
            if not states:
                tests = [labels[edge][0] for edge in transfers.logic.blamed_edges()]
                return set().union(*map(transfers.subjects, tests))
        return None

    def _over(
        self, states: list[State], edge: int, tracked: Collection[Term] | None
    ) -> list[State]:
        self._steps_left -= len(states) + len(states[0]) // _TRANSFERS_PER_STEP
        return bounded([s for x in states for s in self._transfers.before_edge(x, edge, tracked)])

    def _through(self, point: Point, states: list[State]) -> list[State]:
        """From the states at a point to those at the top of its node."""
        if not any(states):
            return states
        node = self._transfers.of_node(point.node)
        cost = node.count_before(point.instruction) // _TRANSFERS_PER_STEP
        if cost > max(self._steps_left, LEAST_STEPS):
            self._steps_left = min(self._steps_left, 0)
            return [{}]
        self._steps_left -= cost
        for transfer in node.before(point.instruction):
            if transfer.undo and any(states):
                states = bounded([before for state in states for before in transfer.undo(state)])
        return states
