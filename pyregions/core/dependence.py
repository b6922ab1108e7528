"""Control dependence: classical, weak, and over any dominance forest.

w is control dependent on the edge u→v when w dominates v in the given relation and does not
strictly dominate u. Those nodes are a path of the forest, from v up to its common ancestor
with u's parent, so the queries are a Roman chariots problem ("A Framework for Generalized
Control Dependence", §3.2). Postdominance gives the classical relation and loop
postdominance the weak one. Both assume the edge START→END, which makes what always runs
dependent on START's out-edge. In the weak relation, END depends on the ways out of the last loops.
"""

from __future__ import annotations

from operator import index

from .chariots import Chariots, check_trade_off
from .dominance import postdominators
from .forest import Forest
from .graph import FlowGraph
from .lazy import lazy
from .traversal import Adjacency, adjacency


class ControlDependence:
    """The augmented postdominator tree. Each query takes time proportional to its answer."""

    def __init__(self, graph: FlowGraph, chariots: Chariots):
        self._graph = graph
        self._chariots = chariots
        self.forest = chariots.forest

    def cd(self, edge: int) -> frozenset[int]:
        """The nodes that depend on an edge."""
        if not 0 <= edge < len(self._graph.edges):
            raise ValueError(f"edge {edge} is not in a graph of {len(self._graph.edges)} edges")
        return frozenset(self._chariots.nodes_on(index(edge)))

    def conds(self, node: int) -> frozenset[int]:
        """The edges that a node depends on."""
        if type(node) is not int or not 0 <= node < self._graph.node_count:
            (node,) = self._graph.check_nodes([node])
        return frozenset(self._chariots.routes_through(node))

    def cdequiv(self, node: int) -> frozenset[int]:
        """The nodes that depend on exactly the same edges, the node itself included."""
        (node,) = self._graph.check_nodes([node])
        return frozenset(self._members[self.classes[node]])

    @lazy
    def classes(self) -> list[int]:
        """For each node, the id of its `cdequiv` class. No node's edges are listed to find it."""
        return self._chariots.classes()

    @lazy
    def _members(self) -> Adjacency:
        count = self._graph.node_count
        return adjacency(count, zip(self.classes, range(count), strict=True))

    def subzone(self, node: int) -> frozenset[int]:
        """The nodes that `conds(node)` visits."""
        (node,) = self._graph.check_nodes([node])
        return frozenset(self._chariots.subzone(node))

    def query_work(self, node: int) -> int:
        """The paper's measure of `conds(node)`: routes examined, and steps down and back up."""
        (node,) = self._graph.check_nodes([node])
        below = len(self._chariots.subzone(node)) - 1
        return self._chariots.routes_examined(node) + 2 * below

    @property
    def size(self) -> int:
        """How many dependences there are: the size of the control dependence graph."""
        return sum(self._chariots.through)

    @property
    def storage(self) -> int:
        """How many routes are stored to answer `conds`."""
        return self._chariots.stored


def control_dependence(
    graph: FlowGraph, weak: bool = False, alpha: float = 1.0
) -> ControlDependence:
    """Build the APT in O(|E| + |V|/α). A larger α stores less and makes `conds` slower."""
    alpha = check_trade_off("alpha", alpha)
    if not weak:
        return augment(graph, postdominators(graph), alpha)
    from .loop_dominance import loop_postdominators

    return augment(graph, loop_postdominators(graph), alpha)


def augment(graph: FlowGraph, forest: Forest, alpha: float) -> ControlDependence:
    """The APT over the graph's postdominators or loop postdominators."""
    # With START→END, only END can lie above START, and it does if it did without that edge.
    parent = forest.parent[:]
    root = graph.start
    while (above := parent[root]) is not None:
        root = above
    parent[graph.start] = graph.end if root == graph.end else None
    # In both relations u's parent is an ancestor of v (§3.3), so it is the top of the route.
    bottoms = [v for _, v in graph.edges]
    tops = [parent[u] for u, _ in graph.edges]
    return ControlDependence(graph, Chariots(Forest(parent, forest.order), bottoms, tops, alpha))


def generalized_control_dependence(
    graph: FlowGraph, forest: Forest, alpha: float = 1.0
) -> ControlDependence:
    """Control dependence for any forest-structured dominance relation, taken as given."""
    alpha = check_trade_off("alpha", alpha)
    if len(forest.parent) != graph.node_count:
        raise ValueError(f"a forest of {len(forest.parent)} nodes does not fit {graph!r}")
    pairs = {}
    for edge, (u, v) in enumerate(graph.edges):
        above = forest.parent[u]
        if above is not None:
            pairs[edge] = v, above
    meets = dict(zip(pairs, forest.common_ancestors(pairs.values()), strict=True))
    tops = [meets.get(edge) for edge in range(len(graph.edges))]
    return ControlDependence(graph, Chariots(forest, [v for _, v in graph.edges], tops, alpha))
