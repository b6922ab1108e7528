"""φ-placement in O(|S| + |J(S)|), where the merge relation reduces to a forest (§8).

A node's parent is the first other member of its dominance frontier in ω-order. The paper's
stack algorithm finds it only for structured programs and cannot tell when it is wrong. Here
it is found for any graph, with path compression, in O(|E| log |V|), and the same routine
then checks that the forest holds the whole relation.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ..dominance import dominators
from ..forest import Forest
from ..graph import FlowGraph
from ..omega import omega_order
from ..placer import PhiPlacer


class MergeForest(PhiPlacer):
    def __init__(self, graph: FlowGraph):
        super().__init__(graph)
        tree = dominators(graph)
        try:
            order = omega_order(graph, tree)
        except ValueError as error:
            raise ValueError(f"the merge relation is no forest: {error}") from None
        self._parent = _first_in_frontier(graph, tree, order)
        self._loops = {v for u, v in graph.edges if tree.dominates(v, u)}

        # A whole frontier lies above w if the members whose subtrees begin last and end first do.
        forest = Forest(self._parent, order[::-1])
        first, stop = forest.intervals
        for extreme in sorted(order, key=lambda v: -first[v]), sorted(order, key=stop.__getitem__):
            for w, v in enumerate(_first_in_frontier(graph, tree, extreme)):
                if v is not None and not forest.dominates(v, w):
                    raise ValueError(f"the merge relation is no forest: it forks above node {w}")

    def joins(self, nodes: Collection[int]) -> set[int]:
        joins: set[int] = set()
        for node in nodes:
            above = self._parent[node]
            while above is not None and above not in joins:
                joins.add(above)
                above = self._parent[above]
        return joins | self._loops.intersection(nodes)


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
