"""What a region needs and gives: what one must know to extract it as a function.

An input is live on entry, may be bound there, and is read or assigned inside; a variable
that only some paths assign must be passed in to be passed back. An output is assigned
inside, and is live afterwards or visible to other code.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..core.dataflow import Problem, bits, iterate
from ..core.ssa import READ, live_before
from ..frontend.control import Control
from ..frontend.flow import END, START, Flow
from ..frontend.values import Values
from .structure import Part


class FlowRegion:
    """What the flow graph knows of a single-entry single-exit region.

    `parent` is an id, and None for the function. `first` and `last` are its least and greatest
    line. `read` and `written` are bit sets of the variables of `Values`.
    """

    __slots__ = (
        "_lines",
        "_listed",
        "_start",
        "_stop",
        "first",
        "id",
        "inputs",
        "kind",
        "last",
        "outputs",
        "parent",
        "read",
        "written",
    )

    def __init__(self, number: int, parent: int | None, part: Part, listed: list[int]):
        """`listed` gets the regions' own lines in preorder, so each region is a slice of it."""
        self.id = number
        self.parent = parent
        self.kind = part.kind
        self.first = part.first
        self.last = part.last
        self.inputs: tuple[str, ...] = ()
        self.outputs: tuple[str, ...] = ()
        self.read = self.written = 0
        self._listed = listed
        self._start = self._stop = len(listed)
        self._lines: tuple[int, ...] | None = None

    @property
    def lines(self) -> tuple[int, ...]:
        """Ascending. Lazy, since 2,000 handlers are 2,000 regions, each inside the one before."""
        if self._lines is None:
            self._lines = tuple(sorted(set(self._listed[self._start : self._stop])))
        return self._lines


class NameSets(dict[int, tuple[str, ...]]):
    """For a bit set, the sorted names of its members."""

    def __init__(self, names: Sequence[str]):
        self.names = names
        self[0] = ()

    def __missing__(self, members: int) -> tuple[str, ...]:
        found = self[members] = tuple(sorted(map(self.names.__getitem__, bits(members))))
        return found


def flow_regions(parts: Sequence[Part], control: Control, values: Values) -> tuple[FlowRegion, ...]:
    """One for each part, in the same order."""
    regions = _with_contents(parts, control, values)
    live, bound = needed_before(values), maybe_bound(control, values)
    copies, named = _finally_nodes(control.flow), NameSets(values.names)
    for part, region in zip(parts, regions, strict=True):
        read, written = region.read, region.written
        if part.entry is None or part.exit is None:
            parameters = values.summary.assigns[START]
            region.inputs = named[live[control.flow.edges[0][1]] & parameters & read]
            continue
        entering = live[control.flow_node_after(part.entry)]
        leaving = written and live[control.flow_node_after(part.exit)] | values.outliving
        if part.first in copies:
            # The region stands for its lines in every copy of the `finally` body.
            nodes = {node for line in region.lines for node in copies.get(line, ())}
            for node in nodes:
                if part.first in control.flow.lines[node]:
                    entering |= live[node]
                for target in values.shape.graph.successors[node]:
                    if target not in nodes:
                        leaving |= live[target]
        entering &= bound[control.graph.edges[part.entry][0]]
        region.inputs = named[entering & (read | written)]
        region.outputs = named[written & leaving]
    return tuple(regions)


def _with_contents(parts: Sequence[Part], control: Control, values: Values) -> list[FlowRegion]:
    """The regions, with their lines and with the variables that they read and write."""
    reads, _, writes = values.summary
    members, node_lines = control.members, control.lines
    parents: dict[Part, int] = {}
    regions: list[FlowRegion] = []
    listed: list[int] = []
    for number, part in enumerate(parts):
        region = FlowRegion(number, parents.get(part), part, listed)
        read = written = 0
        for node in part.nodes:
            listed += node_lines[node]
            for member in members[node]:
                read |= reads[member]
                written |= writes[member]
        region.read, region.written, region._stop = read, written, len(listed)
        regions.append(region)
        for child in part.children:
            parents[child] = number
    for region in reversed(regions):
        if region.parent is not None:
            around = regions[region.parent]
            around.read |= region.read
            around.written |= region.written
            if region._stop > around._stop:
                around._stop = region._stop
    return regions


def maybe_bound(control: Control, values: Values) -> Sequence[int]:
    """For each node, a bit set that holds the live variables that may be bound after it."""
    if not values.unbound and not values.outliving:
        return [-1] * len(control.members)  # whatever is live is bound
    binds, changes = [], []
    lines = values.definition_lines
    for members in control.members:
        changed = bound = 0
        for member in members:
            for kind, variable, site in values.accesses[member]:
                if kind != READ:
                    changed |= 1 << variable
                    bound = bound | 1 << variable if lines[site] else bound & ~(1 << variable)
        binds.append(bound)
        changes.append(changed)
    return iterate(control.graph, Problem.gen_kill(binds, changes)).after


def needed_before(values: Values) -> list[int]:
    if not values.outliving:
        return values.live_before
    reads = values.summary.reads[:]
    reads[END] = values.outliving
    return live_before(values.shape.graph, reads, values.summary.kills)


def _finally_nodes(flow: Flow) -> dict[int, list[int]]:
    """For each line of a `finally` body, its flow nodes in all copies."""
    if not flow.handlers.finals:
        return {}
    found: dict[int, list[int]] = {line: [] for line in flow.handlers.finally_lines}
    for node, lines in enumerate(flow.lines):
        for line in found.keys() & lines:
            found[line].append(node)
    return found
