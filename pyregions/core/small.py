"""Short paths for small graphs, where trees are shallow and a set of edges fits in a few words.

The papers' algorithms are linear, and these are not. But nearly every real function has under
a hundred nodes, and there these take about a third of the time, which saves 11% of the
instructions of a whole study. They need only the list of edges. Any order of it gives the right
answer; one that follows the flow gives it soonest.
"""

from __future__ import annotations

from typing import Final, cast

from .forest import Forest
from .graph import FlowGraph
from .traversal import Edge, Edges

LIMIT: Final = 256
"""The most nodes that a small graph has."""


def dominator_tree(node_count: int, edges: Edges, root: int) -> Forest:
    """Take any spanning tree, and lift each node until it is above all its predecessors."""
    parent, rank, order = [root] * node_count, [0] * node_count, [root]
    rank[root] = 1
    is_left = [False] * node_count
    joining: list[Edge] = []
    retreating: list[Edge] = []
    while edges:
        early = []
        for edge in edges:
            u, v = edge
            if not rank[u]:
                early.append(edge)
                continue
            is_left[u] = True
            if not rank[v]:
                order.append(v)
                parent[v] = u
                rank[v] = len(order)
            elif is_left[v]:
                retreating.append(edge)
            else:
                joining.append(edge)
        if len(early) == len(edges):  # the root reaches none of them
            break
        edges = early
    spanning = parent[:]
    # Without the retreating edges, the order is topological, and one sweep is exact.
    _lift(parent, rank, joining)
    if _lift(parent, rank, retreating):
        joining += retreating
        targets = dict.fromkeys(v for _, v in joining)
        joining += [(spanning[v], v) for v in targets]
        while _lift(parent, rank, joining):
            pass
    tree = Forest(parent, order)
    tree.parent[root] = None
    return tree


def _lift(parent: list[int], rank: list[int], edges: Edges) -> bool:
    """Move each target up below an ancestor of the source. A parent has the lower rank."""
    moved = False
    for u, v in edges:
        top = parent[v]
        while u != top:
            top_rank = rank[top]
            while rank[u] > top_rank:
                u = parent[u]
            if u != top:
                top = parent[v] = parent[top]
                moved = True
    return moved


def cycle_equivalence(graph: FlowGraph) -> list[int]:
    """For each edge, the id of its class, which is at most the number of edges.

    Each edge outside a spanning tree closes one cycle, and these cycles are a basis. So two
    edges are equivalent when they are on the same ones. This is the papers' set of brackets,
    held whole; it needs no particular tree, because it needs no compact name.
    """
    edges, out_edges = graph.edges, graph.out_edges
    classes = list(range(len(edges)))
    names = {1 << len(edges): len(edges)}
    ending = [0] * graph.node_count  # the cycles with just one end at or below a node
    ending[graph.end] = 1 << len(edges)
    via = [-1] * graph.node_count
    order = [graph.start]
    for node in order:
        for edge in out_edges[node]:
            target = edges[edge][1]
            if via[target] < 0:
                via[target] = edge
                order.append(target)
            else:
                cycle = 1 << edge
                names[cycle] = edge
                ending[node] ^= cycle
                ending[target] ^= cycle
    for node in order[:0:-1]:
        edge, cycles = via[node], ending[node]
        classes[edge] = names.setdefault(cycles, edge)
        ending[edges[edge][0]] ^= cycles
    return classes


def place_phis(edges: Edges, tree: Forest, assigns: list[int]) -> dict[int, int]:
    """For each node that has any φ of the minimal form, a bit set of their variables.

    The edge u→v brings to v whatever is defined from u up to, but without, idom(v).
    """
    parent = cast("list[int]", tree.parent)  # no walk goes above the root
    joining = [edge for edge in edges if parent[edge[1]] != edge[0]]
    defines, phis = assigns[:], [0] * len(assigns)
    before: list[int] = []
    while defines != before:
        before = defines[:]
        for source, target in joining:
            found, top = phis[target], parent[target]
            node = source
            while node != top:
                found |= defines[node]
                node = parent[node]
            phis[target] = found
            defines[target] |= found
    return {target: phis[target] for _, target in joining if phis[target]}
