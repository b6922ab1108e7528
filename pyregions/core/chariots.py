"""The Roman chariots problem: the one structure behind the APT and the ADT.

Given a forest and routes, each from a node up to (but not including) one of its ancestors,
list the nodes on a route, the routes through a node, and the nodes with the same routes,
each in time proportional to the answer ("Optimal Control Dependence Computation and the
Roman Chariots Problem", §3 to §5). Over postdominators this is the APT; over dominators it
is the ADT of "Algorithms for Computing the Static Single Assignment Form", §6.1.

The forest is cut into zones. A boundary node lists every route through it and an interior
node only those that begin there, so a query stops at boundary nodes. With A the routes, at
most |A| + |V|/α entries are stored, and a query at q visits at most α|A_q| + 1 nodes.

Departures: a route's top is given as a depth, -1 for one that runs past a root; and routes
are ordered by Python's sort, not by buckets, which is faster at every size that fits memory.
"""

from __future__ import annotations

from numbers import Real

from .forest import Forest
from .lazy import lazy


def check_trade_off(name: str, value: object) -> float:
    """α or β as a float: any number above zero, infinity included."""
    if isinstance(value, float | int | Real) and not isinstance(value, bool) and float(value) > 0:
        return float(value)
    raise ValueError(f"{name} must be a number greater than 0, not {value!r}")


class Chariots:
    """Route i runs from `bottoms[i]` up to `tops[i]`, or through the root if that is None."""

    def __init__(self, forest: Forest, bottoms: list[int], tops: list[int | None], alpha: float):
        self.forest = forest
        self.bottoms = bottoms
        self.tops = tops
        parent = forest.parent
        # §4.2, steps 1 to 3. `through[v]` is |A_v|, and `zone[v]` is |Z_v| - 1 until v is settled.
        beginning = [0] * len(parent)
        through = [0] * len(parent)
        for bottom, top in zip(bottoms, tops, strict=True):
            if bottom != top:
                beginning[bottom] += 1
                through[bottom] += 1
                if top is not None:
                    through[top] -= 1
        zone = [0] * len(parent)
        boundary = [True] * len(parent)
        stored = 0
        for node in reversed(forest.order):
            routes, size = through[node], zone[node]
            if size and routes and size <= alpha * routes:
                boundary[node] = False
                stored += beginning[node]
            else:
                size = 0
                stored += routes
            above = parent[node]
            if above is not None:
                through[above] += routes
                zone[above] += size + 1
        self.through = through
        self.boundary = boundary
        self.stored = stored

    @lazy
    def top_depths(self) -> list[int]:
        depth = self.forest.depth
        return [-1 if top is None else depth[top] for top in self.tops]

    @lazy
    def lists(self) -> list[list[int]]:
        """§4.2, steps 4 and 5: the routes stored at each node, highest top first."""
        parent, depth, boundary = self.forest.parent, self.forest.depth, self.boundary
        next_boundary = [-1] * len(parent)
        for node in self.forest.order:
            above = parent[node]
            if above is not None:
                next_boundary[node] = above if boundary[above] else next_boundary[above]
        lists: list[list[int]] = [[] for _ in parent]
        bottoms, top_depths = self.bottoms, self.top_depths
        for route in sorted(range(len(bottoms)), key=top_depths.__getitem__):
            node, top = bottoms[route], top_depths[route]
            while node >= 0 and depth[node] > top:
                lists[node].append(route)
                node = next_boundary[node]
        return lists

    def nodes_on(self, route: int) -> list[int]:
        nodes = []
        node: int | None = self.bottoms[route]
        while node is not None and node != self.tops[route]:
            nodes.append(node)
            node = self.forest.parent[node]
        return nodes

    def subzone(self, node: int) -> list[int]:
        """The nodes that a query at `node` visits."""
        nodes = [node]
        for visited in nodes:
            if not self.boundary[visited]:
                nodes += self.forest.children[visited]
        return nodes

    def routes_through(self, node: int) -> list[int]:
        level, lists, top_depths = self.forest.depth[node], self.lists, self.top_depths
        if self.boundary[node]:  # it stores just the routes through it
            return lists[node][:]
        routes = []
        for visited in self.subzone(node):
            for route in lists[visited]:
                if top_depths[route] >= level:
                    break
                routes.append(route)
        return routes

    def routes_examined(self, node: int) -> int:
        """How many a query reads: its answer, and in each list the first that falls short."""
        level, lists, top_depths = self.forest.depth[node], self.lists, self.top_depths
        examined = 0
        for visited in self.subzone(node):
            reported = sum(top_depths[route] < level for route in lists[visited])
            examined += min(reported + 1, len(lists[visited]))
        return examined

    def classes(self) -> list[int]:
        """For each node, one node that stands for all those with the same routes (§5.3).

        Two sets of routes are equal when their sizes are, and their Lo: the lowest node that
        all the routes share. `stacks[v]` says what Lo is for v and its ancestors, as pairs of
        a node and the depth at which it stops being Lo.
        """
        parent, depth = self.forest.parent, self.forest.depth
        never = len(parent)
        own = [never] * len(parent)
        for bottom, top in zip(self.bottoms, self.top_depths, strict=True):
            own[bottom] = min(own[bottom], top)
        highest, second = [never] * len(parent), [never] * len(parent)
        stacks: dict[int, list[tuple[int, int]]] = {}
        by_fingerprint: dict[tuple[int, int], int] = {}
        classes = [0] * len(parent)
        for node in reversed(self.forest.order):
            stack = stacks.pop(node, [])
            until = min(own[node], second[node], depth[node])
            while stack and stack[-1][1] >= until:
                stack.pop()
            if until < depth[node]:
                stack.append((node, until))
            lo = stack[-1][0] if stack else -1
            classes[node] = by_fingerprint.setdefault((lo, self.through[node]), node)
            above, reach = parent[node], min(own[node], highest[node])
            if above is not None:
                if reach < highest[above]:
                    highest[above], reach = reach, highest[above]
                    stacks[above] = stack
                second[above] = min(second[above], reach)
        return classes
