"""The search for a path on which no test has to go both ways.

It runs backwards from the place in question, as in Bodík, Gupta and Soffa's "Refining data flow
information using infeasible paths": each outcome passed is a fact that the earlier code must
allow. To keep the states few, it first heeds no test at all and takes the shortest path. If that
path contradicts itself, it starts again, heeding the places that the contradiction was about.

A function has a budget of steps in proportion to its size, and a node has a limit of states.
Reaching either makes the search answer "there is a path", so none that is real is lost.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import Final, NamedTuple

from ...core.dataflow import bits
from ...frontend.flow import JUMP, START
from ...frontend.opcodes import LOOKUP, READ, UNBIND
from ...frontend.unbound import bound_on_entry
from .logic import State, bounded, common, is_weaker
from .meaning import Meaning
from .terms import Term

BUDGET: Final = 20_000
BUDGET_PER_NODE: Final = 40
LEAST_STEPS: Final = 150
"""What each search may take even when the budget is spent."""
STATES_PER_NODE: Final = 24

NO_VARIABLE: Final = -2
_EXCEPTION_COST: Final = 4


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


class Search:
    def __init__(self, meaning: Meaning, ends_without_facts: bool = False):
        """A path begins at START, or if that is asked for, wherever its facts have all lapsed."""
        self._meaning = meaning
        self._flow = flow = meaning.flow
        self._ends_early = ends_without_facts
        self._budget = BUDGET + BUDGET_PER_NODE * len(flow.items)
        self._steps_left = 0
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
        """A reader believes a path sooner if it needs no exception."""
        return 1 if self._flow.kinds[edge] <= JUMP else _EXCEPTION_COST

    def path_to(self, ends: list[Point], tracked: Iterable[Term] = ()) -> list[Point] | None:
        """A path to one of the points, in the order in which it runs, or None if there is none.

        After None, `meaning.logic.blamed` has the edges that ruled the paths out.
        """
        logic, heeded = self._meaning.logic, set(tracked)
        allowed = self._steps_left = max(self._budget, LEAST_STEPS)
        path: list[Point] | None = None
        while True:
            logic.blamed = 0
            first = self._shortest(ends, heeded)
            if first is None or (self._steps_left <= 0 and path):
                path = first and path
                break
            path, logic.blamed = first.onward(), 0
            if self._steps_left <= 0 or self._is_possible(path):
                break
            labels = self._flow.labels
            tests = [labels[edge][0] for edge in bits(logic.blamed) if edge in labels]
            more = set().union(*map(self._meaning.subjects, tests))
            if more <= heeded:
                break
            heeded |= more
        self._budget -= allowed - self._steps_left
        return path

    def _shortest(self, ends: list[Point], tracked: Collection[Term]) -> Point | None:
        """A* towards START. If the steps run out, the point where they did."""
        distance, edges, serial = self._distance, self._flow.edges, count()
        queue = sorted((distance.get(p.node, 0), 0, next(serial), p) for p in ends)
        seen: dict[tuple[int, int, bool], list[State]] = {}
        while queue:
            _, behind, _, point = heappop(queue)
            if point.node == START and point.variable >= 0 and self._given >> point.variable & 1:
                continue
            if point.node == START or self._steps_left <= 0:
                return point
            if self._ends_early and not point.state:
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
                source, cost = edges[edge][0], behind - self._cost(edge)
                for state in self._over(states, edge, tracked):
                    earlier = Point(source, state, variable, None, edge, point)
                    heappush(queue, (distance.get(source, 0) - cost, cost, next(serial), earlier))
        return None

    def _is_possible(self, path: list[Point]) -> bool:
        """Whether a path stands when every test on it is heeded."""
        states = [path[-1].state]
        for point in reversed(path):
            if point.later:
                states = self._over(states, point.edge, None)
            _, states = self._through(point, states)
            if not states:
                return False
            if self._steps_left <= 0:
                break
        return True

    def _over(
        self, states: list[State], edge: int, tracked: Collection[Term] | None
    ) -> list[State]:
        self._steps_left -= len(states) + len(states[0]) // 8
        return bounded([s for x in states for s in self._meaning.before_edge(x, edge, tracked)])

    def _raises(self, point: Point) -> bool:
        return point.later is not None and self._flow.kinds[point.edge] > JUMP

    def _through(self, point: Point, states: list[State]) -> tuple[int, list[State]]:
        """From a point to the top of its node: what must still be unbound, and the states."""
        variable, steps = point.variable, self._meaning.steps(point.node)
        if point.instruction is not None:
            items = self._flow.items[point.node]
            earlier = set(items[: items.index(point.instruction)])
            steps = [step for step in steps if step.instruction in earlier]
        self._steps_left -= len(steps) // 8
        for _, role, accessed, undo in steps:
            if accessed == variable:
                if role == UNBIND:
                    variable = NO_VARIABLE
                elif role > UNBIND or (role in (READ, LOOKUP) and not self._raises(point)):
                    return variable, []  # it is assigned, or a read has shown that it was
            if undo and any(states):
                states = bounded([before for state in states for before in undo(state)])
        return variable, states
