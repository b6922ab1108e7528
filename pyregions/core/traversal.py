"""Walks of graphs and forests that are given as plain lists. None recurses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress

Edge = tuple[int, int]
Edges = Sequence[Edge]
Adjacency = list[list[int]]


def adjacency(node_count: int, edges: Iterable[Edge]) -> list[list[int]]:
    lists: list[list[int]] = [[] for _ in range(node_count)]
    for u, v in edges:
        lists[u].append(v)
    return lists


def reachable(successors: Adjacency, roots: Iterable[int]) -> list[bool]:
    seen = [False] * len(successors)
    work = list(roots)
    for root in work:
        seen[root] = True
    for node in work:
        for target in successors[node]:
            if not seen[target]:
                seen[target] = True
                work.append(target)
    return seen


def reachable_along(node_count: int, edges: Iterable[Edge], roots: Iterable[int]) -> list[bool]:
    """The same from a list of edges. If it follows the flow, one sweep is mostly enough."""
    seen = [False] * node_count
    for root in roots:
        seen[root] = True
    skipped = []
    for edge in edges:
        if seen[edge[0]]:
            seen[edge[1]] = True
        else:
            skipped.append(edge)
    for source, _ in skipped:
        if seen[source]:
            return reachable(adjacency(node_count, skipped), compress(range(node_count), seen))
    return seen


def postorder(successors: Adjacency, root: int) -> list[int]:
    """The nodes that `root` reaches, in the order in which a depth-first search leaves them."""
    seen = [False] * len(successors)
    order: list[int] = []
    stack = [root]
    while stack:
        node = stack.pop()
        if node < 0:
            order.append(~node)
        elif not seen[node]:
            seen[node] = True
            stack.append(~node)
            stack += successors[node]
    return order


def strong_components(successors: Adjacency) -> list[list[int]]:
    """Tarjan's strongly connected components, each after all those that it reaches."""
    count = len(successors)
    # A finished node's `low` is above every number, so that edges into it have no effect.
    finished = count + 1
    low = [0] * count
    components: list[list[int]] = []
    open_nodes: list[int] = []
    for root in range(count):
        if low[root]:
            continue
        open_nodes.append(root)
        low[root] = 1
        path = [(root, 1, iter(successors[root]))]
        while path:
            node, number, targets = path[-1]
            for target in targets:
                if not low[target]:
                    open_nodes.append(target)
                    low[target] = len(open_nodes)
                    path.append((target, low[target], iter(successors[target])))
                    break
                if low[target] < low[node]:
                    low[node] = low[target]
            else:
                path.pop()
                if low[node] == number:
                    components.append(open_nodes[number - 1 :])
                    del open_nodes[number - 1 :]
                    for member in components[-1]:
                        low[member] = finished
                elif low[node] < low[path[-1][0]]:
                    low[path[-1][0]] = low[node]
    return components


def sink_components(successors: Adjacency) -> list[list[int]]:
    """The strongly connected components that no edge leaves."""
    sinks = []
    for component in strong_components(successors):
        members = set(component)
        if all(target in members for node in component for target in successors[node]):
            sinks.append(component)
    return sinks


def incoming(node_count: int, edges: Iterable[Edge]) -> Adjacency:
    """For each node, the sources of the edges into it."""
    lists: Adjacency = [[] for _ in range(node_count)]
    for u, v in edges:
        lists[v].append(u)
    return lists


def outgoing_ids(node_count: int, edges: Iterable[Edge]) -> Adjacency:
    lists: Adjacency = [[] for _ in range(node_count)]
    for edge, (u, _) in enumerate(edges):
        lists[u].append(edge)
    return lists


def depths(parent: list[int | None], order: list[int]) -> list[int]:
    depth = [0] * len(parent)
    for node in order:
        above = parent[node]
        if above is not None:
            depth[node] = depth[above] + 1
    return depth


def subtree_intervals(parent: list[int | None], order: list[int]) -> tuple[list[int], list[int]]:
    size = [1] * len(parent)
    for node in reversed(order):
        above = parent[node]
        if above is not None:
            size[above] += size[node]
    first, stop = [0] * len(parent), [0] * len(parent)
    free = 0
    for node in order:
        above = parent[node]
        if above is None:
            first[node] = free
            free += size[node]
        else:
            first[node] = stop[above]
            stop[above] += size[node]
        stop[node] = first[node] + 1
    return first, stop
