"""Flow graphs on dense integers.

A flow graph is a directed multigraph with two distinct nodes: START, which has no
predecessor and reaches every node, and END, which has no successor and is reached from
every node. The papers add the edges START→END, END→START or END→END where a proof needs
them; here each algorithm adds what it needs, and no result mentions them.
"""

from __future__ import annotations

from collections.abc import Iterable
from operator import index

from .lazy import lazy
from .traversal import Adjacency, Edge, adjacency, incoming, outgoing_ids, postorder, reachable


class FlowGraph:
    """An immutable flow graph. An edge's id is its index in `edges`.

    Raises ValueError, naming the node, if the graph is not a flow graph.
    """

    def __init__(self, node_count: int, edges: Iterable[Edge], start: int = 0, end: int = 1):
        self.node_count = index(node_count)
        self.edges: tuple[Edge, ...] = tuple((index(u), index(v)) for u, v in edges)
        self.start = index(start)
        self.end = index(end)
        self._check()

    def _name(self, node: int) -> str:
        return f"node {node}"

    def _check(self) -> None:
        self.check_nodes((self.start, self.end))
        self.check_nodes(node for edge in self.edges for node in edge)
        start, end = self._name(self.start), self._name(self.end)
        if self.start == self.end:
            raise ValueError(f"{start} cannot be both START and END")
        if self.predecessors[self.start]:
            source = self._name(self.predecessors[self.start][0])
            raise ValueError(f"START ({start}) has an edge from {source}")
        if self.successors[self.end]:
            target = self._name(self.successors[self.end][0])
            raise ValueError(f"END ({end}) has an edge to {target}")
        for lists, root, fault in (
            (self.successors, self.start, "cannot be reached from START"),
            (self.predecessors, self.end, "cannot reach END"),
        ):
            seen = reachable(lists, [root])
            lost = [node for node, found in enumerate(seen) if not found]
            if lost:
                # When START and END are cut off from each other, another node says more.
                inner = [node for node in lost if node not in (self.start, self.end)]
                raise ValueError(f"{self._name((inner or lost)[0])} {fault}")

    def check_nodes(self, nodes: Iterable[int]) -> list[int]:
        """The nodes as a list, or ValueError for one that is not in the graph."""
        nodes = list(map(index, nodes))
        for node in nodes:
            if not 0 <= node < self.node_count:
                raise ValueError(f"node {node} is not in a graph of {self.node_count} nodes")
        return nodes

    @lazy
    def successors(self) -> Adjacency:
        """For each node, the targets of its edges, in edge order."""
        return adjacency(self.node_count, self.edges)

    @lazy
    def predecessors(self) -> Adjacency:
        """For each node, the sources of the edges into it, in edge order."""
        return incoming(self.node_count, self.edges)

    @lazy
    def out_edges(self) -> Adjacency:
        """For each node, the ids of the edges out of it."""
        return outgoing_ids(self.node_count, self.edges)

    @lazy
    def forward_order(self) -> list[int]:
        """The nodes in reverse postorder."""
        return postorder(self.successors, self.start)[::-1]

    @lazy
    def backward_order(self) -> list[int]:
        """The nodes in reverse postorder of the reversed graph."""
        return postorder(self.predecessors, self.end)[::-1]

    def reversed(self) -> FlowGraph:
        """Every edge turned round, with the same ids; START and END change places."""
        edges = [(v, u) for u, v in self.edges]
        return trusted_graph(self.node_count, edges, self.end, self.start)

    def __repr__(self) -> str:
        return f"<FlowGraph: {self.node_count} nodes, {len(self.edges)} edges>"


def trusted_graph(node_count: int, edges: Iterable[Edge], start: int, end: int) -> FlowGraph:
    """A flow graph that is legal by construction, so that checking it would be wasted."""
    graph = FlowGraph.__new__(FlowGraph)
    graph.node_count, graph.edges, graph.start, graph.end = node_count, tuple(edges), start, end
    return graph
