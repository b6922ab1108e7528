"""What a region needs and gives: what one must know to extract it as a function.

An input is live on entry, may be bound there, and is read or assigned inside; a variable
that only some paths assign must be passed in to be passed back. An output is assigned
inside, and is live afterwards or visible to other code.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Final

from ..core.dataflow import Problem, bits, iterate
from ..core.ssa import READ, live_before
from ..extraction.obstacles import Obstacles
from ..frontend.control import Control
from ..frontend.exits import exits
from ..frontend.flow import END, START, Flow
from ..frontend.values import Values
from ..sources.source import Source
from .facts import Region
from .structure import Part

if TYPE_CHECKING:
    from .function import Function


class NameSets(dict[int, tuple[str, ...]]):
    """For a bit set, the sorted names of its members."""

    def __init__(self, names: Sequence[str]):
        self.names = names
        self[0] = ()

    def __missing__(self, members: int) -> tuple[str, ...]:
        found = self[members] = tuple(sorted(map(self.names.__getitem__, bits(members))))
        return found


_OBSTACLES: Final = NameSets(
    (
        "await",
        "break",
        "continue",
        "return",
        "yield",
        "clause",
        "closure",
        "frame",
        "handler",
        "lifetime",
        "partial",
        "scope",
        "unbound",
    )
)
_BIT: Final = {word: 1 << position for position, word in enumerate(_OBSTACLES.names)}
_LOOP_JUMPS: Final = _BIT["break"] | _BIT["continue"]


def describe_regions(function: Function) -> tuple[Region, ...]:
    parts, control, values = function.parts, function.control, function.values
    reads, _, writes = values.summary
    live, bound = needed_before(values), maybe_bound(control, values)
    stops, copies = _stops(control, function.source), _finally_nodes(control.flow)
    members, node_lines, outliving = control.members, control.lines, values.outliving
    named, judge = NameSets(values.names), Obstacles(function, live)
    parents = {child: number for number, part in enumerate(parts) for child in part.children}

    inside: dict[Part, tuple[set[int], int, int, int]] = {}
    regions = []
    for number in range(len(parts) - 1, -1, -1):
        part = parts[number]
        lines: set[int] = set()
        read = written = obstacles = 0
        for node in part.nodes:
            for line in node_lines[node]:
                lines.add(line)
                if line in stops:
                    obstacles |= stops[line]
            for member in members[node]:
                read |= reads[member]
                written |= writes[member]
        for child in part.children:
            child_lines, child_read, child_written, child_obstacles = inside.pop(child)
            lines |= child_lines
            read |= child_read
            written |= child_written
            obstacles |= child_obstacles
        ordered = tuple(sorted(lines))
        if obstacles & _LOOP_JUMPS:
            jumps = (line for line in ordered if stops.get(line, 0) & _LOOP_JUMPS)
            if part.kind in ("loop", "cyclic") or all(
                judge.has_loop_from(part.first, line) for line in jumps
            ):
                obstacles &= ~_LOOP_JUMPS
        inside[part] = lines, read, written, obstacles

        if part.entry is None or part.exit is None:
            inputs, outputs, obstacles = live[control.flow.edges[0][1]] & writes[START] & read, 0, 0
        else:
            entering = live[control.flow_node_after(part.entry)]
            leaving = written and live[control.flow_node_after(part.exit)] | outliving
            if part.first in copies:
                # The region stands for its lines in every copy of the `finally` body.
                nodes = {node for line in lines for node in copies.get(line, ())}
                for node in nodes:
                    entering |= live[node] if part.first in control.flow.lines[node] else 0
                    for target in values.shape.graph.successors[node]:
                        leaving |= 0 if target in nodes else live[target]
            inputs = entering & bound[control.graph.edges[part.entry][0]] & (read | written)
            outputs = written & leaving
            for word in judge.words(ordered, read, written):
                obstacles |= _BIT[word]
        regions.append(
            Region(
                number,
                parents.get(part),
                part.kind,
                ordered,
                named[inputs],
                named[outputs],
                _OBSTACLES[obstacles],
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


def _stops(control: Control, source: Source | None) -> dict[int, int]:
    """For each line that has any obstacles, a bit set of them."""
    stops: dict[int, int] = {}
    for line, word, span in exits(control.flow):
        if span and source:
            before, text, _ = source.around(span)
            if text != word and not (word == "return" and word in before):
                continue
        stops[line] = stops.get(line, 0) | _BIT[word]
    return stops
