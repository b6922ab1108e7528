"""Pulling and pushing (§5.2, §5.3): one sweep of the M-reduced graph in ω-order, O(|E|)."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection

from ..dominance import dominators
from ..graph import FlowGraph
from ..omega import m_reduction, omega_order
from ..placer import PhiPlacer
from ..traversal import adjacency


class _LockStep(PhiPlacer):
    def __init__(self, graph: FlowGraph):
        super().__init__(graph)
        reduced, self._image = m_reduction(graph)
        self._members = adjacency(reduced.node_count, ((c, v) for v, c in enumerate(self._image)))
        self._tree = dominators(reduced)
        self._order = omega_order(reduced, self._tree)
        self._up_edges = [(u, v) for u, v in reduced.edges if self._tree.parent[v] != u]

    def joins(self, nodes: Collection[int]) -> list[int]:
        found = self._sweep({self._image[node] for node in nodes})
        return [node for component in found for node in self._members[component]]

    @abstractmethod
    def _sweep(self, assigned: set[int]) -> set[int]:
        """The join set in the reduced graph."""


class Pulling(_LockStep):
    """A node is a join if an up-edge comes to it from below an assignment or an earlier join."""

    def __init__(self, graph: FlowGraph):
        super().__init__(graph)
        self._sources = adjacency(len(self._order), ((v, u) for u, v in self._up_edges))

    def _sweep(self, assigned: set[int]) -> set[int]:
        on = [False] * len(self._order)

        def turn_on(root: int) -> None:
            work = [root]
            for node in work:
                if not on[node]:
                    on[node] = True
                    work += self._tree.children[node]

        joins = set()
        for v in self._order:
            if v in assigned:
                turn_on(v)
            if any(on[u] for u in self._sources[v]):
                joins.add(v)
                turn_on(v)
        return joins


class Pushing(_LockStep):
    """Up-edges travel up the tree, in linked lists, until an assignment or a join uses them.

    The paper's line 10 keeps the targets strictly after w in the order. w itself must be
    kept too, or a loop header is missing from its own frontier.
    """

    def __init__(self, graph: FlowGraph):
        super().__init__(graph)
        self._rank = {node: i for i, node in enumerate(self._order)}

    def _sweep(self, assigned: set[int]) -> set[int]:
        head, tail = [-1] * len(self._order), [-1] * len(self._order)
        link = [-1] * len(self._up_edges)

        def extend(node: int, first: int, last: int) -> None:
            if head[node] < 0:
                head[node] = first
            else:
                link[tail[node]] = first
            tail[node] = last

        for edge, (u, _) in enumerate(self._up_edges):
            extend(u, edge, edge)
        joins: set[int] = set()
        for w in self._order:
            edge, above = head[w], self._tree.parent[w]
            if w in assigned or w in joins:
                while edge >= 0:
                    v = self._up_edges[edge][1]
                    if self._rank[v] >= self._rank[w]:
                        joins.add(v)
                    edge = link[edge]
            elif edge >= 0 and above is not None:
                extend(above, edge, tail[w])
        return joins
