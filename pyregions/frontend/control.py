"""The control graph: the part of the flow graph that is control flow, shaped into regions.

Exceptions that only pass through are left out. Each merge is a node of its own, merges that
nested statements share are factored, and an endless loop gets a virtual way out.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress

from ..core.traversal import Edge, adjacency, incoming, reachable, sink_components
from .flow import END, NORMAL, PASSED_ON, PASSING, RAISED, START, THROWN, VIRTUAL, Flow, Label
from .shapes import shape_of


class Control:
    """Node 0 is START and node 1 is END. Nodes past `len(members)` come from factoring."""

    def __init__(self, flow: Flow):
        self.flow = flow
        chosen, virtual = _choose_edges(flow)
        count = len(flow.items)
        ways_in, ways_out = [0] * count, [0] * count
        for edge in chosen:
            source, target = flow.edges[edge]
            ways_out[source] += 1
            ways_in[target] += 1
        for target in virtual.values():
            ways_in[target] += 1

        self.members: list[list[int]] = [[START], [END]]
        """For each node, the flow nodes that it is made of. A merge has none."""
        self.node_of = node_of = [START, END] + [-1] * (count - 2)
        """For each flow node, its node here, or -1."""
        members, lines = self.members, flow.lines
        door = node_of[:]  # where the edges into a flow node arrive
        edges: list[Edge] = []
        previous = START
        order = [*flow.order[1:], END]
        forks = [n > 1 for n in ways_out]  # at the end of the run that a node begins
        for node, later in reversed(list(zip(order, order[1:], strict=False))):
            if later in flow.continuing and ways_out[node] == 1:
                forks[node] = forks[later]
        for node in order:
            if not ways_in[node]:
                continue
            if node in flow.continuing and ways_out[previous] == 1:
                node_of[node] = node_of[previous]
                members[-1].append(node)
            else:
                is_merge = ways_in[node] > 1 and (lines[node] or forks[node] or not ways_out[node])
                door[node] = len(members) if is_merge or node != END else END
                if node in virtual or (is_merge and (forks[node] or node not in flow.loop_heads)):
                    members.append([])
                    edges.append((door[node], END if node == END else len(members)))
                if node != END:
                    node_of[node] = len(members)
                    members.append([node])
            previous = node

        self.kinds = [NORMAL] * len(edges)
        self.labels: dict[int, Label] = {}
        """The edges that are one of several ways out of their node."""
        for edge in chosen:
            source, target = flow.edges[edge]
            if door[target] >= 0:
                if ways_out[source] > 1:
                    self.labels[len(edges)] = flow.labels[edge]
                edges.append((node_of[source], door[target]))
                self.kinds.append(flow.kinds[edge])
        for head, target in virtual.items():
            edges.append((door[head], door[target]))
            self.kinds.append(VIRTUAL)
        unfactored = frozenset(compress(range(len(edges)), self.kinds))  # all but NORMAL
        self.shape = shape_of(len(members), edges, None if flow.listing.raw else unfactored)
        self.graph = self.shape.graph
        self.kinds += [NORMAL] * (len(self.graph.edges) - len(edges))
        members += [[] for _ in range(len(members), self.graph.node_count)]
        self.lines = [
            lines[nodes[0]] if len(nodes) == 1 else [*{n: 0 for each in nodes for n in lines[each]}]
            for nodes in members
        ]
        """For each node, the lines with code in it, in the order in which they first run."""

    def flow_node_after(self, edge: int) -> int:
        """The flow node that runs first once an edge is taken."""
        node = self.graph.edges[edge][1]
        while not self.members[node]:
            node = self.graph.successors[node][0]
        return self.members[node][0]


def endless_loops(flow: Flow, edges: Sequence[Edge]) -> list[list[int]]:
    """The cycles that START reaches and that have no way out, each with its header first."""
    count = len(flow.items)
    leads_out = reachable(incoming(count, edges), [END])
    stuck = [(u, v) for u, v in edges if not leads_out[v]]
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

    def reached(ways: Iterable[Edge], roots: Iterable[int]) -> list[bool]:
        return reachable(adjacency(count, ways), roots)

    # An exception from a `raise` is control flow all the way out, through every clean-up.
    explicit = [False] * count
    if RAISED in kinds or virtual:
        raised = [v for (_, v), kind in zip(edges, kinds, strict=True) if kind == RAISED]
        implicit = {e for e in flow.labels if kinds[e] in (THROWN, PASSING)}
        onward = (edge for e, edge in enumerate(edges) if e not in implicit)
        explicit = reached(onward, [*raised, *virtual.values()])
    # Otherwise, that a handler does not catch it is no branch.
    ends = {u for (u, _), kind in zip(edges, kinds, strict=True) if kind == PASSED_ON}
    uncaught = {
        e
        for e, (test, yes) in flow.labels.items()
        if not yes and test.kind in ("except", "with", "group") and kinds[e] == NORMAL
        if edges[e][1] in ends and not flow.lines[edges[e][1]] and not explicit[edges[e][0]]
    }
    allowed = [e for e, kind in enumerate(kinds) if kind != PASSING and e not in uncaught]
    live = reached([*map(edges.__getitem__, allowed), *virtual.items()], [START])
    return [e for e in allowed if live[edges[e][0]]]
