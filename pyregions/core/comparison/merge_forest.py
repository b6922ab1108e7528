"""The merge forest: φ-placement in O(|S| + |J(S)|), and frontiers in the time of the answer.

Where the transitive reduction of the merge relation is a forest, a node's parent is the first
other member of its dominance frontier in ω-order, and its join set is its ancestors
("Algorithms for Computing the Static Single Assignment Form", §8). §8.3 builds it in two ways:

- With a stack, in O(|E|), for structured graphs: series, conditionals and repeat-until loops.
  The stack holds each node's frontier in turn, which answers the queries of §8.4.
- In O(|E| log |V|) for any graph that has such a forest. Its frontiers come from the ADT.

Departures:

- The paper's stack algorithm cannot tell when a graph is not structured. Ours checks the two
  facts that its proof rests on, and gives way to the second method if either fails.
- The second method uses path compression where the paper merges balanced trees, and then
  checks that the forest holds the whole relation.
- §8.4 says that equal frontiers belong to siblings without self-loops. But a loop's header also
  has the frontier of its children in that loop, as the paper's own Fig. 23 shows.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from typing import NamedTuple

from ..adt import AugmentedDominatorTree
from ..dominance import dominators
from ..forest import Forest
from ..graph import FlowGraph
from ..lazy import lazy
from ..omega import omega_order
from ..placer import PhiPlacer

_EMPTY = -1


def merge_forest(graph: FlowGraph) -> MergeForest:
    """Raises ValueError, naming a node, if the merge relation does not reduce to a forest."""
    tree = dominators(graph)
    try:
        order = omega_order(graph, tree)
    except ValueError as error:
        raise ValueError(f"the merge relation is no forest: {error}") from None
    if stacks := _stack_frontiers(graph, tree, order):
        return _StackedMergeForest(graph, tree, order, stacks)
    forest = Forest(_first_in_frontier(graph, tree, order), order[::-1])
    _check_whole(graph, tree, forest)
    return MergeForest(graph, tree, forest)


class MergeForest(PhiPlacer):
    """The transitive reduction of the merge relation: a `forest`, and its `self_loops`."""

    is_linear = False
    """Whether the stack algorithm built it, as it does for every structured graph."""

    def __init__(self, graph: FlowGraph, tree: Forest, forest: Forest):
        super().__init__(graph)
        self._tree = tree
        self.forest = forest
        self.self_loops = frozenset(v for u, v in graph.edges if tree.dominates(v, u))

    def joins(self, nodes: Collection[int]) -> set[int]:
        parent = self.forest.parent
        joins: set[int] = set()
        for node in nodes:
            above = parent[node]
            while above is not None and above not in joins:
                joins.add(above)
                above = parent[above]
        return joins | self.self_loops.intersection(nodes)

    def frontier(self, node: int) -> frozenset[int]:
        """The node's dominance frontier."""
        return self._adt.frontier(node)

    def edge_frontier(self, node: int) -> frozenset[int]:
        """The ids of the edges in the node's edge frontier."""
        return self._adt.edge_frontier(node)

    def frontier_classes(self) -> list[int]:
        """For each node, the id of the class of nodes that have the same dominance frontier."""
        ids: dict[Hashable, int] = {}
        nodes = range(self.graph.node_count)
        return [ids.setdefault(self._frontier_name(node), node) for node in nodes]

    def _frontier_name(self, node: int) -> Hashable:
        return self.frontier(node)

    @lazy
    def _adt(self) -> AugmentedDominatorTree:
        return AugmentedDominatorTree(self.graph, self._tree, 1.0)


class _Stacks(NamedTuple):
    """The stack as it was at each node. Its entries are edges, in a list linked by `below`."""

    top: list[int]
    below: list[int]
    parent: list[int | None]


class _StackedMergeForest(MergeForest):
    is_linear = True

    def __init__(self, graph: FlowGraph, tree: Forest, order: list[int], stacks: _Stacks):
        super().__init__(graph, tree, Forest(stacks.parent, order[::-1]))
        self._stacks = stacks

    def frontier(self, node: int) -> frozenset[int]:
        """The headers of the loops around the node, up to the end of the first conditional."""
        (node,) = self.graph.check_nodes([node])
        members = [node] if node in self.self_loops else []
        above = self.forest.parent[node]
        while above is not None:
            members.append(above)
            is_header = self._tree.dominates(above, node)
            above = self.forest.parent[above] if is_header else None
        return frozenset(members)

    def edge_frontier(self, node: int) -> frozenset[int]:
        (node,) = self.graph.check_nodes([node])
        edges, edge = [], self._stacks.top[node]
        while edge != _EMPTY:
            edges.append(edge)
            edge = self._stacks.below[edge]
        return frozenset(edges)

    def _frontier_name(self, node: int) -> Hashable:
        """A frontier is fixed by its first member, and by whether it goes on from there."""
        first = node if node in self.self_loops else self.forest.parent[node]
        above = None if first is None else self.forest.parent[first]
        goes_on = first is not None and above is not None and self._tree.dominates(first, node)
        return first, goes_on


def _stack_frontiers(graph: FlowGraph, tree: Forest, order: list[int]) -> _Stacks | None:
    """Fig. 22, with up-edges on the stack in place of their targets. None if it does not apply.

    It applies while each push keeps the stack in ω-order, and only a last child leaves anything
    on it for its parent. Then the stack is each node's edge frontier, and each target on it is
    in the frontier of the one above, so the merge relation is a forest.
    """
    targets = [v for _, v in graph.edges]
    rank = [0] * graph.node_count
    for position, node in enumerate(order):
        rank[node] = position
    up_edges = _up_edges(graph, tree, reversed(order))
    stacks = _Stacks([_EMPTY] * len(order), [_EMPTY] * len(targets), [None] * len(order))

    def without(target: int, edge: int) -> int:
        while edge != _EMPTY and targets[edge] == target:
            edge = stacks.below[edge]
        return edge

    top = _EMPTY
    for position, w in enumerate(order):
        for edge in up_edges[w]:
            if top != _EMPTY and rank[targets[edge]] > rank[targets[top]]:
                return None
            stacks.below[edge] = top
            top = edge
        stacks.top[w] = top
        top = without(w, top)
        if top != _EMPTY:
            stacks.parent[w] = first = targets[top]
            if tree.parent[first] == tree.parent[w]:
                top = without(first, top)
        if top != _EMPTY and order[position + 1] != tree.parent[w]:
            return None
    return stacks


def _up_edges(graph: FlowGraph, tree: Forest, order: Iterable[int]) -> list[list[int]]:
    """For each node, its edges to nodes other than its children, their targets in this order."""
    into: list[list[int]] = [[] for _ in range(graph.node_count)]
    for edge, (u, v) in enumerate(graph.edges):
        if tree.parent[v] != u:
            into[v].append(edge)
    out_of: list[list[int]] = [[] for _ in into]
    for v in order:
        for edge in into[v]:
            out_of[graph.edges[edge][0]].append(edge)
    return out_of


def _check_whole(graph: FlowGraph, tree: Forest, forest: Forest) -> None:
    """A whole frontier lies above w if the members whose subtrees begin last and end first do."""
    first, stop = forest.intervals
    beginning_last = sorted(forest.order, key=first.__getitem__, reverse=True)
    ending_first = sorted(forest.order, key=stop.__getitem__)
    for order in beginning_last, ending_first:
        for w, v in enumerate(_first_in_frontier(graph, tree, order)):
            if v is not None and not forest.dominates(v, w):
                raise ValueError(f"the merge relation is no forest: it forks above node {w}")


def _first_in_frontier(graph: FlowGraph, tree: Forest, order: Iterable[int]) -> list[int | None]:
    """For each node w, the first node of `order`, other than w, that is in w's frontier."""
    first: list[int | None] = [None] * graph.node_count
    skip = list(range(graph.node_count))  # leads to the nearest ancestor that has no answer yet
    for v in order:
        for w in graph.predecessors[v]:
            while True:
                while skip[w] != w:
                    skip[w] = skip[skip[w]]
                    w = skip[w]
                above = tree.parent[w]
                if w == v or above is None or tree.depth[w] < tree.depth[v]:
                    break
                first[w], skip[w] = v, above
    return first
