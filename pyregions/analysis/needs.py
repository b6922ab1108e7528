"""What a region needs and gives: what one must know to extract it as a function.

An input is live on entry, may be bound there, and is read or assigned inside; a variable
that only some paths assign must be passed in to be passed back. An output is assigned
inside, and is live afterwards or visible to other code.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.dataflow import Problem, bits, iterate
from ..core.ssa import READ, live_before
from ..frontend.control import Control
from ..frontend.flow import END, START, Flow
from ..frontend.values import Values
from .structure import Part


class FlowRegion(NamedTuple):
    """What the flow graph knows of a single-entry single-exit region.

    `parent` is an id, and None for the function. `read` and `written` are bit sets of the
    variables of `Values`.
    """

    id: int
    parent: int | None
    kind: str
    lines: tuple[int, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    read: int
    written: int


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
    reads, _, writes = values.summary
    live, bound = needed_before(values), maybe_bound(control, values)
    copies = _finally_nodes(control.flow)
    members, node_lines, outliving = control.members, control.lines, values.outliving
    named = NameSets(values.names)
    parents = {child: number for number, part in enumerate(parts) for child in part.children}

    inside: dict[Part, tuple[set[int], int, int]] = {}
    regions = []
    for number in range(len(parts) - 1, -1, -1):
        part = parts[number]
        lines: set[int] = set()
        read = written = 0
        for node in part.nodes:
            lines.update(node_lines[node])
            for member in members[node]:
                read |= reads[member]
                written |= writes[member]
        for child in part.children:
            child_lines, child_read, child_written = inside.pop(child)
            lines |= child_lines
            read |= child_read
            written |= child_written
        inside[part] = lines, read, written

        if part.entry is None or part.exit is None:
            inputs, outputs = live[control.flow.edges[0][1]] & writes[START] & read, 0
        else:
            entering = live[control.flow_node_after(part.entry)]
            leaving = written and live[control.flow_node_after(part.exit)] | outliving
            if part.first in copies:
                # The region stands for its lines in every copy of the `finally` body.
                nodes = {node for line in lines for node in copies.get(line, ())}
                for node in nodes:
                    if part.first in control.flow.lines[node]:
                        entering |= live[node]
                    for target in values.shape.graph.successors[node]:
                        if target not in nodes:
                            leaving |= live[target]
            inputs = entering & bound[control.graph.edges[part.entry][0]] & (read | written)
            outputs = written & leaving
        regions.append(
            FlowRegion(
                number,
                parents.get(part),
                part.kind,
                tuple(sorted(lines)),
                named[inputs],
                named[outputs],
                read,
                written,
            )
        )
    return tuple(reversed(regions))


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
