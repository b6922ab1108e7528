"""Dominators and postdominators.

w dominates v when every path from START to v contains w, and postdominates v when every
path from v to END does. This is Lengauer and Tarjan's algorithm with path compression
("A Fast Algorithm for Finding Dominators in a Flowgraph"), in O(|E| log |V|). Semi-NCA is
shorter, but quadratic on ladders.
"""

from __future__ import annotations

from .forest import Forest
from .graph import FlowGraph
from .traversal import Adjacency


def dominators(graph: FlowGraph) -> Forest:
    """The dominator tree, rooted at START."""
    return _dominator_tree(graph.successors, graph.predecessors, graph.start)


def postdominators(graph: FlowGraph) -> Forest:
    """The postdominator tree, rooted at END."""
    return _dominator_tree(graph.predecessors, graph.successors, graph.end)


def is_reducible(graph: FlowGraph, tree: Forest | None = None) -> bool:
    """Whether every cycle has a node that dominates the rest. `tree` saves computing dominators."""
    tree = tree or dominators(graph)
    rank = [0] * graph.node_count
    for position, node in enumerate(graph.forward_order):
        rank[node] = position
    return all(tree.dominates(v, u) for u, v in graph.edges if rank[v] <= rank[u])


def _dominator_tree(successors: Adjacency, predecessors: Adjacency, root: int) -> Forest:
    count = len(successors)
    # Step 1: number the nodes depth first. Steps 2 to 4 work on the numbers.
    number = [-1] * count
    found_from = [0] * count
    order: list[int] = []
    stack = [root]
    while stack:
        node = stack.pop()
        if number[node] < 0:
            number[node] = here = len(order)
            order.append(node)
            for target in successors[node]:
                if number[target] < 0:
                    found_from[target] = here
                    stack.append(target)

    # The link-eval forest holds the numbers above `w`, so linking is implicit.
    ancestor = [found_from[node] for node in order]
    idom = ancestor[:]
    semi = list(range(count))
    label = semi[:]
    waiting: dict[int, list[int]] = {}

    def evaluate(v: int, linked_above: int) -> int:
        """The node of least semidominator on the linked part of the tree path to v."""
        path = []
        while ancestor[v] > linked_above:
            path.append(v)
            v = ancestor[v]
        best, top = label[v], ancestor[v]
        for v in reversed(path):
            if semi[best] < semi[label[v]]:
                label[v] = best
            else:
                best = label[v]
            ancestor[v] = top
        return best

    for w in range(count - 1, 0, -1):
        # Step 3, for the nodes whose semidominator is w.
        if w in waiting:
            for v in waiting[w]:
                u = evaluate(v, w)
                idom[v] = u if semi[u] < w else w
        # Step 2: the semidominator of w.
        least = tree_parent = ancestor[w]
        sources = predecessors[order[w]]
        if len(sources) > 1:
            for source in sources:
                v = number[source]
                if v > w:
                    v = semi[evaluate(v, w)]
                if v < least:
                    least = v
            if least != tree_parent:
                idom[w] = least
                waiting.setdefault(least, []).append(w)
        semi[w] = least

    # Step 4: settle the nodes that share their immediate dominator with an earlier one.
    parent: list[int | None] = [None] * count
    for w in range(1, count):
        if idom[w] != semi[w]:
            idom[w] = idom[idom[w]]
        parent[order[w]] = order[idom[w]]
    return Forest(parent, order)
