"""The core's results for one graph, worked out on demand and shared among equal graphs.

Most functions are small, and a few hundred shapes cover most of them.
"""

from __future__ import annotations

from functools import lru_cache

from ..core import small
from ..core.cycles import cycle_equivalence
from ..core.dependence import ControlDependence, augment, control_dependence
from ..core.dominance import dominators, postdominators
from ..core.factoring import factor
from ..core.forest import Forest
from ..core.graph import FlowGraph, trusted_graph
from ..core.lazy import lazy
from ..core.pst import ProgramStructureTree, Skeleton, program_structure_tree, skeleton
from ..core.ssa import push_phis
from ..core.traversal import Edge

_SHARED_EDGES, _SHARED_SHAPES = 16, 512


class Shape:
    def __init__(self, graph: FlowGraph):
        self.graph = graph
        self._is_small = graph.node_count <= small.LIMIT

    @lazy
    def skeleton(self) -> Skeleton:
        classify = small.cycle_equivalence if self._is_small else cycle_equivalence
        return skeleton(self.graph, classify(self.graph))

    @lazy
    def pst(self) -> ProgramStructureTree:
        return program_structure_tree(self.graph)

    @lazy
    def apt(self) -> ControlDependence:
        graph = self.graph
        if self._is_small:
            tree = small.dominator_tree(graph.node_count, self.skeleton.retreat, graph.end)
        else:
            tree = postdominators(graph)
        return augment(graph, tree, 1.0)

    @lazy
    def weak_apt(self) -> ControlDependence:
        return control_dependence(self.graph, weak=True)

    @lazy
    def dominators(self) -> Forest:
        graph = self.graph
        if self._is_small:
            return small.dominator_tree(graph.node_count, graph.edges, graph.start)
        return dominators(graph)

    def minimal_phis(self, assigns: list[int]) -> dict[int, int]:
        """For each node that has any φ, a bit set of their variables."""
        if self._is_small:
            return small.place_phis(self.graph.edges, self.dominators, assigns)
        return push_phis(self.graph, self.dominators, assigns)


def shape_of(node_count: int, edges: list[Edge], unfactored: frozenset[int] | None = None) -> Shape:
    """The shape of a legal graph. With `unfactored` edges given, the other merges are factored."""
    build = _shared if len(edges) <= _SHARED_EDGES else _build
    return build(node_count, tuple(edges), unfactored)


def _build(node_count: int, edges: tuple[Edge, ...], unfactored: frozenset[int] | None) -> Shape:
    graph = trusted_graph(node_count, edges, 0, 1)
    if unfactored is None:
        return Shape(graph)
    # A control graph is numbered along the flow, so sorting puts its edges in that order.
    is_small = node_count <= small.LIMIT
    tree = small.dominator_tree(node_count, sorted(edges), 0) if is_small else dominators(graph)
    return Shape(factor(graph, tree, unfactored))


_shared = lru_cache(_SHARED_SHAPES)(_build)
