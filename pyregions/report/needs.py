"""What a region needs and gives: what one must know to extract it as a function.

An input is live on entry, may be bound there, and is read or assigned inside; a variable
that only some paths assign must be passed in to be passed back. An output is assigned
inside, and is live afterwards or visible to other code.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..core.dataflow import Problem, bits, iterate, liveness
from ..core.ssa import READ
from ..frontend.control import Control
from ..frontend.exits import exits
from ..frontend.flow import END, START
from ..frontend.values import Values
from .facts import Region
from .source import Source
from .structure import Part


def describe_regions(
    parts: list[Part], control: Control, values: Values, source: Source | None
) -> tuple[Region, ...]:
    reads, writes, bound = _effects(control, values)
    live = _live_before(values)
    stops = _stops(control, source)
    names, node_lines = values.names, control.lines
    parents = {child: number for number, part in enumerate(parts) for child in part.children}

    def named(variables: int) -> tuple[str, ...]:
        return tuple(sorted([names[v] for v in bits(variables)])) if variables else ()

    inside: dict[Part, tuple[set[int], int, int, set[str]]] = {}
    regions = []
    for number, part in reversed(list(enumerate(parts))):
        lines: set[int] = set()
        read = written = 0
        for node in part.nodes:
            lines.update(node_lines[node])
            read |= reads[node]
            written |= writes[node]
        obstacles = {word for line in lines if line in stops for word in stops[line]}
        for child in part.children:
            child_lines, child_read, child_written, child_obstacles = inside.pop(child)
            lines |= child_lines
            read |= child_read
            written |= child_written
            obstacles |= child_obstacles
        if part.kind in ("loop", "cyclic"):
            obstacles -= {"break", "continue"}
        inside[part] = lines, read, written, obstacles

        if part.entry is None or part.exit is None:
            inputs, outputs = live[control.flow.edges[0][1]] & writes[START] & read, 0
            obstacles = set()
        else:
            before = bound[control.graph.edges[part.entry][0]]
            inputs = live[control.flow_node_after(part.entry)] & before & (read | written)
            outputs = written & (live[control.flow_node_after(part.exit)] | values.outliving)
        found = tuple(sorted(lines)), named(inputs), named(outputs), tuple(sorted(obstacles))
        regions.append(Region(number, parents.get(part), part.kind, *found))
    return tuple(reversed(regions))


def _effects(control: Control, values: Values) -> tuple[list[int], list[int], Sequence[int]]:
    """For each node, bit sets of what it reads, what it changes, and what may be bound after."""
    reads, writes, binds = [], [], []
    lines = values.definition_lines
    for members in control.members:
        read = written = bound = 0
        for member in members:
            for kind, variable, site in values.accesses[member]:
                bit = 1 << variable
                if kind == READ:
                    read |= bit
                else:
                    written |= bit
                    bound = bound | bit if lines[site] else bound & ~bit
        reads.append(read)
        writes.append(written)
        binds.append(bound)
    return reads, writes, iterate(control.graph, Problem.gen_kill(binds, writes)).after


def _live_before(values: Values) -> Sequence[int]:
    if not values.outliving:
        return values.live_before
    reads = values.summary.reads[:]
    reads[END] = values.outliving
    return liveness(values.shape.graph, reads, values.summary.kills).before


def _stops(control: Control, source: Source | None) -> dict[int, set[str]]:
    stops: dict[int, set[str]] = {}
    for line, word, span in exits(control.flow):
        if span and source:
            before, text, _ = source.around(span)
            if text != word and not (word == "return" and word in before):
                continue
        stops.setdefault(line, set()).add(word)
    return stops
