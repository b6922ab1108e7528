"""Merge factoring: new merge nodes that bring edges together in stages, to expose regions.

"Finding Regions Fast", §6, leaves open where to factor. Here it is done for each hammock: a
dominator subtree whose outgoing edges, two or more, all lead to one node. A loop header that
is entered by several edges also gets a merge node in front of it. Paths between the old
nodes do not change. The cost is that of dominators, plus O(|E|).
"""

from __future__ import annotations

from collections.abc import Container

from .dominance import dominators
from .forest import Forest
from .graph import FlowGraph, trusted_graph


def factor_merges(graph: FlowGraph, fixed_edges: Container[int] = ()) -> FlowGraph:
    """The factored graph. Old nodes and edges keep their ids, and new ones follow them.

    A subtree that is left by one of `fixed_edges` does not count as a hammock.
    """
    return factor(graph, dominators(graph), fixed_edges)


def factor(graph: FlowGraph, tree: Forest, fixed_edges: Container[int]) -> FlowGraph:
    """The same, given the dominator tree."""
    parent, count = tree.parent, graph.node_count
    # For the edges that leave each subtree: their number, and the sum of their targets and of
    # the squares. The targets are all one node when the variance is zero.
    leaving, total, squares = [0] * count, [0] * count, [0] * count
    entering = [0] * count
    first, stop = tree.intervals
    back_edges: dict[int, int] = {}
    for edge, (u, v) in enumerate(graph.edges):
        inside = parent[v]
        if inside != u and first[v] <= first[u] < stop[v]:
            inside = back_edges[edge] = v
        else:
            entering[v] += 1
        if inside != u:
            assert inside is not None, "only START has no dominator, and no edge enters it"
            target = count + edge if edge in fixed_edges else v
            leaving[u] += 1
            leaving[inside] -= 1
            total[u] += target
            total[inside] -= target
            squares[u] += target * target
            squares[inside] -= target * target
    for node in reversed(tree.order):
        if leaving[node] and (above := parent[node]) is not None:
            leaving[above] += leaving[node]
            total[above] += total[node]
            squares[above] += squares[node]

    added: list[tuple[int, int]] = []

    def new_merge(target: int) -> int:
        added.append((count + len(added), target))
        return added[-1][0]

    front = list(range(count))
    for header in sorted(set(back_edges.values())):
        if entering[header] > 1:
            front[header] = new_merge(header)

    # For each node, the nearest hammock around it: where it leads, by how many edges, its merge.
    hammock = [(-1, 0, -1)] * count
    for node in tree.order:
        above, size = parent[node], leaving[node]
        if above is None:
            continue
        hammock[node] = hammock[above]
        is_hammock = size >= 2 and size * squares[node] == total[node] * total[node]
        if not is_hammock:
            continue
        outer, outer_size, merge = hammock[node]
        target = total[node] // size
        if outer != target:
            goes_back = tree.dominates(target, node)
            merge = target if goes_back else front[target]
        elif outer_size == size:
            continue
        hammock[node] = target, size, new_merge(merge)

    if not added:
        return graph
    edges = list(graph.edges)
    for edge, (u, v) in enumerate(edges):
        if hammock[u][0] == v:
            edges[edge] = u, hammock[u][2]
        elif front[v] != v and edge not in back_edges:
            edges[edge] = u, front[v]
    return trusted_graph(count + len(added), edges + added, graph.start, graph.end)
