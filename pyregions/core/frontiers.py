"""Dominance frontiers, edge frontiers and merge sets, as whole relations.

The edge u→v is in the edge frontier of w when w dominates u and does not strictly dominate
v; v is then in the dominance frontier of w. v is in the merge set of w when some non-empty
path from w to v avoids v's immediate dominator ("Algorithms for Computing the Static Single
Assignment Form", §2 to §4). Each relation can be quadratic in the graph, and so is its cost.
"""

from __future__ import annotations

from .dominance import dominators
from .graph import FlowGraph


def dominance_frontiers(graph: FlowGraph) -> list[frozenset[int]]:
    """For each node, its dominance frontier."""
    return list(map(frozenset, edge_scan(graph)))


def edge_scan(graph: FlowGraph) -> list[list[int]]:
    """§4.1: the edge u→v puts v in the frontier of the nodes from u up to idom(v)."""
    parent = dominators(graph).parent
    frontiers: list[list[int]] = [[] for _ in parent]
    for v, sources in enumerate(graph.predecessors):
        if len(sources) > 1:
            top = parent[v]
            for source in sources:
                w: int | None = source
                while w is not None and w != top:
                    frontier = frontiers[w]
                    if frontier and frontier[-1] == v:
                        break
                    frontier.append(v)
                    w = parent[w]
    return frontiers


def edge_frontiers(graph: FlowGraph) -> list[frozenset[int]]:
    """For each node, the ids of the edges in its edge frontier."""
    parent = dominators(graph).parent
    frontiers: list[list[int]] = [[] for _ in parent]
    for edge, (u, v) in enumerate(graph.edges):
        w: int | None = u
        while w is not None and w != parent[v]:
            frontiers[w].append(edge)
            w = parent[w]
    return list(map(frozenset, frontiers))


def merge_sets(graph: FlowGraph) -> list[frozenset[int]]:
    """For each node w, J({START, w}). §2.2.1: search back from each v, without idom(v)."""
    parent = dominators(graph).parent
    merges: list[list[int]] = [[] for _ in parent]
    for v in range(graph.node_count):
        work = [v]
        for node in work:
            for w in graph.predecessors[node]:
                is_seen = merges[w] and merges[w][-1] == v
                if w != parent[v] and not is_seen:
                    merges[w].append(v)
                    work.append(w)
    return list(map(frozenset, merges))
