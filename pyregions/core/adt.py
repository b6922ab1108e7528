"""The augmented dominator tree: one node's edge frontier, in time proportional to its size.

The edge u→v is a route from u up to idom(v), and the routes through a node are its edge
frontier ("Algorithms for Computing the Static Single Assignment Form", §6.1). By Theorem 10
the tree takes O(|E| + |V|/β) time and space, and a query O((β + 1)·|answer|).

`lazy_pushing` builds the same structure, but shortens routes, which loses single edges.
"""

from __future__ import annotations

from .chariots import Chariots, check_trade_off
from .dominance import dominators
from .forest import Forest
from .graph import FlowGraph


class AugmentedDominatorTree:
    """Answers for one node what `edge_frontiers` and `dominance_frontiers` list for all."""

    def __init__(self, graph: FlowGraph, tree: Forest, beta: float):
        self._graph = graph
        self.forest = tree
        bottoms = [u for u, _ in graph.edges]
        tops = [tree.parent[v] for _, v in graph.edges]
        self._chariots = Chariots(tree, bottoms, tops, beta)

    def edge_frontier(self, node: int) -> frozenset[int]:
        """The edges whose source the node dominates, and whose target it does not strictly."""
        (node,) = self._graph.check_nodes([node])
        return frozenset(self._chariots.routes_through(node))

    def frontier(self, node: int) -> frozenset[int]:
        """The node's dominance frontier, in the time of its edge frontier."""
        return frozenset(self._graph.edges[edge][1] for edge in self.edge_frontier(node))

    def subzone(self, node: int) -> frozenset[int]:
        """The nodes that a query visits."""
        (node,) = self._graph.check_nodes([node])
        return frozenset(self._chariots.subzone(node))

    @property
    def storage(self) -> int:
        """How many routes are stored to answer the queries."""
        return self._chariots.stored


def augmented_dominator_tree(graph: FlowGraph, beta: float = 1.0) -> AugmentedDominatorTree:
    """Build the ADT. A larger β stores less and makes queries slower."""
    beta = check_trade_off("beta", beta)
    return AugmentedDominatorTree(graph, dominators(graph), beta)
