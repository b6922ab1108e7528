"""φ-placement by lazy pushing on the augmented dominator tree.

"Algorithms for Computing the Static Single Assignment Form", §6.2. Each edge u→v is a route
from u up to idom(v), and the routes through a node are its edge frontier. Nodes are queried
deepest first, and a query does not descend below a node that was queried before.
Preprocessing takes O(|E| + |V|/β), and a query as much at worst, plus its heap.

Departure: where many edges meet, their routes are shortened so that they do not overlap.
A query then meets that target once, not once for each edge. Without this, n variables in a
`try` of n statements take n² steps.
"""

from __future__ import annotations

from collections.abc import Collection
from heapq import heapify, heappop, heappush
from itertools import pairwise

from .chariots import Chariots
from .forest import Forest
from .graph import FlowGraph
from .placer import PhiPlacer

_MANY_EDGES = 8


class LazyPushing(PhiPlacer):
    def __init__(self, graph: FlowGraph, tree: Forest, beta: float = 1.0):
        super().__init__(graph)
        bottoms: list[int] = []
        tops: list[int | None] = []
        self._targets: list[int] = []
        overlapping: dict[int, tuple[int, int]] = {}
        for v, sources in enumerate(graph.predecessors):
            if len(sources) < 2:
                continue
            if len(sources) > _MANY_EDGES:
                sources = sorted(sources, key=tree.intervals[0].__getitem__)
                overlapping.update(enumerate(pairwise(sources), len(bottoms) + 1))
            bottoms += sources
            tops += [tree.parent[v]] * len(sources)
            self._targets += [v] * len(sources)
        if overlapping:
            meets = tree.common_ancestors(overlapping.values())
            for route, top in zip(overlapping, meets, strict=True):
                tops[route] = top
        self._adt = Chariots(tree, bottoms, tops, beta)

    def joins(self, nodes: Collection[int]) -> set[int]:
        adt, targets = self._adt, self._targets
        depth, through = adt.forest.depth, adt.through
        joins: set[int] = set()
        queue = [(-depth[node], node) for node in nodes if through[node]]
        if not queue:
            return joins
        children, boundary = adt.forest.children, adt.boundary
        lists, top_depths = adt.lists, adt.top_depths
        marked = set(nodes)
        heapify(queue)
        while queue:
            query = heappop(queue)[1]
            level = depth[query]
            subzone = [query]
            for visited in subzone:
                for route in lists[visited]:
                    if top_depths[route] >= level:
                        break
                    v = targets[route]
                    joins.add(v)
                    if v not in marked:
                        marked.add(v)
                        if through[v]:
                            heappush(queue, (-depth[v], v))
                if not boundary[visited]:
                    for child in children[visited]:
                        if child not in marked:
                            subzone.append(child)
        return joins
