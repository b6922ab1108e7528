"""What a region needs and gives: what one must know to extract it as a function.

An input is live on entry, may be bound there, and is read or assigned inside; a variable
that only some paths assign must be passed in to be passed back. An output is assigned
inside, and is live afterwards or visible to other code.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Final

from ..core.dataflow import Problem, bits, iterate
from ..core.ssa import READ, live_before
from ..frontend.control import Control
from ..frontend.exits import exits
from ..frontend.flow import END, START, Flow
from ..frontend.values import Values
from .facts import Region
from .source import Source
from .structure import Part

_LOOP: Final = re.compile(r"\s*(?:async\s+)?(?:for|while)\b")
_CLAUSE: Final = re.compile(r"\s*(?:except\b|case\b(?!\s*[=.,:]))")
_OPERATOR_FIRST: Final = re.compile(r"\s*(?:and|or)\b")
_OPERATOR_LAST: Final = re.compile(r"[^#]*\b(?:and|or)\s*(?:\\|#.*)?$")


def describe_regions(
    parts: list[Part], control: Control, values: Values, source: Source | None
) -> tuple[Region, ...]:
    reads, _, writes = values.summary
    live, bound = _live_before(values), _maybe_bound(control, values)
    stops, copies = _stops(control, source), _finally_nodes(control.flow)
    names, node_lines = values.names, control.lines
    parents = {child: number for number, part in enumerate(parts) for child in part.children}

    known: dict[int, tuple[str, ...]] = {0: ()}

    def named(variables: int) -> tuple[str, ...]:
        if variables not in known:
            known[variables] = tuple(sorted([names[v] for v in bits(variables)]))
        return known[variables]

    inside: dict[Part, tuple[set[int], int, int, set[str]]] = {}
    regions = []
    for number, part in reversed(list(enumerate(parts))):
        lines: set[int] = set()
        read = written = 0
        for node in part.nodes:
            lines.update(node_lines[node])
            for member in control.members[node]:
                read |= reads[member]
                written |= writes[member]
        obstacles: set[str] = set()
        for line in stops.keys() & lines:
            obstacles |= stops[line]
        for child in part.children:
            child_lines, child_read, child_written, child_obstacles = inside.pop(child)
            lines |= child_lines
            read |= child_read
            written |= child_written
            obstacles |= child_obstacles
        opening = source.line(part.first) if source else ""
        if obstacles and (part.kind in ("loop", "cyclic") or _LOOP.match(opening)):
            obstacles -= {"break", "continue"}
        inside[part] = lines, read, written, obstacles

        if part.entry is None or part.exit is None:
            inputs, outputs = live[control.flow.edges[0][1]] & writes[START] & read, 0
            obstacles = set()
        else:
            entering = live[control.flow_node_after(part.entry)]
            leaving = live[control.flow_node_after(part.exit)] | values.outliving
            if part.first in copies:
                # The region stands for its lines in every copy of the `finally` body.
                nodes = {node for line in lines for node in copies.get(line, ())}
                for node in nodes:
                    entering |= live[node] if part.first in control.flow.lines[node] else 0
                    for target in values.shape.graph.successors[node]:
                        leaving |= 0 if target in nodes else live[target]
            inputs = entering & bound[control.graph.edges[part.entry][0]] & (read | written)
            outputs = written & leaving
            if _CLAUSE.match(opening):
                obstacles = obstacles | {"clause"}
            elif source and part.kind != "block" and _continues_a_test(source, part.first):
                obstacles = obstacles | {"partial"}
        found = tuple(sorted(lines)), named(inputs), named(outputs), tuple(sorted(obstacles))
        regions.append(Region(number, parents.get(part), part.kind, *found))
    return tuple(reversed(regions))


def _maybe_bound(control: Control, values: Values) -> Sequence[int]:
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


def _live_before(values: Values) -> list[int]:
    if not values.outliving:
        return values.live_before
    reads = values.summary.reads[:]
    reads[END] = values.outliving
    return live_before(values.shape.graph, reads, values.summary.kills)


def _finally_nodes(flow: Flow) -> dict[int, list[int]]:
    """For each line of a `finally` body, its flow nodes in all copies."""
    found: dict[int, list[int]] = {line: [] for line in flow.handlers.finally_lines}
    for node, lines in enumerate(flow.lines if found else ()):
        for line in found.keys() & lines:
            found[line].append(node)
    return found


def _continues_a_test(source: Source, line: int) -> bool:
    """`if a and b` over two lines compiles exactly like one `if` inside another."""
    return bool(
        _OPERATOR_FIRST.match(source.line(line)) or _OPERATOR_LAST.match(source.line(line - 1))
    )


def _stops(control: Control, source: Source | None) -> dict[int, set[str]]:
    stops: dict[int, set[str]] = {}
    for line, word, span in exits(control.flow):
        if span and source:
            before, text, _ = source.around(span)
            if text != word and not (word == "return" and word in before):
                continue
        stops.setdefault(line, set()).add(word)
    return stops
