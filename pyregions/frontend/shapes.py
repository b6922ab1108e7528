"""The core's results for one graph, worked out on demand and shared among equal graphs.

Most functions are small, and a few hundred shapes cover most of them.
"""

from __future__ import annotations

from functools import lru_cache

from ..core.cycles import node_classes
from ..core.dependence import ControlDependence, control_dependence
from ..core.dominance import dominators
from ..core.factoring import factor_merges
from ..core.forest import Forest
from ..core.graph import FlowGraph, trusted_graph
from ..core.lazy import lazy
from ..core.pst import ProgramStructureTree, program_structure_tree
from ..core.ssa import BatchPlacer
from ..core.traversal import Edge

_SHARED_EDGES, _SHARED_SHAPES = 32, 1024


class Shape:
    def __init__(self, graph: FlowGraph):
        self.graph = graph

    @lazy
    def pst(self) -> ProgramStructureTree:
        return program_structure_tree(self.graph)

    @lazy
    def control_regions(self) -> list[int]:
        """Right for every node of a control graph, but the head of an endless loop."""
        return node_classes(self.graph, self.pst.edge_classes)

    @lazy
    def apt(self) -> ControlDependence:
        return control_dependence(self.graph)

    @lazy
    def weak_apt(self) -> ControlDependence:
        return control_dependence(self.graph, weak=True)

    @lazy
    def dominators(self) -> Forest:
        return dominators(self.graph)

    @lazy
    def placer(self) -> BatchPlacer:
        return BatchPlacer(self.graph, self.dominators)


def shape_of(node_count: int, edges: list[Edge], unfactored: frozenset[int] | None = None) -> Shape:
    """The shape of a legal graph. With `unfactored` edges given, the other merges are factored."""
    build = _shared if len(edges) <= _SHARED_EDGES else _build
    return build(node_count, tuple(edges), unfactored)


def _build(node_count: int, edges: tuple[Edge, ...], unfactored: frozenset[int] | None) -> Shape:
    graph = trusted_graph(node_count, edges, 0, 1)
    if unfactored is not None:
        # There is work only where two edges that may be factored meet, and a third.
        crowded = {v for v, sources in enumerate(graph.predecessors) if len(sources) > 2}
        loose = [v for e, (_, v) in enumerate(edges) if v in crowded and e not in unfactored]
        if len(set(loose)) < len(loose):
            graph = factor_merges(graph, unfactored)
    return Shape(graph)


_shared = lru_cache(_SHARED_SHAPES)(_build)
