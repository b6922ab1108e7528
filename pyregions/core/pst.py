"""Canonical single-entry single-exit regions and the program structure tree, in O(|E|).

The edges of a cycle equivalence class are totally ordered by dominance, and each two
neighbours in that order bound a canonical region ("The Program Structure Tree", §2 to §4).
A node is inside when the entry edge reaches it without crossing the exit edge. The paper's
test by dominance and postdominance also takes in nodes that follow a region inside a loop.

A region's kind is read off its own nodes, with each nested region taken as one node:

    block    no node has two ways out        loop     every cycle holds the entry node
    branch   acyclic, and one node has       cyclic   any other region with a cycle
    dag      acyclic, and several have       function the root
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from .cycles import cycle_equivalence
from .graph import FlowGraph, trusted_graph
from .traversal import Edge


class Region:
    """A node of the tree. It can be used as an index, and then stands for its `id`."""

    __slots__ = ("children", "depth", "entry", "exit", "id", "kind", "own_nodes", "parent")

    def __init__(self, number: int, parent: Region | None, entry: int | None):
        self.id = number
        self.parent = parent
        self.entry = entry
        self.exit: int | None = None
        self.depth: int = parent.depth + 1 if parent else 0
        self.kind = "block" if parent else "function"
        self.children: list[Region] = []
        self.own_nodes: list[int] = []

    @property
    def nodes(self) -> frozenset[int]:
        """The nodes inside, those of nested regions included. Worked out at each use."""
        regions = [self]
        for region in regions:
            regions += region.children
        return frozenset(node for region in regions for node in region.own_nodes)

    def __index__(self) -> int:
        return self.id

    def __repr__(self) -> str:
        return f"<Region {self.id}: {self.kind}, edges {self.entry} to {self.exit}>"


class ProgramStructureTree:
    """`regions[0]` is the root, and each region comes after its parent."""

    def __init__(
        self,
        graph: FlowGraph,
        regions: list[Region],
        region_of: list[Region],
        edge_classes: list[int],
    ):
        self.graph = graph
        self.edge_classes = edge_classes
        self.regions = regions
        self.region_of = region_of

    def regions_holding(self, nodes: Iterable[int]) -> list[Region]:
        """The regions that contain any of the nodes, in time proportional to the answer."""
        found: dict[int, Region] = {}
        for node in nodes:
            region: Region | None = self.region_of[node]
            while region is not None and region.id not in found:
                found[region.id] = region
                region = region.parent
        return list(found.values())


class Skeleton(NamedTuple):
    """The tree as flat lists by region id, and what else its search finds on the way."""

    parents: list[int]
    entries: list[int | None]
    exits: list[int | None]
    kinds: list[str]
    own_nodes: list[list[int]]
    node_classes: list[int]
    """The control region of each node that has only one in-edge or only one out-edge."""
    retreat: list[Edge]
    """The edges turned round, as the search leaves them: loops apart, against the flow."""


def program_structure_tree(graph: FlowGraph) -> ProgramStructureTree:
    classes = cycle_equivalence(graph)
    flat = skeleton(graph, classes)
    regions = [Region(0, None, None)]
    for number in range(1, len(flat.parents)):
        parent = regions[flat.parents[number]]
        regions.append(Region(number, parent, flat.entries[number]))
        parent.children.append(regions[number])
    region_of = regions[:1] * graph.node_count
    for number, region in enumerate(regions):
        region.exit, region.kind = flat.exits[number], flat.kinds[number]
        region.own_nodes = flat.own_nodes[number]
        for node in region.own_nodes:
            region_of[node] = region
    return ProgramStructureTree(graph, regions, region_of, classes)


def skeleton(graph: FlowGraph, classes: list[int]) -> Skeleton:
    """`classes` are those of cycle equivalence."""
    edges, out_edges = graph.edges, graph.out_edges
    uncrossed = [0] * (len(edges) + 1)
    for found in classes:
        uncrossed[found] += 1
    is_open = [False] * len(uncrossed)

    parents, kinds, own_nodes = [0], ["function"], [[graph.start]]
    entries: list[int | None] = [None]
    exits: list[int | None] = [None] * len(uncrossed)
    node_classes = [0] * graph.node_count
    retreat: list[Edge] = []
    region_of = [-1] * graph.node_count
    region_of[graph.start] = 0
    is_left = [False] * graph.node_count
    # A depth-first search crosses the edges of a class in dominance order. The stack holds
    # edges to cross and, complemented, edges to go back over.
    stack = out_edges[graph.start][::-1]
    while stack:
        edge = stack.pop()
        if edge < 0:
            source, target = edges[~edge]
            is_left[target] = True
            retreat.append((target, source))
            continue
        source, target = edges[edge]
        region, found = region_of[source], classes[edge]
        while True:  # along a run of nodes that have one way out
            if is_open[found]:
                exits[region] = edge
                region = parents[region]
            if uncrossed[found] > 1:
                uncrossed[found] -= 1
                is_open[found] = True
                parents.append(region)
                region = len(kinds)
                entries.append(edge)
                kinds.append("block")
                own_nodes.append([])
            if region_of[target] >= 0:
                retreat.append((target, source))
                if not is_left[target] and region and kinds[region] != "cyclic":
                    # The cycle closed here cannot leave the region, whose one entry is behind us.
                    kinds[region] = "loop" if target == own_nodes[region][0] else "cyclic"
                break
            region_of[target] = region
            own_nodes[region].append(target)
            stack.append(~edge)
            ways_out = out_edges[target]
            if len(ways_out) != 1:
                stack += ways_out[::-1]
                node_classes[target] = found
                kinds[region] = _AFTER_FORK[kinds[region]]
                break
            (edge,) = ways_out
            node_classes[target] = found = classes[edge]
            source, target = edges[edge]
    node_classes[graph.start] = node_classes[graph.end] = len(uncrossed)
    return Skeleton(parents, entries, exits[: len(kinds)], kinds, own_nodes, node_classes, retreat)


_AFTER_FORK: Final = {
    "block": "branch",
    "branch": "dag",
    "dag": "dag",
    "loop": "loop",
    "cyclic": "cyclic",
    "function": "function",
}
"""What a region of each kind becomes when one more of its nodes has two ways out."""


def collapse(tree: ProgramStructureTree, region: Region) -> FlowGraph:
    """A region as a flow graph of its own, with each nested region as a single node.

    The nodes are the region's own nodes, then its children, then a new START and END.
    """
    graph = tree.graph
    own = {node: i for i, node in enumerate(region.own_nodes)}
    entered = {child.entry: len(own) + i for i, child in enumerate(region.children)}
    start = len(own) + len(entered)
    end = start + 1

    def head(edge: int | None) -> int:
        if edge is None or edge == region.exit:
            return end
        return entered[edge] if edge in entered else own[graph.edges[edge][1]]

    edges = [(start, 0)]
    edges += [(i, head(edge)) for node, i in own.items() for edge in graph.out_edges[node]]
    edges += [(entered[child.entry], head(child.exit)) for child in region.children]
    if region.parent is None:
        edges.append((own[graph.end], end))
    return trusted_graph(end + 1, edges, start, end)
