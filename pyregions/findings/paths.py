"""The search for a path on which no test has to go both ways.

It runs backwards from the place in question, as in Bodík, Gupta and Soffa's "Refining data flow
information using infeasible paths": each outcome passed is a fact that the earlier code must
allow. To keep the states few, it first heeds no test at all and takes the shortest path. If that
path contradicts itself, it starts again, heeding the places that the contradiction was about.
Most contradictions lie near the end, so it tries a short stretch of the path before a longer one.

A function has a budget of steps in proportion to its size, and a node has a limit of states.
Reaching either makes the search answer "there is a path", so none that is real is lost.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import Final, NamedTuple

from ..frontend.flow import JUMP, START
from ..frontend.opcodes import LOOKUP, READ, UNBIND
from ..frontend.unbound import bound_on_entry
from .logic import State, bounded, common, is_weaker
from .terms import Term
from .transfer import Transfer, TransferFunctions

BUDGET: Final = 20_000
BUDGET_PER_NODE: Final = 40
LEAST_STEPS: Final = 200
"""What each search may take even when the budget is spent."""
STATES_PER_NODE: Final = 24

NO_VARIABLE: Final = -2
_FIRST_REACH: Final = 24
_EXCEPTION_COST: Final = 30


class Point(NamedTuple):
    """The facts that must hold in a node before an instruction, or with None at its end.

    `variable` must be unbound there. `edge` and `later` are how the path goes on.
    """

    node: int
    state: State
    variable: int = NO_VARIABLE
    instruction: int | None = None
    edge: int = -1
    later: Point | None = None

    def onward(self) -> list[Point]:
        points = [self]
        while points[-1].later:
            points.append(points[-1].later)
        return points


class _Index(NamedTuple):
    """A node's steps, last first; where those before each instruction start; each variable's."""

    steps: list[Transfer]
    starts: dict[int, int]
    of_variable: dict[int, list[int]]


class Search:
    def __init__(self, transfers: TransferFunctions, ends_without_facts: bool = False):
        """A path begins at START, or if that is asked for, wherever its facts have all lapsed."""
        self._transfers = transfers
        self._flow = flow = transfers.flow
        self._ends_early = ends_without_facts
        self._budget = BUDGET + BUDGET_PER_NODE * len(flow.items)
        self._steps_left = 0
        self._indexes: dict[int, _Index] = {}
        self._given = bound_on_entry(flow.listing)
        self.entries: list[list[int]] = [[] for _ in flow.items]
        self.exits: list[list[int]] = [[] for _ in flow.items]
        for edge, (source, target) in enumerate(flow.edges):
            self.exits[source].append(edge)
            self.entries[target].append(edge)
        self._distance = {START: 0}
        for node in flow.order:
            for edge in self.exits[node] if node in self._distance else ():
                far, target = self._distance[node] + self._cost(edge), flow.edges[edge][1]
                self._distance[target] = min(far, self._distance.get(target, far))

    def _cost(self, edge: int) -> int:
        """A reader believes a path sooner, the fewer exceptions it needs."""
        return 1 if self._flow.kinds[edge] <= JUMP else _EXCEPTION_COST

    def path_to(self, ends: list[Point], tracked: Iterable[Term] = ()) -> list[Point] | None:
        """A path to one of the points, in the order in which it runs, or None if there is none.

        After None, `transfers.logic.blamed` has the edges that ruled the paths out.
        """
        logic, heeded = self._transfers.logic, set(tracked)
        allowed = self._steps_left = max(self._budget, LEAST_STEPS)
        reach, path = _FIRST_REACH, None
        while self._steps_left > 0:
            logic.contradictions.clear()
            first = self._shortest(ends, heeded, reach)
            if first is None:
                path = None
                break
            if path and self._steps_left <= 0:
                break
            path = first.onward()
            logic.contradictions.clear()
            if more := self._contradicted(path) - heeded:
                heeded |= more
            elif self._is_beginning(first):
                break
            else:
                reach *= 8
        self._budget -= allowed - self._steps_left
        return path

    def _is_beginning(self, point: Point) -> bool:
        return point.node == START or (self._ends_early and not point.state)

    def _shortest(self, ends: list[Point], tracked: Collection[Term], reach: int) -> Point | None:
        """A* towards START. After `reach` steps, or all that are left, the point it has got to."""
        last_step = max(self._steps_left - reach, 0)
        distance, edges, serial = self._distance, self._flow.edges, count()
        queue = sorted((distance.get(p.node, 0), 0, next(serial), p) for p in ends)
        seen: dict[tuple[int, int, bool], list[State]] = {}
        while queue:
            _, behind, _, point = heappop(queue)
            if point.node == START and point.variable >= 0 and self._given >> point.variable & 1:
                continue
            if self._is_beginning(point) or self._steps_left <= last_step:
                return point
            if point.later:
                known = seen.setdefault((point.node, point.variable, self._raises(point)), [])
                if any(is_weaker(state, point.state) for state in known):
                    continue
                if len(known) >= STATES_PER_NODE:
                    point = point._replace(state=common([*known, point.state]))
                known.append(point.state)
            variable, states = self._through(point, [point.state])
            for edge in self.entries[point.node] if states else ():
                if self._steps_left <= 0:  # a handler can have an entry for each line
                    return point
                source, cost = edges[edge][0], behind - self._cost(edge)
                for state in self._over(states, edge, tracked):
                    earlier = Point(source, state, variable, None, edge, point)
                    heappush(queue, (distance.get(source, 0) - cost, cost, next(serial), earlier))
        return None

    def _contradicted(self, path: list[Point]) -> set[Term]:
        """The places about which a path contradicts itself, when every test on it is heeded."""
        states = [path[-1].state]
        for point in reversed(path):
            if point.later:
                states = self._over(states, point.edge, None)
            _, states = self._through(point, states)
            if not states:
                labels, blamed = self._flow.labels, self._transfers.logic.blamed_edges()
                tests = [labels[edge][0] for edge in blamed if edge in labels]
                return set().union(*map(self._transfers.subjects, tests))
            if self._steps_left <= 0:
                break
        return set()

    def _over(
        self, states: list[State], edge: int, tracked: Collection[Term] | None
    ) -> list[State]:
        self._steps_left -= len(states) + len(states[0]) // 8
        return bounded([s for x in states for s in self._transfers.before_edge(x, edge, tracked)])

    def _raises(self, point: Point) -> bool:
        return point.later is not None and self._flow.kinds[point.edge] > JUMP

    def _through(self, point: Point, states: list[State]) -> tuple[int, list[State]]:
        """From a point to the top of its node: what must still be unbound, and the states."""
        variable, (steps, starts, of_variable) = point.variable, self._index(point.node)
        start = 0 if point.instruction is None else starts[point.instruction]
        cost = (len(steps) - start) // 8
        if any(states) and cost <= max(self._steps_left, LEAST_STEPS):
            self._steps_left -= cost
            steps = steps[start:]
        else:  # with no facts, or too long a node to take them through
            own = of_variable.get(variable, [])
            states, steps = [{}] if states else [], [steps[n] for n in own if n >= start]
        for _, role, accessed, undo in steps:
            if accessed == variable:
                if role == UNBIND:
                    variable = NO_VARIABLE
                elif role > UNBIND or (role in (READ, LOOKUP) and not self._raises(point)):
                    return variable, []  # it is assigned, or a read has shown that it was
            if undo and any(states):
                states = bounded([before for state in states for before in undo(state)])
        return variable, states

    def _index(self, node: int) -> _Index:
        if node not in self._indexes:
            steps = self._transfers.steps(node)
            index = self._indexes[node] = _Index(steps, {}, {})
            passed = 0
            for i in reversed(self._flow.items[node]):
                if passed < len(steps) and steps[passed].instruction == i:
                    index.of_variable.setdefault(steps[passed].variable, []).append(passed)
                    passed += 1
                index.starts[i] = passed
        return self._indexes[node]
