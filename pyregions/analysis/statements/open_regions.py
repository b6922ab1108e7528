"""Open regions: the compound statements that something jumps out of, and what each needs.

Inputs and outputs are those of a region (see `needs`), over all the ways in and out. A node of
the flow graph can run past the end of a statement, so such a node is followed line by line.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...core.lazy import remembered
from ...core.ssa import MAY_WRITE, READ
from ...frontend.flow import END
from ..facts import OpenRegion
from ..function import Function
from ..needs import NameSets, maybe_bound, needed_before
from .tree import Compound, compounds, innermost_compounds


@remembered
def open_regions(function: Function) -> tuple[OpenRegion, ...]:
    """In source order."""
    opened = [compound for compound in compounds(function) if compound.exits]
    needs = needs_of(function) if opened else {}
    return tuple([OpenRegion(c.keyword, c.lines, c.exits, *needs[c]) for c in opened])


@remembered
def needs_of(function: Function) -> dict[Compound, tuple[tuple[str, ...], tuple[str, ...]]]:
    """The inputs and outputs of each compound statement, open or closed."""
    accesses, named, needs = _Accesses(function), NameSets(function.values.names), {}
    touched, written, leaving = accesses.touched, accesses.written, accesses.leaving
    for compound in reversed(compounds(function)):
        parent, live_after = compound.parent, function.values.outliving
        for line, live in leaving.pop(compound, {}).items():
            live_after |= live
            if parent and not parent.first <= line <= parent.last:
                leaving[parent][line] |= live
        touched[parent] |= touched[compound]
        written[parent] |= written[compound]
        inputs = accesses.entering[compound] & touched[compound]
        needs[compound] = named[inputs], named[written[compound] & live_after]
    return needs


class _Accesses:
    """Bit sets of variables for each statement, leaving out the statements nested in it.

    `entering` are live and may be bound where it begins. `leaving` has, for each line outside
    that it goes on to, those that are live there; line 0 is the function's entry or end.
    """

    def __init__(self, function: Function):
        self.touched: defaultdict[Compound | None, int] = defaultdict(int)
        self.written: defaultdict[Compound | None, int] = defaultdict(int)
        self.entering: defaultdict[Compound, int] = defaultdict(int)
        self.leaving: dict[Compound, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        flow, values, control = function.flow, function.values, function.control
        self._values, self._lines = values, flow.lines
        self._owner = owner = innermost_compounds(function)
        self._successors = values.shape.graph.successors
        self._live = live = needed_before(values)
        bound_after = maybe_bound(control, values)
        reads, _, writes = values.summary
        for node in flow.order:
            lines = flow.lines[node]
            if node and not lines:
                continue
            line = lines[-1] if lines else 0
            # A copy of a `finally` that only an exception reaches is not in the control graph.
            bound = bound_after[control.node_of[node]] if control.node_of[node] >= 0 else 0
            compound = owner.get(line)
            if len(lines) > 1 and any(owner.get(other) is not compound for other in lines):
                self._follow(node, bound)
            else:
                self.touched[compound] |= reads[node] | writes[node]
                self.written[compound] |= writes[node]
            for target in self._next_with_lines(node):
                onward = 0 if target == END else flow.lines[target][0]
                if owner.get(onward) is not compound:
                    self._cross(line, onward, live[target], bound)

    def _next_with_lines(self, node: int) -> Iterator[int]:
        """The successors, seen through the nodes that only pass an exception on."""
        work = list(self._successors[node])
        for target in work:
            if self._lines[target] or target == END:
                yield target
            else:
                work += [after for after in self._successors[target] if after not in work]

    def _follow(self, node: int, bound: int) -> None:
        live = later = 0
        for target in self._successors[node]:
            live |= self._live[target]
        for line, kind, variable in reversed(self._values.steps_by_line(node)):
            if line and line != later:
                if later:
                    self._cross(line, later, live, bound)
                later = line
            if kind is not None:
                bit, compound = 1 << variable, self._owner.get(later)
                self.touched[compound] |= bit
                if kind == READ:
                    live |= bit
                else:
                    self.written[compound] |= bit
                    live &= -1 if kind == MAY_WRITE else ~bit

    def _cross(self, line: int, onward: int, live: int, bound: int) -> None:
        left, entered = self._owner.get(line), self._owner.get(onward)
        if left and not left.first <= onward <= left.last:
            self.leaving[left][onward] |= live
        while entered and not entered.first <= line <= entered.last:
            self.entering[entered] |= live & bound
            entered = entered.parent
