"""The control graph: the part of the flow graph that is control flow, shaped into regions.

Exceptions that only pass through are left out. Each merge is a node of its own, merges that
nested statements share are factored, and an endless loop gets a virtual way out.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import Final

from ..core.traversal import Edge, adjacency, reachable_along, sink_components
from .flow import END, NORMAL, PASSED_ON, PASSING, RAISED, START, THROWN, VIRTUAL, Flow, Label
from .shapes import shape_of

_NOTHING: Final[list[int]] = []


class Control:
    """Node 0 is START and node 1 is END. Nodes past `len(members)` come from factoring."""

    def __init__(self, flow: Flow):
        self.flow = flow
        self.members: list[list[int]] = [[START], [END]]
        """For each node, the flow nodes that it is made of. A merge has none."""
        self.lines: list[list[int]] = [[], []]
        """For each node, the lines with code in it, in the order in which they first run."""
        self.node_of = [START, END] + [-1] * (len(flow.items) - 2)
        """For each flow node, its node here, or -1."""
        self.labels: dict[int, Label] = {}
        """The edges that are one of several ways out of their node."""
        self._after_merge: dict[int, int] = {}
        """The flow node after a merge. Nested statements can make a long chain of merges."""

        chosen, virtual = _choose_edges(flow)
        flow_edges, flow_kinds, node_of = flow.edges, flow.kinds, self.node_of
        ways_in, ways_out = [0] * len(node_of), [0] * len(node_of)
        for edge in chosen:
            source, target = flow_edges[edge]
            ways_out[source] += 1
            ways_in[target] += 1
        for target in virtual.values():
            ways_in[target] += 1
        door, edges = self._add_nodes(ways_in, ways_out, virtual)

        self.kinds = kinds = [NORMAL] * len(edges)
        crowded = []  # factoring has work only where two normal edges meet, and a third
        for edge in chosen:
            source, target = flow_edges[edge]
            if door[target] >= 0:
                if ways_out[source] > 1:
                    self.labels[len(edges)] = flow.labels[edge]
                edges.append((node_of[source], door[target]))
                kinds.append(flow_kinds[edge])
                if ways_in[target] > 2 and flow_kinds[edge] == NORMAL:
                    crowded.append(target)
        for head, target in virtual.items():
            edges.append((door[head], door[target]))
            kinds.append(VIRTUAL)
        unfactored = None
        if len(set(crowded)) < len(crowded) and not flow.listing.raw:
            unfactored = frozenset(compress(range(len(edges)), kinds))  # all but NORMAL
        self.shape = shape_of(len(self.members), edges, unfactored)
        self.graph = self.shape.graph
        if added := self.graph.node_count - len(self.members):
            kinds += [NORMAL] * added
            self.members += [_NOTHING] * added
            self.lines += [_NOTHING] * added

    def _add_nodes(
        self, ways_in: list[int], ways_out: list[int], virtual: dict[int, int]
    ) -> tuple[list[int], list[Edge]]:
        """Gives where the edges into each flow node arrive, and the edges out of the merges."""
        flow, members, lines, node_of = self.flow, self.members, self.lines, self.node_of
        flow_lines, continuing = flow.lines, flow.continuing
        door = node_of[:]
        edges: list[Edge] = []
        longer = set()
        previous = START
        for position, node in enumerate(flow.order):
            entries = ways_in[node]
            if not entries:
                continue
            if node in continuing and ways_out[previous] == 1:
                node_of[node] = node_of[previous]
                members[-1].append(node)
                longer.add(node_of[node])
            else:
                door[node] = number = len(members)
                if entries > 1 and (
                    (flow_lines[node] and node not in flow.loop_heads)
                    or node in virtual
                    or _ways_out_of_run(flow, position, ways_out) != 1
                ):
                    members.append(_NOTHING)
                    lines.append(_NOTHING)
                    edges.append((number, number + 1))
                    number += 1
                node_of[node] = number
                members.append([node])
                lines.append(flow_lines[node])
            previous = node
        if ways_in[END] > 1:
            door[END] = len(members)
            members.append(_NOTHING)
            lines.append(_NOTHING)
            edges.append((door[END], END))
        for number in longer:
            lines[number] = [*{line: 0 for node in members[number] for line in flow_lines[node]}]
        return door, edges

    def flow_node_after(self, edge: int) -> int:
        """The flow node that runs first once an edge is taken."""
        edges, known = self.graph.edges, self._after_merge
        node, merges = edges[edge][1], []
        while not self.members[node] and node not in known:
            merges.append(node)
            node = edges[self.graph.out_edges[node][0]][1]
        first = known[node] if node in known else self.members[node][0]
        for merge in merges:
            known[merge] = first
        return first


def _ways_out_of_run(flow: Flow, position: int, ways_out: list[int]) -> int:
    """The ways out of the flow nodes that become one, from this position in the order on."""
    order = flow.order
    for at in range(position + 1, len(order)):
        if ways_out[order[at - 1]] != 1 or order[at] not in flow.continuing:
            return ways_out[order[at - 1]]
    return ways_out[order[-1]]


def endless_loops(flow: Flow, edges: Sequence[Edge]) -> list[list[int]]:
    """The cycles that START reaches and that have no way out, each with its header first."""
    count = len(flow.items)
    leads_out = reachable_along(count, [(v, u) for u, v in reversed(edges)], [END])
    stuck = [] if all(leads_out) else [(u, v) for u, v in edges if not leads_out[v]]
    if not stuck:
        return []
    rank = {node: position for position, node in enumerate(flow.order)}
    entered = {v for _, v in stuck}
    sinks = sink_components(adjacency(count, stuck))
    return [sorted(sink, key=rank.__getitem__) for sink in sinks if sink[0] in entered]


def _choose_edges(flow: Flow) -> tuple[list[int], dict[int, int]]:
    """The flow edges that are control flow, and the virtual edge out of each endless loop."""
    virtual: dict[int, int] = {}
    while True:
        chosen = _control_edges(flow, virtual)
        if not flow.may_loop_forever:
            return chosen, virtual
        loops = endless_loops(flow, [*map(flow.edges.__getitem__, chosen), *virtual.items()])
        if not loops:
            return chosen, virtual
        # Only an exception ends such a loop, so the way out leads through any `finally`.
        handlers = {u: v for (u, v), k in zip(flow.edges, flow.kinds, strict=True) if k == PASSING}
        for loop in loops:
            ways = (handlers[node] for node in loop if node in handlers)
            first_try = flow.handlers.finals and loop[0] not in virtual
            virtual[loop[0]] = next(ways, END) if first_try else END


def _control_edges(flow: Flow, virtual: dict[int, int]) -> list[int]:
    kinds, edges, count = flow.kinds, flow.edges, len(flow.items)
    if PASSING not in kinds and PASSED_ON not in kinds:
        return list(range(len(edges)))
    # That no handler catches an exception is no branch.
    ends = {edges[e][0] for e, kind in enumerate(kinds) if kind == PASSED_ON}
    uncaught = {
        e
        for e, (test, yes) in flow.labels.items()
        if not yes and kinds[e] == NORMAL and test.kind in ("except", "with", "group")
        if edges[e][1] in ends and not flow.lines[edges[e][1]]
    }
    # But one from a `raise` is control flow all the way out, through every clean-up.
    if uncaught and (RAISED in kinds or virtual):
        raised = [edges[e][1] for e, kind in enumerate(kinds) if kind == RAISED]
        implicit = {e for e in flow.labels if kinds[e] in (THROWN, PASSING)}
        onward = [edge for e, edge in enumerate(edges) if e not in implicit]
        explicit = reachable_along(count, onward, [*raised, *virtual.values()])
        uncaught = {e for e in uncaught if not explicit[edges[e][0]]}
    allowed = [e for e, kind in enumerate(kinds) if kind != PASSING and e not in uncaught]
    live = reachable_along(count, [*map(edges.__getitem__, allowed), *virtual.items()], [START])
    return [e for e in allowed if live[edges[e][0]]]
