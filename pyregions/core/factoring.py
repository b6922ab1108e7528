"""Merge factoring: new merge nodes that bring edges together in stages, to expose regions.

"Finding Regions Fast", §6, leaves open where to factor. Here it is done for each hammock: a
dominator subtree whose outgoing edges, two or more, all lead to one node. A loop header that
is entered by several edges also gets a merge node in front of it. Paths between the old
nodes do not change. The cost is that of dominators, plus O(|E|).
"""

from __future__ import annotations

from collections.abc import Container

from .dominance import dominators
from .graph import FlowGraph, trusted_graph


def factor_merges(graph: FlowGraph, fixed_edges: Container[int] = ()) -> FlowGraph:
    """The factored graph. Old nodes and edges keep their ids, and new ones follow them.

    A subtree that is left by one of `fixed_edges` does not count as a hammock.
    """
    tree = dominators(graph)
    parent, count = tree.parent, graph.node_count
    # For the edges that leave each subtree: their number, and the sum of their targets and of
    # the squares. The targets are all one node when the variance is zero.
    leaving, total, squares = [0] * count, [0] * count, [0] * count
    entering = [0] * count
    first, stop = tree.intervals
    closes_loop = [first[v] <= first[u] < stop[v] for u, v in graph.edges]
    for edge, (u, v) in enumerate(graph.edges):
        entering[v] += not closes_loop[edge]
        inside = v if closes_loop[edge] else parent[v]
        assert inside is not None, "only START has no dominator, and no edge enters it"
        target = count + edge if edge in fixed_edges else v
        if inside != u:
            leaving[u] += 1
            leaving[inside] -= 1
            total[u] += target
            total[inside] -= target
            squares[u] += target * target
            squares[inside] -= target * target
    for node in reversed(tree.order):
        above = parent[node]
        if above is not None and leaving[node]:
            leaving[above] += leaving[node]
            total[above] += total[node]
            squares[above] += squares[node]

    added: list[tuple[int, int]] = []

    def new_merge(target: int) -> int:
        added.append((count + len(added), target))
        return added[-1][0]

    front = list(range(count))
    for node, sources in enumerate(graph.predecessors):
        if 1 < entering[node] < len(sources):
            front[node] = new_merge(node)

    # For each node, the nearest hammock around it: where it leads, by how many edges, its merge.
    hammock = [(-1, 0, -1)] * count
    for node in tree.order:
        above, size = parent[node], leaving[node]
        if above is None:
            continue
        outer, outer_size, merge = hammock[node] = hammock[above]
        if size < 2 or size * squares[node] != total[node] ** 2:
            continue
        target = total[node] // size
        if outer != target:
            merge = target if first[target] <= first[node] < stop[target] else front[target]
        elif outer_size == size:
            continue
        hammock[node] = target, size, new_merge(merge)

    if not added:
        return graph
    edges = []
    for edge, (u, v) in enumerate(graph.edges):
        target, _, merge = hammock[u]
        edges.append((u, merge if target == v else v if closes_loop[edge] else front[v]))
    return trusted_graph(count + len(added), edges + added, graph.start, graph.end)
