"""Algorithms that divide and conquer over the tree ("The Program Structure Tree", §6)."""

from __future__ import annotations

from collections.abc import Collection

from ..dominance import dominators
from ..forest import Forest
from ..graph import FlowGraph
from ..lazy_pushing import LazyPushing
from ..placer import PhiPlacer
from ..pst import Region, collapse, program_structure_tree


class ByRegion(PhiPlacer):
    """Only regions that hold an assignment need a φ, and each can be solved alone.

    A nested region that holds an assignment counts as one. A region is prepared when a variable
    first needs it, for lazy pushing: its frontiers can be quadratic in its size.
    """

    def __init__(self, graph: FlowGraph):
        super().__init__(graph)
        self._tree = program_structure_tree(graph)
        self._placers: dict[Region, PhiPlacer] = {}
        self._node_slot = [0] * graph.node_count
        self._region_slot = [0] * len(self._tree.regions)
        for region in self._tree.regions:
            for slot, node in enumerate(region.own_nodes):
                self._node_slot[node] = slot
            for slot, child in enumerate(region.children, len(region.own_nodes)):
                self._region_slot[child] = slot

    def joins(self, nodes: Collection[int]) -> list[int]:
        tree = self._tree
        assigned: dict[Region, list[int]] = {region: [] for region in tree.regions_holding(nodes)}
        for node in nodes:
            assigned[tree.region_of[node]].append(self._node_slot[node])
        for region in assigned:
            if region.parent is not None:
                assigned[region.parent].append(self._region_slot[region])
        joins = []
        for region, slots in assigned.items():
            if region.kind != "block":
                if region not in self._placers:
                    local = collapse(tree, region)
                    self._placers[region] = LazyPushing(local, dominators(local))
                joins += [region.own_nodes[slot] for slot in self._placers[region].joins(slots)]
        return joins


def dominators_by_region(graph: FlowGraph) -> Forest:
    """The dominator tree, pieced together from that of each region."""
    tree = program_structure_tree(graph)

    def source(edge: int | None) -> int | None:
        return None if edge is None else graph.edges[edge][0]

    parent: list[int | None] = [None] * graph.node_count
    for region in tree.regions:
        # What a nested region, or the way in, dominates is dominated by its last node.
        last: list[int | None] = [*region.own_nodes]
        last += [source(child.exit) for child in region.children]
        last.append(source(region.entry))
        local = dominators(collapse(tree, region)).parent
        for node, above in zip(region.own_nodes, local, strict=False):
            parent[node] = None if above is None else last[above]
    return Forest(parent)
