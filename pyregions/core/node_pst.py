"""Canonical single-entry single-exit regions between two nodes, in O(|E|).

Nodes a and b enclose a region when a dominates b, b postdominates a, and every cycle holds both
or neither. So they are in one control region, whose members are totally ordered by dominance,
and each two neighbours in that order bound a canonical region ("Finding Regions Fast", §5).
Canonical regions nest, or share just the node at which one ends and the next begins.

`pst` has the regions between two edges. Those miss a region whose first node is also a merge,
or whose last node is also a fork, since no single edge leads in or out there.

Departure, as in `pst`: a node is inside when a reaches it without passing b. The paper's test
by dominance and postdominance also takes in nodes that follow a region inside a loop.
"""

from __future__ import annotations

from .cycles import control_regions
from .graph import FlowGraph


class NodeRegion:
    """The region from the node `entry` to the node `exit`. As an index, it stands for its `id`."""

    __slots__ = ("children", "depth", "entry", "exit", "id", "own_nodes", "parent")

    def __init__(self, number: int, parent: NodeRegion | None, entry: int, exit: int):
        self.id = number
        self.parent = parent
        self.entry = entry
        self.exit = exit
        self.depth: int = parent.depth + 1 if parent else 0
        self.children: list[NodeRegion] = []
        self.own_nodes: list[int] = []
        """The nodes between its two ends that are not between the ends of a child."""

    @property
    def nodes(self) -> frozenset[int]:
        """Its two ends and all the nodes between them. Worked out at each use."""
        regions, nodes = [self], {self.entry, self.exit}
        for region in regions:
            regions += region.children
            nodes.update(region.own_nodes)
        return frozenset(nodes)

    def __index__(self) -> int:
        return self.id

    def __repr__(self) -> str:
        return f"<NodeRegion {self.id}: nodes {self.entry} to {self.exit}>"


class NodeRegionTree:
    """`regions[0]` runs from START to END, and each region comes after its parent."""

    def __init__(self, graph: FlowGraph):
        self.graph = graph
        self._classes = control_regions(graph)
        order = graph.forward_order  # a node comes after its dominators
        self._rank = [0] * graph.node_count
        """Each node's place in its control region."""
        exit_after: dict[int, int] = {}
        latest: dict[int, int] = {}
        for node in order:
            found = self._classes[node]
            if found in latest:
                exit_after[latest[found]] = node
                self._rank[node] = self._rank[latest[found]] + 1
            latest[found] = node

        root = NodeRegion(0, None, graph.start, graph.end)
        self.regions = [root]
        self.region_of = [root] * graph.node_count
        """For each node, the smallest region that it is in and is no end of, or the root."""
        arrives_in = [root] * graph.node_count
        for node in order:
            if node in (graph.start, graph.end):
                continue
            region = arrives_in[node]
            if node == region.exit and region.parent is not None:
                region = region.parent
            self.region_of[node] = region
            region.own_nodes.append(node)
            if node in exit_after:
                inner = NodeRegion(len(self.regions), region, node, exit_after[node])
                self.regions.append(inner)
                region.children.append(inner)
                region = inner
            for target in graph.successors[node]:
                arrives_in[target] = region

    def is_region(self, entry: int, exit: int) -> bool:
        """Whether two nodes enclose a region, canonical or not. This takes constant time."""
        entry, exit = self.graph.check_nodes([entry, exit])
        return self._classes[entry] == self._classes[exit] and self._rank[entry] < self._rank[exit]


def node_regions(graph: FlowGraph) -> NodeRegionTree:
    """The tree of canonical regions between two nodes. No dominators are computed."""
    return NodeRegionTree(graph)
