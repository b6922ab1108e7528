"""The φ-placement algorithms by name. Those kept for comparison are imported when asked for."""

from __future__ import annotations

from .chariots import check_trade_off
from .dominance import dominators
from .graph import FlowGraph
from .lazy_pushing import LazyPushing
from .placer import PhiPlacer

PHI_ALGORITHMS = (
    "reachability",
    "dataflow",
    "edge-scan",
    "node-scan",
    "pulling",
    "pushing",
    "lazy-pushing",
    "pst",
    "merge-forest",
)


def phi_placer(graph: FlowGraph, algorithm: str = "lazy-pushing", beta: float = 1.0) -> PhiPlacer:
    """Preprocess a graph for φ-placement. β trades space for query time in lazy pushing."""
    beta = check_trade_off("beta", beta)
    if algorithm == "lazy-pushing":
        return LazyPushing(graph, dominators(graph), beta)
    if algorithm not in PHI_ALGORITHMS:
        raise ValueError(f"no algorithm {algorithm!r}; choose from {', '.join(PHI_ALGORITHMS)}")
    from .comparison import PLACERS

    return PLACERS[algorithm](graph)
