"""Slow answers, each read straight off a definition. They share no code with the core."""

from itertools import permutations


def reach(edges, root, without=None):
    """The nodes on paths from `root` that avoid the node `without`."""
    seen = set() if root == without else {root}
    work = list(seen)
    for node in work:
        for u, v in edges:
            if u == node and v != without and v not in seen:
                seen.add(v)
                work.append(v)
    return seen


def reach_strictly(edges, root, without=None):
    """As `reach`, for non-empty paths."""
    return set().union(*(reach(edges, v, without) for u, v in edges if u == root != without))


def dominance(n, edges, root):
    """For each node, the nodes that lie on every path to it from `root`."""
    avoiding = [reach(edges, root, w) for w in range(n)]
    return [{w for w in range(n) if v not in avoiding[w]} for v in range(n)]


def postdominance(n, edges, end):
    return dominance(n, [(v, u) for u, v in edges], end)


def loop_postdominance(n, edges, end):
    """For each node, the nodes on every infinite path from it, given a self-loop at END."""
    edges = [*edges, (end, end)]
    result = [set() for _ in range(n)]
    for w in range(n):
        cyclic = {x for x in range(n) if x in reach_strictly(edges, x, w)}
        for v in range(n):
            if not reach(edges, v, w) & cyclic:
                result[v].add(w)
    return result


def parents(above):
    """The transitive reduction of a forest-structured relation."""
    return [
        max(nodes - {v}, key=lambda w: len(above[w]), default=None) for v, nodes in enumerate(above)
    ]


def dependences(edges, above):
    """For each edge, the nodes that dominate its target and not strictly its source."""
    return [above[v] - (above[u] - {u}) for u, v in edges]


def control_dependences(g, weak=False):
    relation = loop_postdominance if weak else postdominance
    return dependences(g.edges, relation(g.node_count, [*g.edges, (g.start, g.end)], g.end))


def partition(keys):
    classes = {}
    for item, key in enumerate(keys):
        classes.setdefault(key, []).append(item)
    return sorted(classes.values())


def without_edges(edges, *ids):
    return [edge for e, edge in enumerate(edges) if e not in ids]


def cycle_equivalent(g, a, b):
    """No cycle holds one of the edges without the other, once END leads back to START."""
    edges = [*g.edges, (g.end, g.start)]
    return a == b or not any(
        edges[x][0] in reach(without_edges(edges, y), edges[x][1]) for x, y in ((a, b), (b, a))
    )


def canonical_regions(g):
    """Each canonical (entry, exit) pair of edges, with the nodes inside it."""

    def dominates(a, b):
        return a == b or g.edges[b][0] not in reach(without_edges(g.edges, a), g.start)

    def postdominates(b, a):
        return a == b or g.end not in reach(without_edges(g.edges, b), g.edges[a][1])

    sese = [
        (a, b)
        for a, b in permutations(range(len(g.edges)), 2)
        if cycle_equivalent(g, a, b) and dominates(a, b) and postdominates(b, a)
    ]
    return {
        (a, b): reach(without_edges(g.edges, b), g.edges[a][1])
        for a, b in sese
        if all(dominates(b, y) for x, y in sese if x == a)
        and all(postdominates(a, x) for x, y in sese if y == b)
    }


def node_regions(g):
    """Each pair of nodes that encloses a region, given the papers' edge START→END."""
    edges = [*g.edges, (g.start, g.end)]
    above = dominance(g.node_count, edges, g.start)
    below = postdominance(g.node_count, edges, g.end)
    closed = [*edges, (g.end, g.start)]
    return {
        (a, b)
        for a, b in permutations(range(g.node_count), 2)
        if a in above[b] and b in below[a]
        if a not in reach_strictly(closed, a, b) and b not in reach_strictly(closed, b, a)
    }


def edge_frontiers(g):
    """For each node, the edges whose source it dominates, and whose target not strictly."""
    above = dominance(g.node_count, g.edges, g.start)
    return [
        {e for e, (u, v) in enumerate(g.edges) if w in above[u] and w not in above[v] - {v}}
        for w in range(g.node_count)
    ]


def join_set(g, nodes):
    """The nodes where non-empty paths from two members of nodes ∪ {START} first meet.

    By Menger's theorem two such paths exist when no single other node cuts them all.
    """
    sources, origin, arrival = {*nodes, g.start}, -1, -2
    joins = set()
    for v in range(g.node_count):
        edges = [(a, arrival if b == v else b) for a, b in g.edges]
        edges += [(origin, source) for source in sources]
        if all(arrival in reach(edges, origin, cut) for cut in range(g.node_count)):
            joins.add(v)
    return joins


def is_reducible(g):
    """Removing self-loops and merging nodes into their only predecessor leaves one node."""
    edges, nodes = set(g.edges), set(range(g.node_count)) - {g.start}
    while True:
        edges = {(u, v) for u, v in edges if u != v}
        single = [(u, v) for u, v in edges if sum(b == v for _, b in edges) == 1]
        if not single:
            return not nodes
        keep, gone = single[0]
        nodes.remove(gone)
        edges = {(keep if u == gone else u, keep if v == gone else v) for u, v in edges}
