"""The papers' other algorithms, most of them for φ-placement. No analysis depends on them.

Section numbers refer to "Algorithms for Computing the Static Single Assignment Form".
"""

from collections.abc import Callable

from ..frontiers import edge_scan, merge_sets
from ..graph import FlowGraph
from ..placer import PhiPlacer
from .by_region import ByRegion
from .lock_step import Pulling, Pushing
from .merge_forest import merge_forest
from .two_phase import FrontierSearch, MergeLookup, merge_sets_by_dataflow, node_scan

PLACERS: dict[str, Callable[[FlowGraph], PhiPlacer]] = {
    "reachability": lambda graph: MergeLookup(graph, merge_sets(graph)),
    "dataflow": lambda graph: MergeLookup(graph, merge_sets_by_dataflow(graph)),
    "edge-scan": lambda graph: FrontierSearch(graph, edge_scan(graph)),
    "node-scan": lambda graph: FrontierSearch(graph, node_scan(graph)),
    "pulling": Pulling,
    "pushing": Pushing,
    "pst": ByRegion,
    "merge-forest": merge_forest,
}
